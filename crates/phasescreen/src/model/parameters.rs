//! The parameters of a model.

use std::path::PathBuf;

use phasescreen_geometry::{Epoch, Site, Velocity};
use phasescreen_spectra::physical::{
    Carrier, Degrees, Dispersion, Hertz, Metres, Radians, Seconds,
};
use phasescreen_spectra::{Dimension, DomainError, InnerShape, Tolerance};

use crate::error::{Result, ensure, usage};
use crate::options::{Diameter, at_most_one, choices, declare, first_given};

/// The form of a phase spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// One or two power laws.
    PowerLaw,
    /// U·(μ0² + μ²)^(−p/2).
    VonKarman,
}

choices!(Law {
    PowerLaw = "power-law",
    VonKarman = "von-karman",
});

/// What a spectrum of the caller's own is a function of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wavenumber {
    /// μ, in Fresnel units.
    Mu,
    /// κ, in rad/m.
    Kappa,
}

choices!(Wavenumber {
    Mu = "mu",
    Kappa = "kappa",
});

declare! {
    /// A model as people state it: in Fresnel units or in physical ones, but not in both.
    ///
    /// ```
    /// use phasescreen::{Carrier, Context, Metres, Model, Parameters};
    ///
    /// let layer = Parameters::default().ckl(1e35).p(4).height(Metres(350e3));
    /// let model = Model::new(&layer.frequency(Carrier::GPS_L1), &Context::default())?;
    /// assert!(model.normalised().fresnel_scale.is_some_and(|scale| (scale.0 - 102.96).abs() < 0.01));
    /// # Ok::<(), phasescreen::Error>(())
    /// ```
    pub struct Parameters {
        [Drift]
        /// ρF/v: the seconds that the pattern takes to drift by one Fresnel scale, at `to_frequency` if that is
        /// given
        fresnel_time: Option<Seconds> = "S",
        /// Scan speed v across the screen, for a model in physical units. Behind a thick medium with a point
        /// source, it is the receiver that moves
        speed: Option<f64> = "M/S" in Speed,
        /// In place of `speed`: that of the medium itself across the ray. Each layer may have its own
        wind: Option<f64> = "M/S" in Speed,

        [Timing]
        /// In place of ρF/v: the seconds in which the correlation of intensity falls to 1/e, at `frequency`
        tau0: Option<Seconds> = "S",

        [Heading]
        /// Direction on a 2-D screen, in degrees from x towards y [default: 0]
        direction: Option<Degrees> = "DEG",

        [Spectrum]
        /// Strength U, the phase spectrum at μ = 1
        u: Option<f64> = "U" in Strength,
        /// In place of a strength: the S4 to have at `frequency`. The weakest U that gives it is taken
        target_s4: Option<f64> = "S4",
        /// Index of a single power law
        p: Option<f64> = "P",
        /// Index below the break
        p1: Option<f64> = "P1",
        /// Index above the break
        p2: Option<f64> = "P2",
        /// Wavenumber of the break, or of von Kármán's knee
        mu0: Option<f64> = "MU",
        /// Flatten the spectrum below this wavenumber; 0 is none
        mu_outer: Option<f64> = "MU",
        /// End the spectrum at this wavenumber; 0 is none
        mu_inner: Option<f64> = "MU",
        /// How the spectrum ends at `mu_inner` or `inner_scale` [default: sharp]
        inner_shape: Option<InnerShape> = "SHAPE",
        /// Dimension of the screen [default: 1d; 2d with anisotropy, or with `cs`, `ckl`, `cn2`, `r0` or `rytov`]
        screen: Option<Dimension> = "SCREEN",
        /// Form of the spectrum [default: power-law]
        law: Option<Law> = "LAW",
        /// In place of a law, a table with the columns mu and density, which `u` rescales; or in physical
        /// units, kappa and density
        spectrum_file: Option<PathBuf> = "FILE",
        /// What a spectrum of your own is a function of, unless a header says [default: kappa in a model that has
        /// a `distance` or a `height`, and no site; else mu]
        spectrum_of: Option<Wavenumber> = "WAVENUMBER",

        [Shape]
        /// Stretch of the irregularities: along `angle`, or along the magnetic field [default: 1; with
        /// `site`, 50 unless the screen is 2-D]
        axial_ratio: Option<f64> = "RATIO",
        /// Direction of that stretch on the screen, from x towards y [default: 0]
        angle: Option<Degrees> = "DEG",
        /// Stretch across the field, towards magnetic east [default: 1]
        cross_ratio: Option<f64> = "RATIO",
        /// Magnetic dip, below the horizontal. With it, x is north and y is east
        dip: Option<Degrees> = "DEG",
        /// Magnetic declination, east of north [default: 0]
        declination: Option<Degrees> = "DEG",
        /// Zenith angle of the ray at the layer, up to 89 [default: 0]
        zenith: Option<Degrees> = "DEG",
        /// Bearing of the source, east of north [default: 0]
        azimuth: Option<Degrees> = "DEG",

        [Physical]
        /// Carrier frequency, or a band such as L1, L2C, E5a or B1I
        frequency: Option<Carrier> = "HZ",
        /// Carrier wavelength
        wavelength: Option<Metres> = "M",
        /// From the screen to the receiver, along the ray
        distance: Option<Metres> = "M",
        /// Height of the screen, for a distance of height × sec(zenith). At 0, a layer rests on the
        /// ground. With `site`, it is above the ellipsoid [default with `site`: 350km]
        height: Option<Metres> = "M",
        /// From the source to the screen, or to the centre of the farthest layer [default: inf]
        source_distance: Option<Metres> = "M",
        /// Strength Cp of the phase spectrum
        cp: Option<f64> = "CP" in Strength,
        /// Strength Cs of the electron-density spectrum; needs `layer_thickness`
        cs: Option<f64> = "CS" in Strength,
        /// Vertically integrated strength CkL at 1 km. On a 2-D screen, `p` is 2ν + 1
        ckl: Option<f64> = "CKL" in Strength,
        /// Structure constant Cn²; needs `layer_thickness`. The index defaults to Kolmogorov's
        cn2: Option<f64> = "CN2" in Turbulence,
        /// In place of `cn2`: Fried's parameter, on this carrier and along the ray
        r0: Option<Metres> = "M",
        /// In place of `cn2`: the Rytov variance, which is S4² of a plane wave by weak-scatter theory
        rytov: Option<f64> = "VARIANCE",
        /// Vertical thickness of the layer. With `slab`, and in propagate and simulate, it makes a slab
        layer_thickness: Option<Metres> = "M",
        /// Length 2π/κ of the break, or of von Kármán's knee
        break_scale: Option<Metres> = "M",
        /// Outer scale; 0 is none
        outer_scale: Option<Metres> = "M",
        /// Inner scale; 0 is none
        inner_scale: Option<Metres> = "M",
        /// Scale the model, in either units, from its carrier to this one
        to_frequency: Option<Carrier> = "HZ",
        /// How phase scales between carriers [default: plasma; neutral with `cn2`, `r0` or `rytov`]
        dispersion: Option<Dispersion> = "DISPERSION",

        [Site]
        /// The receiver's latitude and longitude in degrees, and its height above the ellipsoid
        site: Option<Site> = "LAT,LON,HEIGHT",
        /// The time, in ISO 8601: UTC, as in 2013-10-05T12:30:00Z, unless it ends in GPS
        epoch: Option<Epoch> = "TIME",
        /// Files of orbits: RINEX navigation, SP3, two-line elements or OMM, gzipped or not
        orbits: Vec<PathBuf> = "FILE",
        /// The satellite: G24, E11 and so on, or a name or catalogue number
        sv: Option<String> = "NAME",
        /// In place of an orbit: the elevation of a source that stands still in the sky, at `azimuth`. With
        /// `profile` or `layers` it needs no site, and is 90 less the zenith angle
        elevation: Option<Degrees> = "DEG",
        /// Eastward drift of the layer [default: 0]
        drift: Option<f64> = "M/S" in Speed,
        /// The receiver's velocity to the east, to the north and upward, in m/s [default: 0,0,0]
        receiver_velocity: Option<Velocity> = "E,N,U",

        [Averaging]
        /// Diameter of the receiver's aperture: in ρF for a model in Fresnel units, and otherwise a length
        aperture: Option<Diameter> = "SIZE",
        /// Diameter of a central hole in the aperture, as a share of the whole, up to 0.95
        obscuration: Option<f64> = "SHARE",
        /// Angular diameter of an incoherent source: in radians, or with a unit as in 2arcsec or 5mas
        source_size: Option<Radians> = "ANGLE",

        [Phase]
        /// Take σφ of the phase above this frequency [default: 0.1]
        phase_cutoff: Option<Hertz> = "HZ",

        [Accuracy]
        /// Relative tolerance, from 1e-12 to 0.1; simulate and fit have none [default: 1e-6; 1e-4 on an
        /// anisotropic screen, and for the scans, ρ and lengths of any 2-D one; behind a thick medium, 5e-4 in 1-D
        /// and 2e-2 in 2-D for S4, and four times that for the rest]
        rtol: Option<Tolerance> = "RTOL",
    }
}

impl Parameters {
    /// The first parameter that is given in Fresnel units.
    pub(crate) fn normalised(&self) -> Option<&'static str> {
        first_given!(self; u, mu0, mu_outer, mu_inner)
    }

    /// The first strength that is given in physical units.
    pub(crate) fn physical_strength(&self) -> Option<&'static str> {
        first_given!(self; cp, cs, ckl).or(self.turbulence())
    }

    /// The first strength that is given for turbulence in a neutral medium.
    pub(super) fn turbulence(&self) -> Option<&'static str> {
        first_given!(self; cn2, r0, rytov)
    }

    /// The first parameter that belongs only to a model in physical units. A site has a path in either.
    pub(super) fn physical(&self) -> Option<&'static str> {
        let path = first_given!(self; distance, height, source_distance);
        let scale = first_given!(self; break_scale, outer_scale, inner_scale, source_size);
        let path = path.filter(|_| self.of_site().is_none());
        self.physical_strength().or(path).or(first_given!(self; layer_thickness)).or(scale)
    }

    /// The first parameter that is given for the geometry at a site.
    pub(crate) fn of_site(&self) -> Option<&'static str> {
        first_given!(self; site, epoch, orbits, sv, elevation, drift, receiver_velocity)
    }

    /// The same with any `elevation` as a zenith angle, over a flat Earth.
    pub(super) fn without_site(&self) -> Result<Self> {
        let mut flat = Self { elevation: None, ..self.clone() };
        if let Some(Degrees(elevation)) = self.elevation.filter(|_| flat.of_site().is_none()) {
            at_most_one([Some("elevation"), first_given!(self; zenith)])?;
            flat.zenith =
                Some(Degrees(90.0 - DomainError::within("elevation", elevation, 1.0, 90.0)?));
        }
        match flat.of_site() {
            Some(name) => Err(usage!(
                "`{name}` places a single layer, so a layer file or a profile cannot take it"
            )),
            None => Ok(flat),
        }
    }

    /// The carrier, in either of its forms.
    pub(crate) fn carrier(&self) -> Result<Option<Carrier>> {
        let both = self.frequency.is_some() && self.wavelength.is_some();
        ensure!(!both, "give either `frequency` or `wavelength`, but not both");
        Ok(self.wavelength.map(Carrier::from_wavelength).transpose()?.or(self.frequency))
    }
}
