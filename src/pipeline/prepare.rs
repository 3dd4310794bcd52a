//! Learning how typed columns become a matrix: missing values filled, text coded, features scaled.

use mlshop_estimators::estimator::{TextEncoding, Training};
use mlshop_estimators::kernels::parallel;
use mlshop_estimators::persist::{Consistency, ensure};
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result, message};
use mlshop_tables::{Column, ColumnType};
use ndarray::{Array2, ArrayView2, s};
use serde::{Deserialize, Serialize};

use super::encoding::{Encoding, Feature};
use super::examples::{Columns, Examples};
use super::roles::FeatureSet;
use super::scaler::{Scaler, Scaling};

/// The most 0/1 features that text columns may become, and the most values in those: 2 GB.
const MAX_ONE_HOT: usize = 5_000;
const MAX_ONE_HOT_VALUES: usize = 250_000_000;

/// What a model wants of its preparation.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PreprocessingSpec {
    pub features: FeatureSet,
    pub text: TextEncoding,
    pub scaling: Scaling,
}

/// All that comes before the estimator.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Preparation {
    pub columns: Vec<Feature>,
    pub scaler: Scaler,
}

impl Preparation {
    /// Learns from these rows, whose targets are in `data`, and returns their matrix too. `check_limits`
    /// may refuse it before the matrix is made.
    pub(super) fn learn(
        examples: &Examples,
        rows: &[usize],
        data: Training<'_>,
        needs: PreprocessingSpec,
        seed: u32,
        check_limits: &dyn Fn(&Self) -> Result<()>,
    ) -> Result<(Self, Array2<f64>)> {
        let (columns, chosen) = (examples.columns(), examples.chosen(needs.features)?);
        let sorted = columns.in_order(rows);
        let learned =
            parallel::map_blocks(chosen.len(), 1, 16 * chosen.len() * rows.len(), &|at| {
                let (column, is_free_text) = chosen[at.start];
                let (encoding, out_of_fold) = match needs.features {
                    _ if is_free_text => Encoding::words(column, rows, data, seed),
                    FeatureSet::Plain => (Encoding::plain(column, &sorted, needs.text), Vec::new()),
                    FeatureSet::Rich => (
                        Encoding::rich(column, &sorted, needs.text, examples.task.has_target()),
                        Vec::new(),
                    ),
                };
                (
                    Feature { name: column.name().into(), kind: column.kind().clone(), encoding },
                    out_of_fold,
                )
            });
        let (features, out_of_fold): (Vec<_>, Vec<_>) = learned.into_iter().unzip();
        require_narrow(&features, rows.len())?;
        let mut preparation = Self { columns: features, scaler: Scaler::None };
        check_limits(&preparation)?;

        // Free text has its features already.
        let lookups =
            preparation.pair(&columns).zip(&out_of_fold).map(|((feature, column), known)| {
                if known.is_empty() { feature.lookup(column) } else { Default::default() }
            });
        let (mut matrix, mut at) = (preparation.bind_with(&columns, lookups).matrix(rows)?, 0);
        for (width, values) in preparation.columns.iter().map(Feature::width).zip(&out_of_fold) {
            if !values.is_empty() {
                let values = ArrayView2::from_shape((rows.len(), width), values);
                matrix.slice_mut(s![.., at..at + width]).assign(&values.expect("rows are whole"));
            }
            at += width;
        }
        let scaled = Scaler::fit(needs.scaling, &matrix, &preparation.indicators())
            .and_then(|scaler| Ok((scaler.apply(matrix)?, scaler)));
        (matrix, preparation.scaler) =
            scaled.map_err(|error| preparation.with_column_context(error, &columns, rows))?;
        Ok((preparation, matrix))
    }

    pub fn scaling(&self) -> Scaling {
        self.scaler.scaling(&self.indicators())
    }

    /// For each feature, whether it stands for a category or a boolean.
    fn indicators(&self) -> Vec<bool> {
        let owners = self.owners().map(|at| &self.columns[at]);
        owners
            .map(|it| it.is_categorical() || it.kind.column_type() == ColumnType::Boolean)
            .collect()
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

    /// Just our columns, in our order.
    pub(super) fn own<'a>(&'a self, columns: &'a Columns<'a>) -> Columns<'a> {
        Columns { table: columns.table, features: self.pair(columns).map(|it| it.1).collect() }
    }

    /// Each of our features with its column.
    pub(super) fn pair<'a>(
        &'a self,
        columns: &'a Columns<'a>,
    ) -> impl Iterator<Item = (&'a Feature, &'a Column)> {
        let (mut left, has_others) =
            (columns.features.iter(), columns.features.len() > self.columns.len());
        self.columns.iter().map(move |feature| {
            let column = left.find(|column| !has_others || column.name() == feature.name);
            (feature, *column.expect("every feature has its column"))
        })
    }

    /// For a model that takes the features of `matrix` as counts.
    pub(super) fn require_counts(&self, matrix: &Array2<f64>, model: &str) -> Result<()> {
        let mut features = self.owners().zip(matrix.columns());
        let Some((owner, _)) = features.find(|(_, values)| values.iter().any(|&it| it < 0.0))
        else {
            return Ok(());
        };
        let name = quoted(&self.columns[owner].name);
        Err(Error::data(message!(
            "{model} takes no negative values, but column {name} gives some; " [scale]
            " minmax shifts them"
        )))
    }

    /// Rewords an error about a feature of the matrix, to name the user's column and line.
    ///
    /// Estimators fault a column only for its size, so the largest value is the one to show.
    pub(super) fn with_column_context(
        &self,
        error: Error,
        columns: &Columns<'_>,
        rows: &[usize],
    ) -> Error {
        let owner = error.column().and_then(|feature| self.owners().nth(feature));
        let Some((_, column)) = owner.and_then(|at| self.pair(columns).nth(at)) else {
            return error;
        };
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
    let one_hot = features.iter().filter(|it| {
        matches!(it.encoding, Encoding::OneHot { .. } | Encoding::Pooled { one_hot: true, .. })
    });
    let width: usize = one_hot.clone().map(Feature::width).sum();
    let most = MAX_ONE_HOT.min(MAX_ONE_HOT_VALUES / rows.max(1));
    let Some(widest) = one_hot.max_by_key(|it| it.width()).filter(|_| width > most) else {
        return Ok(());
    };
    Err(Error::limit(message!(
        "this model needs a feature per category, {width} in all, but the limit for {rows} rows "
        "is {most}; " (quoted(&widest.name)) " alone has " (widest.width()) ": leave it out with "
        [drop] ", or predict with a tree model"
    )))
}
