//! From time-stamped samples to an even series.

use phasescreen_sdf::DomainError;

use crate::{Error, Hertz, Seconds, Series};

/// One reading of a receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// When, from any origin.
    pub time: Seconds,
    /// The linear power. A value that is negative or not finite counts as missing.
    pub power: f64,
}

/// A stretch of a record without long gaps, put on an even grid of times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The time of the first sample.
    pub start: Seconds,
    /// The time of the last.
    pub end: Seconds,
    /// The series, or why there is none.
    pub series: Result<Series, Error>,
    /// The samples that were received.
    pub received: usize,
    /// The missing samples that were filled in by straight lines.
    pub bridged: usize,
    /// The samples dropped for repeating a time.
    pub repeated: usize,
}

impl Window {
    pub(crate) fn new(mut samples: Vec<Sample>, rate: Option<Hertz>) -> Self {
        samples.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        let (start, end, received) =
            (samples[0].time, samples[samples.len() - 1].time, samples.len());
        let mut window =
            Self { start, end, series: Err(Error::NoRate), received, bridged: 0, repeated: 0 };
        window.series = window.regularise(samples, rate);
        window
    }

    fn regularise(
        &mut self,
        mut samples: Vec<Sample>,
        rate: Option<Hertz>,
    ) -> Result<Series, Error> {
        DomainError::within(
            "the number of samples",
            samples.len() as f64,
            Series::SHORTEST as f64,
            Series::LONGEST as f64,
        )?;
        spread_coarse_stamps(&mut samples);
        let step = usual_step(&samples).ok_or(Error::NoRate)?;
        if let Some(Hertz(rate)) = rate {
            let allowed =
                format_args!("within 5% of the {:.6} Hz that the time stamps give", step.recip());
            DomainError::check("rate", rate, (rate * step - 1.0).abs() < 0.05, allowed)?;
        }
        let step = rate.map_or(step, |rate| rate.0.recip());
        let slots = (samples[samples.len() - 1].time.0 - samples[0].time.0) / step;
        let allowed = "at least a half: the rest would be invented";
        DomainError::check(
            "the fraction of samples present",
            samples.len() as f64 / slots,
            slots <= 2.0 * samples.len() as f64,
            allowed,
        )?;

        // The grid follows the stamps slowly, so that jitter moves no sample and drift loses none.
        let early = &samples[..16];
        let lag = |sample: &Sample| (sample.time.0 - early[0].time.0) / step;
        let (sin, cos) = early
            .iter()
            .map(|sample| (std::f64::consts::TAU * lag(sample)).sin_cos())
            .fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        let (mut origin, mut power) =
            (f64::atan2(sin, cos) / std::f64::consts::TAU, Vec::with_capacity(samples.len()));
        let mut placed = Vec::with_capacity(samples.len());
        for sample in &samples {
            let slot = (lag(sample) - origin).round().max(0.0);
            origin += 0.05 * (lag(sample) - origin - slot);
            let Some(missing) = (slot as usize).checked_sub(power.len()) else {
                self.repeated += 1;
                continue;
            };
            let last = power.last().copied().unwrap_or(sample.power);
            power.extend(
                (1..=missing)
                    .map(|k| last + (sample.power - last) * k as f64 / (missing + 1) as f64),
            );
            power.push(sample.power);
            placed.push([slot, lag(sample)]);
            self.bridged += missing;
        }
        // Stamps far from their origin carry rounding, which nine figures of the rate leave out.
        let found = (step * slope(&placed)).recip();
        Series::new(power, rate.unwrap_or(Hertz(format!("{found:.8e}").parse().unwrap_or(found))))
    }
}

/// Gives even times to samples whose stamps tick more slowly than they come.
fn spread_coarse_stamps(samples: &mut [Sample]) {
    let same_time = |a: &Sample, b: &Sample| a.time == b.time;
    let ticks: Vec<Sample> = samples.chunk_by(same_time).map(|run| run[0]).collect();
    // Rows that are merely doubled repeat their values too.
    let distinct = samples
        .windows(2)
        .filter(|pair| same_time(&pair[0], &pair[1]) && pair[0].power != pair[1].power)
        .count();
    let (true, Some(tick)) = (3 * distinct > ticks.len(), usual_step(&ticks)) else { return };
    let per_tick = median(samples.chunk_by(same_time).map(|run| run.len() as f64).collect());
    for (number, run) in samples.chunk_by_mut(same_time).enumerate() {
        // The first run may have lost its beginning, and the last its end.
        let count = run.len() as f64;
        let (skipped, width) = if number == 0 || number + 1 == ticks.len() {
            (f64::from(number == 0) * (per_tick - count).max(0.0), per_tick.max(count))
        } else {
            (0.0, count)
        };
        run.iter_mut()
            .zip(0..)
            .for_each(|(sample, k)| sample.time.0 += tick * (skipped + f64::from(k)) / width);
    }
}

/// The mean step between samples, leaving out repeats and gaps.
fn usual_step(samples: &[Sample]) -> Option<f64> {
    let steps: Vec<f64> = samples
        .windows(2)
        .map(|pair| pair[1].time.0 - pair[0].time.0)
        .filter(|&step| step > 0.0)
        .collect();
    let typical = (!steps.is_empty()).then(|| median(steps.clone()))?;
    let usual: Vec<f64> =
        steps.into_iter().filter(|step| (0.35..1.65).contains(&(step / typical))).collect();
    Some(crate::series::mean(&usual))
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The least-squares slope of the second coordinate against the first.
fn slope(points: &[[f64; 2]]) -> f64 {
    let centre = points.iter().map(|point| point[0]).sum::<f64>() / points.len() as f64;
    let moment =
        |axis: usize| points.iter().map(|point| (point[0] - centre) * point[axis]).sum::<f64>();
    moment(1) / moment(0)
}
