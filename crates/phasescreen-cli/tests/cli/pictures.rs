//! Patterns on a grid, and what plots show.

use std::f64::consts::TAU;

use phasescreen::simulate::Complex64;

use super::Folder;

#[test]
fn the_field_of_a_pattern_is_its_screen_after_free_space() {
    let (folder, points, spacing) = (Folder::new(), 400, 0.2);
    let model = "--u 2 --p 3 --mu-outer 0.3 --mu-inner 2 --inner-shape gaussian";
    let grid = format!("--points {points} --spacing {spacing} --output f.npy --screens s.npy");
    assert!(folder.run(&format!("pattern {model} {grid}")).stdout.contains("ok"));
    let (field, screen) = (folder.array::<Complex64>("f.npy"), folder.array::<f64>("s.npy"));
    assert_eq!([field.0, screen.0], [vec![400], vec![1, 400]]);
    // Fresnel's integral, under a window that is flat wherever a ray can come from.
    for point in [150, 200, 250] {
        let wave = |(other, phase): (usize, &f64)| {
            let offset = (other as f64 - point as f64) * spacing;
            Complex64::cis(phase + 0.5 * offset * offset) * (-(offset / 11.0).powi(16)).exp()
        };
        let sum: Complex64 = screen.1.iter().enumerate().map(wave).sum();
        let expected = sum * spacing / Complex64::new(0.0, TAU).sqrt();
        assert!((field.1[point] - expected).norm() < 0.01, "{} {expected}", field.1[point]);
    }
}

#[test]
fn a_pattern_is_indexed_by_x_and_then_y() {
    let folder = Folder::new();
    let model = "pattern --u 0.1 --p 3.5 --axial-ratio 20 --points 32 --spacing 0.5";
    folder.run(&format!("{model} --screens s.npy --output rows.csv --plot p.svg"));
    let (shape, phase) = folder.array::<f64>("s.npy");
    let step =
        |lag: usize| (0..30).map(|k| (phase[33 * k + lag] - phase[33 * k]).powi(2)).sum::<f64>();
    assert!(shape == [1, 32, 32] && step(1) > 10.0 * step(32));
    let rows = folder.read("rows.csv");
    assert!(
        rows.starts_with("x,y,intensity,phase_rad\n0,0,") && rows.contains("\n0,0.5,"),
        "{}",
        &rows[..99]
    );
    assert!(folder.read("p.svg").contains("Phase of the screen"));
}

#[test]
fn the_edges_of_the_grid_stay_out_of_a_pattern_under_a_point_source() {
    let vacuum = "--cn2 1e-24 --wavelength 1um --height 0 --layer-thickness 1km --source-distance 500 --screen 1d";
    let run = Folder::new()
        .run(&format!("pattern {vacuum} --points 128 --spacing 2mm --steps 32 --format json"));
    run.rows().iter().for_each(|row| row.assert_near("intensity", 1.0, 2e-4));
}

#[test]
fn a_grid_that_cannot_serve_says_so() {
    let folder = Folder::new();
    let air = "pattern --r0 10cm --wavelength 1um --distance 1km --points 16";
    let coarse = folder.run(&format!("{air} --spacing 2cm"));
    assert!(coarse.stderr.contains("too coarse") && coarse.stdout.contains("inexact"));
    let steep = folder.run("pattern --u 0.01 --p 4.8 --points 256 --spacing 0.2");
    assert!(steep.stderr.contains("so steep") && steep.stdout.contains("inexact"));
    assert!(folder.refusal(&format!("{air} --spacing 1um")).contains("limit"));
    assert!(folder.refusal(&format!("{air} --spacing 0")).contains("--spacing"));
    assert!(
        folder.refusal("pattern --u 1 --p 3 --points 64 --spacing 1mm").contains("Fresnel units")
    );
    assert!(folder.refusal("pattern --u 1 --p 3 --points 1 --spacing 0.1").contains("points"));
}

#[test]
fn a_sweep_has_a_curve_for_each_value_of_a_second_column() {
    let cases = "u,mu0\n-10dB,0.5\n0dB,0.5\n10dB,0.5\n0.1,2\n1,2\n10,2\n";
    let folder = Folder::new().with("cases.csv", cases);
    folder.run("sweep cases.csv --p1 2.5 --p2 3.5 --rtol 1e-2 --plot s.svg");
    let plot = folder.read("s.svg");
    assert!(["μ₀ = 0.5", "μ₀ = 2", "p₂ = 3.5"].iter().all(|text| plot.contains(text)));
}

#[test]
fn a_spectrum_names_its_aperture_and_smooths_a_guide_that_is_far_above_it() {
    let folder = Folder::new();
    let plot = |flags: &str| {
        folder.run(&format!("spectrum --p 3 --mu 1 --rtol 1e-2 {flags} --plot s.svg"));
        folder.read("s.svg")
    };
    let (weak, strong) = (plot("--u 0.1 --aperture 2"), plot("--u 1000"));
    assert!(weak.contains("aperture 2 ρF") && !weak.contains("without its fringes"));
    assert!(strong.contains("without its fringes"));
}
