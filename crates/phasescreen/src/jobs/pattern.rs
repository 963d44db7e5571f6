//! The field behind a medium, on a grid of the caller's.

use phasescreen_sdf::Quality;
use phasescreen_simulate::physical::Metres;
use phasescreen_simulate::{Axis, Dimension, Pattern};
use phasescreen_spectra::DomainError;

use super::simulate::simulation;
use crate::context::Context;
use crate::error::{Error, Result, usage};
use crate::model::{Aspects, Layers};
use crate::options::{Diameter, declare};
use crate::row::Row;

/// The share of S4 that a grid may lack.
const SHORTFALL: f64 = 0.02;

declare! {
    /// The grid of a pattern.
    pub struct PatternOptions {
        [Job]
        /// Points along each side, from 4
        points: Option<usize> = "N",
        /// From one point to the next at the receiver: in units of ρF, or in metres with physical units
        spacing: Option<Diameter> = "S",
        /// Chooses the screens: one seed gives one result [default: 0]
        seed: Option<u64> = "N",
    }
}

/// The result of [`pattern`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// The field, and the screens that it crossed.
    pub pattern: Pattern,
    /// The points along x, and in 2-D along y.
    pub shape: Vec<usize>,
    /// From one to the next, in units of ρF.
    pub spacing: f64,
    /// The same in metres, for a model in physical units.
    pub spacing_m: Option<Metres>,
    /// Whether that resolves the medium.
    pub quality: Quality,
}

/// The complex field behind the `layers`, and their screens, at so many `points` that are a `spacing` apart.
///
/// ```
/// use phasescreen::{Context, Layers, Parameters, PatternOptions};
///
/// let (context, model) = (Context::default(), Parameters::default().u(0.3).p(2.5));
/// let layers = Layers::new(&model, &Default::default(), &context)?;
/// let grid = PatternOptions::default().points(4096_usize).spacing(0.1);
/// assert_eq!(phasescreen::pattern(&layers, &grid, &context)?.pattern.field.len(), 4096);
/// # Ok::<(), phasescreen::Error>(())
/// ```
///
/// # Errors
/// Without both, or if they are out of range; with an aperture; if the grid and its margins are over the memory limit; or
/// if the work is cancelled.
pub fn pattern(layers: &Layers, options: &PatternOptions, context: &Context) -> Result<Picture> {
    let model = layers.model();
    let (points, given) = options
        .points
        .zip(options.spacing)
        .ok_or_else(|| usage!("a pattern needs `points` and `spacing`"))?;
    model.check_point()?;
    model.uses(Aspects::ANY | Aspects::ANGLE | Aspects::DEPTH, context);
    let (Diameter::Plain(size) | Diameter::Length(Metres(size))) = given;
    DomainError::positive("spacing", size)?;
    // The Fresnel scales in a metre at the receiver, on the carrier that is received.
    let growth = model.parts.receiver.scaling.map_or(1.0, |scaling| scaling.fresnel);
    let per_metre = model.parts.path.link()?.map(|link| link.aperture(Metres(1.0)) / growth);
    if matches!((given, per_metre), (Diameter::Length(_), None)) {
        return Err(usage!(
            "`spacing` is a length, but the model is in Fresnel units: give a plain number, in units of ρF"
        ));
    }
    let (unit, spacing) =
        (if per_metre.is_some() { "m" } else { "ρF" }, size * per_metre.unwrap_or(1.0));
    let pattern = simulation(layers, options.seed, context)?
        .pattern(Axis { points, spacing })
        .map_err(|error| match error {
            phasescreen_simulate::Error::TooLarge { .. } => Error::from(error)
                .at("its margins are ten Fresnel scales or more, so a coarser `spacing` may help"),
            _ => error.into(),
        })?;
    let is_coarse = spacing > pattern.longest_spacing;
    if is_coarse {
        context.warn(format_args!(
            "a `spacing` of {size} {unit} is too coarse for this medium, so the field is aliased, though the screens are right: it needs {:.2e} {unit} or less",
            pattern.longest_spacing / per_metre.unwrap_or(1.0)
        ));
    }
    let is_short = pattern.shortfall > SHORTFALL;
    if is_short {
        context.warn(format_args!(
            "this spectrum is so steep that the waves longer than the grid would add {:.0}% to S4: give an outer scale, or more `points`",
            100.0 * pattern.shortfall / (1.0 - pattern.shortfall)
        ));
    } else if layers
        .medium()
        .layers()
        .iter()
        .any(|layer| layer.screen().structure_function(0.0).is_err())
    {
        context.note("the structure function of this spectrum diverges, so the grid with its margins serves as an outer scale");
    }
    let is_sound = !is_coarse && !is_short && !layers.medium().reaches_past_source();
    Ok(Picture {
        pattern,
        shape: vec![points; if layers.medium().dimension() == Dimension::Two { 2 } else { 1 }],
        spacing,
        spacing_m: per_metre.map(|_| Metres(size)),
        quality: if is_sound { Quality::Converged } else { Quality::Inexact },
    })
}

impl Picture {
    /// The intensity at each point.
    pub fn intensity(&self) -> impl Iterator<Item = f64> + Clone {
        self.pattern.field.iter().map(|value| value.norm_sqr())
    }

    /// S4 over these points alone.
    pub fn s4(&self) -> f64 {
        let count = self.pattern.field.len() as f64;
        let mean = self.intensity().sum::<f64>() / count;
        (self.intensity().map(|own| (own - mean).powi(2)).sum::<f64>() / count).sqrt() / mean
    }

    /// What `phasescreen pattern` prints.
    pub fn row(&self) -> Row {
        Row::default()
            .with("s4_measured", self.s4())
            .with("points", self.shape[0])
            .with("spacing", self.spacing)
            .with("spacing_m", self.spacing_m.map(|own| own.0))
            .with("screens", self.pattern.screens.len())
            .with("status", self.quality.to_string())
    }

    /// A row for each point: its place, its intensity, and its phase from −π to π.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let (names, step) =
            self.spacing_m.map_or((["x", "y"], self.spacing), |own| (["x_m", "y_m"], own.0));
        let across = self.shape.get(1).copied();
        self.pattern.field.iter().enumerate().map(move |(index, value)| {
            let row = Row::default().with(names[0], (index / across.unwrap_or(1)) as f64 * step);
            let row = across
                .iter()
                .fold(row, |row, across| row.with(names[1], (index % across) as f64 * step));
            row.with("intensity", value.norm_sqr()).with("phase_rad", value.arg())
        })
    }
}
