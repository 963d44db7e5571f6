//! The whole pattern behind a simulated screen, propagated here and not by the simulator.

use anyhow::Result;
use phasescreen_fourier::Complex64;
use phasescreen_fourier::FftDirection::{Forward, Inverse};
use phasescreen_fourier::{FftDirection, plan};
use phasescreen_simulate::physical::{Hertz, Scaling, Seconds};
use phasescreen_simulate::{Axis, Medium, Sampling, Screen, Simulation};

/// One realisation of a screen. The axis across the record runs fastest.
pub struct Pattern {
    phase: Vec<f64>,
    axes: [Axis; 2],
}

impl Pattern {
    /// The screen that a short record crosses, on a grid that holds these `carriers`.
    pub fn new(screen: &Screen, seed: u64, carriers: &[Scaling]) -> Result<Self> {
        let sampling = Sampling::new(Seconds(1.0), Hertz(4.0), Seconds(1.0))?;
        let screens = Simulation::new(&Medium::slab(screen.clone(), 0.0)?, seed)
            .screens(&sampling, carriers)?;
        let grid = screens.grid();
        Ok(Self { phase: screens.phases().collect(), axes: [grid.along(), grid.across()] })
    }

    /// The field at the receiver, on a carrier that has this `scaling`.
    pub fn field(&self, scaling: Scaling) -> Vec<Complex64> {
        let field = self.phase.iter().map(|phase| Complex64::cis(scaling.phase * phase)).collect();
        self.filter(field, |mu| Complex64::cis(-0.5 * (scaling.fresnel * mu).powi(2)))
    }

    /// I − 1 there, with each wavenumber multiplied by the `gain` at its length.
    pub fn fluctuation(&self, scaling: Scaling, gain: impl Fn(f64) -> f64) -> Vec<f64> {
        let values =
            self.field(scaling).iter().map(|value| (value.norm_sqr() - 1.0).into()).collect();
        self.filter(values, |mu| gain(mu).into()).iter().map(|value| value.re).collect()
    }

    /// The wavenumber along the record that is nearest to `mu`, and the periodogram of the `values` there.
    pub fn scan(&self, values: &[Complex64], mu: f64) -> [f64; 2] {
        let [along, across] = self.axes;
        let fundamental = wavenumber(along, 1);
        let mu = (mu / fundamental).round() * fundamental;
        let mut sums = vec![Complex64::ZERO; across.points];
        for (index, row) in values.chunks(across.points).enumerate() {
            let wave = Complex64::cis(-mu * along.spacing * index as f64);
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * wave);
        }
        let power: f64 = sums.iter().map(Complex64::norm_sqr).sum();
        [mu, power * along.spacing / values.len() as f64]
    }

    /// The mean product of two sets of values, the `second` so many `points` farther along the record.
    pub fn covariance(&self, first: &[f64], second: &[f64], points: usize) -> f64 {
        let shifted = second.iter().cycle().skip(points * self.axes[1].points);
        first.iter().zip(shifted).map(|(a, b)| a * b).sum::<f64>() / first.len() as f64
    }

    pub fn spacing(&self) -> f64 {
        self.axes[0].spacing
    }

    fn filter(&self, values: Vec<Complex64>, gain: impl Fn(f64) -> Complex64) -> Vec<Complex64> {
        let ([along, across], mut spectrum) = (self.axes, self.transform(values, Forward));
        let scale = (spectrum.len() as f64).recip();
        for (index, value) in spectrum.iter_mut().enumerate() {
            let mu = wavenumber(along, index / across.points)
                .hypot(wavenumber(across, index % across.points));
            *value *= gain(mu) * scale;
        }
        self.transform(spectrum, Inverse)
    }

    fn transform(&self, mut values: Vec<Complex64>, direction: FftDirection) -> Vec<Complex64> {
        for Axis { points, .. } in self.axes.into_iter().rev() {
            plan(points, direction).process(&mut values);
            let rows = values.len() / points;
            values = (0..values.len())
                .map(|index| values[index % rows * points + index / rows])
                .collect();
        }
        values
    }
}

fn wavenumber(Axis { points, spacing }: Axis, index: usize) -> f64 {
    std::f64::consts::TAU * index.min(points - index) as f64 / (points as f64 * spacing)
}
