//! One module for each command.

pub mod correlation;
pub mod fit;
pub mod ispectrum;
pub mod propagate;
pub mod simulate;
pub mod spectrum;
pub mod stats;
pub mod sweep;

use phasescreen_sdf::{Computed, Quality};

use crate::output::tell;

/// Says how many `results` fell short, if any did.
fn warn_of_shortfalls(results: &[Computed]) {
    let count =
        |quality: Quality| results.iter().filter(|result| result.quality == quality).count();
    let total = results.len();
    if let inexact @ 1.. = count(Quality::Inexact) {
        tell(
            "warning",
            format_args!(
                "{inexact} of {total} values missed the tolerance: their errors say by how much"
            ),
        );
    }
    if let unresolved @ 1.. = count(Quality::Unresolved) {
        tell(
            "warning",
            format_args!(
                "{unresolved} of {total} values are too small to resolve: they are given as 0, with an upper bound as their error"
            ),
        );
    }
}
