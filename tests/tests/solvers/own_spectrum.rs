//! Spectra written against the public trait alone.

use phasescreen_sdf::{Dimension, Error, PowerLaw, Screen, Solver, Spectrum, Tails, VonKarman};

struct Formula {
    density: fn(f64) -> f64,
    tails: [f64; 2],
    breaks: &'static [f64],
}

impl Spectrum for Formula {
    fn density(&self, mu: f64) -> f64 {
        (self.density)(mu)
    }

    fn tails(&self) -> Tails {
        Tails { low: self.tails[0], high: self.tails[1] }
    }

    fn breaks(&self) -> Vec<f64> {
        self.breaks.to_vec()
    }
}

const BROKEN: Formula = Formula {
    density: |mu| {
        if mu < 0.7 { 4.9 * 0.7f64.powf(-1.6) * mu.powf(-2.2) } else { 4.9 * mu.powf(-3.8) }
    },
    tails: [2.2, 3.8],
    breaks: &[0.7],
};

fn assert_twins(own: Formula, built_in: impl Spectrum + 'static, dimension: Dimension) {
    let [own, built_in] =
        [Screen::new(own, dimension), Screen::new(built_in, dimension)].map(|screen| {
            let solver = Solver::new(&screen.unwrap());
            let mut results: Vec<_> =
                [0.01, 0.7, 3.0, 200.0].map(|mu| solver.spectrum(mu).unwrap()).into();
            results.push(solver.s4());
            results.extend(
                (dimension == Dimension::One).then(|| solver.correlation().unwrap().length()),
            );
            results
        });
    for (own, built_in) in own.iter().zip(&built_in) {
        assert!((own.value / built_in.value - 1.0).abs() < 1e-5, "{own:?} and {built_in:?}");
    }
}

#[test]
fn a_density_alone_matches_its_built_in_twin() {
    for dimension in [Dimension::One, Dimension::Two] {
        assert_twins(BROKEN, PowerLaw::two_component(4.9, 2.2, 3.8, 0.7).unwrap(), dimension);
        let unbounded =
            Formula { density: |mu| 20.0 * mu.powf(-4.0), tails: [4.0; 2], breaks: &[] };
        assert_twins(unbounded, PowerLaw::new(20.0, 4.0).unwrap(), dimension);
        let smooth = Formula {
            density: |mu| 2.0 * (0.25 + mu * mu).powf(-1.5),
            tails: [0.0, 3.0],
            breaks: &[],
        };
        assert_twins(smooth, VonKarman::new(2.0, 3.0, 0.5).unwrap(), dimension);
    }
}

#[test]
fn a_spectrum_that_breaks_the_rules_is_refused() {
    let refusal = |formula: Formula| Screen::new(formula, Dimension::One).unwrap_err();
    assert!(
        matches!(refusal(Formula { breaks: &[], ..BROKEN }), Error::Rough { mu } if (mu - 0.7).abs() < 0.01)
    );
    assert!(matches!(refusal(Formula { density: |mu| 1.0 - mu, ..BROKEN }), Error::Density { .. }));
    assert!(matches!(refusal(Formula { density: |_| f64::NAN, ..BROKEN }), Error::Density { .. }));
    assert!(
        refusal(Formula { density: |mu| mu.powf(-5.5), ..BROKEN })
            .to_string()
            .contains("lowest index")
    );
}
