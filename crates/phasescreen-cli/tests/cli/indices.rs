//! `indices`, on records whose indices are known.

use std::f64::consts::{PI, SQRT_2, TAU};

use super::{Folder, Row};

const RATE: f64 = 20.0;

/// A table of so many `seconds` from 10 s past a minute. `cells` gives the rest of each line, or none for a gap.
fn written(names: &str, seconds: f64, cells: impl Fn(f64) -> Option<String>) -> Folder {
    let times = (0..(seconds * RATE) as u32).map(|k| 10.0 + f64::from(k) / RATE);
    let lines: String =
        times.filter_map(|time| Some(format!("{time},{}\n", cells(time)?))).collect();
    Folder::new().with("r.csv", format!("time_s,{names}\n{lines}"))
}

fn power(time: f64) -> f64 {
    (2.0 + (time / 100.0).sin()) * (1.0 + 0.4 * (TAU * 0.5 * time).sin())
}

/// A sine of deviation 0.2, on the Doppler shift of a low satellite.
fn phase(time: f64) -> f64 {
    0.2 * SQRT_2 * (TAU * 0.4 * time).sin() + 4e7 * ((time - 150.0) / 200.0).hypot(1.0)
}

fn statuses(rows: &[Row]) -> Vec<&str> {
    rows.iter().map(|row| row.text("status")).collect()
}

#[test]
fn sines_give_their_closed_forms_on_each_minute_of_the_clock() {
    let folder =
        written("power,phase_rad", 260.0, |time| Some(format!("{},{}", power(time), phase(time))));
    let rows = folder.rows("indices r.csv --cn0 35 --plot night.svg");
    assert_eq!(statuses(&rows), ["partial; settling", "ok", "ok", "ok", "partial"]);
    let noise = 2.0 * RATE / 10f64.powf(3.5);
    for (row, start) in rows[1..4].iter().zip([60.0, 120.0, 180.0]) {
        assert_eq!([row.number("start_s"), row.number("samples")], [start, 60.0 * RATE]);
        row.assert_near("s4_total", 0.4 / SQRT_2, 1e-3);
        row.assert_near("s4", (0.08 - noise * (1.0 + 5.0 * noise / 19.0)).sqrt(), 1e-3);
        row.assert_near("sigma_phi_rad", 0.2, 1e-3);
        row.assert_near("tau0_s", (-1f64).exp().acos() / PI, 0.01);
    }
    assert!(folder.read("night.svg").contains("σφ") && folder.read("night.svg").contains("00:02"));
    // At its cut-off, the filter passes half of the variance.
    folder.rows("indices r.csv --phase-cutoff 0.4 --window 10")[9].assert_near(
        "sigma_phi_rad",
        0.2 / SQRT_2,
        1e-3,
    );
}

#[test]
fn each_series_may_have_its_own_noise() {
    let folder = written("power_L1,power_L5", 130.0, |time| Some(format!("{0},{0}", power(time))));
    let rows = folder.rows("indices r.csv --cn0 35,45");
    for (row, cn0) in rows[2..4].iter().zip([3.5, 4.5]) {
        let noise = 2.0 * RATE / 10f64.powf(cn0);
        row.assert_near("s4", (0.08 - noise * (1.0 + 5.0 * noise / 19.0)).sqrt(), 1e-3);
    }
}

#[test]
fn no_slip_and_no_start_after_a_gap_passes_as_scintillation() {
    type Fault<'a> = &'a dyn Fn(f64) -> Option<f64>;
    let after = |time: f64, radians: f64| if time > 140.0 { radians } else { 0.0 };
    let faults: [(Fault, &str, f64); 6] = [
        (&|time| Some(after(time, 7.0 * TAU)), "ok", 1.0),
        (&|time| Some(after(time, -PI)), "ok", 1.0),
        (&|time| Some(after(time, 1.575e6 * TAU)), "ok", 1.0),
        (&|time| (!(139.7..140.3).contains(&time)).then(|| after(time, TAU)), "ok", 1.0),
        (&|time| (!(139.0..142.0).contains(&time)).then(|| after(time, 1e5)), "settling", 0.0),
        (&|time| Some(TAU * ((time - 140.0) / 0.4).clamp(0.0, 1.0)), "cycle slip", 0.0),
    ];
    let phase = |time: f64| 0.2 * SQRT_2 * (TAU * 0.2 * time).sin() + 1e4 * time - time * time;
    for (fault, status, slips) in faults {
        let cells = |time: f64| Some(format!("{},{}", power(time), phase(time) + fault(time)?));
        let rows = written("power,phase_rad", 240.0, cells).rows("indices r.csv");
        assert_eq!(
            (&statuses(&rows)[1..4], rows[2].number("slips")),
            (&["ok", status, "ok"][..], slips)
        );
        for row in rows[1..4].iter().filter(|row| row.text("status") != "cycle slip") {
            row.assert_near("sigma_phi_rad", 0.2, 0.05);
        }
    }
}

#[test]
fn i_and_q_give_the_phase_through_a_doppler_shift_and_data_bits() {
    for has_bits in [false, true] {
        let cells = |time: f64| {
            let bit = if has_bits && (977.0 * time * time).sin() > 0.0 { PI } else { 0.0 };
            let (q, i) =
                (0.2 * SQRT_2 * (TAU * 0.4 * time).sin() + (40.0 + 0.1 * time) * time + bit)
                    .sin_cos();
            Some(format!("{},{}", i * power(time).sqrt(), q * power(time).sqrt()))
        };
        let row = &written("i,q", 180.0, cells).rows("indices r.csv")[2];
        assert_eq!(row.text("status"), "ok");
        row.assert_near("sigma_phi_rad", 0.2, 1e-3);
    }
}

#[test]
fn a_phase_that_satellites_share_is_the_clock() {
    for (shared, status) in [(0.0, "ok"), (0.5, "clock may dominate")] {
        let line = |time: f64, prn: f64| {
            let own = 0.3 * (TAU * 0.2 * prn * time).sin() + shared * (TAU * 0.13 * time).sin();
            format!("{prn},{},{own}", power(time))
        };
        let cells = |time: f64| {
            Some(format!(
                "{}\n{time},{}\n{time},{}",
                line(time, 1.0),
                line(time, 2.0),
                line(time, 3.0)
            ))
        };
        let folder = written("prn,power,phase_rad", 180.0, cells);
        assert_eq!(statuses(&folder.rows("indices r.csv"))[3..9], [status; 6]);
        assert_eq!(statuses(&folder.rows("indices r.csv --sv G02"))[1..3], [status; 2]);
        assert!(folder.refusal("indices r.csv --sv G07").contains("1, 2, 3"));
    }
}

#[test]
fn a_satellite_that_sets_has_its_rows_in_their_place() {
    let cells = |time: f64| {
        Some(
            format!("1,{}", power(time))
                + &if time < 100.0 { format!("\n{time},2,1") } else { String::new() },
        )
    };
    let rows = written("prn,power", 1200.0, cells).rows("indices r.csv");
    assert!(rows.len() == 23 && rows.is_sorted_by_key(|row| row.number("start_s")));
}

#[test]
fn the_weak_scatter_sigma_phi_meets_its_table_and_a_simulation() {
    let folder = Folder::new();
    for line in include_str!("../../../../tests/data/sigma_phi_weak.csv").lines().skip(1) {
        let [u, p, time, cutoff, expected] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!()
        };
        let (model, filter) =
            (format!("--u {u} --p {p} --fresnel-time {time}"), format!("--phase-cutoff {cutoff}"));
        folder.rows(&format!("stats {model} {filter}"))[0].assert_near(
            "sigma_phi_weak",
            expected.parse().unwrap(),
            1e-4,
        );
        folder.run(&format!("simulate {model} --rate 20 --duration 7200 --seed 1 --output r.csv"));
        let rows = folder.rows(&format!("indices r.csv {filter} --window 7200"));
        rows[0].assert_near("sigma_phi_rad", expected.parse().unwrap(), 0.03);
    }
}

#[test]
fn what_cannot_be_had_is_said() {
    let slow = Folder::new().with(
        "r.csv",
        format!(
            "t,power\n{}",
            (0..40).map(|k| format!("{},{}\n", 15 * k, 1 + k % 2 * 2)).collect::<String>()
        ),
    );
    assert_eq!(slow.rows("indices r.csv")[0].text("status"), "too short");
    let row = &slow.rows("indices r.csv --window 600")[0];
    assert!(
        row.text("status") == "too slow to filter"
            && row.number("s4_total") == 0.5
            && row.0["s4"].is_null()
    );
    for flag in [
        "--window 0",
        "--detrend -1",
        "--phase-cutoff 0",
        "--cn0 300",
        "--min-elevation 5",
        "--phase x",
    ] {
        slow.refusal(&format!("indices r.csv {flag}"));
    }
}

#[test]
fn a_phase_that_is_stuck_or_coarse_is_not_taken_for_calm() {
    let stuck = |time: f64| if (100.0..250.0).contains(&time) { 0.0 } else { phase(time) };
    let cells = |time: f64| Some(format!("{},{}", power(time), stuck(time)));
    let rows = written("power,phase_rad", 350.0, cells).rows("indices r.csv");
    assert!(rows[2..4].iter().all(|row| row.0["sigma_phi_rad"].is_null()));
    [1, 4, 5].iter().for_each(|&k| rows[k].assert_near("sigma_phi_rad", 0.2, 0.03));

    let single = |time: f64| (2e6 + 3001.3 * time + 0.05 * (2.5 * time).sin()) as f32;
    let cells = |time: f64| Some(format!("{},{}", power(time), f64::from(single(time))));
    let rows = written("power,phase_cycles", 170.0, cells).rows("indices r.csv");
    assert_eq!(statuses(&rows)[1..], ["phase too coarse"; 2]);
}

#[test]
fn true_stamps_that_jitter_let_no_doppler_in() {
    let line = |k: u32| {
        let time = f64::from(k) / 50.0 + 0.002 * f64::from(k).powi(2).sin();
        let phase = 0.2 * SQRT_2 * (TAU * 0.4 * time).sin() + 2e4 * time - time * time;
        format!("{time},{},{phase}\n", power(time))
    };
    let lines: String = (1..9000).map(line).collect();
    let folder = Folder::new().with("r.csv", format!("time_s,power,phase_rad\n{lines}"));
    folder.rows("indices r.csv")[1].assert_near("sigma_phi_rad", 0.2, 0.01);
}

#[test]
fn each_rate_of_a_recording_has_its_own_minutes() {
    for (early, late) in [(1, 50), (50, 10), (50, 2)] {
        let times = |rate: u32, start: u32| {
            (start * rate..(start + 130) * rate).map(move |k| f64::from(k) / f64::from(rate))
        };
        let line = |time: f64| format!("{time},{}\n", 1.0 + 0.4 * (TAU * 0.3 * time).sin());
        let lines: String = times(early, 0).chain(times(late, 130)).map(line).collect();
        let folder = Folder::new().with("r.csv", format!("time_s,power\n{lines}"));
        let rows = folder.rows("indices r.csv");
        assert_eq!(statuses(&rows)[..4], ["ok", "ok", "partial", "ok"]);
        assert_eq!([1, 3].map(|k| rows[k].number("rate_hz")), [early, late].map(f64::from));
        rows[3].assert_near("s4_total", 0.4 / SQRT_2, 0.01);
        assert_eq!(folder.rows("indices r.csv --rate 7")[1].text("status"), "rate contradicted");
    }
}

#[test]
fn a_phase_in_metres_takes_the_carrier_that_is_given() {
    let metres = |time: f64| phase(time) / TAU * 299_792_458.0 / 1176.45e6;
    let cells = |time: f64| Some(format!("{},{}", power(time), metres(time)));
    let rows = written("power,phase_m", 180.0, cells).rows("indices r.csv --frequency L5");
    rows[2].assert_near("sigma_phi_rad", 0.2, 1e-3);
}

#[test]
fn a_sweep_keeps_the_units_the_station_and_the_doubts_of_its_minutes() {
    let sweep = "sweep m.csv --p 3 --frequency L1";
    let table = "station,time,sv,S4 (%),s4_corrected (%),sigma_phi_deg\n\
        A,12:00:00,G24,50,45,10\nB,12:00:00,G24,30,20,90\n";
    let rows = Folder::new().with("m.csv", table).rows(sweep);
    assert_eq!([0, 1].map(|k| rows[k].text("station")), ["A", "B"]);
    rows[0].assert_near("target_s4", 0.45, 1e-12);
    rows[1].assert_near("sigma_phi_rad", 0.5 * PI, 1e-12);

    let folder = written("power", 110.4, |time| Some(power(time).to_string()));
    folder.run("indices r.csv --output m.csv");
    let rows = folder.rows(sweep);
    assert_eq!(statuses(&rows), ["ok", "ok", "too short"]);
    assert_eq!(rows[0].text("measured_status"), "partial");
}
