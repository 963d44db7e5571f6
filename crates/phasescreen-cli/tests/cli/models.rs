//! The commands that take a model.

use std::f64::consts::TAU;

use super::{ASCENSION, Folder};

#[test]
fn the_main_job_prints_s4_and_draws_a_plot() {
    let folder = Folder::new();
    let run = folder.run(&format!("spectrum {ASCENSION} --plot spectrum.svg"));
    assert!(
        run.code == 0
            && run.stderr.is_empty()
            && run.stdout.contains("1.037941")
            && run.stdout.contains("xi_c")
    );
    assert!(
        ["<svg", "weak scatter", "Normalised wavenumber"]
            .iter()
            .all(|text| folder.read("spectrum.svg").contains(text))
    );
}

#[test]
fn a_plot_reaches_values_of_any_size() {
    let folder = Folder::new();
    assert_eq!(folder.run("spectrum --u 1e-20 --p 3 --plot faint.svg").code, 0);
    assert!(folder.read("faint.svg").contains("10⁻²⁴"));
}

#[test]
fn columns_keep_their_names() {
    let folder = Folder::new();
    for (command, header) in [
        ("spectrum --mu 1", "mu,sdf,sdf_error,status\n"),
        ("stats", "s4,s4_error,xi_c,xi_c_error,s4_weak,"),
        ("correlation --xi 1", "xi,rho,rho_error,status\n"),
        ("propagate --grid 64", "s4,s4_error,grid,steps,"),
        (
            "simulate --fresnel-time 1 --rate 10 --duration 1 --seed 1",
            "time_s,intensity,phase_rad\n",
        ),
        (
            "simulate --fresnel-time 1 --rate 10 --duration 1 --carriers L1,L5",
            "time_s,intensity_l1,phase_rad_l1,intensity_l5,phase_rad_l5\n",
        ),
    ] {
        assert!(
            folder.run(&format!("{command} {ASCENSION} --format csv")).stdout.starts_with(header),
            "{command}"
        );
    }
}

#[test]
fn bad_input_names_its_cause() {
    let optics = "--cn2 1e-15 --layer-thickness 10 --wavelength 500nm --distance 1km";
    for (arguments, cause) in [
        ("stats --u 1 --p 5", "p = 5 is out of range: it must be between 1 and 5"),
        ("stats --u 1 --p 2 --screen 2d", "between 2 and 6"),
        ("stats --u -1 --p 3", "u = -1"),
        ("stats --u nan --p 3", "u = NaN"),
        ("stats --u -1e-3 --p 3", "u = -0.001"),
        ("stats --u 1 --p1 2 --p2 3", "mu0 is missing"),
        ("stats --u 1 --p1 2 --p2 0.5 --mu0 1", "p2 = 0.5"),
        ("stats --u 1 --p 3 --mu-outer 2 --mu-inner 1", "--mu-inner = 1"),
        ("stats --u 1 --p 3 --rtol 1e-20", "from 1e-12 to 0.1"),
        ("spectrum --u 1 --p 3 --mu-range 1:2:1e12", "number of points"),
        ("spectrum --u 1 --p 3 --mu 0", "mu = 0"),
        ("spectrum --u 1 --p 3 --plot a.pdf", ".svg or .png"),
        ("stats --u 1 --p 3 --distance 1km", "Fresnel units"),
        ("stats --u 1 --p 3 --axial-ratio 0", "--axial-ratio = 0"),
        (&format!("stats {optics} --zenith 90"), "grazing"),
        ("propagate --u 1 --p 3 --thickness 3", "thickness = 3"),
        ("propagate --u 1 --p 3 --screen 2d --grid 256", "over the limit of 2000.0 MB"),
        ("simulate --u 1 --p 3 --fresnel-time 1 --rate 1e6 --duration 1e6", "number of samples"),
    ] {
        let run = Folder::new().run(arguments);
        assert!(
            run.code == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[test]
fn physical_units_give_the_normalised_model() {
    let fresnel = (350e3 * 299_792_458.0 / (TAU * 1575.42e6)).sqrt();
    let (mu0, model) =
        (TAU * fresnel / 900.0, "--cp 1e-3 --p1 2.5 --p2 3.5 --break-scale 900 --distance 350km");
    let row =
        &Folder::new().rows(&format!("spectrum {model} --frequency L1 --speed 100 --hz 0.5"))[0];
    row.assert_near("fresnel_scale_m", fresnel, 1e-12);
    row.assert_near("mu0", mu0, 1e-12);
    row.assert_near("u", 1e-3 * fresnel.powf(1.5) * mu0, 1e-12);
    row.assert_near("mu", TAU * 0.5 * fresnel / 100.0, 1e-12);
    row.assert_near("psd", row.number("sdf") * fresnel / 100.0, 1e-12);
}

#[test]
fn a_model_scaled_to_another_carrier_is_the_one_built_there() {
    let (folder, model) = (
        Folder::new(),
        "spectrum --mu 1 --ckl 1e35 --p1 3.5 --p2 4.5 --break-scale 700 --height 350km --zenith 40",
    );
    let built = &folder.rows(&format!("{model} --frequency L5"))[0];
    let scaled = &folder.rows(&format!("{model} --frequency L1 --to-frequency L5"))[0];
    ["u", "mu0", "fresnel_scale_m"]
        .iter()
        .for_each(|column| scaled.assert_near(column, built.number(column), 1e-12));
}

#[test]
fn two_layers_in_one_place_are_one_of_twice_the_strength() {
    let folder = Folder::new().with(
        "layers.csv",
        "Distance;Thickness;U;p1;p2;mu0\n1;0;2,45;2,2;3,8;0,7\n1;0;2,45;2,2;3,8;0,7\n",
    );
    folder.rows("propagate --layers layers.csv")[0].assert_near("s4", 1.037_941, 2e-4);
}

#[test]
fn the_moment_is_saved_with_zero_separation_in_the_middle() {
    let folder = Folder::new();
    let s4 =
        folder.rows(&format!("propagate {ASCENSION} --grid 64 --moment m.npy"))[0].number("s4");
    let file =
        npyz::NpyFile::new(std::fs::File::open(folder.0.path().join("m.npy")).unwrap()).unwrap();
    assert_eq!(file.shape(), [64, 64]);
    let moment: Vec<phasescreen::propagator::Complex64> = file.into_vec().unwrap();
    assert!((moment[32 * 64 + 32] - (1.0 + s4 * s4)).norm() < 1e-12);
}

/// A row of `lengths_2d.csv`, which is along 20°.
const STRETCHED: &str = "--u 0.6 --p 3.3 --axial-ratio 3";

#[test]
fn lengths_follow_the_direction_on_an_anisotropic_screen() {
    let folder = Folder::new().with("cases.csv", "angle,direction\n0,20\n30,\n");
    let stats = folder.rows(&format!("stats {STRETCHED} --direction 20"));
    let sweep =
        folder.rows(&format!("sweep cases.csv {STRETCHED} --direction 50 --compute xi_c,xi_e"));
    for row in stats.iter().chain(&sweep) {
        row.assert_near("xi_c", 1.295, 1e-3);
        row.assert_near("xi_e", 1.668, 1e-3);
    }
    let rho = folder.rows(&format!("correlation {STRETCHED} --direction 20 --xi 1.295"));
    rho[0].assert_near("rho", 0.5, 1e-3);
}

#[test]
fn each_inner_shape_has_its_own_wavenumber_and_factor() {
    let folder = Folder::new();
    let optics = "--cn2 1e-24 --layer-thickness 10 --wavelength 1um --distance 1km";
    let x = |radians: f64| 1.5 / (radians * (1e-3 / TAU).sqrt() / 0.02);
    let gaussian = |x: f64| (-x * x).exp();
    let hill = |x: f64| (1.0 + 1.802 * x - 0.254 * x.powf(7.0 / 6.0)) * gaussian(x);
    let plain = folder.rows(&format!("spectrum {optics} --mu 1.5"))[0].number("sdf");
    for (shape, factor) in [("sharp", 1.0), ("gaussian", gaussian(x(5.92))), ("hill", hill(x(3.3)))]
    {
        let command = format!("spectrum {optics} --mu 1.5 --inner-scale 2cm --inner-shape {shape}");
        folder.rows(&command)[0].assert_near("sdf", plain * factor, 1e-5);
    }
    assert!(folder.run("stats --u 1 --p 3 --inner-shape hill").stderr.contains("needs --mu-inner"));
}
