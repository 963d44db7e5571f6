//! The options of a monitor's indices.

use phasescreen_fit::indices::{CUSTOMARY_CUTOFF, Indexer};
use phasescreen_records::{PhaseUnit, Selection};
use phasescreen_spectra::DomainError;
use phasescreen_spectra::physical::{DecibelHertz, Hertz, Seconds};

use crate::error::Result;
use crate::jobs::recording::declare_with_recording;

const MINUTE: Seconds = Seconds(60.0);

declare_with_recording! {
    /// How to read a recording and take its indices. Columns are chosen by name, or by number from 1.
    pub struct IndicesOptions {
        [Job]
        /// Seconds in each row. Rows start at multiples of it on the recording's clock [default: 60]
        window: Option<Seconds> = "S",
        /// Divide by the power below this frequency; 0 divides by each window's mean [default: 0.1]
        detrend: Option<Hertz> = "HZ",
        /// C/N0 in dB-Hz, for the noise in S4, if the recording has none: one, or one for each series
        cn0: Vec<DecibelHertz> = "LIST",
    }
    [Columns] {
        /// Carrier phase: one column for each of power
        phase: Vec<String> = "COLUMN",
        /// What the phase counts [default: as its name shows]
        phase_unit: Option<PhaseUnit> = "UNIT",
    }
}

impl IndicesOptions {
    pub(super) fn indexer(&self, phase_cutoff: Option<Hertz>) -> Result<Indexer> {
        let [detrend, phase_cutoff] =
            [self.detrend, phase_cutoff].map(|own| own.unwrap_or(CUSTOMARY_CUTOFF));
        Ok(Indexer::new(self.window.unwrap_or(MINUTE), detrend, phase_cutoff, self.cleaning()?)?)
    }

    /// In hertz.
    pub(super) fn stated_cn0(&self) -> Result<Vec<f64>> {
        let decibels = self.cn0.iter().map(|cn0| DomainError::within("cn0", cn0.0, 0.0, 200.0));
        decibels.map(|decibels| Ok(10f64.powf(0.1 * decibels?))).collect()
    }

    /// The columns that these choose, for a [`Recording`](phasescreen_records::Recording).
    #[doc(hidden)]
    pub fn selection(&self) -> Selection {
        let mut selection = self.columns();
        (selection.phase, selection.phase_unit) = (self.phase.clone(), self.phase_unit);
        selection
    }
}
