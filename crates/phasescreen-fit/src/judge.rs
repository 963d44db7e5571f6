//! Whether to believe a fit.
//!
//! The model, with its noise, must explain the record's variance, its decorrelation time and the shape of its
//! spectrum. Each miss is counted in the standard deviations by which records of that length scatter.

use std::ops::Range;

use nalgebra::DVector;

use crate::likelihood::Likelihood;
use crate::observed::Observed;
use crate::optimum::Optimum;
use crate::stationarity::{Contrast, contrast};
use crate::{Doubt, Error, Measurement, Seconds, line, series};

/// What about one clean record in 500 exceeds. Simulated ones of 15 s to 15 min set each, from S4 = 0.005 to saturation.
#[derive(Clone, Copy)]
struct Limit {
    plain: f64,
    /// The same with full [focusing](crate::focusing).
    focused: f64,
}

/// In standard deviations.
const VARIANCE: Limit = Limit { plain: 4.0, focused: 12.0 };
const DECORRELATION: Limit = Limit { plain: 4.0, focused: 12.0 };
const SHAPE: Limit = Limit { plain: 4.0, focused: 30.0 };
const DETAIL: Limit = Limit { plain: 4.5, focused: 600.0 };
const CONTRAST: Limit = Limit { plain: 6.0, focused: 13.0 };
/// A line's power over that of a bin beside it.
const LINE: Limit = Limit { plain: 50.0, focused: 70.0 };
/// A stretch is odd only if its fluctuation differs from the rest's by this factor.
const LEAST_CONTRAST: f64 = 1.5;
/// A line with less of the variance than this is a fault only if it spoils the fit.
const LEAST_SHARE: f64 = 0.02;
/// However long a record is, the shares by which its variance and its correlation may miss. No screen is that ideal.
const IDEAL: [f64; 2] = [0.04, 0.015];
/// A model is an extrapolation if the record shows less than this share of its variance.
const LEAST_SEEN: f64 = 0.4;

/// A fit, as far as it bears on whether to believe it.
pub(crate) struct Case<'a> {
    pub likelihood: &'a Likelihood<'a>,
    pub optimum: &'a Optimum,
    /// There is none for a table.
    pub measurement: Option<&'a Measurement>,
    /// Whether the caller chose the band, so that what lies outside it need not be explained.
    pub has_band: bool,
    /// That of the screen alone.
    pub s4: f64,
    /// From 0 to 1.
    pub focusing: f64,
    /// How surely the [residuals](crate::residuals) have a hump, and detail.
    pub shape: f64,
    pub detail: f64,
}

impl Case<'_> {
    fn exceeds(&self, value: f64, Limit { plain, focused }: Limit) -> bool {
        value > plain * (focused / plain).powf(self.focusing)
    }

    /// The most telling reason not to believe it.
    pub fn doubt(&self) -> Result<Option<Doubt>, Error> {
        let is_misshapen = self.exceeds(self.shape, SHAPE) || self.exceeds(self.detail, DETAIL);
        let misfit = is_misshapen.then_some(Doubt::Misfit);
        let Some(measurement) = self.measurement else { return Ok(misfit) };

        let periodogram = &measurement.periodogram;
        let whole = self.likelihood.over(match self.has_band {
            true => self.likelihood.observed.clone(),
            false => periodogram.observed(1..periodogram.nyquist_bin()),
        });
        let model = self.optimum.trial.model;
        let kept = whole.observed.each(|band| series::kept(band.frequency(), measurement.cutoff()));
        let predicted = whole.densities(&model, &whole.rough_table(&model, 1.0)?)?;
        let signal = (&predicted - whole.noise(&model)).component_mul(&kept);
        let predicted = predicted.component_mul(&kept);
        let misfit = self.moments(measurement, &whole.observed, &predicted, &signal).or(misfit);

        let line = line::strongest(periodogram, &whole.observed.bands, &predicted);
        let is_line =
            self.exceeds(line.height, LINE) && (line.share > LEAST_SHARE || misfit.is_some());
        let line = is_line.then_some(Doubt::Line { frequency: line.frequency, share: line.share });
        let lag = whole.observed.decorrelation_time(&signal) * periodogram.rate;
        Ok(self.odd_stretch(measurement, measurement.lag.unwrap_or(lag)).or(line).or(misfit))
    }

    /// Holds the variance and the correlation of the `whole` spectrum to those that are `predicted`, of which the
    /// screen gives the `signal`.
    fn moments(
        &self,
        measurement: &Measurement,
        whole: &Observed,
        predicted: &DVector<f64>,
        signal: &DVector<f64>,
    ) -> Option<Doubt> {
        let [measured, expected] = [&whole.measured(), predicted].map(|own| whole.variances(own));
        // The standard deviation of a sum of the bands' variances with these weights, over the whole variance.
        let scatter = |weights: DVector<f64>| {
            let parts = weights.component_mul(&expected) / expected.sum();
            (whole.redundancy * parts.component_div(&whole.counts()).dot(&parts)).sqrt()
        };
        let ratio = measured.sum() / expected.sum();
        let of_variance = scatter(DVector::repeat(expected.len(), 1.0)).hypot(IDEAL[0]);
        let passed = signal.sum()
            / signal
                .component_div(&whole.each(|band| self.likelihood.setup.gain(band.frequency())))
                .sum();
        let is_unseen = measurement.s4().powi(2)
            < LEAST_SEEN * (-2.0 * of_variance).exp() * passed.powi(2) * self.s4.powi(2);

        let lag = whole.decorrelation_time(signal);
        let cosines = whole.cosines(lag);
        let [found, foretold] = [&measured, &expected].map(|own| own.dot(&cosines) / own.sum());
        let of_correlation = scatter(cosines.add_scalar(-foretold)).hypot(IDEAL[1]);
        let is_mistimed = self.exceeds((found - foretold).abs() / of_correlation, DECORRELATION);

        if self.exceeds(ratio.ln().abs() / of_variance, VARIANCE) || is_unseen {
            let model = if is_unseen { self.s4 } else { measurement.s4() / ratio.sqrt() };
            return Some(Doubt::Variance { measured: measurement.s4(), model });
        }
        let time = |densities: &DVector<f64>| Seconds(whole.decorrelation_time(densities));
        is_mistimed.then(|| Doubt::Decorrelation {
            measured: time(&whole.measured()),
            model: time(predicted),
        })
    }

    /// The stretch of a record that is unlike the rest, if its correlation falls to ½ in so many samples of `lag`.
    fn odd_stretch(&self, measurement: &Measurement, lag: f64) -> Option<Doubt> {
        let odd = contrast(measurement.intensity(), lag, LEAST_CONTRAST);
        let is_odd = self.exceeds(odd.as_ref().map_or(0.0, |odd| odd.t), CONTRAST);
        let Contrast { stretch: Range { start, end }, ratio, .. } = odd.filter(|_| is_odd)?;
        let time = |sample: usize| Seconds(sample as f64 / measurement.periodogram.rate);
        Some(Doubt::NotStationary { stretch: time(start)..time(end), ratio })
    }
}
