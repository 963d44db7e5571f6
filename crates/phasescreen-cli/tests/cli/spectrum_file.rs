//! `--spectrum-file`, beside the law that filled the table.

use std::f64::consts::TAU;

use super::Folder;

const LAW: &str = "--u 3 --p 3.5 --law von-karman --mu0 0.5";

/// The law at 20 points a decade, from the highest μ down.
fn folder() -> Folder {
    let row = |k: i32| {
        let mu = 10f64.powf(f64::from(-k) / 20.0);
        format!("{mu},{}\n", 3.0 * (0.25 + mu * mu).powf(-1.75))
    };
    Folder::new().with("p.csv", format!("mu,density\n{}", (-50..=50).map(row).collect::<String>()))
}

#[test]
fn every_command_takes_a_table_for_a_law() {
    let folder =
        folder().with("cases.csv", "screen\n1d\n").with("layers.csv", "distance\n1\n0.5\n");
    for (command, column) in [
        ("stats", "s4"),
        ("stats --axial-ratio 3 --rtol 1e-3", "xi_c"),
        ("stats --frequency L1 --to-frequency 400MHz --mu-inner 9 --inner-shape gaussian", "s4"),
        ("spectrum --mu 2", "sdf"),
        ("correlation --xi 0.3", "rho"),
        ("sweep cases.csv", "s4"),
        ("propagate --layers layers.csv --grid 128", "s4"),
        ("simulate --ensemble 2", "s4"),
    ] {
        let expected = folder.rows(&format!("{command} {LAW}"))[0].number(column);
        folder.rows(&format!("{command} --spectrum-file p.csv"))[0]
            .assert_near(column, expected, 1e-3);
    }
    let notes = folder.run("stats --spectrum-file p.csv").stderr;
    assert!(notes.contains("index 0.000 below") && notes.contains("index 3.500 above"), "{notes}");
}

#[test]
fn a_table_can_be_rescaled_and_given_an_outer_scale() {
    let folder = Folder::new()
        .with("steep.txt", "0 0\n1 5\n10 5e-6\n")
        .with("cases.csv", "spectrum_file\nsteep.txt\n");
    assert_eq!(folder.run("stats --spectrum-file steep.txt").code, 2);
    let expected = folder.rows("stats --u 2 --p 6 --mu-outer 0.3")[0].number("s4");
    folder.rows("sweep cases.csv --u 2 --mu-outer 0.3")[0].assert_near("s4", expected, 1e-5);
}

#[test]
fn a_table_that_makes_no_spectrum_is_refused_with_its_cause() {
    for (table, flags, cause) in [
        ("mu,density\n1,1\n2,0\n", "", "positive, in the row for mu = 2"),
        ("mu,density\n1,1\n2,-3\n", "", "density = -3"),
        ("mu,density\n1,1\n2,0.1\n1,2\n", "", "as in the other row for mu = 1"),
        ("mu,density\n1,1\n2,\n", "", "line 3: density = ''"),
        ("k,density\n1,1\n2,0.1\n", "", "one column mu or kappa"),
        ("kappa,density\n1,1\n2,0.1\n", "", "--distance"),
        ("kappa,density\n1,1\n2,0.1\n", "--u 1", "in Fresnel units"),
        ("mu,density (dB)\n1,10\n2,1\n", "", "must be linear"),
        ("mu,density\n1,1\n2,0.1\n", "--p 3", "p cannot be used"),
        ("mu,density\n1,1\n2,0.1\n", "--distance 1km", "in Fresnel units"),
    ] {
        let run =
            Folder::new().with("p.csv", table).run(&format!("stats --spectrum-file p.csv {flags}"));
        assert!(run.code == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn kolmogorov_s_spectrum_in_kappa_is_cn2() {
    // Φφ = 2πk²L·0.033005·Cn²κ^(−11/3) (Tatarskii), and (2π)² more for a variance of ∫Φφ d²κ/(2π)².
    let coefficient = TAU.powi(3) * (TAU / 1e-6).powi(2) * 100.0 * 0.033_005_4 * 1e-13;
    let row = |kappa: f64| format!("{},{}\n", 1e3 * kappa, coefficient * kappa.powf(-11.0 / 3.0));
    let table = format!("kappa (rad/km),density\n{}{}", row(1.0), row(1e3));
    let folder = Folder::new().with("p.csv", table);
    let path = "stats --wavelength 1um --distance 2km --source-distance 3km --aperture 3cm";
    for more in
        ["", "--source-size 2arcsec --to-frequency 200THz --dispersion neutral --outer-scale 5"]
    {
        let law = &folder.rows(&format!("{path} {more} --cn2 1e-13 --layer-thickness 100"))[0];
        let own = &folder.rows(&format!("{path} {more} --spectrum-file p.csv --screen 2d"))[0];
        for column in ["s4", "xi_c_m", "u"] {
            own.assert_near(column, law.number(column), 1e-5);
        }
    }
}
