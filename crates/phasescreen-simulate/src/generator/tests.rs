//! The structure function of the screens, beside that of the model.

use std::f64::consts::PI;

use phasescreen_spectra::physical::Degrees;
use phasescreen_spectra::{Anisotropy, Dimension, PowerLaw, VonKarman};

use super::*;
use crate::grid::Axis;

const AXIS: Axis = Axis { points: 64, spacing: 0.1 };

fn generator(screen: &Screen, along: Axis, across: Axis) -> ScreenGenerator {
    let grid = match screen.dimension() {
        Dimension::One => Grid::line(along),
        Dimension::Two => Grid::plane(along, across, Degrees(0.0)),
    };
    ScreenGenerator::new(screen, &grid.unwrap(), Bytes::DEFAULT_LIMIT).unwrap()
}

/// The mean square difference between points so many `steps` apart, over all draws.
fn expected(ScreenGenerator { grid, method, .. }: &ScreenGenerator, steps: [f64; 2]) -> f64 {
    let wave = |[along, across]: [f64; 2], amplitude: f64| {
        let cycles = along * steps[0] / grid.along.points as f64
            + across * steps[1] / grid.across.points as f64;
        (2.0 * amplitude * (PI * cycles).sin()).powi(2)
    };
    let (harmonics, rest): (_, f64) = match method {
        Method::Cells(screens) => {
            let waves = screens.subharmonics.iter();
            (&screens.harmonics, waves.map(|own| wave(own.cycles, own.amplitude)).sum())
        }
        Method::Lattices(screens) => {
            let tilts = screens.tilts.map(|tilt| (tilt[0] * steps[0] + tilt[1] * steps[1]).powi(2));
            let waves = screens.lines.iter().flat_map(|line| {
                line.waves.iter().map(|&[along, amplitude]| wave([along, line.across], amplitude))
            });
            (&screens.harmonics, waves.chain(tilts).sum())
        }
    };
    let harmonics = harmonics.amplitudes.iter().enumerate();
    rest + harmonics.map(|(index, &amplitude)| wave(grid.harmonics(index), amplitude)).sum::<f64>()
}

/// The worst relative miss of D from `first` steps up to half the grid, along its axes and diagonals.
fn worst_miss(screen: &Screen, along: Axis, across: Axis, first: usize) -> f64 {
    let generator = generator(screen, along, across);
    let directions = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [-1.0, 1.0]];
    let mut worst = 0.0_f64;
    for direction in &directions[..if screen.dimension() == Dimension::One { 1 } else { 4 }] {
        let most =
            if direction[1] == 0.0 { along.points } else { along.points.min(across.points) } / 2;
        for count in (first..=most).filter(|count| count.is_power_of_two() || count % 8 == 0) {
            let steps = direction.map(|unit| unit * count as f64);
            let exact =
                screen.structure_function([steps[0] * along.spacing, steps[1] * across.spacing]);
            worst = worst.max((expected(&generator, steps) / exact.unwrap() - 1.0).abs());
        }
    }
    worst
}

fn law(dimension: Dimension, exponent: f64) -> PowerLaw {
    PowerLaw::new(1.0, dimension.count() + exponent).unwrap()
}

#[test]
fn the_structure_function_holds_to_half_the_grid_at_any_index_and_scale() {
    for dimension in [Dimension::One, Dimension::Two] {
        let mut screens = Vec::new();
        for exponent in [0.01, 0.5, 1.0, 5.0 / 3.0, 1.9, 1.999] {
            screens.push(Screen::new(law(dimension, exponent), dimension));
        }
        for mu in [1e-9, 0.01, 0.3, 2.0, 4.2] {
            let steep = VonKarman::new(1.0, dimension.count() + 3.0, mu).unwrap();
            screens.push(Screen::new(steep, dimension));
            screens.push(Screen::new(law(dimension, 1.9).with_outer_scale(mu).unwrap(), dimension));
        }
        for mu in [0.4, 2.1, 3.6, 5.0, 7.0, 20.0] {
            screens.push(Screen::new(law(dimension, 1.0).with_inner_scale(mu).unwrap(), dimension));
        }
        for screen in screens.into_iter().map(Result::unwrap) {
            let miss = worst_miss(&screen, AXIS, AXIS, 1);
            assert!(miss < 0.02, "{miss} for {screen:?}");
        }
    }
}

#[test]
fn it_holds_for_stretched_patterns_and_oblong_grids() {
    let oblong = Axis { points: 16, spacing: 0.05 };
    for (exponent, ratio, angle, across, first) in [
        (1.9, 5.0, 30.0, AXIS, 1),
        (0.5, 8.0, 90.0, AXIS, 1),
        (1.0, 8.0, 45.0, AXIS, 1),
        (0.5, 50.0, 0.0, AXIS, 2),
        (1.0, 50.0, 20.0, AXIS, 1),
        (1.5, 1.0, 0.0, oblong, 1),
    ] {
        let stretch = Anisotropy::new(ratio, Degrees(angle)).unwrap();
        let screen = Screen::anisotropic(law(Dimension::Two, exponent), stretch).unwrap();
        let miss = worst_miss(&screen, AXIS, across, first);
        assert!(miss < 0.02, "{miss} for {screen:?}");
    }
}

#[test]
fn the_screens_of_a_simulation_have_the_right_slope_along_a_row() {
    for (exponent, ratio, angle, bound) in [
        (1.9, 1.0, 0.0, 0.01),
        (1.9, 5.0, 30.0, 0.03),
        (1.5, 20.0, 0.0, 0.15),
        (1.5, 20.0, 80.0, 0.01),
    ] {
        let stretch = Anisotropy::new(ratio, Degrees(angle)).unwrap();
        let screen = Screen::anisotropic(law(Dimension::Two, exponent), stretch).unwrap();
        let axis = Axis { points: 256, spacing: 0.1 };
        let grid = Grid::plane(axis, axis, Degrees(0.0)).unwrap();
        let generator = ScreenGenerator {
            grid,
            inverse: Transform::new(&grid, FftDirection::Inverse),
            method: Method::Cells(CellScreens::new(&screen, &grid)),
        };
        let ratio = expected(&generator, [32.0, 0.0]) / screen.structure_function(3.2).unwrap();
        assert!((ratio - 1.0).abs() < bound, "{ratio} for {screen:?}");
    }
}

#[test]
fn draws_have_the_variance_of_their_waves() {
    const DRAWS: u32 = 4000;
    let (axis, stretch) =
        (Axis { points: 8, ..AXIS }, Anisotropy::new(2.0, Degrees(30.0)).unwrap());
    let screens = [
        Screen::new(law(Dimension::One, 1.9), Dimension::One),
        Screen::anisotropic(law(Dimension::Two, 1.5), stretch),
    ];
    for (screen, steps) in screens.into_iter().map(Result::unwrap).zip([[4, 0], [3, 4]]) {
        let generator = generator(&screen, axis, axis);
        let square = |seed: u32| {
            let phase = generator.draw(seed.into());
            (phase[1 + steps[0] + 8 * steps[1]] - phase[1]).powi(2)
        };
        let mean = (0..DRAWS).map(square).sum::<f64>() / f64::from(DRAWS);
        let exact = screen.structure_function(steps.map(|k| 0.1 * k as f64)).unwrap();
        assert!(
            (mean / exact - 1.0).abs() < 3.0 * (2.0 / f64::from(DRAWS)).sqrt(),
            "{mean}, {exact}"
        );
    }
}
