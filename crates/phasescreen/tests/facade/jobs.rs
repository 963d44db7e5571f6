//! The jobs as a Rust caller meets them: by name, with any text, and under a monitor.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use phasescreen::spectra::{Error as ModelError, PowerLaw};
use phasescreen::{
    Carrier, Context, Declared, Error, FitOptions, Input, Layers, MediumOptions, Model, Monitor,
    Notes, Parameters, SimulateOptions, SpectrumOptions, SweepOptions, Tolerance,
};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

#[test]
fn u1_is_the_coefficient_of_the_first_component() -> Result<(), Error> {
    let model = Model::new(&Parameters::default().u(1).p1(0).p2(3).mu0(0.5), &Context::default())?;
    // P(1) = 1 and P ∝ μ⁻³ above μ0, so the flat part is at 0.5⁻³.
    assert_eq!((model.normalised().u1, model.screen().density(0.1)), (Some(8.0), 8.0));
    Ok(())
}

#[test]
fn an_own_spectrum_scales_between_carriers_as_a_law_does() -> Result<(), Error> {
    let common = Parameters::default().mu_outer(0.1).mu_inner(30).axial_ratio(2).u(5);
    let common = common.frequency(Carrier::GPS_L1).to_frequency(Carrier::GPS_L5);
    let own = Model::with_spectrum(
        PowerLaw::two_component(1.0, 2.5, 4.0, 0.9)?,
        &common,
        &Context::default(),
    )?;
    let law = Model::new(&common.p1(2.5).p2(4).mu0(0.9), &Context::default())?;
    for mu in [0.01, 0.3, 0.5, 2.0, 17.0] {
        assert!((own.screen().density(mu) / law.screen().density(mu) - 1.0).abs() < 1e-13);
    }
    assert_eq!(own.screen().density(17.5), 0.0);
    Ok(())
}

#[test]
fn a_file_is_opened_only_by_the_callers_means() {
    let parameters = Parameters::default().spectrum_file("table");
    let refusal = Model::new(&parameters, &Context::default()).unwrap_err();
    assert!(refusal.to_string().contains("with_opener") && refusal.io().is_none());
    let context = Context::default().with_opener(|_| Ok("1 2\n10 0.002\n".as_bytes()));
    assert!((Model::new(&parameters, &context).unwrap().normalised().u - 2.0).abs() < 1e-9);
}

#[test]
fn what_has_no_effect_is_noted() -> Result<(), Error> {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&heard);
    let context =
        Context::default().with_notes(Notes::new(move |note| log.lock().unwrap().push(note.text)));
    let parameters = Parameters::default().u(1).p(3).rtol(Tolerance::default());
    let layers = Layers::new(&parameters, &MediumOptions::default().steps(4_usize), &context)?;
    phasescreen::ensemble(&layers, &SimulateOptions::default().ensemble(2_u32), &context)?;
    let heard = heard.lock().unwrap();
    assert!(
        heard[0].starts_with("`steps` is not used") && heard[1].starts_with("`rtol` is not used")
    );
    Ok(())
}

#[test]
fn every_job_can_be_cancelled() -> Result<(), Error> {
    let cancelling = |patience: u32| {
        let reports = AtomicU32::new(0);
        Context::default().with_monitor(Monitor::new(move |_| {
            match reports.fetch_add(1, Ordering::Relaxed) {
                count if count < patience => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        }))
    };
    let parameters = Parameters::default().u(1).p(3);
    let model = Model::new(&parameters, &Context::default())?;
    let (layers, cases) = (Layers::slab(&model, 1.0)?, format!("u\n{}", "1\n".repeat(5000)));
    let cases = Input::new("cases", cases.as_bytes());
    let record: String =
        (0..999).map(|k| format!("{k},{}\n", 2.0 + f64::from(k / 7).sin())).collect();
    let record = format!("time,intensity\n{record}");
    let record = Input::new("record", record.as_bytes());
    let results = [
        phasescreen::stats(&model, &cancelling(0)).map(drop),
        phasescreen::spectrum(&model, &SpectrumOptions::default(), &cancelling(1)).map(drop),
        phasescreen::propagate(&layers, &Default::default(), &cancelling(3)).map(drop),
        phasescreen::sweep(cases, &parameters, &SweepOptions::default(), &cancelling(99), |_| {
            Ok(())
        })
        .map(drop),
        phasescreen::fit(
            record,
            &Parameters::default(),
            &FitOptions::default(),
            &cancelling(1),
            |_| Ok(()),
        )
        .map(drop),
    ];
    for result in results {
        assert!(matches!(result, Err(Error::Model(ModelError::Cancelled))), "{result:?}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_parameters_give_an_error_or_a_finite_model(
        base in select(vec![
            "u=1 p=3",
            "u=1 p1=2 p2=4 mu0=0.5 frequency=L1 to_frequency=L5",
            "cn2=1e-15 layer_thickness=100 height=0 wavelength=1um",
            "ckl=1e34 p=3.5 frequency=L1 distance=350km dip=10",
        ]),
        changes in prop::collection::vec((
            select(Parameters::DECLARATIONS),
            select(vec!["0", "-1", "2", "0.3", "1e-300", "1e308", "nan", "inf", "1kpc", "hill", "1d", ""]),
        ), 0..4),
    ) {
        let mut parameters = Parameters::default();
        for (name, text) in base.split(' ').filter_map(|pair| pair.split_once('=')) {
            parameters.set(name, text).unwrap();
        }
        for (declaration, text) in changes {
            if let Err(error) = parameters.set(declaration.name, text) {
                prop_assert!(error.to_string().starts_with(declaration.name));
            }
        }
        if let Ok(layers) = Layers::new(&parameters, &MediumOptions::default(), &Context::default()) {
            let (model, thickness) = (layers.model(), layers.medium().layers()[0].thickness());
            let text = format!("{:?}", (model.normalised(), model.fresnel_time(), thickness));
            prop_assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
        }
    }
}
