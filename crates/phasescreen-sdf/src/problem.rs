//! A screen and a tolerance, with the tables that every method for them shares.

use std::sync::{Arc, OnceLock};

use crate::effort::Accuracy;
use crate::spectrum;
use crate::table::Table;
use crate::{Aperture, Computed, Dimension, Estimate, Monitor, Screen, Tolerance, Vector};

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
    /// The tables of a 2-D screen: for scans, correlations and lengths, and for S4 and single values.
    pattern_table: Arc<LazyTable>,
    point_table: Arc<LazyTable>,
}

/// A table and its tolerance. It is made when it is first needed.
#[derive(Debug)]
struct LazyTable(f64, OnceLock<Table>);

impl LazyTable {
    fn new(tolerance: f64) -> Arc<Self> {
        Arc::new(Self(tolerance, OnceLock::new()))
    }

    fn get(&self, screen: &Screen) -> &Table {
        self.1.get_or_init(|| Table::new(screen, self.0))
    }
}

impl Problem {
    pub fn new(screen: &Screen) -> Self {
        let tolerance = Tolerance::default().relative();
        let plane = screen.dimension() == Dimension::Two;
        let pattern_tolerance = if plane { PATTERN_TOLERANCE } else { tolerance };
        Self {
            screen: screen.clone(),
            tolerance,
            monitor: Monitor::default(),
            pattern_tolerance,
            pair_tolerance: if plane { PATTERN_TOLERANCE } else { PAIR_TOLERANCE },
            aperture: Aperture::default(),
            pattern_table: LazyTable::new(pattern_tolerance),
            point_table: LazyTable::new(tolerance),
        }
    }

    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        let tolerance = tolerance.relative();
        Self { tolerance, pattern_tolerance: tolerance, pair_tolerance: tolerance, ..self }
            .with_new_tables()
    }

    /// The same question of another `screen`.
    pub fn with_screen(&self, screen: Screen) -> Self {
        Self { screen, ..self.clone() }.with_new_tables()
    }

    fn with_new_tables(self) -> Self {
        let pattern_table = LazyTable::new(self.pattern_tolerance);
        let is_shared = self.tolerance == self.pattern_tolerance;
        let point_table =
            if is_shared { pattern_table.clone() } else { LazyTable::new(self.tolerance) };
        Self { pattern_table, point_table, ..self }
    }

    /// The same, with single values read from the table of the scans to this `tolerance`.
    pub fn on_pattern_table(&self, tolerance: Tolerance) -> Self {
        Self {
            tolerance: tolerance.relative(),
            point_table: self.pattern_table.clone(),
            ..self.clone()
        }
    }

    /// A value of I at `mu`, as the aperture leaves it.
    pub fn averaged(&self, mu: Vector, density: Estimate) -> Computed {
        let mu = mu.length();
        // The argument of each Bessel function is rounded.
        let radians = (mu * self.aperture.widest()).ceil() * f64::EPSILON;
        let error = 2.0 * radians.min(1.0) * self.aperture.ceiling(mu) * density.value.abs();
        Computed::positive(
            density * self.aperture.response(mu) + Estimate { value: 0.0, error },
            self.tolerance,
        )
    }

    /// I at one wavenumber, by quadrature. It is not yet [`averaged`](Self::averaged).
    pub fn spectrum(&self, mu: Vector) -> Estimate {
        spectrum::parts(&self.screen, mu, Accuracy::relative(self.tolerance)).total()
    }

    /// The table for scans, correlations and lengths.
    pub fn pattern_table(&self) -> &Table {
        self.pattern_table.get(&self.screen)
    }

    /// The table for S4 and for single values.
    pub fn point_table(&self) -> &Table {
        self.point_table.get(&self.screen)
    }
}
