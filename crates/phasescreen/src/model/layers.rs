//! A medium: one slab, a profile, or the layers of a file.

use std::path::PathBuf;
use std::sync::Arc;

use phasescreen_spectra::physical::Metres;
use phasescreen_spectra::{Bytes, DomainError, Medium, Profile};

use super::parameters::Parameters;
use super::path::{FULL, Path, ROUNDING, Span};
use super::stack::{Stack, read_stack};
use super::thick::Thick;
use super::thin::Model;
use crate::context::Context;
use crate::error::{Result, usage};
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
        /// Make a slab of `layer_thickness`, in place of a thin screen at its centre. Propagate and simulate
        /// always do
        slab: bool = "",
        /// A standard profile of Cn², along `zenith` or `elevation`. With `r0`, it is scaled to that
        profile: Option<Profile> = "PROFILE",
    }
}

impl MediumOptions {
    /// Whether they ask for more than a thin screen.
    pub(crate) fn is_thick(&self) -> bool {
        self.slab || first_given!(self; thickness, layers, profile).is_some()
    }

    /// Whether they place the medium over a flat Earth, so that an `elevation` needs no site.
    pub(crate) fn is_flat(&self) -> bool {
        first_given!(self; layers, profile).is_some()
    }

    /// The model that the `parameters` give: the [whole](Layers::whole) of a medium if these options name one, and
    /// otherwise a thin screen.
    ///
    /// # Errors
    /// As [`Layers::new`].
    pub fn model(&self, parameters: &Parameters, context: &Context) -> Result<Model> {
        if self.is_thick() {
            return Ok(Layers::new(parameters, self, context)?.whole);
        }
        self.review_thin(context);
        Model::new(parameters, context)
    }

    /// Warns of those that a thin screen has no use for.
    pub(crate) fn review_thin(&self, context: &Context) {
        for name in
            [first_given!(self; steps), first_given!(self; memory_limit)].into_iter().flatten()
        {
            context.warn(format_args!("`{name}` is not used: a thin screen needs no grid"));
        }
    }
}

/// A thick or layered medium, as [`propagate`](crate::propagate) and [`simulate`](crate::simulate())
/// take it. The other jobs take its [`whole`](Self::whole).
#[derive(Clone, Debug)]
pub struct Layers {
    /// These two differ only in that the second has the medium.
    model: Model,
    whole: Model,
    pub(crate) thick: Arc<Thick>,
    pub(crate) has_one_dispersion: bool,
    pub(crate) steps: Option<usize>,
    pub(crate) memory_limit: Bytes,
}

impl Layers {
    /// One slab with these `parameters`, a profile, or the `layers` of a file, whose rows they fill in.
    ///
    /// # Errors
    /// As [`Model::new`], or if the file cannot be read, or a layer does not fit on the path.
    pub fn new(
        parameters: &Parameters,
        options: &MediumOptions,
        context: &Context,
    ) -> Result<Self> {
        at_most_one([
            first_given!(options; thickness),
            first_given!(options; layers),
            first_given!(options; profile),
        ])?;
        let stack = match (&options.layers, options.profile) {
            (Some(path), _) => read_stack(path, parameters, context)?,
            (_, Some(profile)) => {
                let model =
                    Model::with_slab(parameters, |given| profiled(given, profile), None, context)?;
                let slab = model.slab(FULL)?;
                Stack::of(
                    slab.with_layers(vec![slab.layers()[0].clone().with_profile(profile)])?,
                    model,
                )
            }
            _ => {
                let model = Model::with_slab(
                    parameters,
                    |given| Ok(given.clone()),
                    options.thickness,
                    context,
                )?;
                Stack::of(model.slab(slab(&model.parts.path, context))?, model)
            }
        };
        let is_thin = stack.medium.is_thin();
        if let Some(name) = first_given!(parameters; target_s4, tau0).filter(|_| !is_thin) {
            context.note(format_args!("`{name}` is met by a thin screen at the slab's centre: the slab's own value differs a little"));
        }
        if options.steps.is_some() && is_thin {
            context.warn("`steps` is not used: no layer is thick");
        }
        match first_given!(options; thickness, layers, profile).filter(|_| options.slab) {
            Some(name) => {
                context.warn(format_args!("`slab` is not used: `{name}` gives the medium"))
            }
            None if options.slab && parameters.layer_thickness.is_none() => {
                context.warn(
                    "`slab` is not used: give `layer_thickness`, or in Fresnel units `thickness`",
                );
            }
            None => {}
        }
        let megabytes = |limit| DomainError::within("memory_limit", limit, 0.0, 1e9);
        let limit = options.memory_limit.map(megabytes).transpose()?;
        Self::of(
            stack,
            options.steps,
            limit.map_or(Bytes::DEFAULT_LIMIT, |limit| Bytes((1e6 * limit) as u64)),
        )
    }

    /// A `model` spread over a slab of this `thickness`, as in [`MediumOptions`].
    ///
    /// # Errors
    /// Unless the thickness is from 0 to 2, and the model is a thin screen.
    pub fn slab(model: &Model, thickness: f64) -> Result<Self> {
        model.check_thin("a slab")?;
        Self::of(Stack::of(model.slab(thickness)?, model.clone()), None, Bytes::DEFAULT_LIMIT)
    }

    fn of(stack: Stack, steps: Option<usize>, memory_limit: Bytes) -> Result<Self> {
        let Stack { medium, mut model, winds, has_one_dispersion } = stack;
        model.inferred.is_past_source = medium.reaches_past_source();
        let thick = Arc::new(Thick::new(
            medium,
            &model.parts,
            model.aperture,
            winds,
            (steps, memory_limit),
        )?);
        let mut whole = model.clone();
        whole.thick = Some(Arc::clone(&thick));
        Ok(Self { model, whole, thick, has_one_dispersion, steps, memory_limit })
    }

    /// The medium, in Fresnel units.
    pub fn medium(&self) -> &Medium {
        &self.thick.medium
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

    /// The model of the whole medium, for [`s4`](crate::s4), [`stats`](crate::stats), [`spectrum`](crate::spectrum)
    /// and [`correlation`](crate::correlation).
    ///
    /// ```
    /// use phasescreen::{Context, Layers, MediumOptions, Parameters};
    ///
    /// let (context, filled) = (Context::default(), MediumOptions::default().thickness(2));
    /// let layers = Layers::new(&Parameters::default().u(1.5).p(2.7), &filled, &context)?;
    /// assert!((phasescreen::s4(layers.whole(), &context)?.value - 0.801).abs() < 1e-3);
    /// # Ok::<(), phasescreen::Error>(())
    /// ```
    pub fn whole(&self) -> &Model {
        &self.whole
    }
}

/// The parameters of a uniform layer that has the phase and the extent of a `profile`.
fn profiled(given: &Parameters, profile: Profile) -> Result<Parameters> {
    let strength = first_given!(given; target_s4, tau0, cp, cs, ckl, cn2, rytov, spectrum_file);
    if let Some(name) =
        strength.or(first_given!(given; distance, height, layer_thickness)).or(given.normalised())
    {
        return Err(usage!(
            "`{name}` cannot be used with `profile`, which gives the strength at every height"
        ));
    }
    let cn2 = given.r0.is_none().then(|| profile.mean());
    Ok(Parameters { cn2, ..given.without_site()? }
        .height(Metres(0.0))
        .layer_thickness(profile.top()))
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
