//! The functions of Rino's note, point by point. Each point is a length along a direction in degrees.

use phasescreen::sdf::limits::{Unbounded, weak_spectrum};
use phasescreen::spectra::{Error, Screen, Vector};
use phasescreen::{Degrees, Dimension};
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::failure::Failure;
use crate::model::Model;
use crate::request::Request;
use crate::source::Numbers;

#[pyclass(frozen, eq, eq_int, from_py_object)]
#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    PhaseSpectrum,
    Structure,
    Gamma,
    WeakSpectrum,
    StrongSpectrum,
}

impl Function {
    /// Its value for these arguments. Only γ has a second.
    fn at(self, screen: &Screen, first: Vector, second: Vector) -> Result<f64, Error> {
        match self {
            Self::PhaseSpectrum => {
                let mu = screen.check("mu", first)?;
                Some(screen.density(mu))
                    .filter(|own| own.is_finite())
                    .ok_or(Error::Undefined("the phase spectrum is infinite at mu = 0"))
            }
            Self::Structure => screen.structure_function(first),
            Self::Gamma => screen.gamma(first, second),
            Self::WeakSpectrum => weak_spectrum(screen, first),
            Self::StrongSpectrum => {
                let index = screen.power_index().filter(|_| screen.anisotropy().ratio() == 1.0);
                let index = index.ok_or(Error::Undefined(
                    "the strong-scatter limit needs one unbounded, isotropic power law",
                ))?;
                Ok(Unbounded::new(screen.density(1.0), index)?
                    .strong_spectrum(first.length())?
                    .value)
            }
        }
    }
}

/// The `function` of a `model` at each of its `arguments`: two lengths, each with its direction.
#[pyfunction]
pub fn note(
    py: Python,
    request: &Request,
    model: &Model,
    function: Function,
    arguments: [Numbers; 4],
) -> Result<Columns, Failure> {
    let model = model.0.clone();
    request.run(py, move |_| {
        let (screen, [first, first_angles, second, second_angles]) =
            (model.thin_screen()?, arguments.map(|own| own.0));
        let is_turned = first_angles.iter().chain(&second_angles).any(|&angle| angle != 0.0);
        if is_turned && screen.dimension() == Dimension::One {
            return Err(phasescreen::Error::from(Error::Undefined(
                "`direction` needs a 2-D screen",
            ))
            .into());
        }
        let vector = |length: f64, degrees: f64| match screen.dimension() {
            Dimension::One => length.into(),
            _ => Vector::polar(length, Degrees(degrees)),
        };
        let value = |k: usize| {
            function.at(
                screen,
                vector(first[k], first_angles[k]),
                vector(second[k], second_angles[k]),
            )
        };
        let values = (0..first.len()).map(value).collect::<Result<Vec<f64>, Error>>();
        Ok(Columns::default().with_numbers("value", values.map_err(phasescreen::Error::from)?))
    })
}
