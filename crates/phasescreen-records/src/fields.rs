//! From a line to its fields.
//!
//! A CSV library would not take runs of blanks as one separator, and would let a stray quotation
//! mark swallow the rest of the file.

use std::ops::{Index, Range};

use crate::time::{is_date, is_time_of_day};

/// The fields of one row, in memory that the next row can use again.
#[derive(Clone, Debug, Default)]
pub struct Fields {
    text: String,
    spans: Vec<Range<usize>>,
}

impl Fields {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.spans.iter().map(|span| &self.text[span.clone()])
    }

    pub fn to_vec(&self) -> Vec<String> {
        self.iter().map(String::from).collect()
    }
}

impl Index<usize> for Fields {
    type Output = str;

    #[inline]
    fn index(&self, index: usize) -> &str {
        &self.text[self.spans[index].clone()]
    }
}

impl From<&[String]> for Fields {
    fn from(fields: &[String]) -> Self {
        let span = |end: &mut usize, field: &String| {
            Some(std::mem::replace(end, *end + field.len())..*end)
        };
        Self { text: fields.concat(), spans: fields.iter().scan(0, span).collect() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Mark(char),
    Blanks,
}

impl Separator {
    fn matches(self, c: char) -> bool {
        match self {
            Self::Mark(mark) => c == mark,
            Self::Blanks => c == ' ' || c == '\t',
        }
    }

    /// As [`split`](Self::split), in the memory of these `fields`. False if the line needs more care than that.
    pub fn split_plain(self, line: &str, fields: &mut Fields) -> bool {
        fields.spans.clear();
        let (mut start, mut end) = (0, 0);
        let mark = if let Self::Mark(mark) = self { mark as u8 } else { b' ' };
        for (place, byte) in line.bytes().enumerate() {
            match byte {
                b'-'..=b'9' => end = place + 1,
                b' ' | b'\t' if self == Self::Blanks => {
                    fields.spans.extend((start < end).then_some(start..end));
                    (start, end) = (place + 1, place + 1);
                }
                _ if byte == mark => {
                    fields.spans.push(start..end);
                    (start, end) = (place + 1, place + 1);
                }
                b' ' if start == end => (start, end) = (place + 1, place + 1),
                b' ' => {}
                // These may join two words.
                b'(' | b'[' | b':' | b'a' | b'A' if self == Self::Blanks => return false,
                b'!' | b'$'..=b'~' => end = place + 1,
                _ => return false,
            }
        }
        fields.spans.extend((start < end || self != Self::Blanks).then_some(start..end));
        line.clone_into(&mut fields.text);
        true
    }

    /// The trimmed and unquoted fields, or `None` if a quotation is left open.
    pub fn split(self, line: &str) -> Option<Vec<String>> {
        let (mut fields, mut rest): (Vec<String>, &str) = (Vec::with_capacity(8), line);
        loop {
            rest = rest.trim_start_matches(|c| {
                is_padding(c) && (self == Self::Blanks || !self.matches(c))
            });
            if self == Self::Blanks
                && (rest.is_empty() || rest.starts_with('#') && !fields.is_empty())
            {
                return Some(fields);
            }
            let mut field = String::new();
            while let Some(quoted) = rest.strip_prefix('"') {
                let (inside, after) = quoted.split_once('"')?;
                field.push_str(inside);
                field.extend(after.starts_with('"').then_some('"'));
                rest = after;
            }
            let (bare, after) = rest
                .split_once(|c| self.matches(c))
                .map_or((rest, None), |(bare, after)| (bare, Some(after)));
            field.push_str(bare);
            match fields.last_mut() {
                Some(last) if self == Self::Blanks && continues(last, &field) => {
                    *last = format!("{last} {field}")
                }
                _ if field.starts_with(is_padding) || field.ends_with(is_padding) => {
                    fields.push(field.trim_matches(is_padding).into())
                }
                _ => fields.push(field),
            }
            let Some(after) = after else { return Some(fields) };
            rest = after;
        }
    }

    /// As [`split`](Self::split), but an open quotation mark is ordinary text.
    pub fn split_anyhow(self, line: &str) -> Vec<String> {
        self.split(line).or_else(|| self.split(&line.replace('"', "″"))).unwrap_or_default()
    }
}

/// Whether a blank between these two words lies within one field.
fn continues(last: &str, next: &str) -> bool {
    let ends_in = |name: &str, word: &str| {
        name.rsplit('_').next().is_some_and(|own| own.eq_ignore_ascii_case(word))
    };
    let is_time = is_date(next) || is_time_of_day(next);
    next.starts_with(['(', '[']) && !last.starts_with(['(', '[']) && !is_time
        || ["AM", "PM"].contains(&next) && last.contains(':')
        || is_date(last) && is_time_of_day(next)
        || ends_in(last, "date") && ends_in(next, "time")
}

/// Blanks, and the marks that joined files and DOS leave behind.
pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}
