//! Tables of a classifier's scores.

use std::iter::once;

use mlshop_estimators::metrics::{ClassScores, ClassificationReport, ConfusionMatrix};
use ndarray::ArrayView2;
use unicode_width::UnicodeWidthStr;

use super::text::PAGE_WIDTH;
use super::{Cell, Table};

impl Table {
    /// Precision, recall, F1 and support by class, then the accuracy and the two averages.
    /// `name` says what to call a class.
    pub fn classification_report<L>(
        scores: &ClassificationReport<L>,
        name: impl Fn(&L) -> String,
    ) -> Self {
        let score = |value| Cell::fixed(value, 2);
        let row = |name: String, ClassScores { precision, recall, f1, support, .. }| {
            [name.into(), score(precision), score(recall), score(f1), support.into()]
        };
        let mut table = Self::new(["Class", "Precision", "Recall", "F1", "Support"]);
        for (class, &scores) in scores.classes().iter().zip(scores.per_class()) {
            table.row(row(name(class), scores));
        }
        let (accuracy, rows) = (score(scores.accuracy()), scores.macro_avg().support.into());
        table.row(["accuracy".into(), Cell::blank(), Cell::blank(), accuracy, rows]);
        table.row(row("macro average".into(), scores.macro_avg()));
        table.row(row("weighted average".into(), scores.weighted_avg()));
        table
    }

    /// The counts, with the true class by row and the predicted class by column. `name` says what
    /// to call a class. If the names are too wide for the header, the classes are numbered.
    pub fn confusion_matrix<L>(matrix: &ConfusionMatrix<L>, name: impl Fn(&L) -> String) -> Self {
        let mut rows: Vec<String> = matrix.classes().iter().map(name).collect();
        let mut columns = rows.clone();
        let widths = || columns.iter().map(|name| name.width() + 2);
        if widths().chain(widths().max()).sum::<usize>() > PAGE_WIDTH
            && widths().any(|width| width > 6)
        {
            columns = (1..=rows.len()).map(|number| format!("#{number}")).collect();
            rows =
                columns.iter().zip(rows).map(|(number, name)| format!("{number} {name}")).collect();
        }

        Self::of_confusion("True class", &columns, &rows, matrix.counts().view())
            .caption("Confusion matrix, with a column for each predicted class")
    }

    /// The counts under these headings, with the diagonal standing out.
    #[doc(hidden)]
    pub fn of_confusion(
        corner: &str,
        columns: &[String],
        rows: &[String],
        counts: ArrayView2<'_, usize>,
    ) -> Self {
        let mut table = Self::new(once(corner).chain(columns.iter().map(String::as_str)));
        for (row, counts) in counts.rows().into_iter().enumerate() {
            let cell = |(column, count)| Cell::from(count).strong(column == row);
            table.row(once(Cell::from(&rows[row])).chain(counts.iter().enumerate().map(cell)));
        }
        table
    }
}
