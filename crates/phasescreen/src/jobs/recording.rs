//! The options that every job on a recording has, declared once.

/// Declares a struct of options with its `own` fields and then those, and gives it the tools that they set up.
macro_rules! declare_with_recording {
    ($(#[$attribute:meta])* pub struct $struct:ident { [Job] $($own:tt)+ } [Columns] { $($columns:tt)* }) => {
        $crate::options::declare! {
            $(#[$attribute])*
            pub struct $struct {
                [Job]
                $($own)+
                /// Bridge gaps up to this many seconds, and split the record at longer ones [default: 1, or 100
                /// samples if they are over 1.5 s apart]
                max_gap: Option<$crate::Seconds> = "S",
                /// Samples per second, if there is no time column
                rate: Option<$crate::Hertz> = "HZ",
                /// Keep spikes, marks of lost lock and held values
                no_clean: bool = "",
                /// With a site, leave out windows whose middle is below this elevation
                min_elevation: Option<$crate::Degrees> = "DEG",

                [Columns]
                /// Time: a number, hh:mm:ss or ISO 8601
                time: Option<String> = "COLUMN",
                /// What that number counts [default: as its name or its values show, else s]
                time_unit: Option<$crate::records::TimeUnit> = "UNIT",
                /// GPS week, if the time is that of the week
                week: Option<String> = "COLUMN",
                /// Power. Several columns give one series each. In RINEX, an observation such as S1C
                power: Vec<String> = "COLUMN",
                /// What the power column holds
                unit: Option<$crate::records::Unit> = "UNIT",
                /// In-phase and quadrature samples
                iq: Vec<String> = "I,Q",
                /// Satellite, where several are interleaved
                satellite: Option<String> = "COLUMN",
                /// Signal type, where several are interleaved
                signal: Option<String> = "COLUMN",
                /// The system of satellites that a table gives only a number [default: that of `sv`, else gps]
                system: Option<$crate::System> = "SYSTEM",
                $($columns)*
            }
        }

        impl $struct {
            /// The rules for gaps and cleaning.
            fn cleaning(&self) -> $crate::error::Result<$crate::fit::Windower> {
                use $crate::fit::Windower;
                let windower = self.max_gap.into_iter().try_fold(Windower::default(), Windower::with_longest_gap)?;
                let windower = if self.no_clean { windower.without_cleaning() } else { windower };
                Ok(self.rate.into_iter().try_fold(windower, Windower::with_rate)?)
            }

            fn columns(&self) -> $crate::records::Selection {
                let mut selection = $crate::records::Selection::default();
                (selection.time, selection.week) = (self.time.clone(), self.week.clone());
                (selection.power, selection.unit) = (self.power.clone(), self.unit);
                (selection.satellite, selection.signal) = (self.satellite.clone(), self.signal.clone());
                (selection.iq, selection.rate) = (self.iq.clone(), self.rate.map(|rate| rate.0));
                (selection.time_unit, selection.system) = (self.time_unit, self.system);
                selection
            }
        }
    };
}
pub(super) use declare_with_recording;
