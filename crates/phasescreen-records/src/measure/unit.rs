//! Units as people write them: `km`, `km/s`, `m s-1`, `1e-15 m^(-2/3)`, `×10⁻³`, `dB`.

use std::f64::consts::PI;

/// In metres, by IAU resolutions B2 of 2012 and B2 of 2015.
const ASTRONOMICAL_UNIT: f64 = 149_597_870_700.0;
const PARSEC: f64 = 648_000.0 / PI * ASTRONOMICAL_UNIT;
pub const DEGREE: f64 = PI / 180.0;
const ARCSECOND: f64 = PI / 648_000.0;

/// The powers of length, time and angle.
pub type Powers = [f64; 3];
pub const NONE: Powers = [0.0; 3];
pub const LENGTH: Powers = [1.0, 0.0, 0.0];
pub const TIME: Powers = [0.0, 1.0, 0.0];
pub const FREQUENCY: Powers = [0.0, -1.0, 0.0];
pub const ANGLE: Powers = [0.0, 0.0, 1.0];

/// The spellings of each symbol, its size in SI units, and its kind. A spelling in the wrong case is the first
/// here that it matches, so `MM` is `mm` and `mhz` is `MHz`.
const SYMBOLS: &[(&str, f64, Powers)] = &[
    ("m metre meter", 1.0, LENGTH),
    ("km kilometre kilometer", 1e3, LENGTH),
    ("cm centimetre centimeter", 1e-2, LENGTH),
    ("mm millimetre millimeter", 1e-3, LENGTH),
    ("um micron", 1e-6, LENGTH),
    ("nm nanometre nanometer", 1e-9, LENGTH),
    ("Å angstrom", 1e-10, LENGTH),
    ("Mm", 1e6, LENGTH),
    ("Gm", 1e9, LENGTH),
    ("AU", ASTRONOMICAL_UNIT, LENGTH),
    ("pc parsec", PARSEC, LENGTH),
    ("kpc", 1e3 * PARSEC, LENGTH),
    ("Mpc", 1e6 * PARSEC, LENGTH),
    ("s sec second", 1.0, TIME),
    ("ms msec millisecond", 1e-3, TIME),
    ("us usec microsecond", 1e-6, TIME),
    ("ns nanosecond", 1e-9, TIME),
    ("ks", 1e3, TIME),
    ("Ms", 1e6, TIME),
    ("min minute", 60.0, TIME),
    ("h hr hour", 3600.0, TIME),
    ("d day", 86_400.0, TIME),
    ("Hz hertz", 1.0, FREQUENCY),
    ("kHz", 1e3, FREQUENCY),
    ("MHz", 1e6, FREQUENCY),
    ("GHz", 1e9, FREQUENCY),
    ("THz", 1e12, FREQUENCY),
    ("mHz", 1e-3, FREQUENCY),
    ("uHz", 1e-6, FREQUENCY),
    ("rad radian", 1.0, ANGLE),
    ("mrad", 1e-3, ANGLE),
    ("urad", 1e-6, ANGLE),
    ("deg degr degree °", DEGREE, ANGLE),
    ("arcmin", 60.0 * ARCSECOND, ANGLE),
    ("arcsec", ARCSECOND, ANGLE),
    ("mas", 1e-3 * ARCSECOND, ANGLE),
    ("uas", 1e-6 * ARCSECOND, ANGLE),
    ("% percent", 1e-2, NONE),
];
/// The words for a logarithm, and what each counts for a factor of ten.
const LOGARITHMS: [(&str, f64); 4] =
    [("db", 10.0), ("decibels", 10.0), ("log10", 1.0), ("lg", 1.0)];

/// A product of numbers and of powers of symbols.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// The product of its numbers.
    pub number: f64,
    /// That of its symbols in SI units, if it has any.
    pub size: Option<f64>,
    pub powers: Powers,
    /// What a value gains for a factor of ten, if it is a logarithm.
    pub per_decade: Option<f64>,
}

impl Unit {
    /// `None` unless all of the `text` is understood.
    pub fn parse(text: &str) -> Option<Self> {
        let plain = plain(text);
        let mut unit = Self { number: 1.0, size: None, powers: NONE, per_decade: None };
        let mut rest = plain.as_str();
        loop {
            rest = rest.trim_start_matches([' ', '*', '_']);
            if rest.is_empty() {
                return Some(unit);
            }
            let below = rest.strip_prefix('/').or(rest.strip_prefix("per "));
            rest = unit.take_term(below.unwrap_or(rest).trim_start(), below.is_some())?;
        }
    }

    /// Multiplies or divides by the term that `text` starts with, and gives what follows that.
    fn take_term<'a>(&mut self, text: &'a str, divides: bool) -> Option<&'a str> {
        let sign = if divides { -1.0 } else { 1.0 };
        let word = &text[..text.find([' ', '*', '/']).unwrap_or(text.len())];
        if let Some(log) = LOGARITHMS.iter().find(|log| log.0.eq_ignore_ascii_case(word)) {
            return (self.per_decade.replace(log.1).is_none() && !divides)
                .then_some(&text[word.len()..]);
        }
        let (name, rest) = text.split_at(text.find(|c| !is_symbolic(c)).unwrap_or(text.len()));
        if name.eq_ignore_ascii_case("x") {
            return rest.trim_start().starts_with(|c: char| c.is_ascii_digit()).then_some(rest);
        }
        if name.is_empty() {
            let (number, rest) = leading_number(rest).filter(|&(number, _)| number > 0.0)?;
            let (power, rest) = if rest.starts_with('^') { exponent(rest)? } else { (1.0, rest) };
            // A power of ten is rounded once, as a literal would be.
            let exact = format!("1e{}", sign * power).parse().ok().filter(|_| number == 10.0);
            self.number *= exact.unwrap_or(number.powf(sign * power));
            return Some(rest);
        }
        let ((size, powers), (power, rest)) = (symbol(name)?, exponent(rest)?);
        *self.size.get_or_insert(1.0) *= size.powf(sign * power);
        self.powers = [0, 1, 2].map(|k| self.powers[k] + sign * power * powers[k]);
        Some(rest)
    }
}

pub fn is_symbolic(letter: char) -> bool {
    letter.is_alphabetic() || matches!(letter, '%' | '°')
}

/// The size and the kind of a symbol. Its letter case decides where it can, and a word may be a plural.
pub fn symbol(name: &str) -> Option<(f64, Powers)> {
    let find =
        |is_it: &dyn Fn(&str) -> bool| SYMBOLS.iter().find(|one| one.0.split(' ').any(is_it));
    let singular = name.strip_suffix(['s', 'S']).filter(|stem| stem.len() > 2).unwrap_or(name);
    let found = find(&|own| own == name)
        .or_else(|| find(&|own| own.eq_ignore_ascii_case(name)))
        .or_else(|| find(&|own| own.eq_ignore_ascii_case(singular)))
        // The D of 2D is no day.
        .filter(|_| name != "D");
    found.map(|&(_, size, powers)| (size, powers))
}

/// The text without brackets, and with one way to write each of a power, a product and a micro.
pub fn plain(text: &str) -> String {
    const RAISED: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];
    let (mut plain, mut was_raised) = (String::new(), false);
    for letter in text.replace("**", "^").chars() {
        let raised = RAISED.iter().zip("0123456789-".chars()).find(|pair| *pair.0 == letter);
        plain.extend((raised.is_some() && !was_raised).then_some('^'));
        was_raised = raised.is_some() || was_raised && matches!(letter, '/' | 'ᐟ');
        match raised.map_or(letter, |pair| pair.1) {
            '(' | '[' if plain.ends_with(|c: char| c.is_ascii_digit()) => plain.push(' '),
            '(' | '[' | '{' | '$' => {}
            ')' | ']' | '}' | '\u{a0}' => plain.push(' '),
            '×' | '·' | '⋅' => plain.push('*'),
            'µ' | 'μ' => plain.push('u'),
            '−' | '–' => plain.push('-'),
            'ᐟ' => plain.push('/'),
            other => plain.push(other),
        }
    }
    plain.trim().trim_end_matches('.').into()
}

/// The longest number that `text` starts with, and what follows it.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    /// No number that people write is longer.
    const LONGEST: usize = 40;
    let digits = text.bytes().take(LONGEST).take_while(|byte| b"0123456789.+-eE".contains(byte));
    (1..=digits.count()).rev().find_map(|end| Some((text[..end].parse().ok()?, &text[end..])))
}

/// The exponent that `text` starts with, which may be a fraction, or else 1.
fn exponent(text: &str) -> Option<(f64, &str)> {
    let Some((power, rest)) = leading_number(text.strip_prefix('^').unwrap_or(text)) else {
        return (!text.starts_with('^')).then_some((1.0, text));
    };
    let below = rest.strip_prefix('/').and_then(leading_number);
    Some(below.map_or((power, rest), |(below, rest)| (power / below, rest)))
}
