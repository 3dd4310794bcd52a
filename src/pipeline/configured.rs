//! Fitting a configured estimator to a prepared table.

use ndarray::{ArrayView1, ArrayView2};

use super::prepare::Preparation;
use crate::estimator::input::Classes;
use crate::estimator::{TextEncoding, Training};
use crate::registry::{Configured, Learned, Model};
use crate::table::names;
use crate::{Error, Result, Targets};

impl Configured {
    /// Fits a classifier or a regressor.
    pub(super) fn fit_targets(
        &self,
        rows: ArrayView2<'_, f64>,
        targets: &Targets,
        class_names: &[String],
    ) -> Result<Model> {
        let Classes { sorted, indices } = Classes::of(ArrayView1::from(targets.indices()));
        let (values, labels, classes) = (targets.values(), &indices[..], &sorted[..]);
        let unlabelled = Training::new(rows.view());
        match (self.fit)(Training { values, labels, classes, class_names, ..unlabelled })?.0 {
            Learned::Model(model) => Ok(model),
            _ => unreachable!("only clusterings leave no model"),
        }
    }

    pub(super) fn slow(&self, rows: usize) -> String {
        format!("{} may take minutes on {rows} rows", self.name)
    }

    /// A warning if a tree, which rounds to `f32`, can tell few of a column's values apart.
    pub(super) fn precision_warning(
        &self,
        preparation: &Preparation,
        matrix: ArrayView2<'_, f64>,
    ) -> Option<String> {
        const FEWEST_STEPS: f64 = 100.0;
        if self.tags.text != TextEncoding::Ordinal {
            return None;
        }
        let mut ranges = vec![(f64::MAX, f64::MIN); matrix.ncols()];
        for row in matrix.rows() {
            for ((low, high), &value) in ranges.iter_mut().zip(row) {
                (*low, *high) = (value.min(*low), value.max(*high));
            }
        }
        let is_too_narrow = |&(low, high): &(f64, f64)| {
            let step = high.max(-low).max(1.0) * f64::from(f32::EPSILON);
            low < high && high - low < FEWEST_STEPS * step
        };
        let columns =
            preparation.columns.iter().zip(&ranges).filter(|(_, range)| is_too_narrow(range));
        let names: Vec<&str> = columns.map(|(column, _)| &*column.name).collect();
        let advice = "the values lie too close together for trees, which keep 7 digits; \
                      --scale standard spreads them out";
        (!names.is_empty()).then(|| format!("{}: {advice}", names::columns(&names)))
    }

    /// Fails if the model cannot cope with a matrix of this size.
    pub(super) fn admit(&self, rows: usize, width: usize) -> Result<()> {
        let (name, most) = (self.name, self.tags.max_rows.min(self.tags.max_values / width.max(1)));
        if rows <= most {
            return Ok(());
        }
        Err(Error::limit(format!(
            "{name} takes at most {most} rows of {width} features here, but there are {rows}; \
             choose another model, or a sample of the rows"
        )))
    }
}
