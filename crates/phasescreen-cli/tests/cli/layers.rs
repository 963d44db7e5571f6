//! Slabs and layers in physical units, near the ground and far from it.

use super::Folder;

/// Weak turbulence on a line, which the propagator solves quickly and well.
const AIR: &str = "--cn2 1e-16 --wavelength 1um --screen 1d";
/// S4² of a slab that fills the path over that of a screen at its centre: the mean of (2x)^(5/6).
const FILLED: f64 = 0.971_889_511;

fn s4(folder: &Folder, arguments: &str) -> f64 {
    folder.rows(&format!("propagate {AIR} --grid 1024 {arguments}"))[0].number("s4")
}

#[test]
fn the_flag_layer_thickness_makes_the_slab_that_its_column_does() {
    let folder = Folder::new().with("slab.csv", "height,layer_thickness\n500,1km\n");
    let flag = s4(&folder, "--height 500 --layer-thickness 1km");
    assert_eq!(flag, s4(&folder, "--layers slab.csv"));
    let thin = s4(&folder, "--height 500 --layer-thickness 1km --thickness 0");
    assert!(((flag / thin).powi(2) / FILLED - 1.0).abs() < 3e-3, "{flag} and {thin}");

    let simulate = format!("simulate {AIR} --ensemble 2 --height 500 --layer-thickness 400");
    assert_eq!(folder.rows(&simulate), folder.rows(&format!("{simulate} --thickness 0.8")));
}

#[test]
fn a_slab_that_cannot_fit_is_cut_with_a_warning() {
    let (folder, flags) = (Folder::new(), "--distance 1km --layer-thickness 3km");
    let run = folder.run(&format!("propagate {AIR} --grid 64 {flags}"));
    assert!(run.code == 0 && run.stderr.contains("warning: a slab"), "{}", run.stderr);
    assert_eq!(s4(&folder, flags), s4(&folder, &format!("{flags} --thickness 2")));
}

#[test]
fn a_layer_at_height_zero_rests_on_the_ground() {
    let folder = Folder::new()
        .with("zero.csv", "height,layer_thickness\n0,200\n1000,100\n")
        .with("centred.csv", "height,layer_thickness\n100,200\n1000,100\n")
        .with("thin.csv", "distance,u,p\n1,0.5,3\n0,9,3\n")
        .with("none.csv", "distance,u,p\n0,9,3\n");
    assert_eq!(s4(&folder, "--layers zero.csv"), s4(&folder, "--layers centred.csv"));
    let stats =
        |height| folder.rows(&format!("stats {AIR} --height {height} --layer-thickness 200"));
    assert_eq!(stats(0), stats(100));

    // A thin screen at the receiver changes only the phase.
    let alone = folder.rows("propagate --u 0.5 --p 3 --grid 256")[0].number("s4");
    folder.rows("propagate --layers thin.csv --grid 256")[0].assert_near("s4", alone, 1e-12);
    folder.rows("simulate --layers thin.csv --ensemble 30")[0].assert_near("s4", alone, 0.03);
    assert_eq!(folder.run("propagate --layers none.csv").code, 2);
}

#[test]
fn astronomical_lengths_and_an_infinite_source() {
    let folder =
        Folder::new().with("cases.csv", "distance_pc,source_distance (kpc)\n500,inf\n500,0.5\n");
    let model = "--cp 1e-12 --p 2.5 --wavelength 1";
    // ρF² = λx/2π, and a source as far again halves x.
    let scale = (500.0 * 3.085_677_581_49e16 / std::f64::consts::TAU).sqrt();
    let rows = folder.rows(&format!("sweep cases.csv {model}"));
    rows[0].assert_near("fresnel_scale_m", scale, 1e-10);
    rows[1].assert_near("fresnel_scale_m", scale * 0.5f64.sqrt(), 1e-10);
    let stats = format!("stats {model} --distance 1AU");
    assert_eq!(folder.rows(&stats), folder.rows(&format!("{stats} --source-distance inf")));
}
