//! A medium as narrow parts, each as a plane wave would meet it.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use crate::{Error, Layer, Medium, Vector};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// The index of its layer, and its share of that layer's spectrum.
    pub layer: usize,
    pub share: f64,
    /// How much a spherical wave enlarges it.
    pub magnification: f64,
    /// The distance of its middle from the receiver, and those of its two sides.
    pub distance: f64,
    pub sides: [f64; 2],
}

/// Each thin layer, and `count` parts of each thick one. They are narrowest at its two sides, since weak
/// scatter goes as a power of the distance from the receiver, and from the source.
pub(crate) fn parts(medium: &Medium, count: usize) -> Vec<Part> {
    let distance = |place: f64| place * medium.magnification(place);
    let of_layer = |(index, layer): (usize, &Layer)| {
        let ([near, far], is_thin) = (medium.crossing(layer), layer.thickness() == 0.0);
        let count = if is_thin { 1 } else { count };
        let place = |k: f64| near + (far - near) * (FRAC_PI_2 * k / count as f64).sin().powi(2);
        let part = |k: f64| {
            let (sides, middle) = ([place(k), place(k + 1.0)], 0.5 * (place(k) + place(k + 1.0)));
            // The source itself is infinitely far.
            let farthest = 2.0 * distance(middle);
            let [near, far] = sides.map(distance);
            Part {
                layer: index,
                share: if is_thin { 1.0 } else { layer.share(sides).max(0.0) },
                magnification: medium.magnification(middle),
                distance: distance(middle),
                sides: [near, if (near..=farthest).contains(&far) { far } else { farthest }],
            }
        };
        (0..count).map(|k| part(k as f64)).collect::<Vec<_>>()
    };
    medium.layers().iter().enumerate().flat_map(of_layer).collect()
}

/// The parts for each thick layer, if there are to be about `total` in all.
pub(crate) fn shared_out(medium: &Medium, total: usize) -> usize {
    /// Even among many layers, half as many parts must still show the error.
    const FEWEST: usize = 8;
    let thick = medium.layers().iter().filter(|layer| layer.thickness() > 0.0).count();
    (total / thick.max(1)).max(FEWEST)
}

impl Part {
    /// The phase spectrum of its whole layer, enlarged as it is.
    pub fn density(&self, medium: &Medium, mu: Vector) -> f64 {
        let (screen, zoom) = (medium.layers()[self.layer].screen(), self.magnification);
        screen.density([zoom * mu.x, zoom * mu.y]) * zoom.powi(screen.dimension().count() as i32)
    }

    /// Its γ, with this `separation` for both arguments. Unlike D, that is finite for any spectrum.
    pub fn gamma(&self, medium: &Medium, Vector { x, y }: Vector) -> Result<f64, Error> {
        let own = [x, y].map(|own| own / self.magnification);
        Ok(self.share * medium.layers()[self.layer].screen().gamma(own, own)?)
    }

    /// The Fresnel filter 2 − 2·cos(μ²x) of (64), as its mean across this part, at this `square` of μ.
    ///
    /// A sum over wavenumbers cannot follow every fringe, and loses nothing if they fade smoothly. Here they do so
    /// where `fading` times the distance passes 1.
    pub fn filter(&self, square: f64, fading: f64) -> f64 {
        /// Below this, 1 − sin(x)/x is its first term to 1e-7.
        const SMALL: f64 = 1e-3;
        let [near, far] = self.sides;
        let height = |x: f64| faded(fading * x);
        if height(far) == 1.0 {
            let half = 0.5 * square * (far - near);
            let lost = if half < SMALL { half * half / 6.0 } else { 1.0 - half.sin() / half };
            4.0 * (0.25 * square * (near + far)).sin().powi(2) * (1.0 - lost) + 2.0 * lost
        } else if height(near) == 0.0 {
            2.0
        } else if self.is_thin() {
            2.0 - 2.0 * (square * near).cos() * height(near)
        } else {
            let [first, last] = self.sides.map(|x| (square * x).sin() * height(x));
            2.0 - 2.0 * (last - first) / (square * (far - near))
        }
    }

    /// Whether it is so narrow that the difference between its sides would be rounding.
    pub fn is_thin(&self) -> bool {
        const THIN: f64 = 1e-7;
        self.sides[1] - self.sides[0] <= THIN * self.sides[1]
    }

    /// The mean of the [`smooth_filter`] across it.
    pub fn smooth_filter(&self, square: f64) -> f64 {
        /// Across fewer radians than the first, the mean square distance serves to 1e-6. Past the second it is 2.
        const NARROW: f64 = 5e-3;
        const OPEN: f64 = 9.0;
        let [near, far] = self.sides.map(|x| square * x);
        if far - near < NARROW || near > OPEN {
            return smooth_filter(1.0, ((near * near + near * far + far * far) / 3.0).sqrt());
        }
        let [first, last] = [near, far].map(|phase| libm::erf(phase * FRAC_1_SQRT_2));
        2.0 - 2.0 * FRAC_PI_2.sqrt() * (last - first) / (far - near)
    }
}

/// A smooth step from 1 down to 0 around `x` = 1. It is flat to 1e-7 at either end.
pub(crate) fn faded(x: f64) -> f64 {
    const WHOLE: f64 = 0.13;
    const GONE: f64 = 1.45;
    match x {
        ..WHOLE => 1.0,
        ..GONE => (-x.powi(8)).exp(),
        _ => 0.0,
    }
}

/// A filter that has the two ends of Fresnel's, (μ²x)² and 2, and no fringes.
pub(crate) fn smooth_filter(square: f64, distance: f64) -> f64 {
    -2.0 * (-0.5 * (square * distance).powi(2)).exp_m1()
}
