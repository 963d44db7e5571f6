//! Every parameter that is declared changes what a job gives, or is refused, or is named in a warning.
//!
//! The values that are tried follow from the declaration, so a new parameter needs no new test.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use phasescreen::{
    CarrierOptions, Cell, Context, CorrelationOptions, Declaration, Declared, Error, FadeOptions,
    GeometryOptions, Kind, Layers, MediumOptions, Model, Parameters, PatternOptions,
    PropagateOptions, Row, SimulateOptions, SpectrumOptions, SweepOptions,
};
use rayon::prelude::*;

use super::listening;

/// Each is weak or smooth, and so quick to solve.
const MODELS: [&str; 7] = [
    "u=0.1 p=3",
    "target_s4=0.1 p1=2.5 p2=3.5 mu0=2 frequency=L1 to_frequency=L5",
    "u=0.01 p=3.5 screen=2d",
    "ckl=1e32 p=3.5 frequency=L1 height=350km axial_ratio=2 dip=30",
    "cn2=1e-16 layer_thickness=100 wavelength=1um distance=1km screen=1d",
    "spectrum_file=kappa.csv distance=1km wavelength=1um",
    "ckl=1e32 p=2.8 screen=1d frequency=L1 site=22,114,0 elevation=60 drift=100",
];
const SITES: [&str; 2] =
    ["site=22,114,0 elevation=60", "site=22,114,0 orbits=a.tle sv=1 epoch=2006-06-25T12:00:00Z"];

/// Geosynchronous satellites above that site, made up for this test.
const ORBITS: [&str; 2] = [
    "\
1 00001U 05008A   06176.50000000  .00000000  00000-0  00000-0 0  0013
2 00001  10.0000   0.0000 0001000   0.0000 200.0000  1.00270000    18
1 00002U 05008A   06176.50000000  .00000000  00000-0  00000-0 0  0014
2 00002  10.0000   0.0000 0001000   0.0000 220.0000  1.00270000    11
",
    "\
1 00001U 05008A   06176.50000000  .00000000  00000-0  00000-0 0  0013
2 00001  10.0000   0.0000 0001000   0.0000 190.0000  1.00270000    16
",
];

/// Numbers of every size that a parameter may need, the most usual first.
const NUMBERS: &str = "0.19 0.4 3 4 16 24 0.02 3e-4 3e-7 2e-7 3e3 3e5 4e5 1.2e9 1.3e9";
/// Texts, by the placeholder that they stand for.
const TEXTS: [(&str, &str); 7] = [
    ("ANGLE", "2e-6 4e-6"),
    ("LAT,LON,HEIGHT", "22,114,0 -10,120,0"),
    ("E,N,U", "10,0,0 0,200,0"),
    ("TIME", "2006-06-25T12:00:00Z 2006-06-25T15:00:00Z 2016-06-25T12:00:00Z"),
    ("NAME", "1 2"),
    ("FILE", "mu.csv other.csv kappa.csv a.tle b.tle layers.csv thick.csv rise.csv fall.csv"),
    ("LOW:HIGH:COUNT", "0.1:1:2 0.2:1:2"),
];
/// They only refuse what would pass them.
const LIMITS: [&str; 2] = ["memory_limit", "min_elevation"];
/// The columns that repeat a parameter, and so do not show that it was used.
const ECHOES: [&str; 4] = ["u", "mu0", "mu_outer", "mu_inner"];

static RECORD: LazyLock<String> = LazyLock::new(|| {
    let (context, given) =
        (Context::default(), pairs("u=1 p=3 fresnel_time=0.5 rate=10 duration=15"));
    let record =
        phasescreen::simulate(&layers(&given, &context).unwrap(), &set(&given).unwrap(), &context);
    let samples = record.unwrap().records.remove(0).intensity.into_iter().enumerate();
    let lines = samples.map(|(k, power)| format!("{},{power}\n", k as f64 / 10.0));
    format!("time,intensity\n{}", lines.collect::<String>())
});

fn files() -> [(&'static str, &'static str); 11] {
    [
        ("mu.csv", "mu,density\n0.1,10\n10,1e-5\n"),
        ("other.csv", "mu,density\n0.1,2\n10,1e-5\n"),
        ("kappa.csv", "kappa,density\n1,1\n100,1e-6\n"),
        ("layers.csv", "distance,u\n1,0.1\n0.5,0.2\n"),
        ("thick.csv", "distance,thickness,u\n1,0.5,0.1\n"),
        ("path.csv", "distance,cp\n1km,1e-2\n400,2e-2\n"),
        ("rise.csv", "time_s,fresnel_time\n0,1\n9,1.1\n"),
        ("fall.csv", "time_s,fresnel_time\n0,1\n9,0.9\n"),
        ("a.tle", ORBITS[0]),
        ("b.tle", ORBITS[1]),
        ("record.csv", &RECORD),
    ]
}

type Given<'a> = [(&'a str, &'a str)];
type Rows = Result<Vec<Row>, Error>;

fn pairs(text: &str) -> Vec<(&str, &str)> {
    text.split(' ').filter_map(|pair| pair.split_once('=')).collect()
}

/// Those of the `given` parameters that a `T` has.
fn set<T: Declared>(given: &Given) -> Result<T, Error> {
    let mut all = T::default();
    let mut own = given.iter().filter(|(name, _)| T::declaration(name).is_some());
    own.try_for_each(|(name, text)| all.set(name, text)).map(|()| all)
}

fn model(given: &Given, context: &Context) -> Result<Model, Error> {
    Model::new(&set(given)?, context)
}

fn layers(given: &Given, context: &Context) -> Result<Layers, Error> {
    Layers::new(&set(given)?, &set(given)?, context)
}

fn keep(rows: &mut Vec<Row>, row: Row) -> Result<(), Error> {
    rows.push(row);
    Ok(())
}

fn values(declaration: &Declaration) -> Vec<&'static str> {
    let texts = TEXTS.iter().find(|texts| texts.0 == declaration.placeholder);
    match declaration.kind {
        Kind::Choice(choices) => choices.iter().map(|choice| choice.name).collect(),
        Kind::Switch => vec!["true", "false"],
        _ => texts.map_or(NUMBERS, |texts| texts.1).split(' ').collect(),
    }
}

/// Whether two results differ by more than rounding.
fn differ(one: &[Row], other: &[Row]) -> bool {
    let cells = |rows: &[Row]| -> Vec<Cell> {
        let all = rows.iter().flat_map(Row::cells).filter(|(name, _)| !ECHOES.contains(name));
        all.map(|(_, cell)| cell.clone()).collect()
    };
    let differs = |pair: (&Cell, &Cell)| match pair {
        (Cell::Number(a), Cell::Number(b)) => (a - b).abs() > 1e-9 * a.abs(),
        (Cell::Error(a), Cell::Error(b)) => (a - b).abs() > 0.1 * a,
        (a, b) => a != b,
    };
    let (one, other) = (cells(one), cells(other));
    one.len() != other.len() || one.iter().zip(&other).any(differs)
}

/// What is wrong with the way that a `job` treats one parameter on a `base`, if anything.
fn fault(
    job: &(impl Fn(&Given, &Context) -> Rows + Sync),
    base: &Given,
    declaration: &Declaration,
) -> Option<&'static str> {
    let name = declaration.name;
    let own = base.iter().find(|pair| pair.0 == name).map(|pair| pair.1);
    let near = own.and_then(|text| Some((0.9 * text.parse::<f64>().ok()?).to_string()));
    let tried = own.into_iter().chain(near.as_deref()).chain(values(declaration));
    let mut outcomes = tried.filter_map(|value| {
        let (context, warnings) = listening(&files());
        let others = base.iter().copied().filter(|pair| pair.0 != name);
        let rows = job(&others.chain([(name, value)]).collect::<Vec<_>>(), &context).ok()?;
        let forms = [format!("`{name}` is not used"), format!("column {name} is not used")];
        let is_named = |text: &&String| forms.iter().any(|form| text.contains(form));
        Some((value, rows, warnings().iter().filter(is_named).count()))
    });
    let (first, rows, warnings) = outcomes.next()?;
    let mut others = outcomes.filter(|other| other.0 != first).peekable();
    others.peek()?;
    match warnings {
        0 if LIMITS.contains(&name) => None,
        0 => (!others.any(|other| other.2 > 0 || differ(&rows, &other.1))).then_some("is dropped"),
        1 => (others.take(1).any(|other| other.2 > 0 && differ(&rows, &other.1)))
            .then_some("is said to be unused, but is not"),
        _ => Some("is warned of twice"),
    }
}

/// Tries each parameter of a model and each of the `options`, on each of the `bases` with the job's `usual` ones.
/// A usual one that is `name=?` is not tried.
fn walk(
    bases: &[&str],
    usual: &str,
    options: &[&[Declaration]],
    job: impl Fn(&Given, &Context) -> Rows + Sync,
) {
    let mut faults = BTreeSet::new();
    for text in bases {
        let (exempt, base): (Vec<_>, Vec<_>) =
            pairs(text).into_iter().chain(pairs(usual)).partition(|pair| pair.1 == "?");
        job(&base, &listening(&files()).0).unwrap_or_else(|error| panic!("{text}: {error}"));
        let mut all = [Parameters::DECLARATIONS, &options.concat()].concat();
        all.retain(|declaration| !exempt.contains(&(declaration.name, "?")));
        faults.par_extend(all.par_iter().filter_map(|declaration| {
            Some(format!("{} {}, with {text}", declaration.name, fault(&job, &base, declaration)?))
        }));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_parameter_has_values_to_try() {
    for declaration in Parameters::DECLARATIONS {
        let is_read = |text: &&str| Parameters::default().set(declaration.name, text).is_ok();
        let count = values(declaration).into_iter().filter(is_read).count();
        assert!(count >= 2, "give {} an entry in TEXTS", declaration.placeholder);
    }
}

#[test]
fn stats() {
    walk(&MODELS, "rtol=0.1", &[], |given, context| {
        Ok(vec![phasescreen::stats(&model(given, context)?, context)?.row()])
    });
}

#[test]
fn stats_of_a_medium() {
    // They scatter so weakly that they need no grid.
    let media = [
        "cn2=1e-20 layer_thickness=500 wavelength=1um distance=1km screen=1d slab=true",
        "profile=hv57 wavelength=1mm screen=1d",
    ];
    walk(&media, "rtol=0.1 steps=?", &[MediumOptions::DECLARATIONS], |given, context| {
        let model = set::<MediumOptions>(given)?.model(&set(given)?, context)?;
        Ok(vec![phasescreen::stats(&model, context)?.row()])
    });
}

#[test]
fn carriers() {
    // A physical strength needs a carrier, but is the same on any.
    walk(
        &[MODELS[0], MODELS[1], MODELS[4], MODELS[6]],
        "rtol=1e-2 carriers=L2 frequency=? wavelength=?",
        &[CarrierOptions::DECLARATIONS],
        |given, context| {
            let all = phasescreen::carriers(&model(given, context)?, &set(given)?, context)?;
            Ok(all.iter().map(|carrier| carrier.row()).collect())
        },
    );
}

#[test]
fn spectrum() {
    walk(&MODELS, "rtol=1e-2 mu=1", &[SpectrumOptions::DECLARATIONS], |given, context| {
        Ok(phasescreen::spectrum(&model(given, context)?, &set(given)?, context)?.rows().collect())
    });
}

#[test]
fn doppler() {
    let models = ["u=0.1 p=2.5", MODELS[2], MODELS[3], MODELS[6]];
    walk(&models, "rtol=1e-2 mu=1", &[SpectrumOptions::DECLARATIONS], |given, context| {
        Ok(phasescreen::doppler(&model(given, context)?, &set(given)?, context)?.rows().collect())
    });
}

#[test]
fn correlation() {
    walk(&MODELS[..4], "rtol=1e-2 xi=1", &[CorrelationOptions::DECLARATIONS], |given, context| {
        let model = model(given, context)?;
        Ok(phasescreen::correlation(&model, &set(given)?, context)?.rows().collect())
    });
}

/// The rows of a sweep of `cases`, without the columns that only repeat those.
fn sweep(cases: &str, given: &Given, context: &Context) -> Rows {
    let copied = cases.lines().next().map_or(0, |header| header.split(';').count());
    let (cases, mut rows) = (phasescreen::Input::new("cases", cases.as_bytes()), Vec::new());
    phasescreen::sweep(cases, &set(given)?, &set(given)?, context, |case| {
        case.results.map(|_| rows.push(case.row))
    })?;
    let results = |row: &Row| row.select(row.names().skip(copied));
    Ok(rows.iter().map(results).collect())
}

#[test]
fn flags_of_a_sweep() {
    for (models, usual) in [
        (&[MODELS[1], MODELS[4], MODELS[6]][..], "rtol=1e-2"),
        (&[MODELS[3]], "rtol=0.1 compute=xi_c"),
    ] {
        walk(models, usual, &[SweepOptions::DECLARATIONS], |given, context| {
            sweep("aperture\n0\n", given, context)
        });
    }
}

#[test]
fn flags_of_an_ismr_file() {
    let line = format!("1900,345600,7,0,120,45,44.0,0.1,0{}\n", ",nan".repeat(53));
    let laws = ["p=3", "p=3 to_frequency=L5", "p=3 site=22,114,0"];
    walk(&laws, "rtol=1e-2", &[], |given, context| sweep(&line, given, context));
}

#[test]
fn columns_of_a_sweep() {
    walk(&MODELS[2..6], "", &[], |given, context| {
        let (names, cells): (Vec<&str>, Vec<&str>) = given.iter().copied().unzip();
        let cases = format!("{}\n{}\n", names.join(";"), cells.join(";"));
        sweep(&cases, &[("compute", "xi_c"), ("rtol", "1e-2")], context)
    });
}

const MEDIA: [&str; 6] = [
    MODELS[0],
    // Another line across a round screen has other random phases.
    "u=0.01 p=3.5 screen=2d direction=?",
    "u=0.01 p=3.5 axial_ratio=2",
    // Cn² is the same on any carrier, and these jobs always make a slab.
    "cn2=1e-16 layer_thickness=100 wavelength=1um distance=1km screen=1d to_frequency=2e14 wavelength=? slab=?",
    "layers=layers.csv p=3",
    "layers=path.csv p=3 wavelength=1um to_frequency=2e14",
];

#[test]
fn propagate() {
    let options = [MediumOptions::DECLARATIONS, PropagateOptions::DECLARATIONS];
    // A grid that is given is plain, and is not refined.
    walk(&MEDIA, "grid=16 rtol=? plain=?", &options, |given, context| {
        let result = phasescreen::propagate(&layers(given, context)?, &set(given)?, context)?;
        Ok(result.path_rows().chain([result.row()]).collect())
    });
}

#[test]
fn simulate() {
    let options = [MediumOptions::DECLARATIONS, SimulateOptions::DECLARATIONS];
    walk(&MEDIA, "fresnel_time=1 rate=2 duration=2 steps=2", &options, |given, context| {
        let (layers, mut rows) = (layers(given, context)?, Vec::new());
        let signals = phasescreen::simulate(&layers, &set(given)?, context)?;
        signals.try_for_each_row(|row| keep(&mut rows, row.clone()))?;
        Ok(rows)
    });
}

#[test]
fn ensemble() {
    let options = [MediumOptions::DECLARATIONS, SimulateOptions::DECLARATIONS];
    walk(&[MEDIA[0], MEDIA[2]], "ensemble=2 steps=2", &options, |given, context| {
        Ok(vec![phasescreen::ensemble(&layers(given, context)?, &set(given)?, context)?.row()])
    });
}

#[test]
fn fades() {
    let options = [MediumOptions::DECLARATIONS, FadeOptions::DECLARATIONS];
    let usual = "probability=0.3 rtol=0.1 rtol=? steps=2 steps=? fresnel_time=1";
    walk(&[MEDIA[0]], usual, &options, |given, context| {
        let found = phasescreen::fades(&layers(given, context)?, &set(given)?, context)?;
        Ok(found.rows().collect())
    });
}

#[test]
fn pattern() {
    let options = [MediumOptions::DECLARATIONS, PatternOptions::DECLARATIONS];
    walk(&MEDIA, "points=4 spacing=0.4 steps=2 memory_limit=20", &options, |given, context| {
        Ok(phasescreen::pattern(&layers(given, context)?, &set(given)?, context)?.rows().collect())
    });
}

#[test]
fn geometry() {
    walk(&SITES, "", &[GeometryOptions::DECLARATIONS], |given, context| {
        let mut rows = Vec::new();
        phasescreen::geometry(&set(given)?, &set(given)?, context, |view| {
            keep(&mut rows, view.row())
        })?;
        Ok(rows)
    });
}

#[test]
fn fit() {
    let usual = "fix=p=3 fix=fresnel_time=0.5 fix=noise_floor=0";
    walk(
        &["", SITES[1], "frequency=L1 distance=350km aperture=100"],
        usual,
        &[],
        |given, context| {
            let (record, mut rows) = (context.open("record.csv".as_ref())?, Vec::new());
            phasescreen::fit(record, &set(given)?, &set(given)?, context, |window| {
                keep(&mut rows, window.row())
            })?;
            Ok(rows)
        },
    );
}

#[test]
fn indices() {
    walk(&["", SITES[1]], "", &[], |given, context| {
        let (record, mut rows) = (context.open("record.csv".as_ref())?, Vec::new());
        phasescreen::indices(record, &set(given)?, &set(given)?, context, |window| {
            keep(&mut rows, window.row())
        })?;
        Ok(rows)
    });
}
