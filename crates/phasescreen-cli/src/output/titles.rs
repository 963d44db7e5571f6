//! What a plot calls a model.

use phasescreen::{InnerShape, Model};

/// Three significant figures, without trailing zeros.
pub fn brief(value: f64) -> String {
    let short: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if short == 0.0 || (1e-3..1e5).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

pub fn model_title(model: &Model) -> String {
    match model.medium().map_or(&[][..], |medium| medium.layers()) {
        [layer] if layer.profile().is_some() => "Hufnagel-Valley 5/7".into(),
        [layer] if layer.thickness() > 0.0 => {
            format!("{}, thickness {}", screen_title(model), brief(layer.thickness()))
        }
        [] | [_] => screen_title(model),
        many => format!("{} layers", many.len()),
    }
}

fn screen_title(model: &Model) -> String {
    let (law, screen) = (model.normalised(), model.screen());
    let single = law.p1 == law.p2;
    let inner = match law.inner_shape {
        InnerShape::Gaussian => "Gaussian inner μ",
        InnerShape::Hill => "Hill inner μ",
        _ => "inner μ",
    };
    let parts = [
        (if law.p1.is_some() { "U" } else { "tabulated, U" }, Some(law.u)),
        (if single { "p" } else { "p₁" }, law.p1),
        ("p₂", law.p2.filter(|_| !single)),
        ("μ₀", law.mu0),
        ("outer μ", law.mu_outer),
        (inner, law.mu_inner),
        ("axial ratio", Some(screen.anisotropy().ratio()).filter(|&ratio| ratio != 1.0)),
    ];
    let parts =
        parts.iter().filter_map(|&(name, value)| Some(format!("{name} = {}", brief(value?))));
    format!("{} screen: {}", screen.dimension(), parts.collect::<Vec<_>>().join(", "))
}
