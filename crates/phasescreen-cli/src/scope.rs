//! The parameters that each kind of job takes.

use phasescreen::Declaration;
use phasescreen::Group::{
    self, Averaging, Drift, Heading, Physical, Shape, Site, Spectrum, Timing,
};

/// Some of a struct's parameters. Python's package uses these too, so that both offer the same ones.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    groups: &'static [Group],
    /// Those of other groups that it has too.
    others: &'static [&'static str],
}

impl Scope {
    /// The options of a job.
    pub const JOB: Self = Self::of(&[Group::Job, Group::Columns]);
    /// The tolerance.
    pub const ACCURACY: Self = Self::of(&[Group::Accuracy]);
    /// A screen alone.
    pub const BARE: Self = Self::of(&[Spectrum, Shape, Physical, Site]);
    /// A screen, and what averages its intensity.
    pub const STILL: Self = Self::of(&[Spectrum, Shape, Physical, Site, Averaging]);
    /// A screen, a line across it, and what averages its intensity.
    pub const DIRECTED: Self =
        Self::of(&[Timing, Heading, Spectrum, Shape, Physical, Site, Averaging]);
    /// A screen that drifts along a line.
    pub const DRIFTING: Self = Self::of(&[Drift, Timing, Heading, Spectrum, Shape, Physical, Site]);
    /// The same, and what averages its intensity.
    pub const OBSERVED: Self =
        Self::of(&[Drift, Timing, Heading, Spectrum, Shape, Physical, Site, Averaging]);
    /// The same, and what filters its phase.
    pub const PHASED: Self = Self { others: &["phase_cutoff"], ..Self::OBSERVED };
    /// Where a recording was made, of what and when, and what filters its phase.
    pub const RECORDED: Self = Self {
        groups: &[Group::Phase],
        others: &[
            "site",
            "epoch",
            "orbits",
            "sv",
            "elevation",
            "azimuth",
            "frequency",
            "wavelength",
            "height",
        ],
    };
    /// The rays from a site.
    pub const SITED: Self = Self {
        groups: &[Site],
        others: &[
            "p",
            "axial_ratio",
            "azimuth",
            "frequency",
            "wavelength",
            "height",
            "source_distance",
        ],
    };
    /// The same, and all that is given of a screen that is fitted.
    pub const FITTED: Self = Self {
        groups: &[Heading, Shape, Site, Averaging],
        others: &[
            "screen",
            "frequency",
            "wavelength",
            "height",
            "distance",
            "source_distance",
            "layer_thickness",
            "dispersion",
            "mu_outer",
            "mu_inner",
            "inner_shape",
            "outer_scale",
            "inner_scale",
        ],
    };

    const fn of(groups: &'static [Group]) -> Self {
        Self { groups, others: &[] }
    }

    /// Whether it has this parameter.
    pub fn has(self, declaration: &Declaration) -> bool {
        self.groups.contains(&declaration.group) || self.others.contains(&declaration.name)
    }
}
