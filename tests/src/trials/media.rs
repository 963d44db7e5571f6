//! Seeded thick media, beside a large simulation that is not mended.

use phasescreen_sdf::limits::averaged_weak_s4_along_path;
use phasescreen_sdf::{Aperture, Dimension, Error, Estimate, Layer, Medium, Screen, Tolerance};
use phasescreen_simulate::Simulation;
use phasescreen_thick::Solver;

use super::model::{Draw, Model};
use super::{Pairs, Trial, pair};

/// The witness's standard errors that count as its error.
const COVERAGE: f64 = 2.0;

const fn trial(name: &'static str, quick: u64, pairs: fn(&mut Draw) -> Pairs) -> Trial {
    Trial {
        name,
        witness: "a plain simulation",
        // It is, but it is seldom sharper than the tolerance.
        is_independent: false,
        quick,
        full: 200,
        least_covered: 0.95,
        most_inexact: 0.1,
        most_unresolved: 0.0,
        pairs,
    }
}

pub const TRIALS: &[Trial] = &[
    trial("thick 1-D S4", 2, |draw| index(draw, Dimension::One)),
    trial("thick 2-D S4", 2, |draw| index(draw, Dimension::Two)),
];

/// A slab or up to five layers, whose S4² in weak scatter is from 0.01 to 5. Three in ten have a point source.
fn medium(draw: &mut Draw, dimension: Dimension) -> Result<(Medium, String), Error> {
    let model = spectrum(draw, dimension);
    let place = |draw: &mut Draw| {
        let distance = draw.decades(-1.0, 0.0);
        [distance, distance * draw.pick(&[0.0, 0.0, 0.5, 2.0]), draw.decades(-1.0, 0.0)]
    };
    let mut places = vec![[1.0, draw.pick(&[0.5, 1.0, 2.0, 2.0]), 1.0]];
    places.extend((0..draw.pick(&[0, 0, 1, 4])).map(|_| place(draw)));
    let source = if draw.chance(0.3) { draw.pick(&[1.0, 1.0, 3.0]) } else { f64::INFINITY };
    let build = |screen: &Screen| {
        let layer = |&[distance, thickness, gain]: &[f64; 3]| {
            Layer::new(screen.times(gain)?, distance, thickness)
        };
        Medium::new(places.iter().map(layer).collect::<Result<_, _>>()?)?.with_source(source)
    };
    let weak = averaged_weak_s4_along_path(
        &build(&model.screen()?)?,
        Aperture::default(),
        Tolerance::new(1e-2)?,
    );
    let model = Model { u: model.u * draw.decades(-2.0, 0.7) / weak.value.powi(2), ..model };
    Ok((build(&model.screen()?)?, format!("{model}, layers {places:.3?}, source {source}")))
}

/// A usual spectrum that a plain grid can hold: neither very shallow nor very steep, and not much stretched.
fn spectrum(draw: &mut Draw, dimension: Dimension) -> Model {
    let (model, d) = (draw.usual_model(dimension), dimension.count());
    let index = |p: f64| d + 1.2 + (p - d) / 3.0;
    let ratio = if draw.chance(0.6) { 1.0 } else { model.ratio.sqrt() };
    Model {
        p1: index(model.p1),
        p2: index(model.p2),
        mu_inner: model.mu_inner.powf(0.8),
        ratio,
        ..model
    }
}

fn index(draw: &mut Draw, dimension: Dimension) -> Pairs {
    let (medium, case) = medium(draw, dimension)?;
    let diameter = if draw.chance(0.4) { draw.decades(-0.5, 0.7) } else { 0.0 };
    let aperture = Aperture::disc(diameter)?.with_obscuration(draw.pick(&[0.0, 0.3]))?;
    let s4 = Solver::new(&medium).with_aperture(aperture).s4()?.s4;
    let (screens, realisations, tolerance) = match dimension {
        Dimension::One => (48_usize, 64, 5e-4),
        Dimension::Two => (24, 12, 2e-2),
    };
    let steps = screens.div_ceil(medium.layers().len()).max(screens / 3);
    let simulation =
        Simulation::new(&medium, 1).with_steps(steps).with_aperture(aperture.discs()[0]);
    let mean = simulation.ensemble(realisations)?.s4;
    let witness = Estimate { value: mean.value, error: COVERAGE * mean.standard_error };
    Ok(vec![pair(format!("{case}, aperture {diameter:.3}"), tolerance, s4, witness)])
}
