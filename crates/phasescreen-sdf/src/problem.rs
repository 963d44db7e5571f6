//! A screen and a tolerance, with the tables that every method for them shares.

use std::sync::{Arc, OnceLock};

use crate::spectrum::{self, Accuracy};
use crate::table::Table;
use crate::{Aperture, Computed, Dimension, Error, Estimate, Monitor, Screen, Tolerance, Vector};

/// The default tolerance of the scans, correlations and lengths of a 2-D screen.
const PATTERN_TOLERANCE: f64 = 1e-4;
/// That of the correlation of two carriers behind a 1-D screen.
const PAIR_TOLERANCE: f64 = 1e-5;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub screen: Screen,
    pub tolerance: f64,
    pub monitor: Monitor,
    /// The tolerance of scans, correlations and lengths.
    pub pattern_tolerance: f64,
    /// That of the correlation of two carriers.
    pub pair_tolerance: f64,
    pub aperture: Aperture,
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
            pair_tolerance: if plane { PATTERN_TOLERANCE } else { PAIR_TOLERANCE },
            aperture: Aperture::default(),
            tables: Arc::default(),
        }
    }

    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        let tolerance = tolerance.relative();
        Self {
            tolerance,
            pattern_tolerance: tolerance,
            pair_tolerance: tolerance,
            tables: Arc::default(),
            ..self
        }
    }

    /// The same question of another `screen`.
    pub fn with_screen(&self, screen: Screen) -> Self {
        Self { screen, tables: Arc::default(), ..self.clone() }
    }

    /// A value of I at `mu`, as the aperture leaves it.
    pub fn averaged(&self, mu: Vector, density: Computed) -> Computed {
        if self.aperture.is_point() {
            return density;
        }
        let (mu, Computed { value, error, .. }) = (mu.length(), density);
        // The argument of each Bessel function is rounded.
        let radians = (1.0 + mu * self.aperture.widest()) * f64::EPSILON;
        let rounding = Estimate {
            value: 0.0,
            error: 2.0 * radians.min(1.0) * self.aperture.ceiling(mu) * value,
        };
        Computed::positive(
            Estimate { value, error } * self.aperture.response(mu) + rounding,
            self.tolerance,
        )
    }

    /// I at one wavenumber, by quadrature. It is not yet [`averaged`](Self::averaged).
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
