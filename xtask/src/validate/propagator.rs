//! §2.1: the split-step solution for the fourth moment.

use anyhow::Result;
use phasescreen_propagator::{
    Anisotropy, Bytes, Complex64, Dimension, Grid, Interaction, Layer, Medium, Moment, PowerLaw,
    Propagator, Screen, Vector, VonKarman,
};
use phasescreen_sdf::Solver;
use phasescreen_sdf::limits::weak_s4;
use phasescreen_sdf::physical::Degrees;
use phasescreen_tests::direct;

use super::{Comparison, Suite, solver};

pub fn add(suite: &mut Suite) {
    steps(suite);
    thin_screens(suite);
    slabs(suite);
}

/// The largest difference between `moment` and `expected`, over the whole grid.
fn departure(moment: &Moment, expected: impl Fn(Vector, Vector) -> Complex64) -> f64 {
    let (grid, size) = (moment.grid(), moment.grid().size());
    let at = |first: usize, second: usize| {
        (moment.at(first, second) - expected(grid.separation(first), grid.separation(second)))
            .norm()
    };
    (0..size * size).map(|index| at(index % size, index / size)).fold(0.0, f64::max)
}

fn steps(suite: &mut Suite) {
    for (dimension, points) in [(Dimension::One, 128), (Dimension::Two, 40)] {
        let grid = move || Grid::balanced(dimension, points, 1.0);
        suite.add(
            "(8) (11) (12)",
            format!("{dimension} free space keeps a uniform Γ₂₂"),
            move || {
                let mut moment = Moment::uniform(&grid()?, Bytes::DEFAULT_LIMIT)?;
                moment.diffraction_step(0.83)?;
                Ok(Comparison::absolute(0.0, departure(&moment, |_, _| Complex64::ONE), 1e-13))
            },
        );
        suite.add(
            "(3) (7) (8) (11) (12)",
            format!("{dimension} free space spreads a Gaussian Γ₂₂"),
            move || {
                let gaussian = |z: f64| {
                    move |a: Vector, b: Vector| {
                        (-Complex64::new(a.dot(a) + b.dot(b), 2.0 * z * a.dot(b))
                            / (2.0 + 2.0 * z * z))
                            .exp()
                            * (1.0 + z * z).powf(-0.5 * dimension.count())
                    }
                };
                let mut moment = Moment::from_fn(&grid()?, Bytes::DEFAULT_LIMIT, gaussian(0.0))?;
                moment.diffraction_step(0.45)?;
                Ok(Comparison::absolute(0.0, departure(&moment, gaussian(0.45)), 1e-10))
            },
        );
    }
    suite.add("(9) (10) (15)", "the structure step gives exp(−γ)", || {
        let (screen, grid) = (
            Screen::new(VonKarman::new(9.0, 6.0, 1.0)?, Dimension::One)?,
            Grid::balanced(Dimension::One, 1024, 1.0)?,
        );
        let mut moment = Moment::uniform(&grid, Bytes::DEFAULT_LIMIT)?;
        moment.structure_step(&Interaction::new(&screen, &grid)?, 0.5)?;
        Ok(Comparison::relative(
            (-0.5 * screen.gamma(grid.separation(9), grid.separation(25))?).exp(),
            moment.at(9, 25).re,
            1e-7,
        ))
    });
    suite.add("(3)", "halving the step cuts the error fourfold", || {
        let medium =
            Medium::slab(Screen::new(VonKarman::new(20.0, 8.0, 1.0)?, Dimension::One)?, 1.0)?;
        let s4 = |steps: usize| {
            Ok(Propagator::new(&medium).with_grid(256).with_steps(steps).solve()?.s4.value)
        };
        let [coarse, fine, limit]: [Result<f64>; 3] = [8, 16, 256].map(s4);
        let limit = limit?;
        Ok(Comparison::absolute(4.0, (coarse? - limit) / (fine? - limit), 0.1))
    });
}

fn thin_screens(suite: &mut Suite) {
    for (u, p1, p2, mu0) in [(2.2496, 2.5, 3.5, 0.56642), (4.9, 2.2, 3.8, 0.7)] {
        suite.add_several("(13) (16) sdf", format!("1-D thin U={u} p={p1}/{p2}"), move || {
            let screen = Screen::new(PowerLaw::two_component(u, p1, p2, mu0)?, Dimension::One)?;
            let (solution, exact) = (
                Propagator::new(&Medium::slab(screen.clone(), 0.0)?).solve()?,
                Solver::new(&screen),
            );
            let (mut worst, mut peak) = (Comparison::absolute(0.0, 0.0, 1.0), 0.0);
            let mut largest = 0.0;
            for point in &solution.spectrum {
                let expected = exact.spectrum(point.mu)?.value;
                let own = Comparison::absolute(expected, point.density.value, point.density.error);
                (peak, largest) = (expected.max(peak), own.error.max(largest));
                worst = if own.error / own.tolerance >= worst.error / worst.tolerance {
                    own
                } else {
                    worst
                };
            }
            let (s4, xi) = (exact.s4().value, solution.moment.grid().separation(8).x);
            let correlation = 1.0 + s4 * s4 * exact.correlation()?.at(xi)?.value;
            Ok(vec![
                (
                    "S4".into(),
                    Comparison::absolute(s4, solution.s4.value, solution.s4.error.min(2e-4)),
                ),
                ("worst I against its error".into(), worst),
                ("worst I over the peak".into(), Comparison::absolute(0.0, largest / peak, 2e-3)),
                (
                    "⟨I·I′⟩".into(),
                    Comparison::absolute(
                        correlation,
                        solution.moment.intensity_correlation()[8],
                        4e-4,
                    ),
                ),
            ])
        });
    }
    for ratio in [1.0, 1.6] {
        suite.add(
            "(16) sdf",
            format!("2-D thin U=12 p=6 von Kármán, ratio {ratio}"),
            move || {
                let screen = Screen::anisotropic(
                    VonKarman::new(12.0, 6.0, 1.0)?,
                    Anisotropy::new(ratio, Degrees(30.0))?,
                )?;
                let s4 = Propagator::new(&Medium::slab(screen.clone(), 0.0)?).solve()?.s4;
                let exact = solver(&screen, 1e-4)?.s4().value;
                Ok(Comparison::relative(exact, s4.value, (s4.error / exact).min(0.02)))
            },
        );
    }
}

/// S4² in weak scatter from the screen at the distance `z`: (64) with sin²(μ²z/2).
fn weak_variance(law: &PowerLaw, z: f64) -> f64 {
    direct::over_spectrum(law, Dimension::One, |mu| 4.0 * (0.5 * z * mu.dot(mu)).sin().powi(2))
}

fn slabs(suite: &mut Suite) {
    let weak = |p2: f64| PowerLaw::two_component(1e-6, 2.5, p2, 0.6)?.with_inner_scale(12.0);
    suite.add("(64)", "weak slab against the path integral", move || {
        let law = weak(3.5)?;
        let expected = (direct::integrate(0.25, 1.75, 8, |z| weak_variance(&law, z)) / 1.5).sqrt();
        let s4 =
            Propagator::new(&Medium::slab(Screen::new(law, Dimension::One)?, 1.5)?).solve()?.s4;
        Ok(Comparison::relative(expected, s4.value, (s4.error / expected).min(5e-4)))
    });
    suite.add("(64)", "two weak screens add", move || {
        let (far, near) =
            (Screen::new(weak(3.5)?, Dimension::One)?, Screen::new(weak(4.5)?, Dimension::One)?);
        let expected = (weak_s4(&far).value.powi(2) + weak_variance(&weak(4.5)?, 0.4)).sqrt();
        let s4 = Propagator::new(&Medium::new(vec![
            Layer::new(near, 0.4, 0.0)?,
            Layer::new(far, 1.0, 0.0)?,
        ])?)
        .solve()?
        .s4;
        Ok(Comparison::relative(expected, s4.value, (s4.error / expected).min(2e-4)))
    });
    suite.add("(10) (11) (12)", "medium that fills the path, U=4.2", || {
        Ok(Comparison::absolute(1.1575, Propagator::new(&path_filling()?).solve()?.s4.value, 0.001))
    });
}

/// The case for which an independent split-step code gave S4 = 1.1575.
pub fn path_filling() -> Result<Medium> {
    Ok(Medium::slab(
        Screen::new(PowerLaw::two_component(4.20448, 2.5, 3.5, 0.40052)?, Dimension::One)?,
        2.0,
    )?)
}
