//! Many values of I(μ) behind a 1-D screen, for less than the cost of each alone.

mod leg;
pub(crate) mod rotated;
pub(crate) mod smooth;
