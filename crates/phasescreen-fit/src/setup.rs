//! What a fit takes as given: the shape of the screen, the ends of its spectrum, and the receiver.

use std::f64::consts::TAU;

use phasescreen_sdf::limits::weak_s4;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Anisotropy, Aperture, Dimension, InnerScale, InnerShape, PowerLaw, Screen, Solver, Spectrum,
    Tolerance, Vector,
};

use crate::curve::POINTS;
use crate::parameters::{Model, Parameter};
use crate::{Error, Seconds};

/// The radians of an aperture's response past which its waves are too fast for a [`Curve`](crate::curve::Curve).
const FASTEST_WAVE: f64 = 41.0;

/// A 2-D screen, and the line along which the record crosses it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub anisotropy: Anisotropy,
    pub direction: Degrees,
}

impl Plane {
    /// Its Fresnel time, over that of a 1-D screen that fades as fast.
    fn contraction(&self) -> f64 {
        let along = self.anisotropy.shrink(Vector::polar(1.0, self.direction));
        self.anisotropy.stretches()[1] * along.length()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Setup {
    /// The screen is 1-D unless there is this.
    pub plane: Option<Plane>,
    /// The wavenumbers of the outer and the inner scale. Zero is none.
    pub mu_outer: f64,
    pub mu_inner: f64,
    pub inner_shape: InnerShape,
    pub aperture: Aperture,
    /// The time constant of a first-order filter. Zero is none.
    pub smoothing: Seconds,
}

impl Setup {
    /// A model keeps the indices of the record's own spectrum, which are those of a 1-D screen. This screen's are
    /// greater by so much.
    pub fn steeper(&self) -> f64 {
        f64::from(self.plane.is_some())
    }

    /// Whether its screen is an unbounded law in 1-D.
    pub fn is_plain(&self) -> bool {
        self.plane.is_none() && self.mu_outer == 0.0 && self.mu_inner == 0.0
    }

    /// The same with such a screen, and a point for a receiver.
    pub fn plain(&self) -> Self {
        Self { smoothing: self.smoothing, ..Self::default() }
    }

    /// The `law` with its ends.
    pub fn ended(&self, law: PowerLaw) -> Result<Box<dyn Spectrum>, Error> {
        let law = law.with_outer_scale(self.mu_outer)?;
        Ok(match self.inner_shape == InnerShape::Sharp || self.mu_inner == 0.0 {
            true => Box::new(law.with_inner_scale(self.mu_inner)?),
            false => Box::new(InnerScale::new(law, self.inner_shape, self.mu_inner)?),
        })
    }

    pub fn screen(&self, model: &Model) -> Result<Screen, Error> {
        let [p1, p2] = [Parameter::P1, Parameter::P2].map(|index| model[index] + self.steeper());
        let law = match p1 == p2 {
            true => PowerLaw::new(model[Parameter::U], p1)?,
            false => PowerLaw::two_component(model[Parameter::U], p1, p2, model[Parameter::Mu0])?,
        };
        Ok(match self.plane {
            Some(plane) => Screen::anisotropic(self.ended(law)?, plane.anisotropy)?,
            None => Screen::new(self.ended(law)?, Dimension::One)?,
        })
    }

    pub fn solver(&self, model: &Model, tolerance: f64) -> Result<Solver, Error> {
        let tolerance = Tolerance::new(tolerance).map_err(phasescreen_sdf::Error::from)?;
        Ok(Solver::new(&self.screen(model)?).with_tolerance(tolerance).with_aperture(self.aperture))
    }

    /// The share of the power at a `frequency` that the receiver's filter passes.
    #[inline]
    pub fn gain(&self, frequency: f64) -> f64 {
        (1.0 + (TAU * frequency * self.smoothing.0).powi(2)).recip()
    }

    /// The same for noise, with its aliases at this `rate`. It is that of an autoregression of the first order.
    pub fn noise_gain(&self, frequency: f64, rate: Option<f64>) -> f64 {
        let Some(rate) = rate else { return self.gain(frequency) };
        let swing = (0.5 * TAU * frequency / rate).sin() / (0.5 / (rate * self.smoothing.0)).sinh();
        (1.0 + swing * swing).recip()
    }

    fn response(&self, mu: f64) -> f64 {
        self.aperture.smoothed(mu, FASTEST_WAVE).response(mu)
    }

    /// The factor of the aperture on the spectrum of a 1-D screen, at each point of a curve.
    pub fn filter(&self) -> Option<Vec<f64>> {
        (!self.aperture.is_point()).then(|| POINTS.iter().map(|&mu| self.response(mu)).collect())
    }

    /// The factors that make the spectrum of a [plain](Self::plain) screen about like its own, as in weak scatter.
    pub fn rough_filter(&self) -> Result<Option<Vec<f64>>, Error> {
        /// A usual index, and the least share of it that is left: strong scatter spills past an inner scale.
        const INDEX: f64 = 2.7;
        const LEAST: f64 = 1e-3;
        /// The secants of the angles from the line, at the middles of six equal shares of a scan of that law.
        const SECANTS: [f64; 6] = [1.003, 1.03, 1.08, 1.2, 1.48, 2.7];
        if self.mu_outer == 0.0 && self.mu_inner == 0.0 && self.aperture.is_point() {
            return Ok(None);
        }
        let law = PowerLaw::new(1.0, INDEX)?;
        let (ended, contraction) =
            (self.ended(law.clone())?, self.plane.map_or(1.0, |plane| plane.contraction()));
        let secants = if self.plane.is_some() { &SECANTS[..] } else { &[1.0] };
        let at = |mu: f64| (ended.density(mu) / law.density(mu)).max(LEAST) * self.response(mu);
        let mean =
            |mu: &f64| secants.iter().map(|secant| at(mu * contraction * secant)).sum::<f64>();
        Ok(Some(POINTS.iter().map(|mu| mean(mu) / secants.len() as f64).collect()))
    }

    /// The model that scintillates about as this one of a plain screen does, under that filter.
    pub fn counterpart(&self, line: &Model) -> Result<Model, Error> {
        let Some(plane) = self.plane else { return Ok(*line) };
        let (unbounded, mut model) = (Self { plane: self.plane, ..self.plain() }, *line);
        model[Parameter::Mu0] *= plane.anisotropy.stretches()[1];
        model[Parameter::FresnelTime] *= plane.contraction();
        let [own, other] = [self.plain().screen(line)?, unbounded.screen(&model)?];
        model[Parameter::U] *= (weak_s4(&own).value / weak_s4(&other).value).powi(2);
        Ok(model)
    }
}
