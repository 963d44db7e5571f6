//! §3: anisotropy, oblique rays and physical units.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use libm::tgamma;
use phasescreen_sdf::limits::weak_spectrum;
use phasescreen_sdf::physical::{Carrier, Degrees, Dispersion, Link, Metres, Scaling, Strength};
use phasescreen_sdf::{
    Anisotropy, Dimension, Direction, Irregularities, PowerIndex, PowerLaw, Screen, Solver, Vector,
};
use phasescreen_tests::{direct, tables};

use super::{Comparison, Suite, solver, unbounded};

pub fn add(suite: &mut Suite) {
    weak_anisotropy(suite);
    extreme_ratios(suite);
    physical_units(suite);
}

fn field_aligned(
    [along_field, across_field]: [f64; 2],
    [dip, declination, zenith, azimuth]: [f64; 4],
) -> Result<Anisotropy> {
    let irregularities = Irregularities {
        along_field,
        across_field,
        dip: Degrees(dip),
        declination: Degrees(declination),
    };
    Ok(Anisotropy::field_aligned(
        irregularities,
        Direction::new(Degrees(zenith), Degrees(azimuth))?,
    )?)
}

/// ab·⟨(uᵀMu)^(−p/2)⟩ over the unit vectors normal to the ray, in axes of north, east and down.
fn weak_factor([a, b]: [f64; 2], angles: [f64; 4], p: f64) -> f64 {
    let [dip, declination, zenith, azimuth] = angles.map(f64::to_radians);
    let dot = |u: [f64; 3], v: [f64; 3]| u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    let field = [dip.cos() * declination.cos(), dip.cos() * declination.sin(), dip.sin()];
    let east = [-declination.sin(), declination.cos(), 0.0];
    let level = [-azimuth.sin(), azimuth.cos(), 0.0];
    let tilted = [zenith.cos() * azimuth.cos(), zenith.cos() * azimuth.sin(), zenith.sin()];
    let form = |angle: f64| {
        let u = [0, 1, 2].map(|k| angle.cos() * level[k] + angle.sin() * tilted[k]);
        1.0 + (a * a - 1.0) * dot(u, field).powi(2) + (b * b - 1.0) * dot(u, east).powi(2)
    };
    a * b * direct::integrate(0.0, PI, 200, |angle| form(angle).powf(-0.5 * p)) / PI
}

fn weak_anisotropy(suite: &mut Suite) {
    for (ratios, angles, p) in [
        ([10.0, 1.0], [15.0, -10.0, 40.0, 70.0], 3.5),
        ([8.0, 3.0], [70.0, 20.0, 25.0, 190.0], 4.6),
        ([1.5, 1.0], [0.0; 4], 2.7),
    ] {
        suite.add_several(
            "§3 (68)",
            format!("U=1e-7 p={p} a:b={}:{} oblique", ratios[0], ratios[1]),
            move || {
                let screen =
                    Screen::anisotropic(PowerLaw::new(1e-7, p)?, field_aligned(ratios, angles)?)?;
                let expected = 1e-7
                    * PowerIndex::new(Dimension::Two, p)?.weak_coefficient()
                    * weak_factor(ratios, angles, p);
                let (solver, mu) = (solver(&screen, 1e-6)?, Vector::polar(1.4, Degrees(65.0)));
                Ok(vec![
                    ("S4²".into(), Comparison::relative(expected, solver.s4().value.powi(2), 3e-6)),
                    (
                        "I".into(),
                        Comparison::relative(
                            weak_spectrum(&screen, mu)?,
                            solver.spectrum(mu)?.value,
                            3e-6,
                        ),
                    ),
                ])
            },
        );
    }
    suite.add("§3 (64)", "U=1e-7 p=5 ratio 3, spectrum along a scan", || {
        let screen =
            Screen::anisotropic(PowerLaw::new(1e-7, 5.0)?, Anisotropy::new(3.0, Degrees(30.0))?)?;
        let across = |y: f64| weak_spectrum(&screen, [1.2, y]).unwrap_or(f64::NAN);
        let expected = direct::integrate(-100.0, 100.0, 4000, across) / TAU;
        Ok(Comparison::relative(
            expected,
            solver(&screen, 1e-4)?.scan(Degrees(0.0)).spectrum(&[1.2])?[0].value,
            1e-4,
        ))
    });
}

fn extreme_ratios(suite: &mut Suite) {
    // Rods across the ray are a 1-D screen of index p − 1. The rest falls off as 1/ratio², or faster.
    let rods = |u: f64, p: f64| u * tgamma(0.5 * (p - 1.0)) / (2.0 * PI.sqrt() * tgamma(0.5 * p));
    for (u, p) in [(0.1, 3.5), (30.0, 3.5), (30.0, 4.5)] {
        suite.add_several("§3", format!("U={u} p={p} ratio 1000 is 1-D:"), move || {
            let plane = solver(
                &Screen::anisotropic(PowerLaw::new(u, p)?, Anisotropy::new(1e3, Degrees(90.0))?)?,
                1e-4,
            )?;
            let line = Solver::new(&unbounded(Dimension::One, rods(u, p), p - 1.0)?);
            Ok(vec![
                ("S4".into(), Comparison::relative(line.s4().value, plane.s4().value, 1e-4)),
                (
                    "scan".into(),
                    Comparison::relative(
                        line.spectrum(1.5)?.value,
                        plane.scan(Degrees(0.0)).spectrum(&[1.5])?[0].value,
                        2e-4,
                    ),
                ),
            ])
        });
    }
    for (angles, case) in
        [[60.0, 10.0, 50.0, 120.0], [-20.0, 200.0, 80.0, -33.0]].into_iter().zip(tables::s4_2d())
    {
        suite.add("§3 s4_2d", format!("{case} ratios of 1, zenith {}°", angles[2]), move || {
            let screen = Screen::anisotropic(
                PowerLaw::new(case.u, case.p1)?,
                field_aligned([1.0; 2], angles)?,
            )?;
            Ok(Comparison::relative(case.value, Solver::new(&screen).s4().value, 1e-4))
        });
    }
    // A ratio just off 1 takes the general path, and differs from it only in the second order.
    for (angle, case) in
        [17.0, 90.0, -140.0].into_iter().zip(tables::spectrum_2d().into_iter().skip(7).step_by(7))
    {
        suite.add("§3 spectrum_2d", format!("{case} ratio 1+1e-7 at {angle}°"), move || {
            let screen = Screen::anisotropic(
                PowerLaw::new(case.u, case.p1)?,
                Anisotropy::new(1.0 + 1e-7, Degrees(angle))?,
            )?;
            let mu = Vector::polar(case.mu.unwrap_or(f64::NAN), Degrees(55.0));
            Ok(Comparison::relative(case.value, Solver::new(&screen).spectrum(mu)?.value, 2e-6))
        });
    }
}

fn physical_units(suite: &mut Suite) {
    // The textbook coefficient has three figures.
    suite.add("(14) (25) (26) (51)", "Kolmogorov layer, 2.25·k^(7/6)·Cn²·Δz·z^(5/6)", || {
        let (cn2, thickness, distance, p) = (1e-17, 100.0, 2000.0, 11.0 / 3.0);
        let link = Link::new(Carrier::from_wavelength(Metres(500e-9))?, Metres(distance))?;
        let cp = Strength::RefractiveIndex { cn2, thickness: Metres(thickness) }.phase_strength(
            &link,
            Dimension::Two,
            p,
        )?;
        let s4 = Solver::new(&unbounded(Dimension::Two, link.u1(cp, Dimension::Two, p), p)?).s4();
        let scale = (TAU / 500e-9).powf(7.0 / 6.0) * cn2 * thickness * distance.powf(5.0 / 6.0);
        Ok(Comparison::absolute(2.25, s4.value.powi(2) / scale, 0.005))
    });
    suite.add("(14) (24)", "U at L5, scaled from L1 or from CkL", || {
        let strength = |carrier: Carrier| -> Result<f64> {
            let link = Link::new(carrier, Metres(350e3))?.with_source_distance(Metres(2e7))?;
            Ok(link.u1(
                Strength::CkL(1e35).phase_strength(&link, Dimension::Two, 4.2)?,
                Dimension::Two,
                4.2,
            ))
        };
        let scaling = Scaling::between(Carrier::GPS_L1, Carrier::GPS_L5, Dispersion::Plasma);
        Ok(Comparison::relative(
            strength(Carrier::GPS_L5)?,
            strength(Carrier::GPS_L1)? * scaling.strength(Dimension::Two, 4.2),
            1e-12,
        ))
    });
}
