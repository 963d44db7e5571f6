use super::Measure::*;
use super::*;

#[test]
fn a_value_obeys_its_unit() {
    for (measure, text, expected) in [
        (Length, "350 km", 350e3),
        (Length, "1550NM", 1.55e-6),
        (Length, "2µm", 2e-6),
        (Length, "1AU", 1.495_978_707e11),
        (Length, "2 pc", 6.171_355_162_98e16),
        (Length, "20Mm", 2e7),
        (Length, "20mm", 0.02),
        (Length, "20MM", 0.02),
        (Length, "3 KM", 3e3),
        (Length, "1e3 metres", 1e3),
        (Frequency, "250mhz", 250e6),
        (Frequency, "2mHz", 2e-3),
        (Frequency, "5.0 1 / s", 5.0),
        (Time, "800ms", 0.8),
        (Time, "1.5 hours", 5400.0),
        (Speed, "0.4km/s", 400.0),
        (Speed, "36 km h^-1", 10.0),
        (Speed, "7 ms-1", 7.0),
        (Speed, "2.0 km / s", 2e3),
        (Degrees, "30°", 30.0),
        (Degrees, "1rad", 57.295_779_513_08),
        (Radians, "2arcsec", 9.696_273_622_19e-6),
        (Number, "11/3", 11.0 / 3.0),
        (Number, "50%", 0.5),
        (Strength, "-3 dB", 0.501_187_233_627),
        (Turbulence, "1e-15 1 / m(2/3)", 1e-15),
        (Turbulence, "1 cm^-2/3", 21.544_346_900_32),
        (Wavenumber, "2 rad/km", 2e-3),
    ] {
        assert!((measure.read(text).unwrap() / expected - 1.0).abs() < 1e-11, "{text}");
    }
    assert_eq!(Length.read("Inf").unwrap(), f64::INFINITY);
}

#[test]
fn a_value_with_a_unit_of_another_kind_is_refused() {
    for (measure, text) in [
        (Length, "3 furlongs"),
        (Length, "1MHz"),
        (Length, "1 000 km"),
        (Length, "50%"),
        (Length, "km"),
        (Time, "1m"),
        (Time, "3dB"),
        (Speed, "3km"),
        (Number, "5 3"),
        (Number, "1/0"),
        (Number, "3/4/2020"),
        (Strength, "1km"),
        (Wavenumber, "1 cycles/m"),
    ] {
        assert!(measure.read(text).is_err(), "{text}");
    }
}

#[test]
fn a_heading_is_obeyed_or_refused_or_a_remark() {
    let of_two = |measure: Measure, unit| measure.scale(unit).map(|scale| Some(scale?.apply(2.0)));
    for (measure, unit, expected) in [
        (Turbulence, "1e-15", 2e-15),
        (Turbulence, "×10⁻¹⁵ m⁻²/³", 2e-15),
        (Turbulence, "x 10^-15 m^{-2/3}", 2e-15),
        (Turbulence, "m^(-2/3)", 2.0),
        (Strength, "log10", 100.0),
        (Strength, "1e34 m^-2", 2e34),
        (Strength, "rad²", 2.0),
        (Length, "1000 km", 2e6),
        (Number, "-", 2.0),
        (Degrees, "deg.", 2.0),
    ] {
        assert_eq!(of_two(measure, unit).unwrap(), Some(expected), "{unit}");
    }
    for (measure, remark) in [
        (Number, "index"),
        (Number, "2D"),
        (Strength, "at 1 km"),
        (Strength, "rad^2 m^(1-p)"),
        (Degrees, "deg E of N"),
    ] {
        assert_eq!(of_two(measure, remark).unwrap(), None, "{remark}");
    }
    for (measure, unit) in [
        (Time, "fortnights"),
        (Time, "km"),
        (Time, "in ms"),
        (Number, "dB"),
        (Number, "1/m"),
        (Number, "2014"),
        (Strength, "log"),
        (Strength, "dBm"),
        (Strength, "1 km"),
        (Strength, "units of 1e34"),
        (Turbulence, "10-15"),
        (Turbulence, "1E 15"),
        (Turbulence, "x10^15"),
        (Speed, "miles / hr"),
    ] {
        assert!(of_two(measure, unit).is_err(), "{unit}");
    }
}
