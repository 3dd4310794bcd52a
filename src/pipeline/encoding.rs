//! How one input column becomes features.

use std::sync::Arc;

use mlshop_estimators::estimator::{TextEncoding, Training};
use mlshop_estimators::kernels::{argmax, median};
use mlshop_estimators::persist::{Consistency, ensure, ensure_finite};
use mlshop_tables::{Categories, Column, ColumnKind, ColumnType, Values};
use serde::{Deserialize, Serialize};

use super::calendar::Part;
use super::words::{self, WordScores};

/// One input column, and what was learned of it from the training rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Feature {
    pub name: String,
    pub kind: ColumnKind,
    pub encoding: Encoding,
}

/// The first three are the plain features, in which `fill` stands in for a missing value: the
/// median, or the commonest category. The others are the rich ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Encoding {
    Number {
        fill: f64,
    },
    Codes {
        categories: Vec<String>,
        fill: usize,
    },
    OneHot {
        categories: Vec<String>,
        fill: usize,
    },
    /// A feature per part of a number or a date, with its fill unless the model takes missing values.
    Parts(Vec<(Part, Option<f64>)>),
    /// `rare` is the code of all other categories, and `missing` that of a missing value. With no such
    /// code the feature is NaN, or all 0 if `one_hot`.
    Pooled {
        categories: Vec<String>,
        rare: Option<usize>,
        #[serde(rename = "gap")]
        missing: Option<usize>,
        one_hot: bool,
    },
    Words(WordScores),
}

impl Encoding {
    pub fn plain(column: &Column, rows: &[usize], text: TextEncoding) -> Self {
        match column.values() {
            Values::Numbers(numbers) => {
                let fill = median_of(rows.iter().map(|&row| numbers[row]));
                let is_boolean = column.column_type() == ColumnType::Boolean;
                Self::Number { fill: if is_boolean { fill.floor() } else { fill } }
            }
            Values::Categories(values) => {
                let counted = values.names().iter().zip(values.counts(rows));
                let seen = counted.filter(|(_, count)| *count > 0);
                let (categories, counts): (_, Vec<_>) = seen.map(|(a, b)| (a.clone(), b)).unzip();
                let fill = argmax(&counts);
                match text {
                    TextEncoding::OneHot if !counts.is_empty() => Self::OneHot { categories, fill },
                    // A column that is empty in these rows stays, as one constant feature.
                    _ => Self::Codes { categories, fill },
                }
            }
        }
    }

    pub fn rich(column: &Column, rows: &[usize], text: TextEncoding, has_target: bool) -> Self {
        let fills_missing = text != TextEncoding::Native;
        let marks_missing = fills_missing && rows.iter().any(|&row| column.is_missing(row));
        let numbers = match column.values() {
            Values::Numbers(numbers) => numbers,
            Values::Categories(values) => return Self::pooled(values, rows, text, marks_missing),
        };
        let values = |part: Part| rows.iter().map(move |&row| part.of(numbers[row]));
        let mut parts = vec![Part::Value];
        if column.column_type() == ColumnType::Date && has_target {
            parts.extend(Part::of_dates(
                values(Part::Value).collect(),
                text == TextEncoding::OneHot,
            ));
        }
        parts.extend(marks_missing.then_some(Part::Missing));
        let filled = |part| (part, fills_missing.then(|| median_of(values(part))));
        Self::Parts(parts.into_iter().map(filled).collect())
    }

    fn pooled(
        values: &Categories,
        rows: &[usize],
        text: TextEncoding,
        marks_missing: bool,
    ) -> Self {
        // Up to `few` categories all stay. Of more, the `most` commonest that have `least` rows.
        let (few, most, least) = match text {
            TextEncoding::OneHot => (30, 100, 5),
            _ => (255, 10_000, 3),
        };
        let counts = values.counts(rows);
        let mut kept: Vec<usize> = (0..counts.len()).filter(|&code| counts[code] > 0).collect();
        let seen = kept.len();
        if seen > few {
            kept.retain(|&code| counts[code] >= least);
            kept.sort_by_key(|&code| std::cmp::Reverse(counts[code]));
            kept.truncate(most);
            kept.sort_unstable();
        }
        let categories: Vec<_> = kept.iter().map(|&code| values.names()[code].clone()).collect();
        let needs_codes = text == TextEncoding::Ordinal || kept.is_empty();
        let rare = (kept.len() < seen || needs_codes).then_some(kept.len());
        let missing = match marks_missing {
            true => Some(kept.len() + usize::from(rare.is_some())),
            false => rare.filter(|_| text == TextEncoding::Ordinal),
        };
        Self::Pooled { categories, rare, missing, one_hot: text == TextEncoding::OneHot }
    }

    /// The encoding of free text, and the training rows' features, each made out of fold.
    pub fn words(
        column: &Column,
        rows: &[usize],
        data: Training<'_>,
        seed: u32,
    ) -> (Self, Vec<f64>) {
        let texts = column.categories().expect("free text is text");
        let (scores, out_of_fold) = words::learn(texts, rows, data, seed);
        (Self::Words(scores), out_of_fold)
    }
}

fn median_of(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let mut present = Vec::with_capacity(values.len());
    present.extend(values.filter(|value| !value.is_nan()));
    if present.is_empty() { 0.0 } else { median(&mut present) }
}

impl Feature {
    /// The number of features that it becomes.
    pub fn width(&self) -> usize {
        match &self.encoding {
            Encoding::OneHot { categories, .. } => categories.len(),
            Encoding::Pooled { categories, rare, missing, one_hot: true } => {
                categories.len() + rare.iter().chain(missing).count()
            }
            Encoding::Parts(parts) => parts.len(),
            Encoding::Words(scores) => scores.width(),
            _ => 1,
        }
    }

    /// Their names.
    pub fn names(&self) -> Vec<String> {
        let name = &self.name;
        let each = self.categories().iter().map(|category| format!("{name}={category}"));
        match &self.encoding {
            Encoding::OneHot { .. } => each.collect(),
            Encoding::Pooled { rare, missing, one_hot: true, .. } => each
                .chain(rare.map(|_| format!("{name} (rare)")))
                .chain(missing.map(|_| format!("{name} (missing)")))
                .collect(),
            Encoding::Parts(parts) => {
                parts.iter().map(|(part, _)| format!("{name}{}", part.suffix())).collect()
            }
            Encoding::Words(scores) => scores.labels().map(|it| format!("{name} ({it})")).collect(),
            _ => vec![name.clone()],
        }
    }

    /// Empty unless the column holds categories.
    pub fn categories(&self) -> &[String] {
        match &self.encoding {
            Encoding::Codes { categories, .. }
            | Encoding::OneHot { categories, .. }
            | Encoding::Pooled { categories, .. } => categories,
            _ => &[],
        }
    }

    /// Whether its features stand for categories, and so have no scale.
    pub fn is_categorical(&self) -> bool {
        self.kind.column_type() == ColumnType::Text && !matches!(self.encoding, Encoding::Words(_))
    }

    /// What stands in for a missing value; empty if a missing value is passed on as information.
    pub fn fill(&self) -> String {
        match self.encoding {
            Encoding::Number { fill } => self.kind.format(fill),
            Encoding::Codes { fill, .. } | Encoding::OneHot { fill, .. } => {
                self.categories().get(fill).cloned().unwrap_or_default()
            }
            _ => String::new(),
        }
    }

    pub(super) fn check(&self) -> Consistency {
        let is_text = self.kind.column_type() == ColumnType::Text;
        let is_sound = match &self.encoding {
            Encoding::Number { fill } => !is_text && ensure_finite([fill]).is_ok(),
            Encoding::Codes { categories, fill } => is_text && *fill < categories.len().max(1),
            Encoding::OneHot { categories, fill } => is_text && *fill < categories.len(),
            Encoding::Parts(parts) => {
                !is_text && ensure_finite(parts.iter().flat_map(|(_, fill)| fill)).is_ok()
            }
            Encoding::Pooled { rare, missing, one_hot, .. } => {
                is_text && (!one_hot || rare.iter().chain(missing).all(|&code| code < self.width()))
            }
            Encoding::Words(scores) => is_text && scores.is_sound(),
        };
        ensure(is_sound && self.width() > 0, "a column's coding does not fit its type")
    }

    /// What the texts of a column come to. It must have the type of ours.
    pub(super) fn lookup(&self, column: &Column) -> Arc<Lookup> {
        Arc::new(match (&self.encoding, column.categories()) {
            (Encoding::Words(words), Some(texts)) => {
                Lookup { places: Vec::new(), scores: words.features(texts.names()) }
            }
            (_, Some(text)) => {
                Lookup { places: text.positions_in(self.categories()), scores: Vec::new() }
            }
            (_, None) => Lookup::default(),
        })
    }

    /// The earliest version of the model file whose readers encode it rightly.
    pub(super) fn format_version(&self) -> u32 {
        let is_later = match &self.encoding {
            Encoding::Parts(parts) => parts.iter().any(|(part, _)| part.season().is_some()),
            Encoding::Words(scores) => scores.has_emoji(),
            _ => false,
        };
        if is_later || self.kind.has_zone() { 2 } else { 1 }
    }
}

/// By the code that a text has in one table.
#[derive(Default)]
pub(super) struct Lookup {
    /// The place among the training categories.
    pub places: Vec<Option<usize>>,
    /// For free text, the features of each text. One that is missing here keeps zeros.
    scores: Vec<f64>,
}

/// A feature, tied to a column of one table.
pub(super) struct BoundFeature<'a> {
    pub feature: &'a Feature,
    pub column: &'a Column,
    pub lookup: Arc<Lookup>,
}

impl BoundFeature<'_> {
    /// Writes each row's features at the start of its line, which holds zeros.
    pub fn encode<'l>(&self, lines: impl Iterator<Item = (&'l mut [f64], usize)>) {
        let (code, missing, unknown, one_hot) = match (&self.feature.encoding, self.column.values())
        {
            (&Encoding::Number { fill }, Values::Numbers(numbers)) => {
                return lines.for_each(|(line, row)| line[0] = filled(numbers[row], Some(fill)));
            }
            (Encoding::Parts(parts), Values::Numbers(numbers)) => {
                return lines.for_each(|(line, row)| {
                    for (feature, &(part, fill)) in line.iter_mut().zip(parts) {
                        *feature = filled(part.of(numbers[row]), fill);
                    }
                });
            }
            (Encoding::Words(words), Values::Categories(texts)) => {
                let (width, scores) = (words.width(), &self.lookup.scores);
                return lines.for_each(|(line, row)| {
                    if let Some(scores) = scores.chunks(width).nth(texts.codes()[row] as usize) {
                        line[..width].copy_from_slice(scores);
                    }
                });
            }
            (&Encoding::Codes { fill, .. }, Values::Categories(text)) => {
                (text.codes(), Some(fill), Some(fill), false)
            }
            (&Encoding::OneHot { fill, .. }, Values::Categories(text)) => {
                (text.codes(), Some(fill), None, true)
            }
            (&Encoding::Pooled { rare, missing, one_hot, .. }, Values::Categories(text)) => {
                (text.codes(), missing, rare, one_hot)
            }
            _ => unreachable!("columns are read as the types that they had in training"),
        };
        for (line, row) in lines {
            let place = self
                .lookup
                .places
                .get(code[row] as usize)
                .map_or(missing, |place| place.or(unknown));
            match (one_hot, place) {
                (true, Some(place)) => line[place] = 1.0,
                (true, None) => {}
                (false, _) => line[0] = place.map_or(f64::NAN, |place| place as f64),
            }
        }
    }
}

fn filled(value: f64, fill: Option<f64>) -> f64 {
    fill.filter(|_| value.is_nan()).unwrap_or(value)
}
