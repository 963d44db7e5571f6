//! Γ₂₂ on a grid, and the two steps that advance it.

use std::fmt;

use num_complex::Complex64;
use phasescreen_fourier::FftDirection;
use phasescreen_spectra::DomainError;
use rayon::prelude::*;

use crate::diffraction::{Diffraction, Layout};
use crate::grid::Transform;
use crate::{Bytes, Error, Grid, Interaction, Vector};

/// The fourth moment Γ₂₂(α₁, α₂). It owns its FFT plans and scratch, so no step allocates.
pub struct Moment {
    grid: Grid,
    layout: Layout,
    /// Re Γ₂₂ + Im Γ₂₂, on lines along α₁. The first is even in α₁ and the second odd.
    values: Vec<f64>,
    diffraction: Diffraction,
}

impl Moment {
    /// The moment of a plane wave, which is 1.
    ///
    /// # Errors
    /// If [`Grid::memory`] is over the `limit`.
    pub fn uniform(grid: &Grid, limit: Bytes) -> Result<Self, Error> {
        grid.memory().within(limit)?;
        let layout = Layout::new(grid);
        Ok(Self {
            grid: *grid,
            values: vec![1.0; layout.len()],
            diffraction: Diffraction::new(grid, &layout),
            layout,
        })
    }

    /// Any other moment. Like every Γ₂₂, it must turn into its conjugate when α₁ or α₂ changes sign.
    ///
    /// # Errors
    /// If [`Grid::memory`] is over the `limit`, or a value is not under 1e100 in size.
    pub fn from_fn(
        grid: &Grid,
        limit: Bytes,
        moment: impl Fn(Vector, Vector) -> Complex64,
    ) -> Result<Self, Error> {
        let mut this = Self::uniform(grid, limit)?;
        for (line, &second) in this.values.chunks_exact_mut(grid.size()).zip(&this.layout.kept) {
            for (first, value) in line.iter_mut().enumerate() {
                let Complex64 { re, im } = moment(grid.separation(first), grid.separation(second));
                *value = DomainError::within("the moment", re + im, -1e100, 1e100)?;
            }
        }
        Ok(this)
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The structure step (10): passes through this `share` of a screen's phase spectrum.
    ///
    /// # Errors
    /// If the share is negative, or `interaction` was made for another grid.
    pub fn structure_step(&mut self, interaction: &Interaction, share: f64) -> Result<(), Error> {
        DomainError::within("share", share, 0.0, 1e30)?;
        if interaction.grid != self.grid {
            return Err(Error::Undefined(
                "the interaction and the moment must be on the same grid",
            ));
        }
        let lines = self.values.par_chunks_exact_mut(self.layout.size).zip(&self.layout.kept);
        lines.for_each(|(line, &index)| interaction.attenuate(line, index, share));
        Ok(())
    }

    /// The diffraction step (11), (12): crosses this `distance` of free space.
    ///
    /// # Errors
    /// Unless the distance is from −1e9 to 1e9.
    pub fn diffraction_step(&mut self, distance: f64) -> Result<(), Error> {
        if DomainError::within("distance", distance, -1e9, 1e9)? != 0.0 {
            self.diffraction.step(&self.layout, &mut self.values, distance);
        }
        Ok(())
    }

    /// Γ₂₂ at the separations with these indices on the [`Grid`]. Indices wrap around.
    pub fn at(&self, first: usize, second: usize) -> Complex64 {
        let Layout { size, kept, negated } = &self.layout;
        let (first, second) = (first % size, second % size);
        let line = &self.values
            [kept.partition_point(|&index| index < second.min(negated[second])) * size..];
        let (here, there) = (line[first], line[negated[first]]);
        0.5 * Complex64::new(
            here + there,
            if second <= negated[second] { here - there } else { there - here },
        )
    }

    /// S4 on this grid.
    pub fn s4(&self) -> f64 {
        (self.values[0] - 1.0).max(0.0).sqrt()
    }

    /// The intensity correlation ⟨I·I′⟩ = Γ₂₂(α, 0) of (13), at each separation of the grid.
    pub fn intensity_correlation(&self) -> Vec<f64> {
        (0..self.layout.size).map(|index| self.at(index, 0).re).collect()
    }

    /// The intensity spectrum I(μ), less the mean intensity, at each wavenumber of the grid.
    ///
    /// This is the raw transform: near the Nyquist wavenumber it holds aliasing and rounding.
    pub fn intensity_spectrum(&self) -> Vec<f64> {
        let mut values: Vec<Complex64> =
            self.intensity_correlation().into_iter().map(|value| (value - 1.0).into()).collect();
        let transform = Transform::new(&self.grid, FftDirection::Forward);
        transform.apply(&mut values, &mut transform.scratch());
        let cell = self.grid.spacing().powf(self.grid.dimension().count());
        values.into_iter().map(|value| value.re.max(0.0) * cell).collect()
    }
}

impl fmt::Debug for Moment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Moment")
            .field("grid", &self.grid)
            .field("s4", &self.s4())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::{Dimension, Screen, VonKarman};

    #[test]
    fn diffraction_turns_each_pair_of_waves_by_their_product() {
        // By (8), exp(iκ₁·α₁ + iκ₂·α₂) gains exp(iκ₁·κ₂·x). This sum of four has a moment's symmetry.
        for (dimension, indices) in [(Dimension::One, [3, 2]), (Dimension::Two, [9, 23])] {
            let (grid, distance) = (Grid::new(dimension, 8, 5.0).unwrap(), 0.37);
            let [first, second] = indices.map(|index| grid.wavenumber(index));
            let exact = |x: f64, a: Vector, b: Vector| {
                let (along, across, turn) = (first.dot(a), second.dot(b), first.dot(second) * x);
                (along + across).cos() * Complex64::cis(turn)
                    + (along - across).cos() * Complex64::cis(-turn)
            };
            let mut moment =
                Moment::from_fn(&grid, Bytes::DEFAULT_LIMIT, |a, b| exact(0.0, a, b)).unwrap();
            moment.diffraction_step(distance).unwrap();
            for (a, b) in (0..grid.size()).flat_map(|a| (0..grid.size()).map(move |b| (a, b))) {
                let expected = exact(distance, grid.separation(a), grid.separation(b));
                assert!((moment.at(a, b) - expected).norm() < 1e-12, "{dimension} at {a}, {b}");
            }
        }
    }

    #[test]
    fn the_structure_step_is_the_plain_sum_over_wavenumbers() {
        let screen = Screen::new(VonKarman::new(2.0, 3.5, 1.0).unwrap(), Dimension::Two).unwrap();
        let grid = Grid::new(Dimension::Two, 6, TAU).unwrap();
        let mut moment = Moment::uniform(&grid, Bytes::DEFAULT_LIMIT).unwrap();
        moment.structure_step(&Interaction::new(&screen, &grid).unwrap(), 0.5).unwrap();
        for (a, b) in [(1, 1), (2, 7), (15, 32)] {
            // (4), without the Nyquist wavenumber of 3.
            let term = |mu: Vector| {
                let sines = [a, b].map(|index| (0.5 * mu.dot(grid.separation(index))).sin());
                8.0 * screen.density(mu) * (sines[0] * sines[1] / TAU).powi(2)
            };
            let wavenumbers = (0..grid.size()).map(|index| grid.wavenumber(index));
            let g: f64 = wavenumbers.filter(|mu| mu.x.min(mu.y) > -2.5).map(term).sum();
            assert!((moment.at(a, b) - (-0.5 * g).exp()).norm() < 1e-14);
        }
    }
}
