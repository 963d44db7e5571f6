//! One model gives one result, in whichever way it is stated.

use phasescreen::{
    Cell, Declared, Error, Input, Layers, MediumOptions, Metres, Model, Parameters, Quantity, Row,
    SweepOptions,
};
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::RngSeed;

use super::listening;

/// A unit as a value or a heading has it, and its size. A plain number has the first.
type Units = &'static [(&'static str, f64)];
const PLAIN: Units = &[("", 1.0)];
const LENGTH: Units =
    &[("m", 1.0), ("km", 1e3), ("KM", 1e3), ("mm", 1e-3), ("Mm", 1e6), ("µm", 1e-6), ("nm", 1e-9)];
const FREQUENCY: Units = &[("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("mhz", 1e6), ("GHz", 1e9)];
const ANGLE: Units = &[("deg", 1.0), ("rad", 57.295_779_513_082_32), ("arcmin", 1.0 / 60.0)];
const TIME: Units = &[("s", 1.0), ("ms", 1e-3), ("min", 60.0)];
/// Only a heading may have these.
const FACTORS: Units = &[("", 1.0), ("1e-15", 1e-15), ("×10³⁰", 1e30), ("10^3", 1e3)];

#[derive(Clone, Debug)]
struct Stated {
    name: &'static str,
    /// In the unit that a plain number has, and then in `unit`.
    value: f64,
    number: f64,
    unit: &'static str,
    is_factor: bool,
}

fn stated(name: &'static str, low: f64, high: f64, units: Units) -> BoxedStrategy<Stated> {
    let is_factor = FACTORS.starts_with(units);
    let state =
        move |(value, (unit, size))| Stated { name, value, number: value / size, unit, is_factor };
    (low..high, select(units)).prop_map(state).boxed()
}

impl Stated {
    fn text(&self) -> String {
        if self.is_factor {
            self.value.to_string()
        } else {
            format!("{}{}", self.number, self.unit)
        }
    }

    fn heading(&self, [open, close]: [&str; 2]) -> String {
        let unit =
            if self.unit.is_empty() { String::new() } else { [open, self.unit, close].concat() };
        self.name.to_uppercase() + &unit
    }
}

/// A plasma or a neutral layer in physical units, with some of the parameters that it may have.
fn models() -> impl Strategy<Value = Vec<Stated>> {
    let plasma = vec![
        stated("ckl", 1e31, 1e33, FACTORS),
        stated("p", 3.0, 4.5, PLAIN),
        stated("frequency", 1e9, 2e9, FREQUENCY),
        stated("height", 2e5, 5e5, LENGTH),
        stated("dip", 10.0, 80.0, ANGLE),
        stated("axial_ratio", 1.5, 3.0, PLAIN),
    ];
    let neutral = vec![
        stated("cn2", 1e-17, 1e-15, &FACTORS[..2]),
        stated("layer_thickness", 10.0, 100.0, LENGTH),
        stated("wavelength", 5e-7, 2e-6, LENGTH),
        stated("distance", 1e3, 5e3, LENGTH),
    ];
    let optional = vec![
        stated("zenith", 5.0, 60.0, ANGLE),
        stated("outer_scale", 1e4, 1e5, LENGTH),
        stated("source_distance", 1e6, 1e7, LENGTH),
    ];
    let optional = optional.prop_flat_map(|all| subsequence(all, 0..=3));
    (prop_oneof![plasma, neutral], optional).prop_map(|(model, more)| [model, more].concat())
}

fn flags(all: &[Stated], text: impl Fn(&Stated) -> String) -> Parameters {
    let mut parameters = Parameters::default();
    all.iter().for_each(|one| parameters.set(one.name, text(one)).unwrap());
    parameters
}

/// A table of one row, in each way that its units can be written.
fn tables(all: &[Stated]) -> Vec<String> {
    let line =
        |cell: &dyn Fn(&Stated) -> String| all.iter().map(cell).collect::<Vec<_>>().join(",");
    let (names, numbers) = (line(&|one| one.name.into()), line(&|one| format!("{:e}", one.number)));
    let units = line(&|one| if one.unit.is_empty() { "-".into() } else { one.unit.into() });
    vec![
        format!("{names}\n{}\n", line(&|one| one.value.to_string())),
        format!("{names}\n{}\n", line(&Stated::text)),
        format!("{}\n{numbers}\n", line(&|one| one.heading([" (", ")"]))),
        format!("{}\n{numbers}\n", line(&|one| one.heading(["[", "]"]))),
        format!("{names}\n{units}\n{numbers}\n"),
    ]
}

fn swept(cases: &str, defaults: &Parameters, options: &SweepOptions) -> (Vec<Row>, Vec<String>) {
    let ((context, warnings), mut rows) = (listening(&[]), Vec::new());
    phasescreen::sweep(
        Input::new("cases", cases.as_bytes()),
        defaults,
        options,
        &context,
        |case| case.results.map(|_| rows.push(case.row)),
    )
    .unwrap_or_else(|error: Error| panic!("{cases}: {error}"));
    (rows, warnings())
}

fn is_near(found: Option<f64>, expected: Option<f64>, tolerance: f64) -> bool {
    found.zip(expected).map_or(found == expected, |(a, b)| (a / b - 1.0).abs() < tolerance)
}

/// The phase spectrum at two wavenumbers, and ρF.
fn outline(model: &Model) -> [Option<f64>; 3] {
    let density = |mu: [f64; 2]| Some(model.screen().density(mu));
    [density([1e-3, 0.0]), density([1.0, 2.0]), model.normalised().fresnel_scale.map(|own| own.0)]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn flags_columns_and_headings_give_one_result(
        model in models(),
        more in [stated("direction", 0.0, 90.0, ANGLE), stated("tau0", 0.1, 2.0, TIME)],
        split: Index,
    ) {
        let (all, (context, _)) = ([&model[..], &more].concat(), listening(&[]));
        let loose = |parameters: Parameters| parameters.rtol(phasescreen::Tolerance::new(1e-2).unwrap());
        let plain = Model::new(&loose(flags(&all, |one| one.value.to_string())), &context)?;
        let with_units = Model::new(&loose(flags(&all, Stated::text)), &context)?;
        for (found, expected) in outline(&with_units).into_iter().zip(outline(&plain)) {
            prop_assert!(is_near(found, expected, 1e-12));
        }
        let expected = phasescreen::stats(&plain, &context)?.row();
        let (of_flags, of_columns) = all.split_at(split.index(all.len()));
        let options = SweepOptions::default().compute([Quantity::S4, Quantity::XiC]);
        for table in tables(of_columns) {
            let row = swept(&table, &loose(flags(of_flags, Stated::text)), &options).0.remove(0);
            for name in ["s4", "xi_c", "u", "mu_outer", "fresnel_scale_m", "fresnel_time_s"] {
                prop_assert!(is_near(row.number(name), expected.number(name), 1e-8), "{name} of {table}");
            }
        }
    }

    #[test]
    fn a_file_of_one_layer_is_that_slab(all in models(), split: Index) {
        let slab = Layers::new(&flags(&all, |one| one.value.to_string()), &MediumOptions::default(), &listening(&[]).0)?;
        let (of_flags, of_columns) = all.split_at(split.index(all.len()));
        for table in tables(of_columns) {
            let (context, warnings) = listening(&[("layer.csv", &table)]);
            let options = MediumOptions::default().layers("layer.csv");
            let layers = Layers::new(&flags(of_flags, Stated::text), &options, &context)?;
            let all = |own: &Layers| {
                let path = [own.medium().layers()[0].thickness(), own.medium().magnification(1.0)];
                outline(own.model()).into_iter().chain(path.map(|length| Some(1.0 + length)))
            };
            prop_assert!(all(&layers).zip(all(&slab)).all(|(a, b)| is_near(a, b, 1e-12)), "{table}");
            prop_assert_eq!(warnings(), Vec::<String>::new());
        }
    }
}

fn column(cases: &str, flags: &str, name: &str) -> (Vec<f64>, Vec<String>) {
    let (mut defaults, mut options) = (Parameters::default(), SweepOptions::default());
    for (name, text) in flags.split(' ').filter_map(|pair| pair.split_once('=')) {
        options.set(name, text).or_else(|_| defaults.set(name, text)).unwrap();
    }
    let (rows, warnings) = swept(cases, &defaults, &options);
    (rows.iter().filter_map(|row| row.get(name).and_then(Cell::number)).collect(), warnings)
}

#[test]
fn tables_as_people_write_them() {
    let site = "p=4 site=22,114,0 elevation=60 cross_ratio=5 compute=xi_c";
    const ECSV: &str = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: distance, unit: km, datatype: float64}\n\
        # - name: cn2\n#   unit: 1 / m(2/3)\n# schema: astropy-2.0\ndistance cn2\n2.0 1e-15\n";
    let link = "wavelength=1550nm layer_thickness=100";
    let optical = "layer_thickness,wavelength,distance";
    for (cases, flags, name, expected) in [
        ("target_s4,p,tau0 (ms)\n0.5,3,800\n", "", "tau0", &[0.8][..]),
        (&format!("Cn2 (1e-15),{optical}\n1,100,1550nm,2km\n"), "", "s4", &[0.0806]),
        (&format!("cn2,{optical}\nm^(-2/3),m,nm,km\n1e-15,100,1550,2\n"), "", "s4", &[0.0806]),
        (
            &format!("cn2,{optical},run\nm^(-2/3),m,nm,km,code\n1e-15,100,1550,2,a\n"),
            "",
            "s4",
            &[0.0806],
        ),
        ("distance cn2\n[km] [1e-15]\n2 1\n", link, "s4", &[0.0806]),
        ("# distance cn2\n# (km) (1e-15)\n2 1\n", link, "s4", &[0.0806]),
        ("name cn2   distance\n           km\na    1e-15 2\n", link, "s4", &[0.0806]),
        ("distance,cn2\n# run four\n# km,-\n2,1e-15\n", link, "s4", &[0.0806]),
        ("distance,cn2\n,×10⁻¹⁵\n2000,1\n", link, "s4", &[0.0806]),
        (ECSV, link, "s4", &[0.0806]),
        ("U (dB),p\n-3,3\n3,3\n", "", "u", &[0.501, 1.995]),
        ("u,p\n1,9/3\n", "", "s4", &[0.6795]),
        ("direction,u\n0,1\n90,1\n", site, "xi_c", &[0.6765, 5.582]),
    ] {
        let (found, warnings) = column(cases, flags, name);
        let is_met = |(&found, &expected): (&f64, &f64)| is_near(Some(found), Some(expected), 1e-3);
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(is_met),
            "{cases}: {found:?}"
        );
        assert!(warnings.is_empty(), "{cases}: {warnings:?}");
    }
}

#[test]
fn rows_that_look_like_comments_are_counted() {
    let (found, warnings) =
        column("name,u,p\na,1,3\n#2 run,2,3\n% of max,3,3\n//x,3,3\n# a remark\nb,1,3\n", "", "s4");
    assert!(found.len() == 2 && warnings.len() == 1 && warnings[0].contains(" 3 "), "{warnings:?}");
}

#[test]
fn a_sweep_warns_once_of_what_no_row_uses() {
    let (_, warnings) =
        column("u,angle,axial_ratio\n1,10,1\n2,20,1\n", "p=3.5 u=3 dispersion=neutral", "s4");
    let starts = ["`u` is not used: a column", "`dispersion` is not", "the column angle is not"];
    assert!(
        warnings.len() == 3
            && warnings.iter().zip(starts).all(|(text, start)| text.starts_with(start)),
        "{warnings:?}"
    );
}

#[test]
fn a_label_that_holds_the_name_of_a_parameter_gets_a_warning() {
    let (_, warnings) = column("u,u_error,name,Aperture diameter\n1,0,a,2\n", "p=3", "s4");
    assert!(warnings.len() == 1 && warnings[0].ends_with("call it aperture"), "{warnings:?}");
}

#[test]
fn a_unit_that_contradicts_the_model_is_refused() {
    let files = [
        ("l.csv", "distance (km),u\n1,0.1\n"),
        ("k.csv", "kappa,density (rad^2 m^2)\n1,1\n9,1e-3\n"),
    ];
    let (context, options) = (listening(&files).0, MediumOptions::default().layers("l.csv"));
    let refusal = Layers::new(&Parameters::default().p(3), &options, &context).unwrap_err();
    assert!(refusal.to_string().contains("no length"));
    let rods =
        Parameters::default().spectrum_file("k.csv").wavelength(Metres(1.0)).distance(Metres(9.0));
    assert!(Model::new(&rods, &context).unwrap_err().to_string().contains("a 2-D screen"));
}
