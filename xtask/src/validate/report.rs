//! The results as a page, with figures.

use std::fs;
use std::path::Path;

use anyhow::Result;
use kuva::prelude::{Layout, LinePlot, Plot};
use phasescreen_sdf::limits::{Saturation, weak_s4};
use phasescreen_sdf::{Dimension, PowerIndex, Solver};
use phasescreen_special::VonKarmanCovariance;

use super::{Finding, unbounded};

const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

pub fn write(folder: &Path, findings: &[Finding]) -> Result<()> {
    fs::create_dir_all(folder)?;
    let figures = [
        (
            "convergence.svg",
            convergence()?,
            "D(y) at y = 1 on a 2-D screen nears (38) at the rate q₀^(4−p). For p > 4, D less its term in y² nears the corrected (44) at the rate q₀^(6−p).",
        ),
        (
            "spectra.svg",
            spectra()?,
            "The spectrum behind a 1-D screen with p = 3.5, from weak to strong scatter.",
        ),
        (
            "s4.svg",
            s4()?,
            "S4 behind 1-D screens. The dashed lines are the weak-scatter and saturation limits.",
        ),
    ];
    let misses = findings.iter().filter(|finding| !finding.passed()).count();
    let mut page = format!(
        "<!doctype html>\n<meta charset=\"utf-8\">\n<title>phasescreen validation</title>\n\
         <style>body{{font:15px sans-serif;margin:2em}}td,th{{padding:0 .6em;text-align:left}}.miss{{background:#fcc}}</style>\n\
         <h1>phasescreen validation</h1>\n<p>{} checks, {misses} missed. Numbers in brackets are equations of Rino (2013). \
         A tolerance is relative unless it is marked ±. One marked &gt; is the gap that a misprinted form must exceed.</p>\n",
        findings.len()
    );
    for (name, svg, caption) in figures {
        fs::write(folder.join(name), svg)?;
        page += &format!(
            "<figure><img src=\"{name}\" alt=\"\"><figcaption>{}</figcaption></figure>\n",
            escape(caption)
        );
    }
    page += &format!("<table>\n<tr><th>{}</tr>\n", Finding::HEADINGS.join("<th>"));
    for finding in findings {
        let class = if finding.passed() { "" } else { " class=\"miss\"" };
        page += &format!(
            "<tr{class}><td>{}</tr>\n",
            finding.cells().map(|cell| escape(&cell)).join("<td>")
        );
    }
    Ok(fs::write(folder.join("index.html"), page + "</table>\n")?)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// `f` from one power of ten to another, wherever it is within `shown`.
fn line(
    colour: usize,
    [low, high]: [i32; 2],
    shown: [f64; 2],
    f: impl Fn(f64) -> Result<f64>,
) -> Result<LinePlot> {
    let points = (40 * low..=40 * high)
        .map(|k| 10f64.powf(f64::from(k) / 40.0))
        .map(|x| Ok((x, f(x)?)))
        .collect::<Result<Vec<_>>>()?;
    let points = points.into_iter().filter(|(_, y)| (shown[0]..=shown[1]).contains(y));
    Ok(LinePlot::new().with_data(points).with_color(COLOURS[colour]).with_stroke_width(1.5))
}

fn figure(lines: Vec<LinePlot>, [x, y]: [&str; 2]) -> String {
    let plots: Vec<Plot> = lines.into_iter().map(Plot::from).collect();
    let layout = Layout::auto_from_plots(&plots).with_log_scale().with_x_label(x).with_y_label(y);
    kuva::render_to_svg(plots, layout)
}

fn convergence() -> Result<String> {
    let curve = |(colour, p): (usize, f64)| {
        let limit = PowerIndex::new(Dimension::Two, p)?.structure_limit(1.0)?;
        let error = |q0: f64| {
            let screen = VonKarmanCovariance::new(Dimension::Two, p, q0)?;
            Ok((if p > 4.0 { screen.reduced_structure(1.0)? } else { screen.structure(1.0)? }
                / limit
                - 1.0)
                .abs())
        };
        Ok(line(colour, [-10, 0], [1e-10, 10.0], error)?.with_legend(format!("p = {p}")))
    };
    Ok(figure(
        [2.5, 3.2, 3.7, 4.9, 5.5].into_iter().enumerate().map(curve).collect::<Result<_>>()?,
        ["Outer-scale wavenumber q₀", "Relative distance from the limit"],
    ))
}

fn spectra() -> Result<String> {
    let curve = |(colour, u): (usize, f64)| {
        let solver = Solver::new(&unbounded(Dimension::One, u, 3.5)?);
        Ok(line(colour, [-4, 4], [1e-9, 1e3], |mu| Ok(solver.spectrum(mu)?.value))?
            .with_legend(format!("U = {u}")))
    };
    Ok(figure(
        [0.01, 0.3, 10.0, 300.0].into_iter().enumerate().map(curve).collect::<Result<_>>()?,
        ["Normalised wavenumber μ", "I(μ)"],
    ))
}

fn s4() -> Result<String> {
    let mut lines = Vec::new();
    for (colour, p) in [2.0, 3.5, 4.5].into_iter().enumerate() {
        let (screen, shown) = (|u: f64| unbounded(Dimension::One, u, p), [0.0, 4.0]);
        let saturated = Saturation::of(PowerIndex::new(Dimension::One, p)?).total.sqrt();
        lines.push(
            line(colour, [-2, 4], shown, |u| Ok(Solver::new(&screen(u)?).s4().value))?
                .with_legend(format!("p = {p}")),
        );
        lines.push(
            line(colour, [-2, 4], shown, |u| Ok(weak_s4(&screen(u)?).value.min(saturated)))?
                .with_stroke_width(0.8)
                .with_dashed(),
        );
    }
    Ok(figure(lines, ["Strength U", "S4"]))
}
