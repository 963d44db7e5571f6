//! A screen and a tolerance, with the tables that every method for them shares.

use std::sync::{Arc, OnceLock};

use crate::spectrum::{self, Accuracy};
use crate::table::Table;
use crate::{Computed, Dimension, Error, Monitor, Screen, Tolerance, Vector};

/// The default tolerance of the scans, correlations and lengths of a 2-D screen.
const PATTERN_TOLERANCE: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub screen: Screen,
    pub tolerance: f64,
    pub monitor: Monitor,
    /// The tolerance of scans, correlations and lengths.
    pub pattern_tolerance: f64,
    /// The tables of a 2-D screen for that tolerance, and for the other if it differs.
    tables: Arc<[OnceLock<Table>; 2]>,
}

impl Problem {
    pub fn new(screen: &Screen) -> Self {
        let tolerance = Tolerance::default().relative();
        let plane = screen.dimension() == Dimension::Two;
        Self {
            screen: screen.clone(),
            tolerance,
            monitor: Monitor::default(),
            pattern_tolerance: if plane { PATTERN_TOLERANCE } else { tolerance },
            tables: Arc::default(),
        }
    }

    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        let tolerance = tolerance.relative();
        Self { tolerance, pattern_tolerance: tolerance, tables: Arc::default(), ..self }
    }

    /// I at one wavenumber, by quadrature.
    pub fn spectrum(&self, mu: impl Into<Vector>) -> Result<Computed, Error> {
        let mu = spectrum::check_wavenumber(&self.screen, mu.into())?;
        let parts =
            spectrum::parts(&self.screen, mu, Accuracy { relative: self.tolerance, absolute: 0.0 });
        Ok(Computed::positive(parts.total(), self.tolerance))
    }

    /// The table for scans, correlations and lengths.
    pub fn pattern_table(&self) -> &Table {
        self.tables[0].get_or_init(|| Table::new(&self.screen, self.pattern_tolerance))
    }

    /// The table for S4 and for single values.
    pub fn point_table(&self) -> &Table {
        let slot = usize::from(self.tolerance != self.pattern_tolerance);
        self.tables[slot].get_or_init(|| Table::new(&self.screen, self.tolerance))
    }
}
