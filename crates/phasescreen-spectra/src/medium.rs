//! Layers along a path.

use crate::{Dimension, DomainError, Error, Profile, Screen};

/// A slab, which is uniform unless it has a profile. Distances are in units of the x that defines ρF = √(x/k).
#[derive(Clone, Debug)]
pub struct Layer {
    screen: Screen,
    distance: f64,
    thickness: f64,
    profile: Option<Profile>,
}

impl Layer {
    /// A slab centred `distance` from the receiver, whose whole phase spectrum is that of `screen`.
    ///
    /// # Errors
    /// Unless the distance is zero or from 1e-6 to 1e6, and the slab ends at or before the receiver.
    pub fn new(screen: Screen, distance: f64, thickness: f64) -> Result<Self, Error> {
        let valid = distance == 0.0 || (1e-6..=1e6).contains(&distance);
        DomainError::check("distance", distance, valid, "0, or from 1e-6 to 1e6")?;
        Ok(Self {
            screen,
            distance,
            thickness: DomainError::within("thickness", thickness, 0.0, 2.0 * distance)?,
            profile: None,
        })
    }

    /// Shares the same spectrum out by a `profile`, which runs from the near side of the slab to the far one.
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile).filter(|_| self.thickness > 0.0), ..self }
    }

    /// Its profile, if it has one.
    pub fn profile(&self) -> Option<Profile> {
        self.profile
    }

    /// Its strength at a `place` within it, over the mean.
    #[doc(hidden)]
    pub fn density(&self, place: f64) -> f64 {
        self.profile.map_or(1.0, |profile| profile.relative(self.fraction(place)))
    }

    /// The share of a thick layer's spectrum between two `places`.
    #[doc(hidden)]
    pub fn share(&self, places @ [near, far]: [f64; 2]) -> f64 {
        let of = |profile: Profile| profile.share(places.map(|place| self.fraction(place)));
        self.profile.map_or((far - near) / self.thickness, of)
    }

    fn fraction(&self, place: f64) -> f64 {
        (place - self.distance) / self.thickness + 0.5
    }

    /// The phase spectrum of the whole slab.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// From the centre to the receiver.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// Zero for a thin screen.
    pub fn thickness(&self) -> f64 {
        self.thickness
    }
}

/// One of the thin screens that stand for a [`Medium`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Sheet {
    /// The index of its layer in [`Medium::layers`].
    pub layer: usize,
    /// Its fraction of that layer's phase spectrum.
    pub share: f64,
    /// How far it is from the receiver.
    pub place: f64,
    /// The distance at which a plane wave would cross it alike, and by how much it is then enlarged.
    pub distance: f64,
    pub magnification: f64,
    /// The free space after it, up to the next sheet or the receiver.
    pub gap: f64,
}

/// Independent layers, with free space between them. Where they overlap, their spectra add.
#[derive(Clone, Debug)]
pub struct Medium {
    layers: Vec<Layer>,
    /// From the source to the receiver. It is infinite for a plane wave.
    path: f64,
}

impl Medium {
    /// The most layers that a medium may have.
    pub const MOST_LAYERS: usize = 1000;

    /// A stack of layers, in any order.
    ///
    /// # Errors
    /// Unless there are 1 to 1000 of them, all of one dimension, and not all at the receiver.
    pub fn new(layers: Vec<Layer>) -> Result<Self, Error> {
        let most = Self::MOST_LAYERS as f64;
        DomainError::within("the number of layers", layers.len() as f64, 1.0, most)?;
        if layers.iter().any(|layer| layer.screen.dimension() != layers[0].screen.dimension()) {
            return Err(Error::Undefined(
                "the layers mix 1-D and 2-D screens: they must all have one dimension, so give `screen`",
            ));
        }
        let medium = Self { layers, path: f64::INFINITY };
        DomainError::positive("the distance of the farthest layer", medium.depth())?;
        Ok(medium)
    }

    /// One slab centred at unit distance. A `thickness` of 0 is a thin screen, and 2 fills the path.
    ///
    /// # Errors
    /// Unless the thickness is from 0 to 2.
    pub fn slab(screen: Screen, thickness: f64) -> Result<Self, Error> {
        Self::new(vec![Layer::new(screen, 1.0, thickness)?])
    }

    /// The same medium, lit by a point source that is this `distance` beyond the unit distance.
    ///
    /// ρF is then that of a screen at unit distance, [whose effective distance](crate::physical::Link::effective_distance)
    /// is shorter. Lengths and wavenumbers in every result are those on that screen. Whatever lies past
    /// the source is left out.
    ///
    /// # Errors
    /// Unless the distance is at least 1e-12, and the centre of every layer is before the source. It
    /// may be infinite, for a plane wave.
    pub fn with_source(self, distance: f64) -> Result<Self, Error> {
        if distance != f64::INFINITY {
            let valid = distance >= 1e-12 && 1.0 + distance > self.depth();
            DomainError::check(
                "the source's distance",
                distance,
                valid,
                "at least 1e-12, and beyond every layer",
            )?;
        }
        Ok(Self { path: 1.0 + distance, ..self })
    }

    /// The same path with other `layers`.
    #[doc(hidden)]
    pub fn with_layers(&self, layers: Vec<Layer>) -> Result<Self, Error> {
        Ok(Self { path: self.path, ..Self::new(layers)? })
    }

    /// From the unit distance to the source.
    #[doc(hidden)]
    pub fn source(&self) -> f64 {
        self.path - 1.0
    }

    /// Whether the wave is spherical.
    #[doc(hidden)]
    pub fn has_source(&self) -> bool {
        self.path.is_finite()
    }

    /// Whether part of a layer lies past the source.
    pub fn reaches_past_source(&self) -> bool {
        /// A layer that overshoots by this share of the path does so only by rounding.
        const ROUNDING: f64 = 1e-9;
        self.layers
            .iter()
            .any(|layer| layer.distance + 0.5 * layer.thickness > self.path * (1.0 + ROUNDING))
    }

    /// The distances from the receiver between which the wave crosses a `layer`.
    #[doc(hidden)]
    pub fn crossing(&self, layer: &Layer) -> [f64; 2] {
        [
            layer.distance - 0.5 * layer.thickness,
            self.path.min(layer.distance + 0.5 * layer.thickness),
        ]
    }

    /// How much larger the pattern of a screen at this `place` is at the unit distance.
    ///
    /// A plane wave crosses a screen that is enlarged so, at so many times the distance, alike.
    #[doc(hidden)]
    pub fn magnification(&self, place: f64) -> f64 {
        if self.has_source() { (self.path - 1.0) / (self.path - place) } else { 1.0 }
    }

    /// The place that has this `distance` for a plane wave.
    #[doc(hidden)]
    pub fn place(&self, distance: f64) -> f64 {
        if self.has_source() {
            distance * self.path / (self.path - 1.0 + distance)
        } else {
            distance
        }
    }

    /// The spectrum of a `sheet`'s whole layer, as a plane wave would meet it there.
    #[doc(hidden)]
    pub fn screen_of(&self, sheet: &Sheet) -> Result<Screen, Error> {
        self.layers[sheet.layer].screen.magnified(sheet.magnification)
    }

    /// The layers at their centres, as a plane wave would meet them.
    #[doc(hidden)]
    pub fn outline(&self) -> Result<Self, Error> {
        let flatten = |layer: &Layer| {
            let factor = self.magnification(layer.distance);
            Ok(Layer {
                screen: layer.screen.magnified(factor)?,
                distance: factor * layer.distance,
                thickness: 0.0,
                profile: None,
            })
        };
        Ok(Self {
            layers: self.layers.iter().map(flatten).collect::<Result<_, Error>>()?,
            path: f64::INFINITY,
        })
    }

    /// The layers, as they were given.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The dimension of every layer.
    pub fn dimension(&self) -> Dimension {
        self.layers[0].screen.dimension()
    }

    /// The distance to the centre of the farthest layer.
    pub fn depth(&self) -> f64 {
        self.layers.iter().map(Layer::distance).fold(0.0, f64::max)
    }

    /// Whether every layer is a thin screen.
    pub fn is_thin(&self) -> bool {
        self.layers.iter().all(|layer| layer.thickness == 0.0)
    }

    /// The medium as thin screens, in the order that the wave meets them: one at the middle of
    /// each of `steps` equal parts of a uniform layer. This is Strang's second-order splitting.
    ///
    /// # Errors
    /// Unless there are 1 to 4096 steps.
    #[doc(hidden)]
    pub fn sheets(&self, steps: usize) -> Result<Vec<Sheet>, Error> {
        DomainError::within("steps", steps as f64, 1.0, 4096.0)?;
        let mut sheets = Vec::new();
        for (index, layer) in self.layers.iter().enumerate() {
            let parts = match layer.profile {
                Some(_) => self.graded_parts(layer, steps),
                None => self.equal_parts(layer, if layer.thickness == 0.0 { 1 } else { steps }),
            };
            sheets.extend(parts.into_iter().map(|Part { share, place }| {
                let magnification = self.magnification(place);
                Sheet {
                    layer: index,
                    share,
                    place,
                    distance: place * magnification,
                    magnification,
                    gap: 0.0,
                }
            }));
        }
        sheets.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        let mut next = 0.0;
        for sheet in sheets.iter_mut().rev() {
            (sheet.gap, next) = (sheet.distance - next, sheet.distance);
        }
        Ok(sheets)
    }

    fn equal_parts(&self, layer: &Layer, count: usize) -> Vec<Part> {
        let (part, [near, far]) = ((count as f64).recip(), self.crossing(layer));
        let lost = layer.distance + 0.5 * layer.thickness - far;
        let share = if lost > 0.0 { part * (far - near) / layer.thickness } else { part };
        let place = |step: usize| {
            layer.distance - 0.5 * lost
                + (layer.thickness - lost) * (0.5 - (step as f64 + 0.5) * part)
        };
        (0..count).map(|step| Part { share, place: place(step) }).collect()
    }

    /// Parts of a profile that have equal errors of the second order in √z. Each sheet lies where it has
    /// the weak-scatter S4 of its part, under Kolmogorov's law.
    fn graded_parts(&self, layer: &Layer, count: usize) -> Vec<Part> {
        /// The strips that are shared out, for each part, and the power of z in S4².
        const STRIPS: usize = 64;
        const POWER: f64 = 5.0 / 6.0;
        let ([near, far], strips) = (self.crossing(layer), STRIPS * count);
        let place = |k: f64| near + (far - near) * (k / strips as f64).powi(2);
        let strips = (0..strips).map(|k| k as f64).map(|k| Part {
            share: layer.share([place(k), place(k + 1.0)]).max(0.0),
            place: place(k + 0.5),
        });
        let total: f64 = strips.clone().map(|strip| strip.share.cbrt()).sum();
        let (mut sums, mut passed) = (vec![[0.0; 2]; count], 0.0);
        for Part { share, place } in strips {
            let [whole, moment] =
                &mut sums[((passed / total * count as f64) as usize).min(count - 1)];
            (*whole, *moment) = (*whole + share, *moment + share * place.powf(POWER));
            passed += share.cbrt();
        }
        let part =
            |[share, moment]: [f64; 2]| Part { share, place: (moment / share).powf(1.0 / POWER) };
        sums.into_iter().filter(|[share, _]| *share > 0.0).map(part).collect()
    }
}

/// A share of a layer's spectrum, at one distance from the receiver.
struct Part {
    share: f64,
    place: f64,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PowerLaw;

    #[test]
    fn sheets_stand_at_the_middles_of_equal_parts_in_the_order_of_the_wave() {
        let screen = Screen::new(PowerLaw::new(1.0, 3.0).unwrap(), Dimension::One).unwrap();
        let layer = |distance, thickness| Layer::new(screen.clone(), distance, thickness).unwrap();
        let medium = Medium::new(vec![layer(0.0, 0.0), layer(1.0, 2.0), layer(1.25, 0.0)]).unwrap();
        let sheets = medium.sheets(2).unwrap().into_iter();
        let sheets: Vec<_> = sheets.map(|sheet| (sheet.layer, sheet.share, sheet.gap)).collect();
        assert_eq!(sheets, [(1, 0.5, 0.25), (2, 1.0, 0.75), (1, 0.5, 0.5), (0, 1.0, 0.0)]);
        assert!(Medium::new(vec![layer(0.0, 0.0)]).is_err());
    }
}
