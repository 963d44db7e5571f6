//! Records for testing a receiver: I and Q, noise, arrays, and blocks.

use std::f64::consts::TAU;

use super::Folder;

fn column(values: &[f64], width: usize, index: usize) -> Vec<f64> {
    values.iter().copied().skip(index).step_by(width).collect()
}

#[test]
fn an_array_holds_the_columns_and_i_and_q_hold_the_noise() {
    let folder = Folder::new();
    let record = "simulate --u 1e-9 --p 3 --fresnel-time 1 --rate 50 --duration 200 --carriers L1,L5 --iq --cn0 40,30";
    let rows = folder.rows(record);
    assert_eq!(folder.run(&format!("{record} --output x.npy")).code, 0);
    let (shape, values) = folder.array::<f64>("x.npy");
    assert_eq!(shape, [10_000, 9]);
    rows[77].assert_near("q_l5", values[77 * 9 + 8], 1e-15);
    let [i, q] = [rows[5].number("i_l1"), rows[5].number("q_l1")];
    rows[5].assert_near("intensity_l1", i * i + q * q, 1e-12);
    rows[5].assert_near("phase_rad_l1", q.atan2(i), 1e-9);
    for (index, c) in [(6, 1e4), (8, 1e3)] {
        let power = column(&values, 9, index).iter().map(|q| q * q).sum::<f64>() / 1e4;
        assert!((power / (25.0 / c) - 1.0).abs() < 0.05);
    }
    assert!(folder.refusal(&record.replace("40,30", "40,30,20")).contains("cn0"));
}

#[test]
fn the_saved_screen_focuses_into_the_record() {
    // Long, weak waves give I − 1 = −φ″.
    let folder = Folder::new();
    let model = "simulate --u 1e-6 --p 0 --mu-inner 0.3 --fresnel-time 1 --rate 5 --screens s.npy --output x.npy";
    for length in ["--duration 100", "--duration 30000 --memory-limit 20"] {
        let run = folder.run(&format!("{model} {length}"));
        assert!(run.stderr.contains("and 3 of them make one sample"), "{}", run.stderr);
        let ((shape, screen), intensity) =
            (folder.array::<f64>("s.npy"), column(&folder.array::<f64>("x.npy").1, 3, 1));
        assert!(shape.len() == 2 && shape[0] == 1);
        let (phase, largest) = (
            column(&screen, 3, 0),
            intensity.iter().map(|value| (value - 1.0).abs()).fold(0.0, f64::max),
        );
        for (around, intensity) in phase.windows(3).zip(&intensity[1..]) {
            let curvature = 25.0 * (around[0] - 2.0 * around[1] + around[2]);
            assert!((intensity - 1.0 + curvature).abs() < 0.01 * largest);
        }
    }
}

#[test]
fn a_record_in_blocks_has_no_seam_and_does_not_repeat() {
    let folder = Folder::new();
    // This wave is so smooth that the least seam would stand out in its sixth differences.
    let model = "--u 0.05 --p 3.5 --mu-inner 1 --inner-shape gaussian --thickness 1 --steps 2";
    let run = folder.run(&format!("simulate {model} --fresnel-time 1 --rate 8 --duration 25000 --memory-limit 20 --output x.npy"));
    assert_eq!(run.code, 0, "{}", run.stderr);
    let values = folder.array::<f64>("x.npy").1;
    assert_eq!(values[values.len() - 3], 199_999.0 / 8.0);
    for index in [1, 2] {
        let differences = (0..6).fold(column(&values, 3, index), |values, _| {
            values.windows(2).map(|pair| pair[1] - pair[0]).collect()
        });
        let deviation =
            (differences.iter().map(|x| x * x).sum::<f64>() / differences.len() as f64).sqrt();
        assert!(deviation < 1e-5 * TAU && differences.iter().all(|x| x.abs() < 40.0 * deviation));
    }
    let intensity = column(&values, 3, 1);
    let repeats = |later: &[f64]| later.iter().zip(&intensity).all(|(a, b)| (a - b).abs() < 0.01);
    assert!(!intensity[100..].windows(200).any(repeats));
}
