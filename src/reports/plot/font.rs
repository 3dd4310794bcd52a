//! The built-in font: how wide text is, and how to make it fit.

use std::collections::HashSet;
use std::sync::Once;

use mlshop_estimators::wording::{printable, wrapped};
use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};
use unicode_width::UnicodeWidthChar;

/// An SVG viewer that lacks the first font takes the second, whose letters are as wide.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// plotters sizes glyphs by the height of a line, which in this font is so many ems.
pub const LINE_HEIGHT: f64 = 1.164;

/// More characters than fit in any one place.
const MAX_CHARACTERS: usize = 400;

pub const TITLE: Font = Font { size: 16.0, bold: true };
pub const LABEL: Font = Font { size: 12.5, bold: false };
pub const STRONG: Font = Font { size: 11.5, bold: true };
pub const SMALL: Font = Font { size: 11.5, bold: false };
pub const TINY: Font = Font { size: 9.0, bold: false };

#[derive(Clone, Copy, Debug)]
pub struct Font {
    /// One em, in pixels.
    pub size: f64,
    bold: bool,
}

impl Font {
    /// This font for plotters, at a size in its own units.
    pub fn sized(self, size: f64) -> FontDesc<'static> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            let regular = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
            let bold = register_font(FAMILY, FontStyle::Bold, dejavu::sans::bold());
            assert!(regular.and(bold).is_ok(), "the built-in fonts are well formed");
        });
        let style = if self.bold { FontStyle::Bold } else { FontStyle::Normal };
        FontDesc::new(FontFamily::Name(FAMILY), size, style)
    }

    /// The distance from one line to the next.
    pub fn leading(self) -> f64 {
        self.size * 1.35
    }

    pub fn width(self, text: &str) -> f64 {
        // Measured large, since plotters rounds to whole pixels.
        const EM: f64 = 1000.0;
        let measured = self.sized(EM * LINE_HEIGHT).box_size(text).map_or(0, |(width, _)| width);
        // The font lacks East Asian characters, which a viewer draws wider than our blank box.
        let wide = text.chars().filter(|character| character.width() == Some(2)).count();
        (f64::from(measured) / EM + 0.65 * wide as f64) * self.size
    }

    /// The room that the widest of the texts needs, or `limit` if that is less.
    pub fn room_for(self, texts: &[impl AsRef<str>], limit: f64) -> f64 {
        let widths = texts.iter().map(|text| self.width(&bounded(text.as_ref())));
        widths.fold(0.0, f64::max).min(limit)
    }

    /// The text in printable form, less its middle if too wide: names often differ at the end.
    pub fn shortened(self, text: &str, room: f64) -> String {
        let whole = bounded(text);
        if self.width(&whole) <= room {
            return whole;
        }
        let characters: Vec<char> = whole.chars().collect();
        let keeping = |count: usize| -> String {
            let (head, tail) = (count - count / 3, characters.len() - count / 3);
            characters[..head].iter().chain(&['…']).chain(&characters[tail..]).collect()
        };
        let counts: Vec<usize> = (1..characters.len()).collect();
        keeping(counts.partition_point(|&count| self.width(&keeping(count)) <= room))
    }

    /// Each name [`shortened`](Self::shortened). If that makes some alike, the words that all of
    /// them start with go first.
    pub fn shortened_apart(self, names: &[impl AsRef<str>], room: f64) -> Vec<String> {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let short: Vec<String> = names.iter().map(|name| self.shortened(name, room)).collect();
        if HashSet::<&String>::from_iter(&short).len() == HashSet::<&&str>::from_iter(&names).len()
        {
            return short;
        }
        let word_ends = names[0].match_indices([' ', '_', '-', '/']).map(|(at, _)| at + 1);
        let is_shared = |&end: &usize| names.iter().all(|name| name.starts_with(&names[0][..end]));
        let Some(end) = word_ends.take(MAX_CHARACTERS).take_while(is_shared).last() else {
            return short;
        };
        names.iter().map(|name| self.shortened(&format!("…{}", &name[end..]), room)).collect()
    }

    /// The text broken at spaces into at most `max_lines`, each shortened if need be.
    pub fn wrapped(self, text: &str, room: f64, max_lines: usize) -> Vec<String> {
        let fits = |line: &str, count| count == max_lines || self.width(line) <= room;
        let lines = wrapped(bounded(text).split_whitespace(), fits);
        lines.iter().map(|line| self.shortened(line, room)).collect()
    }
}

/// The text in printable form, and short enough to be measured quickly.
fn bounded(text: &str) -> String {
    let text = printable(text);
    let excess = text.chars().count().saturating_sub(MAX_CHARACTERS);
    if excess == 0 {
        return text.into_owned();
    }
    let half = MAX_CHARACTERS / 2;
    text.chars().take(half).chain(['…']).chain(text.chars().skip(half + excess)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_the_middle_stay_apart() {
        let names = [7, 8].map(|number| format!("Species number {number} with a long Latin name"));
        let short = SMALL.shortened_apart(&names, 100.0);
        assert!(short[0].starts_with("…7 ") && short[1].starts_with("…8 "), "{short:?}");
        assert_eq!(SMALL.shortened_apart(&names, 900.0), names);
    }
}
