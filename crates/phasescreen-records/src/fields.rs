//! From a line to its fields.
//!
//! A CSV library would not take runs of blanks as one separator, and would let a stray quotation
//! mark swallow the rest of the file.

use crate::time::{is_date, is_time_of_day};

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
    pub fn split_plain(self, line: &str, fields: &mut Vec<String>) -> bool {
        let has = |is_special: fn(u8) -> bool| {
            line.bytes().fold(false, |any, byte| any | is_special(byte))
        };
        if has(|byte| matches!(byte, b'"' | 0x0b | 0x1a | 0x80..)) {
            return false;
        }
        let (mut count, mut start) = (0, 0);
        let mut put = |text: &str| {
            match fields.get_mut(count) {
                Some(field) => text.clone_into(field),
                None => fields.push(text.into()),
            }
            count += 1;
        };
        match self {
            Self::Mark(mark) => {
                for (end, _) in line.bytes().enumerate().filter(|own| char::from(own.1) == mark) {
                    put(line[start..end].trim_ascii());
                    start = end + 1;
                }
                put(line[start..].trim_ascii());
            }
            // These may start a comment, or join two words.
            Self::Blanks if has(|byte| b"#([:aA".contains(&byte)) => return false,
            Self::Blanks => line.split_ascii_whitespace().for_each(put),
        }
        fields.truncate(count);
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
    let is_time = is_date(next) || is_time_of_day(next);
    next.starts_with(['(', '[']) && !last.starts_with(['(', '[']) && !is_time
        || ["AM", "PM"].contains(&next) && last.contains(':')
        || is_date(last) && is_time_of_day(next)
        || last.eq_ignore_ascii_case("date") && next.eq_ignore_ascii_case("time")
}

/// Blanks, and the marks that joined files and DOS leave behind.
pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}
