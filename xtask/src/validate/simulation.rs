//! Random screens, and the simulated wave against both other solvers, to three standard errors.

use anyhow::Result;
use phasescreen_propagator::Propagator;
use phasescreen_sdf::physical::Degrees;
use phasescreen_simulate::{
    Anisotropy, Axis, Bytes, Dimension, Grid, Mean, Medium, Pattern, PowerLaw, Screen,
    ScreenGenerator, Simulation, VonKarman,
};
use phasescreen_tests::direct;

use super::check::Labelled;
use super::propagator::path_filling;
use super::{Comparison, Suite, solver, unbounded};

pub fn add(suite: &mut Suite) {
    let line = |u: f64| -> Result<Screen> {
        Ok(Screen::new(PowerLaw::two_component(u, 2.5, 3.5, 0.56642)?, Dimension::One)?)
    };
    for u in [0.02, 2.25, 10.0] {
        suite.add_several("sdf, propagator", format!("1-D thin U={u}"), move || {
            three_ways(&Medium::slab(line(u)?, 0.0)?, 400)
        });
    }
    suite.add_several("propagator", "1-D thick U=0.02", move || {
        three_ways(&Medium::slab(line(0.02)?, 1.0)?, 200)
    });
    suite.add_several("propagator", "1-D filling the path U=4.2", || {
        three_ways(&path_filling()?, 200)
    });
    let plane = |u: f64| -> Result<Screen> {
        Ok(Screen::anisotropic(VonKarman::new(u, 6.0, 1.0)?, Anisotropy::new(1.6, Degrees(30.0))?)?)
    };
    suite.add_several("sdf, propagator", "2-D ratio 1.6 U=12", move || {
        three_ways(&Medium::slab(plane(12.0)?, 0.0)?, 60)
    });
    suite.add("sdf", "2-D ratio 4 U=30 p=3/5 S4", || {
        let screen = Screen::anisotropic(
            PowerLaw::two_component(30.0, 3.0, 5.0, 1.0)?,
            Anisotropy::new(4.0, Degrees(-50.0))?,
        )?;
        let mean = Simulation::new(&Medium::slab(screen.clone(), 0.0)?, 1).ensemble(24)?.s4;
        Ok(within_three(solver(&screen, 1e-4)?.s4().value, mean))
    });
    screens(suite);
    for (dimension, p, points, draws) in
        [(Dimension::One, 2.7, 256, 2000), (Dimension::Two, 11.0 / 3.0, 64, 200)]
    {
        suite.add_several("(6), sdf", format!("{dimension} p={p:.2} a pattern's"), move || {
            patterns(&unbounded(dimension, 1.0, p)?, Axis { points, spacing: 0.25 }, draws)
        });
    }
}

fn within_three(expected: f64, mean: Mean) -> Comparison {
    Comparison::absolute(expected, mean.value, 3.0 * mean.standard_error)
}

pub fn three_ways(medium: &Medium, realisations: u32) -> Result<Labelled> {
    let (ensemble, grid) =
        (Simulation::new(medium, 1).ensemble(realisations)?, Propagator::new(medium).solve()?.s4);
    let mut found = vec![("S4, propagator".into(), within_three(grid.value, ensemble.s4))];
    if medium.is_thin() {
        let exact = solver(medium.layers()[0].screen(), 1e-4)?;
        found.push(("S4, sdf".into(), within_three(exact.s4().value, ensemble.s4)));
        let band = &ensemble.spectrum[ensemble.spectrum.partition_point(|band| band.mu.end < 1.5)];
        // Simpson's rule, across a band a tenth wide.
        let three = exact.scan(Degrees(0.0)).spectrum(&[
            band.mu.start,
            0.5 * (band.mu.start + band.mu.end),
            band.mu.end,
        ])?;
        found.push((
            "I near μ=1.5, sdf".into(),
            within_three(
                (three[0].value + 4.0 * three[1].value + three[2].value) / 6.0,
                band.density,
            ),
        ));
    }
    Ok(found)
}

/// The structure function of drawn screens, from one spacing to most of the grid.
fn screens(suite: &mut Suite) {
    // Awkward sizes, which a generator might round for its FFT.
    let (along, across) = (Axis { points: 210, spacing: 0.3 }, Axis { points: 22, spacing: 0.7 });
    suite.add_several("(6)", "1-D p=2.7 D of drawn screens", move || {
        structure(&unbounded(Dimension::One, 2.0, 2.7)?, &Grid::line(along)?, 4000)
    });
    suite.add_several("(6)", "2-D p=11/3 D of drawn screens", move || {
        structure(
            &unbounded(Dimension::Two, 2.0, 11.0 / 3.0)?,
            &Grid::plane(along, across, Degrees(0.0))?,
            400,
        )
    });
    suite.add("(57)", "variance of drawn screens", move || {
        let generator = ScreenGenerator::new(
            &Screen::new(VonKarman::new(2.0, 3.0, 1.5)?, Dimension::One)?,
            &Grid::line(along)?,
            Bytes::DEFAULT_LIMIT,
        )?;
        let samples: Vec<f64> = (0..4000)
            .map(|seed| generator.draw(seed))
            .map(|phase| 0.5 * (phase[100] - phase[0]).powi(2))
            .collect();
        Ok(against_mean(
            2.0 * direct::Mixture { dimension: Dimension::One, p: 3.0, q0: 1.5 }.covariance(0.0),
            &samples,
        ))
    });
}

fn structure(screen: &Screen, grid: &Grid, draws: u64) -> Result<Labelled> {
    let generator = ScreenGenerator::new(screen, grid, Bytes::DEFAULT_LIMIT)?;
    let phases: Vec<Vec<f64>> = (0..draws).map(|seed| generator.draw(seed)).collect();
    let at = |lag: usize| {
        let samples: Vec<f64> =
            phases.iter().map(|phase| (phase[lag] - phase[0]).powi(2)).collect();
        Ok((
            format!("at {lag} points"),
            against_mean(screen.structure_function(lag as f64 * grid.along().spacing)?, &samples),
        ))
    };
    [1, 10, 100].into_iter().map(at).collect()
}

/// The structure function of the screens of patterns, and the variance of their intensity.
fn patterns(screen: &Screen, axis: Axis, draws: u64) -> Result<Labelled> {
    let medium = Medium::slab(screen.clone(), 0.0)?;
    let all = (0..draws).map(|seed| Simulation::new(&medium, seed).pattern(axis));
    let all = all.collect::<Result<Vec<_>, _>>()?;
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    let variance = |own: &Pattern| {
        mean(own.field.iter().map(|value| (value.norm_sqr() - 1.0).powi(2)).collect())
    };
    let variances: Vec<f64> = all.iter().map(variance).collect();
    let mut found =
        vec![("S4²".into(), against_mean(solver(screen, 1e-4)?.s4().value.powi(2), &variances))];
    for lag in [1, 8, axis.points / 2] {
        let structure = |own: &Pattern| {
            let pairs =
                own.screens[0].chunks(axis.points).flat_map(|row| row.iter().zip(&row[lag..]));
            mean(pairs.map(|(a, b)| (a - b).powi(2)).collect())
        };
        let samples: Vec<f64> = all.iter().map(structure).collect();
        let exact = screen.structure_function(lag as f64 * axis.spacing)?;
        found.push((format!("D at {lag} points"), against_mean(exact, &samples)));
    }
    Ok(found)
}

pub fn against_mean(expected: f64, samples: &[f64]) -> Comparison {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let variance =
        samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Comparison::absolute(expected, mean, 3.0 * (variance / count).sqrt())
}
