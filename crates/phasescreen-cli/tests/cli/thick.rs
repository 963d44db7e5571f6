//! The statistics of thick media, profiles and winds.

use super::Folder;

const LINK: &str =
    "--wavelength 1um --height 0 --layer-thickness 1km --inner-scale 5mm --inner-shape gaussian";
const WINDS: &str = include_str!("../../../../tests/data/winds.csv");

#[test]
fn every_command_takes_a_slab_and_names_its_method() {
    let (folder, slab) =
        (Folder::new().with("cases.csv", "cn2\n1e-14\n"), format!("{LINK} --slab --aperture 2cm"));
    let stats = &folder.rows(&format!("stats {slab} --cn2 1e-14"))[0];
    // A row of thick_2d.csv.
    stats.assert_near("s4", 0.4021, 0.01);
    assert_eq!([stats.text("status"), stats.text("method")], ["ok", "split-step"]);
    for command in ["sweep cases.csv", "propagate --cn2 1e-14"] {
        let row = &folder.rows(&format!("{command} {slab}"))[0];
        assert_eq!((row.number("s4"), row.text("method")), (stats.number("s4"), "split-step"));
    }
    let half = format!("correlation {slab} --cn2 1e-14 --xi {}", stats.number("xi_c"));
    folder.rows(&half)[0].assert_near("rho", 0.5, 0.01);
    assert_eq!(folder.rows(&format!("spectrum {slab} --cn2 1e-14 --mu 1"))[0].text("status"), "ok");
}

#[test]
fn a_thin_screen_names_the_flag_where_its_slab_differs() {
    let folder = Folder::new().with("cases.csv", "cn2,aperture\n1e-16,6cm\n1e-13,0\n1e-14,0\n");
    let warns =
        |flags: &str| folder.run(&format!("{flags} --rtol 1e-2")).stderr.contains("give --slab");
    // Through a wide aperture the slab is 14% higher, in strong scatter 23%, and at a Rytov variance of 0.3 under 2%.
    assert!(warns(&format!("stats {LINK} --cn2 1e-16 --aperture 6cm")));
    assert!(warns(&format!("stats {LINK} --cn2 1e-13")));
    assert!(!warns(&format!("stats {LINK} --cn2 1e-14")));
    assert!(!warns("stats --ckl 1e35 --p 4 --frequency L1 --height 350km --layer-thickness 50km"));
    let sweep = folder.run(&format!("sweep cases.csv {LINK} --rtol 1e-2")).stderr;
    assert!(sweep.contains("in 2 of 3 rows") && sweep.contains("--slab"), "{sweep}");
}

#[test]
fn a_profile_and_a_layer_file_follow_the_elevation() {
    let folder = Folder::new()
        .with("layers.csv", "height,layer_thickness,cn2\n2km,100,1e-16\n")
        .with("cases.csv", "elevation\n30\n");
    let profile = "--profile hv57 --wavelength 1550nm --aperture 40cm";
    let stats = folder.rows(&format!("stats {profile} --elevation 30"));
    // A row of profile_weak.csv.
    stats[0].assert_near("s4_weak", 0.126_46, 3e-3);
    assert_eq!(stats, folder.rows(&format!("stats {profile} --zenith 60")));
    assert_eq!(
        folder.rows(&format!("sweep cases.csv {profile}"))[0].number("s4"),
        stats[0].number("s4")
    );
    assert!(folder.refusal(&format!("stats {profile} --cn2 1e-15")).contains("--profile"));

    // S4² goes as sec^(11/6).
    let weak = |flags| {
        folder.rows(&format!("stats --layers layers.csv --wavelength 1um {flags}"))[0]
            .number("s4_weak")
    };
    assert!((weak("--elevation 30") / weak("") / 2f64.powf(11.0 / 12.0) - 1.0).abs() < 1e-4);
}

#[test]
fn only_what_lies_past_the_source_is_in_doubt() {
    let folder = Folder::new()
        .with("rows.csv", "height,layer_thickness,cn2\n250,500,1e-18\n600,0,0\n750,500,1e-18\n");
    let run = |command: &str| {
        folder.run(&format!("{command} --layers rows.csv --wavelength 1um --format json"))
    };
    assert_eq!(run("stats --source-distance 300").rows()[0].text("status"), "ok");
    for command in ["stats", "spectrum --mu 1", "correlation --xi 1"] {
        let past = run(&format!("{command} --source-distance 100"));
        assert!(
            past.rows()[0].text("status") == "inexact" && past.stderr.contains("past the source"),
            "{}",
            past.stderr
        );
    }
}

#[test]
fn unequal_winds_add_in_weak_scatter_and_nothing_else_follows_them() {
    let folder = Folder::new()
        .with("winds.csv", WINDS)
        .with("strong.csv", WINDS.replace("e-14", "e-12"))
        .with("even.csv", WINDS.replace(",6\n", ",30\n"))
        .with("labels.csv", WINDS.replace(",6\n", ",calm\n"));
    let of = |command: &str, file: &str| {
        format!("{command} --layers {file}.csv --wavelength 1um --aperture 0.1")
    };
    let rows = folder.rows(&of("spectrum --hz 3,30,150", "winds"));
    for (row, psd) in rows.iter().zip([1.9377e-5, 1.7009e-5, 5.6400e-6]) {
        row.assert_near("psd", psd, 3e-3);
        assert_eq!([row.text("status"), row.text("method")], ["ok", "weak scatter"]);
    }
    assert_eq!(folder.rows(&of("spectrum --hz 30", "strong"))[0].text("status"), "inexact");
    assert!(folder.run(&of("stats", "winds")).stderr.contains("unequal speeds"));
    assert!(
        folder.refusal(&of("simulate --rate 10 --duration 1", "winds")).contains("unequal speeds")
    );

    let tau0 = |command, file| folder.rows(&of(command, file))[0].number("tau0_s");
    assert_eq!(tau0("stats", "even"), tau0("stats --speed 30", "winds"));
    let labelled = folder.run(&of("stats", "labels"));
    assert!(
        labelled.code == 0 && labelled.stderr.contains("the column wind is not used"),
        "{}",
        labelled.stderr
    );
}

#[test]
fn under_a_point_source_a_wind_is_not_a_moving_receiver() {
    // In the far tail each place adds in proportion to the 5/3 power of its speed. A moving receiver sweeps
    // that at z from the source in proportion to z, which over the path has the mean (3/8)·2^(5/3).
    let link = "spectrum --cn2 1e-18 --wavelength 1um --height 0 --layer-thickness 1km --source-distance 500 --slab --hz 1e4";
    let psd = |flag: &str| Folder::new().rows(&format!("{link} {flag} 5"))[0].number("psd");
    assert!((psd("--speed") / psd("--wind") / (0.375 * 2f64.powf(5.0 / 3.0)) - 1.0).abs() < 0.01);
}
