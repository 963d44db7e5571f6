//! Integrals of a spectrum, as sums of its values at single wavenumbers.
//!
//! The rule is Fejér's second, whose every other node gives its error. The Fresnel fringes cos μ² are
//! followed for some radians. Past those, Euler's transformation takes the binomial mean of copies of
//! the integrand that are shifted by half a fringe each, which keeps the integral and cancels the fringes.

use std::f64::consts::{LN_10, PI, TAU};

use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Computed, Error, Estimate, Screen, Vector};

/// The intervals of the rule, which has one node fewer.
const ORDER: usize = 24;
/// The terms at the end of its series that measure what it does not follow.
const LAST_TERMS: usize = 4;
/// The most panels that are halved.
const BUDGET: usize = 60;
/// The radians of fringes that are followed, and those in a panel.
const FOLLOWED: f64 = 18.0 * PI;
const PANEL_RADIANS: f64 = 3.0 * PI;
/// The weights of the shifted copies.
const BINOMIAL: [f64; 5] = [1.0 / 16.0, 0.25, 0.375, 0.25, 1.0 / 16.0];
/// The decades that are surveyed, either side of 1.
const DECADES: i32 = 19;

type Values = Result<Vec<Estimate>, Error>;

/// ∫ I dμ⊥/2π across `direction` at `mu`, to about the `relative` error, from these `densities`.
pub fn scan(
    screen: &Screen,
    direction: Degrees,
    mu: f64,
    relative: f64,
    densities: impl Fn(&[Vector]) -> Result<Vec<Computed>, Error>,
) -> Result<Estimate, Error> {
    let (start, step) =
        (Vector::polar(mu, direction), Vector::polar(1.0, Degrees(direction.0 + 90.0)));
    // The phase spectrum is read at √(least² + rate²·(u − nearest)²), and peaks within least/rate.
    let [from, along] = [start, step].map(|vector| screen.anisotropy().stretch(vector));
    let rate = along.length();
    let (least, nearest) = (from.cross(along).abs() / rate, -from.dot(along) / (rate * rate));
    let kappas = [1.0, 2.0, 10.0].map(|multiple| multiple * least);
    let offsets = (screen.spectrum().breaks().into_iter().chain(kappas))
        .filter(|&kappa| kappa >= least)
        .map(|kappa| (kappa * kappa - least * least).sqrt() / rate);
    let marks: Vec<f64> =
        offsets.flat_map(|offset| [nearest - offset, nearest + offset].map(f64::abs)).collect();
    let sides: &[f64] = if screen.anisotropy().ratio() == 1.0 { &[1.0] } else { &[1.0, -1.0] };
    let both_sides = |distances: &[f64]| {
        let point = |u: f64| Vector { x: start.x + u * step.x, y: start.y + u * step.y };
        let points = distances.iter().flat_map(|u| sides.iter().map(move |side| point(side * u)));
        let values = densities(&points.collect::<Vec<_>>())?;
        Ok(values
            .chunks(sides.len())
            .map(|pair| pair.iter().copied().map(Estimate::from).sum())
            .collect())
    };
    Ok(half_line(&marks, relative, 0.0, both_sides)? * (2.0 / (TAU * sides.len() as f64)))
}

/// ∫ V(μ)·cos(μξ) dμ/2π at the separation `xi`, where V has these `densities` and bends at the `marks`.
///
/// It aims at the `relative` error of the greater of itself and `size`.
pub fn covariance(
    xi: f64,
    marks: &[f64],
    relative: f64,
    size: f64,
    densities: impl Fn(&[f64]) -> Result<Vec<Computed>, Error>,
) -> Result<Estimate, Error> {
    /// The radians over which a Gaussian window ends the cosine, and its middle in those widths.
    const WINDOW_RADIANS: f64 = 9.0;
    const MIDDLE: f64 = 4.5;
    let window = |mu: f64| match xi {
        0.0 => 1.0,
        _ => 0.5 * libm::erfc(mu * xi / WINDOW_RADIANS - MIDDLE),
    };
    // The window must not cut a bend, or the fringe that keeps step with the cosine at μ = ξ/2.
    let last = marks.iter().fold(xi, |last, &mark| last.max(mark));
    let start = if last * xi < 10.0 * MIDDLE * WINDOW_RADIANS { last } else { 0.0 };
    let panels = (1..).map(|k| f64::from(k) * PANEL_RADIANS / xi);
    let end = start + 2.0 * MIDDLE * WINDOW_RADIANS / xi;
    let marks: Vec<f64> = panels.take_while(|&mu| mu < end).chain(marks.iter().copied()).collect();
    let weighted = |wavenumbers: &[f64]| {
        let kept = wavenumbers.iter().copied().filter(|&mu| mu < end);
        let mut values = densities(&kept.collect::<Vec<_>>())?.into_iter().map(Estimate::from);
        let weigh = |&mu: &f64| {
            let value = if mu < end { values.next() } else { None };
            value.unwrap_or_default() * ((mu * xi).cos() * window(mu - start) / PI)
        };
        Ok(wavenumbers.iter().map(weigh).collect())
    };
    half_line(&marks, relative, size, weighted)
}

/// ∫₀^∞ of a `function` that bends at the `marks`, and has fringes in the square of its argument.
fn half_line(
    marks: &[f64],
    relative: f64,
    size: f64,
    function: impl Fn(&[f64]) -> Values,
) -> Result<Estimate, Error> {
    let decades: Vec<f64> = (-DECADES..=DECADES).map(|k| 10f64.powi(k)).collect();
    let masses: Vec<f64> =
        function(&decades)?.iter().zip(&decades).map(|(value, u)| value.value.abs() * u).collect();
    let faint = 0.01 * relative * masses.iter().fold(size, |most, &mass| most.max(mass));
    let first = masses.iter().position(|&mass| mass > faint).unwrap_or(0).saturating_sub(1);
    let last = masses.iter().rposition(|&mass| mass > faint).map_or(0, |last| last + 1);
    // Values that are too small to resolve count by their errors, as far as the marks.
    let last = last.max(decades.partition_point(|decade| marks.iter().any(|mark| decade < mark)));
    let (first, last) = (first.min(masses.len() / 2), last.clamp(first + 2, masses.len() - 1));
    let ends =
        beyond([0, 1, 2].map(|k| masses[first + k])) + beyond([0, 1, 2].map(|k| masses[last - k]));

    let shifted = |k: usize, square: f64| (square + k as f64 * PI).sqrt();
    let fringes = (1..).map(|k| f64::from(k) * PANEL_RADIANS).take_while(|&t| t < FOLLOWED);
    let copies = marks.iter().flat_map(|mark| {
        let squares = (0..BINOMIAL.len()).map(move |k| mark * mark - k as f64 * PI);
        squares.filter(|&square| square > FOLLOWED).map(f64::sqrt)
    });
    let mut edges: Vec<f64> = (decades.iter().copied().step_by(2).chain(marks.iter().copied()))
        .chain(fringes.chain([1.0, FOLLOWED]).map(f64::sqrt))
        .chain(copies)
        .map(|edge| edge.clamp(decades[first], decades[last]))
        .chain([decades[first], decades[last]])
        .collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let with_copies = |places: &[f64]| -> Values {
        if places[0] * places[0] < FOLLOWED {
            return function(places);
        }
        let all = places.iter().flat_map(|u| (0..BINOMIAL.len()).map(move |k| shifted(k, u * u)));
        let all: Vec<f64> = all.collect();
        let terms = function(&all)?.into_iter().zip(all).collect::<Vec<_>>();
        let mean = |(terms, u): (&[(Estimate, f64)], &f64)| {
            terms.iter().zip(BINOMIAL).map(|(&(value, at), share)| value * (share * u / at)).sum()
        };
        Ok(terms.chunks(BINOMIAL.len()).zip(places).map(mean).collect())
    };
    let mut sum = ends + adaptive(&edges, relative, size, &with_copies)?;
    // Each copy starts late, by its shift.
    for k in (1..BINOMIAL.len()).filter(|_| decades[last] > FOLLOWED.sqrt()) {
        let skipped = [k - 1, k].map(|k| shifted(k, FOLLOWED));
        let inside = marks.iter().copied().filter(|mark| (skipped[0]..skipped[1]).contains(mark));
        let mut edges: Vec<f64> = inside.chain(skipped).collect();
        edges.sort_by(f64::total_cmp);
        let size = size.max(sum.value.abs());
        sum += adaptive(&edges, 0.1 * relative, size, &function)? * BINOMIAL[k..].iter().sum();
    }
    Ok(sum)
}

/// What lies past the first of three decades with these masses, if they go on as a power.
fn beyond([end, inner, innermost]: [f64; 3]) -> Estimate {
    let [rate, inner_rate] = [inner / end, innermost / inner].map(|ratio| ratio.ln() / LN_10);
    match rate.min(inner_rate) > 0.0 {
        _ if end == 0.0 => Estimate::default(),
        true => Estimate { value: end / rate, error: 3.0 * (end / rate - end / inner_rate).abs() },
        false => Estimate { value: 0.0, error: 1e3 * end },
    }
}

/// ∫ `function` over the `edges`, halving the panel with the greatest error.
fn adaptive(
    edges: &[f64],
    relative: f64,
    size: f64,
    function: &dyn Fn(&[f64]) -> Values,
) -> Result<Estimate, Error> {
    let mut panels: Vec<Panel> = (edges.windows(2))
        .map(|pair| Panel::new(pair[0], pair[1], function))
        .collect::<Result<_, _>>()?;
    let mut halvings = 0;
    loop {
        let sum: Estimate = panels.iter().map(|panel| panel.sum).sum();
        let error: f64 = panels.iter().map(|panel| panel.truncation).sum();
        if error <= sum.error.max(relative * size.max(sum.value.abs())) || halvings == BUDGET {
            return Ok(sum + Estimate { value: 0.0, error });
        }
        panels.sort_by(|a, b| b.truncation.total_cmp(&a.truncation));
        let Panel { start, end, .. } = panels.swap_remove(0);
        let middle = (start * end).sqrt();
        panels.extend([Panel::new(start, middle, function)?, Panel::new(middle, end, function)?]);
        halvings += 1;
    }
}

struct Panel {
    start: f64,
    end: f64,
    /// Its error is that of the values.
    sum: Estimate,
    truncation: f64,
}

impl Panel {
    /// The rule in the logarithm of the argument.
    fn new(start: f64, end: f64, function: &dyn Fn(&[f64]) -> Values) -> Result<Self, Error> {
        let (angle, span) = (|k: usize| PI * k as f64 / ORDER as f64, (end / start).ln());
        let places: Vec<f64> =
            (1..ORDER).map(|k| start * (0.5 * span * (1.0 - angle(k).cos())).exp()).collect();
        let values = function(&places)?;
        // The weights integrate the sine series through the nodes.
        let rule = |stride: usize| -> Estimate {
            let intervals = ORDER / stride;
            let term = |k: usize| {
                let odd = (1..intervals).step_by(2).map(|j| j as f64);
                let series: f64 = odd.map(|j| (j * angle(k)).sin() / j).sum();
                let weight = 4.0 * angle(k).sin() * series / intervals as f64;
                values[k - 1] * (0.5 * span * places[k - 1] * weight)
            };
            (stride..ORDER).step_by(stride).map(term).sum()
        };
        // Two rules may agree by chance on an oscillation that neither follows. The last terms of the series do not.
        let coefficient = |j: usize| {
            let term = |k: usize| {
                values[k - 1].value * places[k - 1] * angle(k).sin() * angle(j * k).sin()
            };
            ((1..ORDER).map(term).sum::<f64>() * span / ORDER as f64).abs()
        };
        let (sum, last) = (rule(1), (ORDER - LAST_TERMS..ORDER).map(coefficient).sum());
        Ok(Self { start, end, sum, truncation: (sum.value - rule(2).value).abs().max(last) })
    }
}
