//! From a receiver's uneven stream to even series.

use phasescreen_fit::{Detrend, Error, Fitter, Hertz, Sample, Seconds, Series, Window, Windower};

/// Power that rises in a straight line, so that a bridged sample is known too.
fn sample(index: u32, time: f64) -> Sample {
    Sample { time: Seconds(time), power: 1.0 + f64::from(index) }
}

fn on_time(index: u32) -> Sample {
    sample(index, 5e5 + 0.02 * f64::from(index))
}

fn cut(mut windower: Windower, samples: impl Iterator<Item = Sample>) -> Vec<Window> {
    let mut windows: Vec<Window> = samples.filter_map(|sample| windower.push(sample)).collect();
    windows.extend(windower.finish());
    windows
}

fn assert_is_the_line(window: &Window, count: u32) {
    let series = window.series.as_ref().unwrap();
    assert_eq!(series.power(), (1..=count).map(f64::from).collect::<Vec<f64>>());
    assert!((series.rate().0 - 50.0).abs() < 0.05);
}

#[test]
fn short_gaps_are_bridged_and_repeats_dropped() {
    let kept = (0..1000)
        .filter(|index| !(300..320).contains(index))
        .flat_map(|index| vec![on_time(index); 1 + usize::from(index == 7)]);
    let samples =
        kept.map(
            |sample| {
                if sample.power == 600.0 { Sample { power: f64::NAN, ..sample } } else { sample }
            },
        );
    let windows = cut(Windower::default(), samples);
    assert_eq!((windows.len(), windows[0].bridged, windows[0].repeated), (1, 21, 1));
    assert_is_the_line(&windows[0], 1000);
}

#[test]
fn jitter_and_coarse_stamps_move_no_sample() {
    let jittered = (0..1000).map(|index| {
        sample(index, 0.02 * f64::from(index) + 0.004 * f64::from(index * index).sin())
    });
    assert_is_the_line(&cut(Windower::default(), jittered)[0], 1000);
    assert_is_the_line(
        &cut(Windower::default(), (0..1000).map(|index| sample(index, f64::from(index / 50))))[0],
        1000,
    );
}

#[test]
fn long_gaps_and_full_windows_end_a_window() {
    let windower = Windower::default().with_length(Seconds(10.0)).unwrap();
    let windows = cut(windower, (0..1200).chain(1500..1550).map(on_time));
    assert_eq!(
        windows.iter().map(|window| window.received).collect::<Vec<_>>(),
        [500, 500, 200, 50]
    );
    assert!(windows[2].series.is_ok() && windows[3].series.is_err());
}

#[test]
fn a_sine_wave_has_its_known_statistics() {
    let power = (0..6000).map(|k| 3.0 + 0.9 * (std::f64::consts::TAU * f64::from(k) / 60.0).sin());
    let measured =
        Series::new(power.collect(), Hertz(10.0)).unwrap().measure(Detrend::None).unwrap();
    assert!((measured.s4() - 0.3 / 2f64.sqrt()).abs() < 1e-12);
    // A cosine falls to ½ in a sixth of its period.
    assert!((measured.decorrelation_time().unwrap().0 - 1.0).abs() < 0.01);
}

#[test]
fn steady_power_and_white_noise_are_not_scintillation() {
    let noise = |k: u32| (f64::from(k).powi(2) * 12.9898).sin() * 43758.5453;
    for size in [0.0, 0.5] {
        let power = (0..6000).map(|k| 1.0 + size * noise(k).fract());
        let measured =
            Series::new(power.collect(), Hertz(50.0)).unwrap().measure(Detrend::default()).unwrap();
        assert_eq!(Fitter::default().fit(&measured), Err(Error::NoScintillation));
    }
}
