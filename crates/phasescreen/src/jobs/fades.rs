//! How deep the fades are, how often they come, and how long they last.

use phasescreen_sdf::{Computed, Estimate, Quality};
use phasescreen_simulate::physical::{Hertz, Seconds};
use phasescreen_simulate::{Fades, Tolerance, Watch};
use phasescreen_special::nakagami;
use phasescreen_spectra::DomainError;

use super::simulate::{SIMULATED, UNRESOLVED, estimate, simulation};
use crate::context::Context;
use crate::error::Result;
use crate::model::{Aspects, Intensity, Layers};
use crate::options::declare;
use crate::row::Row;

const PROBABILITIES: [f64; 3] = [0.1, 0.01, 0.001];
const TOLERANCE: f64 = 0.01;
/// The share by which the S4 of the draws may miss the solver's, beyond their errors, before the grid is doubted.
const GRID_BIAS: f64 = 0.02;
/// The share by which a finer grid would raise the rate of fades, from which the caller is told.
const ROUGH: f64 = 0.1;
/// The S4 up to which the theory of weak scatter gives σφ, to about its square.
const WEAK: f64 = 0.3;

declare! {
    /// Which fades to give.
    pub struct FadeOptions {
        [Job]
        /// The shares of the time, from 1e-6 to 0.9, for which the fades are to be deeper [default: 0.1,0.01,0.001]
        probability: Vec<f64> = "LIST",
        /// Count the fades that so many samples a second would show [default: all that the simulator's grid holds]
        rate: Option<Hertz> = "HZ",
        /// Chooses the screens: one seed gives one result [default: 0]
        seed: Option<u64> = "N",
    }
}

/// The fades that fill a share of the time. Each error is a standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FadeLevel {
    /// That share.
    pub probability: f64,
    /// The decibels from the mean down to the level that they pass.
    pub depth: Estimate,
    /// The same in Nakagami's distribution, at the same S4.
    pub nakagami_depth: Option<f64>,
    /// How many come in a second, if the model drifts.
    pub rate: Option<Estimate>,
    /// Their mean length in seconds, likewise.
    pub duration: Option<Estimate>,
    /// Whether the depth met the tolerance, on a grid that holds the medium.
    pub quality: Quality,
}

/// The result of [`fades`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FadeStats {
    /// One for each probability.
    pub levels: Vec<FadeLevel>,
    /// S4, as [`s4`](crate::s4) gives it.
    pub s4: Computed,
    /// σφ in radians above `phase_cutoff`, if the model drifts.
    pub sigma_phi: Option<Estimate>,
    /// The whole distribution: depths in decibels, each with the probability of a deeper fade.
    pub distribution: Vec<[f64; 2]>,
    derived: Row,
}

/// The depth of the fades behind the `layers` at each probability, from random screens. If they drift, it gives the rate
/// and the length of those fades, and σφ.
///
/// It draws until each depth has a standard error within `rtol`, which is 1% by default.
///
/// ```
/// use phasescreen::{Context, FadeOptions, Layers, Parameters};
///
/// let (context, model) = (Context::default(), Parameters::default().u(2).p(2.8));
/// let layers = Layers::new(&model, &Default::default(), &context)?;
/// let found = phasescreen::fades(&layers, &FadeOptions::default().probability([0.01]), &context)?;
/// assert!((found.levels[0].depth.value - 16.93).abs() < 0.5);
/// # Ok::<(), phasescreen::Error>(())
/// ```
///
/// # Errors
/// If an option is out of range; if a grid is over the memory limit; or if the work is cancelled.
pub fn fades(layers: &Layers, options: &FadeOptions, context: &Context) -> Result<FadeStats> {
    let model = layers.whole();
    model.uses(SIMULATED | Aspects::ROW | Aspects::PACE | Aspects::PHASE, context);
    let (time, cutoff) = (model.fresnel_time(), model.parts.receiver.phase_cutoff);
    let mut watch = time.map(|time| Watch::new(cutoff.mu(time)));
    match (options.rate, watch.zip(time)) {
        (Some(Hertz(rate)), Some((own, Seconds(time)))) => {
            watch = Some(own.with_samples((DomainError::positive("rate", rate)? * time).recip())?);
        }
        (Some(_), None) => context.warn("`rate` is not used: the model does not drift"),
        (None, _) => {}
    }
    let probabilities =
        if options.probability.is_empty() { &PROBABILITIES[..] } else { &options.probability };
    let tolerance = model.parts.tolerance.or(Tolerance::new(TOLERANCE).ok()).unwrap_or_default();
    let drawn =
        simulation(layers, options.seed, context)?.fades(probabilities, tolerance, watch)?;

    let intensity = Intensity::new(model, context);
    let s4 = intensity.s4()?;
    context.review(&[s4])?;
    let is_sound = is_sound(&drawn, s4, context) && !layers.medium().reaches_past_source();
    let level = |fade: &phasescreen_simulate::Fade| {
        let rate =
            fade.frequency.zip(time).filter(|own| own.0.value > 0.0).map(|(own, Seconds(time))| {
                Estimate::within(
                    own.value / time,
                    (own.standard_error / own.value).hypot(drawn.roughness),
                )
            });
        FadeLevel {
            probability: fade.probability,
            depth: estimate(fade.depth),
            nakagami_depth: nakagami_depth(s4.value, fade.probability),
            rate,
            duration: rate.map(|rate| {
                Estimate::within(fade.probability / rate.value, rate.error / rate.value)
            }),
            quality: if fade.is_converged && is_sound {
                Quality::Converged
            } else {
                Quality::Inexact
            },
        }
    };
    if let Some(time) = time.filter(|_| drawn.roughness > ROUGH) {
        context.note(format_args!(
            "this screen is so rough that a receiver sees more fades, and shorter ones, the wider its band. These count its ripples up to {:.3} Hz: give `rate` to count those of your own samples",
            Hertz::at_mu(drawn.band, time).0
        ));
    }
    let sigma_phi = match (drawn.sigma_phi, time) {
        (Some(own), _) => Some(estimate(own)),
        // Diffraction leaves the scales alone that are too long for the grid.
        (None, Some(time)) if cutoff.mu(time) < 1.0 || s4.value < WEAK => {
            intensity.weak_sigma_phi()?.map(|weak| {
                let strong = if cutoff.mu(time) < 1.0 { 0.0 } else { s4.value.powi(2) };
                Estimate { value: weak.value, error: weak.error + strong * weak.value }
            })
        }
        (None, Some(_)) => {
            context.warn(format_args!(
                "there is no σφ: `phase_cutoff` is too high for the grid, which a `rate` of {} Hz or more would make fine enough",
                (13.0 * cutoff.0) as f32
            ));
            None
        }
        (None, None) => None,
    };
    let levels = drawn.levels.iter().map(level).collect();
    Ok(FadeStats {
        levels,
        s4,
        sigma_phi,
        distribution: drawn.distribution,
        derived: model.derived(),
    })
}

/// Whether the fades that were `drawn` are those of a medium that has this `s4`. The context hears of any shortfall.
fn is_sound(drawn: &Fades, s4: Computed, context: &Context) -> bool {
    if let short @ 1.. = drawn.levels.iter().filter(|level| !level.is_converged).count() {
        context.warn(format_args!(
            "{short} of {} depths missed the tolerance in {} draws: their errors say by how much",
            drawn.levels.len(),
            drawn.draws
        ));
    }
    let is_biased = (drawn.s4.value - s4.value).abs()
        > 4.0 * drawn.s4.standard_error + s4.error + GRID_BIAS * s4.value;
    if !drawn.resolved {
        context.warn(UNRESOLVED);
    } else if is_biased {
        context.warn(format_args!(
            "the grid lacks some scales of this medium: its S4 is {:.3}, and not {:.3}, so the depths are off by as much",
            drawn.s4.value, s4.value
        ));
    }
    drawn.resolved && !is_biased
}

fn nakagami_depth(s4: f64, probability: f64) -> Option<f64> {
    nakagami::quantile(s4, probability).ok().map(|level| -10.0 * level.log10())
}

impl FadeStats {
    /// The rows of `phasescreen fades`.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.levels.iter().map(|level| {
            let row = Row::default()
                .with("probability", level.probability)
                .with_estimate("depth_db", level.depth)
                .with("nakagami_depth_db", level.nakagami_depth);
            let timed = [("fade_rate_hz", level.rate), ("fade_duration_s", level.duration)];
            let timed =
                timed.into_iter().filter(|_| self.sigma_phi.is_some() || level.rate.is_some());
            row.and(Row::of_estimates(timed))
                .with("status", level.quality.to_string())
                .and(self.shared())
        })
    }

    /// The columns that are the same in each of them.
    #[doc(hidden)]
    pub fn shared(&self) -> Row {
        let phase = Row::of_estimates(self.sigma_phi.map(|own| ("sigma_phi_rad", Some(own))));
        Row::default().with_computed("s4", self.s4).and(phase).and(self.derived.clone())
    }

    /// Nakagami's [`distribution`](Self::distribution) at the same probabilities.
    #[doc(hidden)]
    pub fn nakagami(&self) -> Vec<[f64; 2]> {
        let point = |&[_, probability]: &[f64; 2]| {
            Some([nakagami_depth(self.s4.value, probability)?, probability])
        };
        self.distribution.iter().filter_map(point).collect()
    }
}
