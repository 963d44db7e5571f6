//! Whether the carriers of one satellite show one medium.

use std::collections::VecDeque;

use phasescreen_spectra::physical::Scaling;

use super::outcome::WindowFit;
use super::physical::Matter;

/// Two frequencies within this share are one carrier.
const SAME_CARRIER: f64 = 0.01;
/// The most windows that wait for those of other carriers. Each holds all its samples.
const MOST_WAITING: usize = 1024;

/// Holds each window back until those of its satellite's other carriers have come, or cannot.
pub(super) struct Panel {
    matter: Matter,
    /// Each with the number of other series of its satellite that it has yet to meet.
    waiting: VecDeque<(WindowFit, usize)>,
}

fn span(own: &WindowFit) -> [f64; 2] {
    [own.window.start.0, own.window.end.0]
}

/// Whether two windows are of one satellite, and over half of each is at the same time.
fn are_together(a: &WindowFit, b: &WindowFit) -> bool {
    let ([start, end], [other_start, other_end]) = (span(a), span(b));
    let shared = end.min(other_end) - start.max(other_start);
    (&a.series.satellite, &a.sv) == (&b.series.satellite, &b.sv)
        && 2.0 * shared > (end - start).max(other_end - other_start)
}

impl Panel {
    pub fn new(matter: Matter) -> Self {
        Self { matter, waiting: VecDeque::new() }
    }

    /// Takes a `window` whose satellite has so many `others` series, and gives those that need wait no longer.
    pub fn add(&mut self, mut window: WindowFit, mut others: usize) -> Vec<WindowFit> {
        for (earlier, left) in self.waiting.iter_mut().filter(|own| others > 0 && own.1 > 0) {
            if are_together(earlier, &window) {
                *left -= 1;
                hold_together(earlier, &mut window, self.matter);
            }
        }
        others -=
            self.waiting.iter().filter(|own| are_together(&own.0, &window)).count().min(others);
        let [start, end] = span(&window);
        self.waiting.push_back((window, others));
        let mut done = Vec::new();
        while let Some((first, left)) = self.waiting.front() {
            // Windows come in the order of their ends, or else one satellite after another.
            let [first_start, first_end] = span(first);
            let is_past = start >= first_end || end < first_start;
            if *left > 0 && !is_past && self.waiting.len() <= MOST_WAITING {
                break;
            }
            done.extend(self.waiting.pop_front().map(|own| own.0));
        }
        done
    }

    pub fn finish(self) -> impl Iterator<Item = WindowFit> {
        self.waiting.into_iter().map(|own| own.0)
    }
}

/// Marks two windows of one time and satellite, if no one medium gives both.
fn hold_together(a: &mut WindowFit, b: &mut WindowFit, matter: Matter) {
    let against = |own: &WindowFit, other: &WindowFit| {
        let (from, to) = own.carrier.zip(other.carrier)?;
        let [here, there] = [from, to].map(|carrier| carrier.frequency().0 / 1e6);
        ((here / there - 1.0).abs() > SAME_CARRIER).then_some(())?;
        let first = (own.measurement.as_ref()?, own.fit.as_ref().ok()?);
        let second = (other.measurement.as_ref()?, other.fit.as_ref().ok());
        let lead = phasescreen_fit::Seconds(other.window.start.0 - own.window.start.0);
        let found = phasescreen_fit::discord(
            first,
            second,
            Scaling::between(from, to, matter.dispersion(from)),
            lead,
        )?;
        Some(format!("beside {here} MHz, {there} MHz {found}"))
    };
    if let Some(reason) = against(a, b).or_else(|| against(b, a)) {
        b.disagreement.get_or_insert(reason.clone());
        a.disagreement.get_or_insert(reason);
    }
}
