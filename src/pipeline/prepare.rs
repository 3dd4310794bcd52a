//! From typed columns to a matrix: gaps filled, text coded, features scaled.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::scaler::{Scaler, Scaling};
use crate::estimator::TextEncoding;
use crate::kernels::{first_largest, median, parallel};
use crate::persist::{Consistency, ensure, ensure_finite};
use crate::table::names::{list, quoted};
use crate::table::{Categories, Column, ColumnKind, ColumnType, Table, Values};
use crate::wording::counted;
use crate::{Error, Result};

/// The most 0/1 features that text columns may become, and the most values in those: 2 GB.
const MAX_ONE_HOT: usize = 5_000;
const MAX_ONE_HOT_VALUES: usize = 250_000_000;
/// The values that one task fills; they stay in the cache while it goes through the columns.
const BLOCK: usize = 1 << 15;

/// The feature columns of a table, in a pipeline's order.
pub(super) struct Columns<'a> {
    pub table: &'a Table,
    pub features: Vec<&'a Column>,
}

/// One input column, and what was learned of it from the training rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Feature {
    pub name: String,
    pub kind: ColumnKind,
    pub encoding: Encoding,
}

/// `fill` stands in for a missing value: the median, or the commonest category.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Encoding {
    Number { fill: f64 },
    Codes { categories: Vec<String>, fill: usize },
    OneHot { categories: Vec<String>, fill: usize },
}

impl Feature {
    fn learn(column: &Column, rows: &[usize], coding: TextEncoding) -> Self {
        let encoding = match column.values() {
            Values::Numbers(numbers) => {
                let mut present = Vec::with_capacity(rows.len());
                present.extend(rows.iter().map(|&row| numbers[row]).filter(|it| !it.is_nan()));
                let is_boolean = column.column_type() == ColumnType::Boolean;
                let fill = if present.is_empty() { 0.0 } else { median(&mut present) };
                Encoding::Number { fill: if is_boolean { fill.floor() } else { fill } }
            }
            Values::Categories(text) => {
                let counted = text.names().iter().zip(category_counts(text, rows));
                let seen = counted.filter(|(_, count)| *count > 0);
                let (categories, counts): (_, Vec<_>) = seen.map(|(a, b)| (a.clone(), b)).unzip();
                let fill = first_largest(&counts);
                match coding {
                    TextEncoding::OneHot if !counts.is_empty() => {
                        Encoding::OneHot { categories, fill }
                    }
                    // A column that is empty in these rows stays, as one constant feature.
                    _ => Encoding::Codes { categories, fill },
                }
            }
        };
        Self { name: column.name().into(), kind: column.kind().clone(), encoding }
    }

    /// The number of features that it becomes.
    pub fn width(&self) -> usize {
        if let Encoding::OneHot { categories, .. } = &self.encoding { categories.len() } else { 1 }
    }

    /// Empty unless it is text.
    pub fn categories(&self) -> &[String] {
        match &self.encoding {
            Encoding::Number { .. } => &[],
            Encoding::Codes { categories, .. } | Encoding::OneHot { categories, .. } => categories,
        }
    }

    fn check(&self) -> Consistency {
        let is_text = self.kind.column_type() == ColumnType::Text;
        let is_sound = match &self.encoding {
            Encoding::Number { fill } => !is_text && ensure_finite([fill]).is_ok(),
            Encoding::Codes { categories, fill } => is_text && *fill < categories.len().max(1),
            Encoding::OneHot { categories, fill } => is_text && *fill < categories.len(),
        };
        ensure(is_sound, "a column's coding does not fit its type")
    }
}

pub(super) fn category_counts(text: &Categories, rows: &[usize]) -> Vec<usize> {
    let mut counts = vec![0; text.names().len()];
    let codes = rows.iter().map(|&row| text.codes()[row]);
    codes.filter(|&code| code != Categories::MISSING).for_each(|code| counts[code as usize] += 1);
    counts
}

/// All that comes before the estimator.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Preparation {
    pub columns: Vec<Feature>,
    pub scaler: Scaler,
}

impl Preparation {
    /// Learns the fills and the categories from these rows. It does not scale yet.
    pub fn learn(columns: &Columns<'_>, rows: &[usize], coding: TextEncoding) -> Result<Self> {
        // Their order does not matter here, and memory is read fastest in its own.
        let mut is_used = vec![false; columns.table.n_rows()];
        rows.iter().for_each(|&row| is_used[row] = true);
        let rows: Vec<usize> = (0..is_used.len()).filter(|&row| is_used[row]).collect();
        let count = columns.features.len();
        let learned = parallel::map_blocks(count, 1, 16 * count * rows.len(), &|at| {
            Feature::learn(columns.features[at.start], &rows, coding)
        });
        require_narrow(&learned, rows.len())?;
        Ok(Self { columns: learned, scaler: Scaler::None })
    }

    /// Learns the scaling from the training rows, and returns their matrix.
    pub fn fit_scaler(
        &mut self,
        columns: &Columns<'_>,
        rows: &[usize],
        scaling: Scaling,
    ) -> Result<Array2<f64>> {
        let matrix = self.bind(columns).matrix(rows)?;
        let scaled = Scaler::fit(scaling, &matrix, &self.indicators())
            .and_then(|scaler| Ok((scaler.apply(matrix)?, scaler)));
        let (matrix, scaler) = scaled.map_err(|error| self.blame(error, columns, rows))?;
        self.scaler = scaler;
        Ok(matrix)
    }

    pub fn scaling(&self) -> Scaling {
        self.scaler.scaling(&self.indicators())
    }

    /// For each feature, whether it stands for text or a boolean.
    fn indicators(&self) -> Vec<bool> {
        let types = self.owners().map(|at| self.columns[at].kind.column_type());
        types.map(|it| matches!(it, ColumnType::Text | ColumnType::Boolean)).collect()
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.columns.iter().map(Feature::width).sum()
    }

    /// For each feature, the column that it comes from.
    pub fn owners(&self) -> impl Iterator<Item = usize> {
        let repeated = |(at, column): (usize, &Feature)| std::iter::repeat_n(at, column.width());
        self.columns.iter().enumerate().flat_map(repeated)
    }

    /// Gets ready to encode columns that have the types of ours.
    pub fn bind<'a>(&'a self, columns: &'a Columns<'a>) -> Encoder<'a> {
        let places = |(feature, column): (&Feature, &&Column)| {
            column.categories().map_or(Vec::new(), |text| text.positions_in(feature.categories()))
        };
        let places = self.columns.iter().zip(&columns.features).map(places).collect();
        Encoder { preparation: self, columns, places }
    }

    /// Rewords an error about a feature of the matrix, to name the user's column and line.
    ///
    /// Estimators fault a column only for its size, so the largest value is the one to show.
    pub fn blame(&self, error: Error, columns: &Columns<'_>, rows: &[usize]) -> Error {
        let owner = error.column().and_then(|feature| self.owners().nth(feature));
        let Some(column) = owner.map(|at| columns.features[at]) else { return error };
        let (name, numbers) = (quoted(column.name()), column.numbers().unwrap_or_default());
        let present = rows.iter().filter_map(|&row| Some((row, *numbers.get(row)?)));
        let largest = (present.filter(|(_, value)| !value.is_nan()))
            .reduce(|most, next| if next.1.abs() > most.1.abs() { next } else { most });
        let Some((row, value)) = largest else { return error.context(format!("column {name}")) };
        let place = columns.table.place(row);
        let message = format!(
            "{place}, column {name}: {value:e} is out of the range that this model can compute \
             with; correct it, or change the column's unit"
        );
        Error::new(error.kind(), message)
    }

    pub fn check(&self) -> Consistency {
        ensure(!self.columns.is_empty(), "it has no columns")?;
        self.columns.iter().try_for_each(Feature::check)?;
        self.scaler.check(self.width())
    }
}

fn require_narrow(features: &[Feature], rows: usize) -> Result<()> {
    let one_hot = features.iter().filter(|it| matches!(it.encoding, Encoding::OneHot { .. }));
    let width: usize = one_hot.clone().map(Feature::width).sum();
    let most = MAX_ONE_HOT.min(MAX_ONE_HOT_VALUES / rows.max(1));
    let Some(widest) = one_hot.max_by_key(|it| it.width()).filter(|_| width > most) else {
        return Ok(());
    };
    Err(Error::limit(format!(
        "this model needs a feature per category, {width} in all, but the limit for {rows} rows is \
         {most}; {} alone has {}: leave it out with --drop, or use a tree model",
        quoted(&widest.name),
        widest.width()
    )))
}

/// A preparation, tied to the columns of one table.
pub(super) struct Encoder<'a> {
    preparation: &'a Preparation,
    pub columns: &'a Columns<'a>,
    /// By column and by the table's code: the place among the training categories.
    places: Vec<Vec<Option<usize>>>,
}

impl Encoder<'_> {
    /// These rows in this order, row-major and scaled.
    pub fn matrix(&self, rows: &[usize]) -> Result<Array2<f64>> {
        let width = self.preparation.width();
        let mut values = vec![0.0; rows.len() * width];
        let (block, cost) = ((BLOCK / width).max(64) * width, 8 * values.len());
        parallel::fill_blocks(&mut values, block, cost, &|start, block| {
            self.fill(&rows[start / width..], block, width);
        });
        let matrix = Array2::from_shape_vec((rows.len(), width), values).expect("rows are whole");
        let scaled = self.preparation.scaler.apply(matrix);
        scaled.map_err(|error| self.preparation.blame(error, self.columns, rows))
    }

    fn fill(&self, rows: &[usize], block: &mut [f64], width: usize) {
        let mut at = 0;
        let sources = self.columns.features.iter().zip(&self.places);
        for (feature, (column, places)) in self.preparation.columns.iter().zip(sources) {
            let lines = block.chunks_exact_mut(width).zip(rows);
            let place = |text: &Categories, row: usize, fill: usize| {
                places.get(text.codes()[row] as usize).copied().unwrap_or(Some(fill))
            };
            match (&feature.encoding, column.values()) {
                (&Encoding::Number { fill }, Values::Numbers(numbers)) => {
                    for (line, &row) in lines {
                        line[at] = if numbers[row].is_nan() { fill } else { numbers[row] };
                    }
                }
                (&Encoding::Codes { fill, .. }, Values::Categories(text)) => {
                    for (line, &row) in lines {
                        line[at] = place(text, row, fill).unwrap_or(fill) as f64;
                    }
                }
                (&Encoding::OneHot { fill, .. }, Values::Categories(text)) => {
                    for (line, &row) in lines {
                        place(text, row, fill).into_iter().for_each(|place| line[at + place] = 1.0);
                    }
                }
                _ => unreachable!("columns are read as the types that they had in training"),
            }
            at += feature.width();
        }
    }

    /// A warning for each column in which these rows have categories that training had not.
    pub fn unseen(&self, rows: &[usize]) -> Vec<String> {
        let warning = |(at, feature): (usize, &Feature)| {
            let text = self.columns.features[at].categories()?;
            let counts = category_counts(text, rows);
            let is_new = |&code: &usize| counts[code] > 0 && self.places[at][code].is_none();
            let new: Vec<usize> = (0..counts.len()).filter(is_new).collect();
            let affected: usize = new.iter().map(|&code| counts[code]).sum();
            let treatment = match &feature.encoding {
                Encoding::Codes { categories, fill } if !categories.is_empty() => {
                    format!("the commonest, {}", quoted(&categories[*fill]))
                }
                _ => "none of the known ones".to_owned(),
            };
            (affected > 0).then(|| {
                format!(
                    "column {} has a category not seen in training on {} ({}); it counts as {treatment}",
                    quoted(&feature.name),
                    counted(affected, "row"),
                    list(new.iter().map(|&code| &text.names()[code]), 3),
                )
            })
        };
        self.preparation.columns.iter().enumerate().filter_map(warning).collect()
    }
}
