//! The one step from [`Parameters`] to the typed parts of a model.

use phasescreen_fit::indices::CUSTOMARY_CUTOFF;
use phasescreen_records::Level;
use phasescreen_sdf::Aperture;
use phasescreen_spectra::physical::{Carrier, Dispersion, Hertz, Link, Metres, Radians, Scaling};
use phasescreen_spectra::{Anisotropy, Disc, DomainError, Tolerance};

use super::effects::Aspects;
use super::files::Files;
use super::medium::{self, Medium};
use super::motion::{Motion, Pace};
use super::parameters::{Parameters, Wavenumber};
use super::path::Path;
use super::spectrum_file::Own;
use super::station::ckl_per_u1;
use crate::error::{Result, usage};
use crate::options::{Diameter, first_given};

/// A model, with nothing yet solved for.
#[derive(Clone, Debug)]
pub(crate) struct Parts {
    pub medium: Medium,
    pub path: Path,
    pub motion: Motion,
    pub receiver: Receiver,
    /// The tolerance, if one was asked for.
    pub tolerance: Option<Tolerance>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Receiver {
    /// Its aperture and the source, as discs on the screen, for the carrier that the model is given for.
    pub aperture: Aperture,
    /// Its own carrier, the way there from that one, and ρF on it.
    pub carrier: Option<Carrier>,
    pub scaling: Option<Scaling>,
    pub fresnel_scale: Option<Metres>,
    pub phase_cutoff: Hertz,
}

impl Parts {
    pub fn new(given: &Parameters, files: &Files) -> Result<Self> {
        Self::placed(given, files, |path| path)
    }

    /// The same for a layer of a medium, which may `place` it on a path other than its own.
    pub(super) fn placed(
        given: &Parameters,
        files: &Files,
        place: impl FnOnce(Path) -> Path,
    ) -> Result<Self> {
        let own = files.own(given)?;
        let dimension = medium::dimension(given, medium::is_stretched(given))?;
        let path = place(Path::new(given, is_physical(given, own.as_ref())?, dimension, files)?);
        // A site serves a model in either units.
        match (own.as_ref().map(|own| own.of), path.span, path.ray) {
            (Some(None), Some(_), _) => files.tell_once(Level::Note, "the path is physical, so the spectrum is taken to be a function of κ, in rad/m"),
            (Some(None), None, Some(_)) if given.normalised().is_none() => files.tell_once(Level::Warning, "the spectrum is taken to be a function of μ, in Fresnel units: say mu or kappa with `spectrum_of`"),
            _ => {}
        }
        let medium = Medium::new(given, own, dimension, &path)?;
        let receiver = Receiver::new(given, &path, medium.dispersion)?;
        let ray = path.ray.zip(receiver.carrier);
        let motion = Motion::new(given, dimension, ray, receiver.fresnel_scale)?;
        Ok(Self { medium, path, motion, receiver, tolerance: given.rtol })
    }

    /// The CkL of a plasma before it is scaled to its `target_s4`, if the path allows one.
    pub fn ckl(&self) -> Option<f64> {
        let Self { medium: Medium { shape, dimension, dispersion, target_s4, .. }, path, .. } =
            self;
        target_s4.filter(|_| *dispersion == Dispersion::Plasma)?;
        let link = path.ray.map_or(path.link().ok()?, |ray| ray.link(path.carrier?).ok())?;
        let law = shape.normalised(*dimension, None).ok()?;
        let unit = ckl_per_u1(&link, *dimension, law.p1?).ok()?;
        Some(unit * law.u1? / path.ray.map_or(1.0, |ray| ray.gain(*dimension)))
    }

    /// The aspects in which the `other` differs by more than rounding.
    pub fn differences(&self, other: &Self) -> Aspects {
        const ROUNDING: f64 = 1e-11;
        let differs = |(a, b): (&f64, &f64)| {
            a != b && !(..ROUNDING * a.abs().min(b.abs())).contains(&(a - b).abs())
        };
        let pairs = self.outline().into_iter().zip(other.outline());
        pairs.map(|((aspect, a), (_, b))| aspect.only_if(a.iter().zip(&b).any(differs))).collect()
    }

    /// The numbers that make up each aspect. What is absent, or cannot matter, is zero.
    fn outline(&self) -> Vec<(Aspects, Vec<f64>)> {
        let Self { medium, path, motion, receiver, .. } = self;
        let stretch = medium.anisotropy.unwrap_or(Anisotropy::ISOTROPIC);
        // An axis is the same after half a turn, and no angle is near zero in this form.
        let axis = |degrees: f64| {
            let (sin, cos) = (2.0 * degrees).to_radians().sin_cos();
            if stretch.ratio() == 1.0 { vec![0.0; 2] } else { vec![sin + 2.0, cos + 2.0] }
        };
        let (time, tau0) = match motion.pace {
            Some(Pace::FresnelTime(time)) => (time.0, 0.0),
            Some(Pace::Decorrelation(tau0)) => (0.0, tau0.0),
            None => (0.0, 0.0),
        };
        let Scaling { phase, fresnel, .. } = receiver.scaling.unwrap_or(Scaling::NONE);
        let [long, short] = stretch.stretches();
        let mut screen =
            vec![medium.dimension.count(), long, short, stretch.gain(), phase, fresnel];
        let sizes = |disc: Disc| [disc.diameter(), disc.diameter() * disc.obscuration()];
        screen.extend(medium.shape.outline());
        screen.extend(receiver.aperture.discs().into_iter().flat_map(sizes));
        screen.push(medium.target_s4.unwrap_or(0.0));
        let sight = path.ray.map(|ray| [ray.sight.azimuth.0, ray.sight.elevation.0]);
        // What is solved for depends on the tolerance, and τ0 on the line too.
        let timing = (Aspects::PACE | Aspects::INFERRED).only_if(tau0 != 0.0);
        let solved = Aspects::SCREEN.only_if(medium.target_s4.is_some()) | timing;
        vec![
            (Aspects::SCREEN, screen),
            (Aspects::SCALE, vec![receiver.fresnel_scale.unwrap_or_default().0]),
            (Aspects::ANGLE | timing, axis(stretch.angle().0)),
            (Aspects::HEADING | timing, axis(motion.direction.0)),
            (Aspects::PACE | timing | Aspects::INFERRED.only_if(sight.is_some()), vec![time, tau0]),
            (Aspects::CARRIER, vec![receiver.carrier.map_or(0.0, |own| own.frequency().0)]),
            (Aspects::DISPERSION, vec![f64::from(medium.dispersion == Dispersion::Plasma)]),
            (Aspects::DEPTH, vec![path.thickness(), path.span.map_or(0.0, |span| span.range.0)]),
            (Aspects::TOLERANCE | solved, vec![self.tolerance.map_or(0.0, Tolerance::relative)]),
            (Aspects::PHASE, vec![motion.pace.map_or(0.0, |_| receiver.phase_cutoff.0)]),
            (Aspects::CKL, vec![self.ckl().unwrap_or(0.0)]),
            (Aspects::INFERRED, sight.unwrap_or_default().into()),
        ]
    }
}

/// Whether a model is in physical units. It refuses a mixture, and a second strength beside `target_s4`.
pub(super) fn is_physical(given: &Parameters, own: Option<&Own>) -> Result<bool> {
    let strength = first_given!(given; u).or(given.physical_strength());
    if let Some(name) = strength.filter(|_| given.target_s4.is_some()) {
        return Err(usage!("give either `{name}` or `target_s4`, but not both"));
    }
    // A spectrum that does not name its units has those of the rest.
    let of_file =
        own.map(|own| own.of.map_or(given.physical().is_some(), |of| of == Wavenumber::Kappa));
    let file = |is_physical: bool| (of_file == Some(is_physical)).then_some("spectrum_file");
    match (given.normalised().or(file(false)), given.physical().or(file(true))) {
        (Some(normalised), Some(physical)) => Err(usage!(
            "`{normalised}` is in Fresnel units and `{physical}` is physical: give the whole model in one or the other"
        )),
        (normalised, physical) => {
            Ok(normalised.is_none() && physical.or(given.of_site()).is_some())
        }
    }
}

impl Receiver {
    fn new(given: &Parameters, path: &Path, dispersion: Dispersion) -> Result<Self> {
        let scaling = given.to_frequency.map(|target| {
            let missing =
                || usage!("`to_frequency` needs the `frequency` that the model is given for");
            path.carrier.map(|own| Scaling::between(own, target, dispersion)).ok_or_else(missing)
        });
        let (scaling, link) = (scaling.transpose()?, path.link()?);
        let Hertz(cutoff) = given.phase_cutoff.unwrap_or(CUSTOMARY_CUTOFF);
        let growth = scaling.map_or(1.0, |scaling| scaling.fresnel);
        Ok(Self {
            aperture: aperture(given, link.as_ref())?,
            carrier: given.to_frequency.or(path.carrier),
            scaling,
            fresnel_scale: link.map(|link| Metres(link.fresnel_scale().0 * growth)),
            phase_cutoff: Hertz(DomainError::within("phase_cutoff", cutoff, 1e-9, 1e11)?),
        })
    }
}

pub(super) fn aperture(given: &Parameters, link: Option<&Link>) -> Result<Aperture> {
    let size = |name, value: f64| {
        DomainError::check(name, value, value >= 0.0, "zero or more, and finite")
    };
    let receiver = match (given.aperture, link) {
        (None, _) => 0.0,
        (Some(Diameter::Plain(diameter)), None) => size("aperture", diameter)?,
        (Some(Diameter::Plain(diameter) | Diameter::Length(Metres(diameter))), Some(link)) => {
            link.aperture(Metres(size("aperture", diameter)?))
        }
        (Some(Diameter::Length(_)), None) => {
            return Err(usage!(
                "`aperture` is a length, but the model is in Fresnel units: give a plain number, in units of ρF"
            ));
        }
    };
    let source = match given.source_size.zip(link) {
        Some((Radians(angle), link)) => link.source(Radians(size("source_size", angle)?)),
        None => 0.0,
    };
    let obscuration = given.obscuration.unwrap_or(0.0);
    let whole = Aperture::with_source(receiver, source)?;
    let obscured = whole.with_obscuration(obscuration)?;
    Ok(if receiver > 0.0 { obscured } else { whole })
}
