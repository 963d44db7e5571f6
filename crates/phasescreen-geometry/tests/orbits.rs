//! Each format of orbits, against published vectors and a circular orbit.

use phasescreen_geometry::{Epoch, Error, Orbits, Seconds};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// From Vallado, Crawford, Hujsak and Kelso (2006), AIAA 2006-6753: a near orbit and a deep one.
const ELEMENTS: &str = "\
1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667
1 11801U          80230.29629788  .01431103  00000-0  14311-1 0    13
2 11801  46.7916 230.4354 7318036  47.4722  10.4117  2.28537848    13
";
const GRAVITY: f64 = 3.986_004_418e14;
const ROTATION: f64 = 7.292_115_146_7e-5;
const RADIUS: f64 = 29.6e6;
const INCLINATION: f64 = 0.98;

fn read(text: &str) -> Orbits {
    let mut orbits = Orbits::default();
    assert_eq!(orbits.read(text.lines()), Ok(Vec::new()));
    orbits
}

fn at(text: &str) -> Epoch {
    text.parse().unwrap()
}

/// The orbit crosses the equator at Greenwich at time 0.
fn circle(time: f64) -> [f64; 3] {
    let (sin, cos) = ((GRAVITY / RADIUS.powi(3)).sqrt() * time).sin_cos();
    let (x, y, turn) = (cos, sin * INCLINATION.cos(), ROTATION * time);
    [x * turn.cos() + y * turn.sin(), y * turn.cos() - x * turn.sin(), sin * INCLINATION.sin()]
        .map(|part| part * RADIUS)
}

/// That orbit for four systems, each from the start of a week on its own clock.
fn navigation() -> String {
    let record = |satellite: &str, rows: &[[f64; 4]]| {
        let cells = |row: &[f64]| row.iter().map(|x| format!("{x:19.11e}")).collect::<String>();
        let body: Vec<String> = rows.iter().map(|row| format!("    {}\n", cells(row))).collect();
        format!("{satellite} 2020 06 21 00 00 00{}\n{}", cells(&[0.0; 3]), body.concat())
    };
    let mut kepler = [[0.0; 4]; 7];
    (kepler[1][3], kepler[3][0]) = (RADIUS.sqrt(), INCLINATION);
    let vectors = [0, 1, 2].map(|k| {
        [circle(0.0)[k], circle(0.5)[k] - circle(-0.5)[k], 0.0, 0.0].map(|metres| 1e-3 * metres)
    });
    format!(
        "{:60}RINEX VERSION / TYPE\n{:60}END OF HEADER\n{}{}",
        "     3.04           N: GNSS NAV DATA    M: MIXED",
        "",
        ["G01", "E02", "C20"].map(|satellite| record(satellite, &kepler)).concat(),
        record("R03", &vectors)
    )
}

fn precise() -> String {
    let epoch = |k: u32| {
        let [x, y, z] = circle(900.0 * f64::from(k)).map(|metres| 1e-3 * metres);
        format!("*  2020  6 21 {:2} {:2}  0.0\nPE02{x:14.6}{y:14.6}{z:14.6}\n", k / 4, k % 4 * 15)
    };
    format!("#cP2020  6 21\n%c M  cc GPS\n{}EOF\n", (0..12).map(epoch).collect::<String>())
}

/// The first of those elements under a number that they have no room for, and again under the next, in each form.
fn messages() -> [String; 4] {
    let pairs = |number: &'static str| {
        [
            ("OBJECT_NAME", "A, B"),
            ("EPOCH", "2000-06-27T18:50:19.733568"),
            ("MEAN_MOTION", "10.82419157"),
            ("ECCENTRICITY", ".1859667"),
            ("INCLINATION", "34.2682"),
            ("RA_OF_ASC_NODE", "348.7242"),
            ("ARG_OF_PERICENTER", "331.7664"),
            ("MEAN_ANOMALY", "19.3264"),
            ("NORAD_CAT_ID", number),
            ("BSTAR", ".28098E-4"),
        ]
    };
    let form = |[before, between, after]: [&str; 3], write: fn(&str, &str) -> String| {
        let one = |number| pairs(number).map(|(name, value)| write(name, value)).join(between);
        ["100004", "100005"].map(|number| format!("{before}{}{after}", one(number))).concat()
    };
    [
        form(["CCSDS_OMM_VERS = 2.0\n", "\n", " [1/ER]\n"], |name, value| {
            format!("{name} = {value}")
        }),
        form(["<omm id=\"CCSDS_OMM_VERS\">", "", "</omm>\n"], |name, value| {
            format!("<{name}>{value}</{name}>")
        }),
        form(["{", ",", "},"], |name, value| format!("\"{name}\":\"{value}\"")),
        pairs("").map(|pair| pair.0).join(",")
            + &form(["\n", ",", ""], |_, value| format!("\"{value}\"")),
    ]
}

#[test]
fn each_form_of_omm_and_elements_with_blanks_give_the_same_orbit() {
    let time = at("2000-06-28T00:50Z");
    let expected = read(ELEMENTS).state("5", time).unwrap().position;
    let others = messages().map(|text| (text, "100005"));
    for (text, name) in others
        .into_iter()
        .chain([(ELEMENTS.replacen("00000-0  28098-4 0", "00000-0  28098-4  ", 1), "5")])
    {
        let found = read(&text).state(name, time).unwrap().position;
        assert!((0..3).all(|k| (found[k] - expected[k]).abs() < 0.01), "{text}");
    }
    let foreign = messages()[0].replace("OBJECT_NAME", "MEAN_ELEMENT_THEORY = DSST\nOBJECT_NAME");
    assert!(Orbits::default().read(foreign.lines()).unwrap_err().to_string().contains("DSST"));
}

#[test]
fn a_later_header_replaces_the_format_and_the_clock() {
    let later = precise().replace("GPS", "BDT").replace("PE02", "PC30");
    let orbits =
        read(&[&navigation(), precise().trim_end(), &later, ELEMENTS, &messages()[3]].concat());
    let time = at("2020-06-21T01:00 GPS");
    let position =
        |name: &str, lag: f64| orbits.state(name, time.after(Seconds(lag))).unwrap().position[0];
    assert!((position("C30", 14.0) - position("E02", 0.0)).abs() < 1e-3);
    assert!(["G01", "5", "100005"].iter().all(|name| orbits.find(name).is_ok()));
}

#[test]
fn a_short_precise_file_is_read_or_called_so() {
    let first = |epochs: usize| {
        read(&precise().lines().take(2 + 2 * epochs).collect::<Vec<_>>().join("\n"))
    };
    let time = at("2020-06-21T00:37 GPS");
    assert!((first(6).state("E02", time).unwrap().position[0] - circle(2220.0)[0]).abs() < 10.0);
    assert!(first(5).state("E02", time).unwrap_err().to_string().contains("too few epochs"));
}

#[test]
fn elements_meet_the_published_vectors() {
    let orbits = read(ELEMENTS);
    for (satellite, time, [x, y, z]) in [
        ("5", "2000-06-27T18:50:19.733568Z", [7022.46529266, -1400.08296755, 0.03995155]),
        ("5", "2000-06-28T00:50:19.733568Z", [-7154.03120202, -3783.17682504, -3536.19412294]),
        (
            "11801",
            "1980-08-17T13:06:40.136832Z",
            [-3305.22148694, 32410.84323331, -24697.16974954_f64],
        ),
    ] {
        // The vectors are inertial, and are turned by the IAU's sidereal time of 1982.
        let leaps = if satellite == "5" { 0.0 } else { 13.0 };
        let days = (at(time).since(at("2000-01-01T12:00:00Z")).0 + leaps) / 86400.0;
        let degrees = 280.46061837 + 360.98564736629 * days + 3.87933e-4 * (days / 36525.0).powi(2);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let found = orbits.state(satellite, at(time)).unwrap().position;
        for (found, km) in found.into_iter().zip([x * cos + y * sin, y * cos - x * sin, z]) {
            assert!((found - 1e3 * km).abs() < 1.0, "{satellite} {time}: {found} {km}");
        }
    }
}

#[test]
fn each_system_follows_a_circle_on_its_own_clock() {
    let (broadcast, precise) = (read(&navigation()), read(&precise()));
    // GLONASS adds the Earth's flattening, which pulls it 2 m in five minutes.
    for (orbits, satellite, lag, time, metres) in [
        (&broadcast, "G01", 0.0, 3000.0, 2.0),
        (&broadcast, "E02", 0.0, 3000.0, 0.01),
        (&broadcast, "C20", 14.0, 3000.0, 0.3),
        (&broadcast, "R03", 18.0, 300.0, 3.0),
        (&precise, "E02", 0.0, 4321.0, 0.01),
    ] {
        let state =
            orbits.state(satellite, at("2020-06-21 GPS").after(Seconds(lag + time))).unwrap();
        for k in 0..3 {
            let speed = circle(time + 0.5)[k] - circle(time - 0.5)[k];
            assert!((state.position[k] - circle(time)[k]).abs() < metres, "{satellite} {state:?}");
            assert!((state.velocity[k] - speed).abs() < 0.02, "{satellite} {state:?}");
        }
    }
}

#[test]
fn an_absent_or_stale_orbit_says_so() {
    for (text, satellite) in [(navigation(), "R03"), (precise(), "E02"), (ELEMENTS.into(), "5")] {
        let (orbits, later) = (read(&text), at("2020-06-21T05:00Z"));
        assert!(matches!(orbits.state(satellite, later), Err(Error::Stale { .. })));
        assert!(matches!(orbits.state("G09", later), Err(Error::Missing { .. })));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_give_finite_states_or_an_error(
        text in select([&[navigation(), precise(), ELEMENTS.into()][..], &messages()].concat()),
        edits in prop::collection::vec(
            (any::<Index>(), 0..3_usize, prop_oneof![any::<u8>(), select(&b"0189-.eD \n"[..])]),
            1..6,
        ),
    ) {
        let mut bytes = text.into_bytes();
        for (place, removed, byte) in edits {
            let start = place.index(bytes.len() - 2);
            bytes.splice(start..start + removed, [byte]);
        }
        let mut orbits = Orbits::default();
        if orbits.read(String::from_utf8_lossy(&bytes).lines()).is_ok() {
            for satellite in orbits.satellites() {
                let times = ["2020-06-21T00:20Z", "2000-06-28", "1980-08-18"];
                for state in times.iter().flat_map(|time| orbits.state(satellite, at(time))) {
                    prop_assert!(state.position.iter().chain(&state.velocity).all(|x| x.is_finite()));
                }
            }
        }
    }
}
