//! What a plot calls a model.

use phasescreen::{Diameter, InnerShape, MediumOptions, Metres, Model, Parameters};

/// Three significant figures, without trailing zeros.
pub fn brief(value: f64) -> String {
    written(format!("{value:.2e}").parse().unwrap_or(value))
}

/// Enough figures to tell a `value` from its neighbours in a table.
pub fn distinct(value: f64) -> String {
    written((value as f32).to_string().parse().unwrap_or(value))
}

/// With an exponent, if it is very large or small.
fn written(value: f64) -> String {
    if value == 0.0 || (1e-3..1e5).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// What a paper would call the column `name`.
pub fn symbol(name: &str) -> String {
    const SYMBOLS: [(&str, &str); 13] = [
        ("u", "U"),
        ("p1", "p₁"),
        ("p2", "p₂"),
        ("mu", "μ"),
        ("mu0", "μ₀"),
        ("mu_outer", "outer μ"),
        ("mu_inner", "inner μ"),
        ("ckl", "CkL"),
        ("cn2", "Cn²"),
        ("s4", "S4"),
        ("xi_c", "ξc"),
        ("xi_e", "ξe"),
        ("sdf", "I(μ)"),
    ];
    SYMBOLS
        .iter()
        .find(|own| own.0 == name)
        .map_or_else(|| name.replace('_', " "), |own| own.1.into())
}

/// The flags of a sweep that shape its curves most.
pub fn shaping(given: &Parameters, medium: &MediumOptions) -> Vec<String> {
    let aperture = match given.aperture {
        Some(Diameter::Length(Metres(size)) | Diameter::Plain(size)) => Some(size),
        _ => None,
    };
    let numbers = [
        ("u", given.u),
        ("p", given.p),
        ("p1", given.p1),
        ("p2", given.p2),
        ("mu0", given.mu0),
        ("axial_ratio", given.axial_ratio),
        ("aperture", aperture),
        ("thickness", medium.thickness),
    ];
    numbers
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{} = {}", symbol(name), brief(value?))))
        .collect()
}

/// The medium, and whatever else shapes what is seen behind it.
pub fn model_title(model: &Model) -> String {
    let [aperture, source] = model.aperture().discs();
    let sizes = [("aperture", aperture.diameter()), ("source", source.diameter())];
    let sizes = sizes
        .into_iter()
        .filter(|own| own.1 > 0.0)
        .map(|(name, size)| format!(", {name} {} ρF", brief(size)));
    let has_source = model.medium().is_some_and(|medium| medium.has_source() && !medium.is_thin());
    medium_title(model)
        + &sizes.collect::<String>()
        + if has_source { ", spherical wave" } else { "" }
}

fn medium_title(model: &Model) -> String {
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
