//! A medium: one slab, or the layers of a file.

use std::path::PathBuf;

use phasescreen_spectra::{Bytes, DomainError, Medium};

use super::parameters::Parameters;
use super::path::{FULL, Path, ROUNDING, Span};
use super::stack::read_stack;
use super::thin::Model;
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
    pub(crate) has_one_dispersion: bool,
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
        let (medium, model, has_one_dispersion) = match &options.layers {
            Some(path) => read_stack(path, parameters, context)?,
            None => {
                let model = Model::with_slab(parameters, options.thickness, context)?;
                (model.slab(slab(&model.parts.path, context))?, model, true)
            }
        };
        model.check_point("a medium")?;
        if let Some(name) = first_given!(parameters; target_s4, tau0).filter(|_| !medium.is_thin())
        {
            context.note(format_args!("`{name}` is met by a thin screen at the slab's centre: the slab's own value differs a little"));
        }
        if options.steps.is_some() && medium.is_thin() {
            context.warn("`steps` is not used: no layer is thick");
        }
        let megabytes = |limit| DomainError::within("memory_limit", limit, 0.0, 1e9);
        let limit = options.memory_limit.map(megabytes).transpose()?;
        let memory_limit = limit.map_or(Bytes::DEFAULT_LIMIT, |limit| Bytes((1e6 * limit) as u64));
        Ok(Self { medium, model, has_one_dispersion, steps: options.steps, memory_limit })
    }

    /// A `model` spread over a slab of this `thickness`, as in [`MediumOptions`].
    ///
    /// # Errors
    /// Unless the thickness is from 0 to 2, or if the model has an aperture.
    pub fn slab(model: &Model, thickness: f64) -> Result<Self> {
        model.check_point("a medium")?;
        let medium = model.slab(thickness)?;
        Ok(Self {
            medium,
            model: model.clone(),
            has_one_dispersion: true,
            steps: None,
            memory_limit: Bytes::DEFAULT_LIMIT,
        })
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

/// The thickness of the slab on a `path`. One that `layer_thickness` makes is cut down if it does not fit.
fn slab(path: &Path, context: &Context) -> f64 {
    let Some(Span { range, thickness, .. }) = path.span.filter(|_| path.slab.is_none()) else {
        return path.thickness();
    };
    if path.thickness() > FULL * (1.0 + ROUNDING) {
        context.warn(format_args!(
            "a slab {:.4e} m thick cannot fit with its centre {:.4e} m from the receiver: it keeps its strength, but is cut to twice that distance",
            thickness.0, range.0
        ));
    }
    path.thickness().min(FULL)
}
