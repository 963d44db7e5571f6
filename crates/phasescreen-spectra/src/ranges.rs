//! The ranges that the parameters of every spectrum keep to.

use crate::DomainError;

pub(crate) const MAX_BREAKS: usize = 64;

pub(crate) fn check_strength(u: f64) -> Result<f64, DomainError> {
    DomainError::within("u", u, 1e-30, 1e30)
}

pub(crate) fn check_index(name: &'static str, p: f64) -> Result<f64, DomainError> {
    DomainError::within(name, p, 0.0, 12.0)
}

pub(crate) fn check_scale(name: &'static str, mu: f64) -> Result<f64, DomainError> {
    DomainError::within(name, mu, 1e-9, 1e9)
}
