//! A medium: one slab, or the layers of a file.

use std::path::PathBuf;

use phasescreen_spectra::physical::Metres;
use phasescreen_spectra::{Bytes, DomainError, Medium};

use super::files::Files;
use super::inferred::Inferred;
use super::parameters::Parameters;
use super::stack::read_stack;
use super::thin::{FULL, Model, ROUNDING};
use crate::context::Context;
use crate::error::Result;
use crate::options::{at_most_one, declare, first_given};

declare! {
    /// How a medium lies along the path, and what its grid may take.
    pub struct MediumOptions {
        [Job]
        /// Thickness of the slab over the distance from its centre to the receiver: 0 is a thin
        /// screen, and 2 fills the path [default: as `layer_thickness` gives, or 0]
        thickness: Option<f64> = "F",
        /// A table of layers, with the columns distance, thickness and those of a model
        layers: Option<PathBuf> = "FILE",
        /// Steps through each thick layer, from 1 to 4096 [default: chosen]
        steps: Option<usize> = "N",
        /// Refuse a grid that needs more megabytes than this [default: 2000]
        memory_limit: Option<f64> = "MB",
    }
}

/// A thick or layered medium, as [`propagate`](crate::propagate) and [`simulate`](crate::simulate())
/// take it.
#[derive(Clone, Debug)]
pub struct Layers {
    medium: Medium,
    model: Model,
    pub(crate) steps: Option<usize>,
    pub(crate) memory_limit: Bytes,
}

impl Layers {
    /// One slab with these `parameters`, or the `layers` of a file, whose rows they fill in.
    ///
    /// # Errors
    /// As [`Model::new`], or if the file cannot be read, or a layer does not fit on the path.
    pub fn new(
        parameters: &Parameters,
        options: &MediumOptions,
        context: &Context,
    ) -> Result<Self> {
        at_most_one([first_given!(options; thickness), first_given!(options; layers)])?;
        let files = Files::new(context);
        let (medium, model) = match &options.layers {
            Some(path) => read_stack(path, parameters, &files, context)?,
            None => {
                let (parameters, ray) = parameters.placed(&files)?;
                let (parameters, mut model) = (
                    &parameters,
                    Model::read(&with_slab(&parameters, options)?, &files, &context.monitor)?,
                );
                model.inferred = Inferred {
                    ray,
                    ckl: model.inferred.ckl.filter(|_| ray.is_none()),
                    ..model.inferred
                };
                model.inferred.review(context);
                let thickness = options.thickness.map_or_else(|| slab(parameters, context), Ok)?;
                (model.slab(thickness)?, model)
            }
        };
        model.check_point("a medium")?;
        if let Some(name) = first_given!(parameters; target_s4, tau0).filter(|_| !medium.is_thin())
        {
            context.note(format_args!("{name} is met by a thin screen at the slab's centre: the slab's own value differs a little"));
        }
        if options.steps.is_some() && medium.is_thin() {
            context.note("steps is not used: no layer is thick");
        }
        let megabytes = |limit| DomainError::within("memory_limit", limit, 0.0, 1e9);
        let limit = options.memory_limit.map(megabytes).transpose()?;
        let memory_limit = limit.map_or(Bytes::DEFAULT_LIMIT, |limit| Bytes((1e6 * limit) as u64));
        Ok(Self { medium, model, steps: options.steps, memory_limit })
    }

    /// A `model` spread over a slab of this `thickness`, as in [`MediumOptions`].
    ///
    /// # Errors
    /// Unless the thickness is from 0 to 2, or if the model has an aperture.
    pub fn slab(model: &Model, thickness: f64) -> Result<Self> {
        model.check_point("a medium")?;
        let medium = model.slab(thickness)?;
        Ok(Self { medium, model: model.clone(), steps: None, memory_limit: Bytes::DEFAULT_LIMIT })
    }

    /// The medium, in Fresnel units.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The most that a grid, or a result, may take.
    #[doc(hidden)]
    pub fn memory_limit(&self) -> Bytes {
        self.memory_limit
    }

    /// The model of its first layer, with the Fresnel scale of the whole.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

/// The `parameters`, with the thickness that a Rytov variance refers to if the `options` set it.
fn with_slab(parameters: &Parameters, options: &MediumOptions) -> Result<Parameters> {
    let mut parameters = parameters.clone();
    if let Some(thickness) = options.thickness.filter(|_| parameters.rytov.is_some()) {
        let slant = DomainError::within("thickness", thickness, 0.0, FULL)? * parameters.range()?.0;
        (parameters.distance, parameters.height) = (Some(parameters.range()?), None);
        parameters.layer_thickness = Some(Metres(slant / parameters.ray()?.secant()));
    }
    Ok(parameters)
}

/// The thickness of the slab that `layer_thickness` makes, cut down if it does not fit.
fn slab(parameters: &Parameters, context: &Context) -> Result<f64> {
    if parameters.layer_thickness.is_none() {
        return Ok(0.0);
    }
    let (Metres(thickness), Metres(range)) = (parameters.slant_thickness()?, parameters.range()?);
    if thickness > FULL * range * (1.0 + ROUNDING) {
        context.warn(format_args!(
            "a slab {thickness:.4e} m thick cannot fit with its centre {range:.4e} m from the receiver: it keeps its strength, but is cut to twice that distance"
        ));
    }
    Ok((thickness / range).min(FULL))
}
