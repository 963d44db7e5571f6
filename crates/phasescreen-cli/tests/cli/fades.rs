//! The depths, the rates and the lengths of fades.

use super::{Folder, intensity};

#[test]
fn fades_meet_the_table_and_pass_nakagami() {
    let folder = Folder::new();
    let rows = folder.rows("fades --u 2 --p 2.8 --plot fades.svg");
    for (row, [depth, error]) in rows.iter().zip([[7.67, 0.02], [16.93, 0.04], [26.84, 0.08]]) {
        row.assert_near("depth_db", depth, 3.0 * row.number("depth_db_error").hypot(error) / depth);
        assert!(row.number("depth_db_error") <= 0.0101 * depth && row.text("status") == "ok");
    }
    assert!(rows.len() == 3 && !rows[0].0.contains_key("fade_rate_hz"));
    // SciPy's gamma.ppf(0.001, m, scale=1/m), at m = 1/0.8612658².
    rows[2].assert_near("nakagami_depth_db", 22.946, 1e-4);
    assert!(folder.read("fades.svg").contains("Nakagami, S4 = 0.861"));
}

#[test]
fn a_record_shows_as_many_fades_as_are_counted_at_its_rate() {
    let model = "--u 2 --p 2.8 --fresnel-time 0.5 --rate 10";
    let row = &Folder::new().rows(&format!("fades {model} --probability 0.1"))[0];
    let level = 10f64.powf(-0.1 * row.number("depth_db"));
    let record = intensity(&format!("{model} --duration 5000"));
    let falls = record.windows(2).filter(|pair| pair[0] >= level && pair[1] < level).count() as f64;
    row.assert_near("fade_rate_hz", falls / 5000.0, 0.07);
    row.assert_near("fade_duration_s", 0.1 * 5000.0 / falls, 0.07);
}

#[test]
fn sigma_phi_holds_at_any_cutoff_or_is_left_out() {
    let folder = Folder::new();
    for time in [0.001, 1.0, 8.0, 100.0] {
        let model = format!("--u 0.01 --p 3 --fresnel-time {time}");
        let weak = folder.rows(&format!("stats {model}"))[0].number("sigma_phi_weak");
        let row = &folder.rows(&format!("fades {model} --probability 0.1 --rtol 0.1"))[0];
        row.assert_near("sigma_phi_rad", weak, 0.025);
    }
    let strong = folder.run("fades --u 3 --p 3 --fresnel-time 100 --probability 0.1 --rtol 0.1");
    assert!(strong.stderr.contains("there is no σφ") && !strong.stdout.contains("sigma_phi"));
}

#[test]
fn what_cannot_be_given_is_said() {
    let folder = Folder::new();
    for probability in ["0", "1", "1e-7", "-0.1"] {
        let message = folder.refusal(&format!("fades --u 1 --p 3 --probability={probability}"));
        assert!(message.contains("probability") && message.contains("0.9"), "{message}");
    }
    let rough = folder.run("fades --u 1 --p 2.2 --fresnel-time 1 --probability 0.1");
    assert!(rough.stderr.contains("give --rate"), "{}", rough.stderr);
    let still = folder.run("fades --u 1 --p 3 --rate 50 --probability 0.1");
    assert!(still.stderr.contains("--rate is not used"), "{}", still.stderr);
}
