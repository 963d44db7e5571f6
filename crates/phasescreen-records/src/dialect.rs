//! Finds a table's separator, header and decimal mark from its first lines.

use std::ops::Range;

use crate::column::{Column, simplify_unit};
use crate::fields::{Separator, is_padding};
use crate::lines::Line;
use crate::measure::Measure;
use crate::number::{Decimal, is_missing};
use crate::time::is_stamp;

/// Ties go to the earlier, since a comma may also be a decimal mark.
const SEPARATORS: [Separator; 5] = [
    Separator::Mark('\t'),
    Separator::Mark(';'),
    Separator::Mark('|'),
    Separator::Blanks,
    Separator::Mark(','),
];

/// What a row of units may hold, beside the units of a [`Measure`].
const UNITS: &[&str] = &[
    "", "hhmmss", "utc", "dbhz", "db_hz", "dbm", "dbw", "linear", "w", "mw", "v", "counts",
    "cycles", "flag", "unit", "units",
];

pub struct Dialect {
    pub separator: Separator,
    pub decimal: Decimal,
    /// Nameless, if there is no header.
    pub columns: Vec<Column>,
    /// The index of the first line after the titles and the header.
    pub start: usize,
}

/// The text of a comment, or `None` if the line is not one.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_padding);
    let failed_cell = ["#N/A", "#DIV/0", "#VALUE", "#REF!", "#NUM!", "#NAME?", "#NULL!"]
        .iter()
        .any(|word| line.starts_with(word));
    ["#", "%", "//", "```"]
        .into_iter()
        .find(|mark| line.starts_with(mark) && !failed_cell)
        .map(|mark| line.trim_start_matches(mark))
}

/// Whether a line is blank, a comment or a rule.
pub fn is_filler(line: &str) -> bool {
    let is_rule = || line.chars().all(|c| is_padding(c) || ",;|\"-=+:_*".contains(c));
    !line.starts_with(|c: char| c.is_ascii_alphanumeric()) && (comment(line).is_some() || is_rule())
}

/// How a `line` parts into names, if it is plainly a header: it has no values, and several names that are `known`.
pub fn as_header(line: &str, known: &dyn Fn(&str) -> bool) -> Option<(Separator, usize)> {
    let text =
        Some(comment(line).unwrap_or(line)).filter(|text| text.contains(char::is_alphabetic))?;
    SEPARATORS.into_iter().rev().find_map(|separator| {
        let fields = separator.split_anyhow(text);
        let names = || fields.iter().filter(|field| known(&Column::new(field).key)).count();
        (!fields.iter().any(|field| is_value(field)) && names() > 1)
            .then_some((separator, fields.len()))
    })
}

/// The lines of a `head` before its second header, if files were joined within it.
pub fn first_part<'a>(head: &'a [Line], known: &dyn Fn(&str) -> bool) -> &'a [Line] {
    let heads_rows = |place: usize| {
        let (separator, width) = as_header(&head[place].text, known)?;
        let below = head[place + 1..].iter().find(|line| !is_filler(&line.text))?;
        let fields = separator.split_anyhow(&below.text);
        (fields.len() == width && fields.iter().any(|field| is_value(field))).then_some(place)
    };
    let mut headers = (0..head.len()).filter_map(heads_rows);
    let first = headers.next().map(|place| &head[place].text);
    let is_other =
        |place: &usize| Some(&head[*place].text) != first && comment(&head[*place].text).is_none();
    // A comment just above a header is no part of its own.
    let has_rows = |place: &usize| head[..*place].iter().any(|line| !is_filler(&line.text));
    &head[..headers.filter(is_other).find(has_rows).unwrap_or(head.len())]
}

pub fn is_value(field: &str) -> bool {
    Decimal::Comma.number(field).is_ok() || is_stamp(field)
}

/// A line, split one way.
struct Candidate {
    index: usize,
    text: String,
    commented: bool,
    fields: Vec<String>,
    values: usize,
    known: usize,
}

impl Candidate {
    fn is_data(&self) -> bool {
        !self.commented && self.values > 0
    }

    /// The letters of the line that each field takes up, unless one is not there as it was written.
    fn spans(&self) -> Option<Vec<Range<usize>>> {
        let mut end = 0;
        let span = |field: &String| {
            let start = end + self.text[end..].find(field)?;
            end = start + field.len();
            Some(self.text[..start].chars().count()..self.text[..end].chars().count())
        };
        self.fields.iter().map(span).collect()
    }

    /// The fields up to the last that is not empty.
    fn width(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }
}

impl Dialect {
    /// `known` says whether the caller has a use for a column of some name.
    pub fn of(head: &[Line], known: &dyn Fn(&str) -> bool) -> Self {
        let split = |separator: Separator| -> Vec<Candidate> {
            let candidate = |(index, line): (usize, &Line)| {
                let text = comment(&line.text).unwrap_or(&line.text);
                let fields = separator.split_anyhow(text);
                let values = fields.iter().filter(|field| is_value(field)).count();
                let known = fields.iter().filter(|field| known(&Column::new(field).key)).count();
                (!is_filler(text)).then(|| Candidate {
                    index,
                    text: line.text.clone(),
                    commented: comment(&line.text).is_some(),
                    fields,
                    values,
                    known,
                })
            };
            head.iter().enumerate().filter_map(candidate).collect()
        };
        let score = |separator: &Separator| {
            let lines = split(*separator);
            let named = header(&lines).map_or(0, |header| header.known);
            let width = usual_width(&lines);
            let alike = lines.iter().filter(|line| line.is_data() && line.fields.len() == width);
            // A header that names several columns outweighs the numbers within labels and dates.
            (named > 1, alike.map(|line| line.values).sum::<usize>() + 4 * named)
        };
        let mut separator =
            SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(Separator::Blanks);
        let mut lines = split(separator);
        // Under a single name, the commas can only be decimal marks.
        if separator == Separator::Mark(',')
            && usual_width(&lines) == 2
            && lines.first().is_some_and(|first| {
                first.fields.len() == 1
                    && first.known == 1
                    && !first.commented
                    && !first.fields[0].contains(' ')
            })
            && header(&lines).is_none()
        {
            separator = Separator::Mark('\t');
            lines = split(separator);
        }

        let (mut columns, start) = match header(&lines) {
            Some(header) => named_columns(header, &lines, separator, known),
            None => {
                let width = usual_width(&lines);
                let data =
                    || lines.iter().filter(|line| line.is_data() && line.fields.len() == width);
                let used = data().map(Candidate::width).max().unwrap_or(0);
                (
                    vec![Column::default(); used],
                    data().next().map_or(head.len(), |first| first.index),
                )
            }
        };
        take_listed_units(head, &mut columns);
        let rows: Vec<&[String]> = lines
            .iter()
            .filter(|line| line.index >= start && !line.commented)
            .map(|line| &line.fields[..])
            .collect();
        let decimal = decimal_mark(&rows, separator);
        Self { separator, decimal, columns, start }
    }
}

fn decimal_mark(rows: &[&[String]], separator: Separator) -> Decimal {
    let marks: Vec<Decimal> =
        rows.iter().copied().flatten().filter_map(|field| Decimal::shown_by(field)).collect();
    // Whole numbers would not all fall between one thousand and one million.
    let fixed_point = |column: usize| {
        let has_one_comma = |row: &&[String]| {
            row.get(column).is_some_and(|field| field.matches(',').count() == 1 && is_value(field))
        };
        rows.len() >= 100 && rows.iter().all(has_one_comma)
    };
    let commas = rows.iter().copied().flatten().any(|field| field.contains(',') && is_value(field));
    match (marks.contains(&Decimal::Point), marks.contains(&Decimal::Comma)) {
        (true, false) => Decimal::Point,
        (false, true) => Decimal::Comma,
        (false, false)
            if commas
                && (separator == Separator::Mark(';') || (0..rows[0].len()).any(fixed_point)) =>
        {
            Decimal::Comma
        }
        _ => Decimal::Unknown,
    }
}

/// The commonest number of fields in the lines that hold values. Ties go to the later line.
fn usual_width(lines: &[Candidate]) -> usize {
    let widths: Vec<usize> =
        lines.iter().filter(|line| line.is_data()).map(|line| line.fields.len()).collect();
    widths
        .iter()
        .copied()
        .max_by_key(|width| widths.iter().filter(|other| *other == width).count())
        .unwrap_or(0)
}

/// The line of names: it has no values, and as many fields as the data, or several known names.
fn header(lines: &[Candidate]) -> Option<&Candidate> {
    let width = usual_width(lines);
    let data = || lines.iter().filter(|line| line.is_data() && line.fields.len() == width);
    let used = data().map(Candidate::width).max().unwrap_or(0);
    let fits = |line: &Candidate| line.width() <= width && used <= line.fields.len();
    let first_data = data().next().map_or(usize::MAX, |line| line.index);
    let wordy = || {
        lines
            .iter()
            .filter(|line| line.values == 0 && !line.fields.iter().all(|field| is_missing(field)))
    };
    let mostly_known =
        |line: &Candidate| !line.commented && line.known > 1 && 2 * line.known > line.width();
    let named =
        wordy().filter(|line| line.known > 0 && (fits(line) || mostly_known(line) || width == 0));
    named
        .min_by_key(|line| (std::cmp::Reverse(line.known), line.commented, line.index))
        .or_else(|| wordy().rfind(|line| line.index < first_data && !line.commented && fits(line)))
}

/// The columns, with their units if a row of them follows, and the index of the line after.
fn named_columns(
    header: &Candidate,
    lines: &[Candidate],
    separator: Separator,
    known: &dyn Fn(&str) -> bool,
) -> (Vec<Column>, usize) {
    let mut columns: Vec<Column> =
        header.fields[..header.width()].iter().map(|name| Column::new(name)).collect();
    let below = &lines[lines.partition_point(|line| line.index <= header.index)..];
    let comments = below.iter().take_while(|line| line.commented).count();
    let mut near = below.iter().take(comments + 1);
    let Some(row) = near.find(|line| gives_units(line, &columns, known)) else {
        return (columns, header.index + 1);
    };
    // Between blanks, an empty field shows only in where the others stand.
    let has_gaps = separator == Separator::Blanks && row.fields.len() < columns.len();
    let places = has_gaps.then(|| places_under(header, row)).flatten();
    for (place, unit) in
        places.unwrap_or_else(|| (0..columns.len()).collect()).into_iter().zip(&row.fields)
    {
        columns[place].set_below(unit);
    }
    (columns, row.index + 1)
}

/// The heading that each field of a `row` stands under, if each has its own.
fn places_under(header: &Candidate, row: &Candidate) -> Option<Vec<usize>> {
    let headings = header.spans()?;
    let place = |own: Range<usize>| {
        let overlap = |heading: &Range<usize>| {
            own.end.min(heading.end).saturating_sub(own.start.max(heading.start))
        };
        (0..header.width())
            .filter(|&k| overlap(&headings[k]) > 0)
            .max_by_key(|&k| overlap(&headings[k]))
    };
    let places: Vec<usize> = row.spans()?.into_iter().map(place).collect::<Option<_>>()?;
    places.is_sorted_by(|a, b| a < b).then_some(places)
}

/// Gives the `columns` the units that the comments of one of astropy's ECSV files list (APE 6).
fn take_listed_units(head: &[Line], columns: &mut [Column]) {
    let mut comments = head.iter().map_while(|line| comment(&line.text));
    if !comments.next().is_some_and(|first| first.trim_start().starts_with("%ECSV")) {
        return;
    }
    let entries = comments.take_while(|line| !line.starts_with(" meta:"));
    let mut name = "";
    for (key, value) in entries
        .flat_map(|line| line.split([',', '{', '}']))
        .filter_map(|entry| entry.split_once(": "))
    {
        let value = value.trim_matches([' ', '\'', '"']);
        match key.trim_start_matches([' ', '-']) {
            "name" => name = value,
            "unit" => columns
                .iter_mut()
                .filter(|own| own.name == name)
                .for_each(|own| own.set_below(value)),
            _ => {}
        }
    }
}

/// Whether a `line` is a row of units. Beside units that are known, it may have factors and others that are not.
fn gives_units(line: &Candidate, columns: &[Column], known: &dyn Fn(&str) -> bool) -> bool {
    let is_unit = |field: &String| {
        field.starts_with(['(', '['])
            || Measure::is_any_unit(field)
            || UNITS.contains(&simplify_unit(field).as_str())
    };
    // A label may look like a unit, but a value in a column that is read never does.
    let is_sure = |(field, column): &(&String, &Column)| {
        is_unit(field) && !simplify_unit(field).is_empty() && known(&column.key)
    };
    let sure = line.fields.iter().zip(columns).filter(is_sure).count();
    let is_factor = |field: &&String| {
        Decimal::Point.number(field).is_ok_and(|value| value.log10().fract() == 0.0)
    };
    let has_only_factors = line.fields.iter().filter(is_factor).count() == line.values;
    line.fields.iter().all(is_unit)
        || sure > 0 && has_only_factors && line.fields.len() >= columns.len() && sure >= line.values
}
