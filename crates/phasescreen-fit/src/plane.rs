//! A 2-D screen to fit, and the line along which the record crosses it.

use phasescreen_sdf::limits::weak_s4;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Anisotropy, PowerLaw, Screen, Vector};

use crate::Error;
use crate::parameters::{Model, Parameter};

/// A model keeps the indices of the record's own spectrum, which are those of a 1-D screen. A 2-D screen's
/// are greater by this.
pub(crate) const STEEPER: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub anisotropy: Anisotropy,
    pub direction: Degrees,
}

impl Plane {
    pub fn screen(&self, model: &Model) -> Result<Screen, Error> {
        let [p1, p2] = [Parameter::P1, Parameter::P2].map(|index| model[index] + STEEPER);
        let law = PowerLaw::two_component(model[Parameter::U], p1, p2, model[Parameter::Mu0])?;
        Ok(Screen::anisotropic(law, self.anisotropy)?)
    }

    /// The model that scintillates about as this one of a 1-D screen does.
    pub fn counterpart(&self, line: &Model) -> Result<Model, Error> {
        let (short, mut model) = (self.anisotropy.stretches()[1], *line);
        model[Parameter::Mu0] *= short;
        model[Parameter::FresnelTime] *=
            short * self.anisotropy.shrink(Vector::polar(1.0, self.direction)).length();
        model[Parameter::U] *=
            (weak_s4(&line.screen()?).value / weak_s4(&self.screen(&model)?).value).powi(2);
        Ok(model)
    }
}
