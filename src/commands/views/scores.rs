//! A model's scores, set out so that a beginner reads them rightly.

use mlshop_estimators::wording::{counted, quoted};
use mlshop_pipeline::{Curves, Evaluation, Measure, Pipeline, Scores};
use mlshop_reports::plot::{Picture, Series};
use mlshop_reports::{Cell, Report, Table};
use mlshop_tables::ColumnType;
use serde_json::{Map, Value, json};

use super::forecast::rounded;
use super::verdicts::{self, Verdict};
use super::{count_omitted, decisions, short};

/// With more classes, the page lists the commonest mistakes in place of the whole matrix.
const MOST_IN_MATRIX: usize = 12;
const MOST_IN_LIST: usize = 40;
const MOST_CURVES: usize = 6;
/// The group whose colour suits a line of reference.
const GREY: usize = 6;

/// The model's or the baseline's `scores` in an evaluation.
pub fn json(evaluation: &Evaluation, scores: &Scores) -> Map<String, Value> {
    let mut fields = Map::from_iter([("rows".into(), evaluation.n_rows.into())]);
    for Measure { name, value, interval, .. } in &scores.measures {
        fields.insert((*name).into(), json!(value));
        if evaluation.classes.is_empty() || *name == "accuracy" {
            fields.insert(format!("{name}_interval"), json!(interval));
        }
    }
    if !evaluation.classes.is_empty() {
        let confusion = scores.confusion.rows().into_iter().map(|row| row.to_vec());
        let per_class = evaluation.classes.iter().zip(&scores.per_class).map(|(class, it)| {
            json!({
                "class": class, "precision": it.precision, "recall": it.recall, "f1": it.f1,
                "support": it.support,
            })
        });
        fields.extend(evaluation.positive().map(|class| ("positive".into(), class.into())));
        fields.insert("confusion".into(), confusion.collect());
        fields.insert("per_class".into(), per_class.collect());
    }
    fields
}

/// The main score beside the baseline's, as a sentence.
pub fn summary(pipeline: &Pipeline, evaluation: &Evaluation, noun: &str) -> String {
    if let Some([own, fixed]) = decisions::cost_and_baseline(pipeline, evaluation) {
        let (rows, [own, fixed]) = (counted(evaluation.n_rows, noun), [own, fixed].map(rounded));
        return format!(
            "On {rows}, the model's mistakes cost {own}, against {fixed} for giving every row the \
             same answer."
        );
    }
    let (score, baseline) = (evaluation.scores.main(), evaluation.baseline.main().value);
    let (name, trivial) = match &evaluation.baseline_class {
        Some(class) => ("accuracy", quoted(class)),
        None => ("R²", "the mean".into()),
    };
    format!(
        "On {}, the model's {name} is {}, against {} for always answering {trivial}.",
        counted(evaluation.n_rows, noun),
        cell(&score, score.value),
        cell(&score, baseline),
    )
}

/// The scores with their verdicts and details, beside those on the training rows if there are any.
pub fn show(
    report: &mut Report,
    pipeline: &Pipeline,
    test: &Evaluation,
    train: Option<&Evaluation>,
    verdicts: &[Verdict],
    with_pictures: bool,
) {
    let noun = if train.is_some() { "test row" } else { "row" };
    report.heading(format!("Scores on {}", counted(test.n_rows, noun)));
    let header = ["", "Score", "95% interval", "Baseline"];
    let mut table = Table::new(header.into_iter().chain(train.map(|_| "On training rows")));
    for (at, measure) in test.scores.measures.iter().enumerate() {
        let between = |(low, high)| format!("{} to {}", cell(measure, low), cell(measure, high));
        let cells = [
            title(measure).into(),
            cell(measure, measure.value).strong(at == 0),
            measure.interval.map(between).map(Cell::number).into(),
            cell(measure, test.baseline.measures[at].value),
        ];
        let on_training = train.and_then(|train| train.scores.get(measure.name));
        let on_training = on_training.map(|seen| cell(measure, seen.value));
        table.row(cells.into_iter().chain(on_training));
    }
    report.table(table).paragraph(legend(test));
    if train.is_some() && verdicts::memorises(pipeline.model()) {
        report.paragraph(
            "A forest fits its training rows almost perfectly by design, so judge it by the test \
             rows.",
        );
    }
    report.field("verdicts", Vec::from_iter(verdicts.iter().map(|it| &it.text)));
    verdicts.iter().for_each(|verdict| _ = report.verdict(&verdict.text));
    if !test.classes.is_empty() {
        classes(report, test);
    }
    decisions::costs(report, pipeline, test);
    decisions::lift(report, test);
    if with_pictures {
        pictures(report, test, pipeline.target_type() == Some(ColumnType::Date));
    }
}

/// The scores of a model that was given all the rows.
pub fn show_untested(report: &mut Report, train: &Evaluation) {
    let mut table = Table::new(["", "Score", "Baseline"]);
    for (measure, baseline) in train.scores.measures.iter().zip(&train.baseline.measures) {
        table.row([
            title(measure).into(),
            cell(measure, measure.value),
            cell(measure, baseline.value),
        ]);
    }
    report.heading(format!("Scores on {}", counted(train.n_rows, "training row"))).table(table);
    report.paragraph(legend(train)).paragraph(
        "The model has seen these rows, so the scores flatter it. They say nothing of how it will \
         do on new ones; compare, or a --test-size above 0, does.",
    );
}

pub fn title(measure: &Measure) -> String {
    match measure.name {
        "accuracy" => "Accuracy".into(),
        "balanced_accuracy" => "Balanced accuracy".into(),
        "roc_auc" => "ROC AUC".into(),
        "average_precision" => "Average precision".into(),
        "log_loss" => "Log loss".into(),
        "miss_rate" => "Misses".into(),
        "false_alarm_rate" => "False alarms".into(),
        "r2" => "R²".into(),
        other => other.to_uppercase(),
    }
}

pub fn cell(measure: &Measure, value: f64) -> Cell {
    match measure.name {
        // About four digits, with the same decimals across the row.
        "rmse" | "mae" if measure.value > 1e-3 => {
            Cell::fixed(value, (3.0 - measure.value.log10().floor()) as usize)
        }
        "rmse" | "mae" => value.into(),
        _ => Cell::fixed(value, 3),
    }
}

fn legend(evaluation: &Evaluation) -> String {
    match &evaluation.baseline_class {
        Some(class) => {
            let has = |name| evaluation.scores.get(name).is_some();
            let ranks = " ROC AUC is how often a row of a class is ranked above one of another: 0.5 is \
                         chance. Log loss judges the probabilities, and lower is better.";
            let precision = evaluation.positive().filter(|_| has("average_precision")).map(|it| {
                format!(" Average precision is 1 if all {} rows are ranked first.", quoted(it))
            });
            format!(
                "Accuracy is the share of rows predicted rightly, and balanced accuracy counts each \
                 class alike.{}{} The baseline always answers {}, the commonest class in \
                 training{}.",
                if has("roc_auc") { ranks } else { "" },
                precision.unwrap_or_default(),
                quoted(class),
                if has("log_loss") {
                    ", with the classes' shares of these rows as its probabilities"
                } else {
                    ""
                },
            )
        }
        None => "R² is 1 for perfect predictions, and 0 for the mean of these rows. The baseline \
                 always answers the training mean. MAE is the average miss in the target's units; \
                 RMSE is like it, but weighs large misses more."
            .into(),
    }
}

fn classes(report: &mut Report, Evaluation { classes, scores, .. }: &Evaluation) {
    let classes = &Vec::from_iter(classes.iter().map(|class| short(class)));
    report.heading("By class");
    if classes.len() <= MOST_IN_MATRIX {
        let table =
            Table::of_confusion("True \\ predicted", classes, classes, scores.confusion.view())
                .caption("Confusion matrix: a row per true class, a column per predicted class");
        report.table(table);
    } else {
        let cells = scores.confusion.indexed_iter();
        let mut mistakes: Vec<_> = cells.filter(|((a, b), count)| a != b && **count > 0).collect();
        mistakes.sort_by(|a, b| b.1.cmp(a.1));
        let mut table = Table::new(["True class", "Predicted as", "Rows"])
            .caption("The commonest mistakes (--json has the whole confusion matrix)");
        for &((truth, predicted), count) in mistakes.iter().take(MOST_IN_MATRIX) {
            table.row([(&classes[truth]).into(), (&classes[predicted]).into(), count.into()]);
        }
        if !mistakes.is_empty() {
            report.table(table);
        }
    }

    let mut table = Table::new(["Class", "Rows", "Precision", "Recall", "F1"]);
    for (class, it) in classes.iter().zip(&scores.per_class).take(MOST_IN_LIST) {
        let [precision, recall, f1] = [it.precision, it.recall, it.f1].map(|it| Cell::fixed(it, 3));
        let shares = [precision, recall, f1].into_iter().filter(|_| it.support > 0);
        table.row([class.into(), it.support.into()].into_iter().chain(shares));
    }
    count_omitted(&mut table, classes.len(), MOST_IN_LIST);
    report.table(table).paragraph(
        "Precision is how often a prediction of the class is right, recall is how many of the \
         class's rows are found, and F1 blends the two.",
    );
}

fn pictures(report: &mut Report, evaluation: &Evaluation, of_dates: bool) {
    let Evaluation { classes, scores, pairs, .. } = evaluation;
    if pairs.is_empty() {
        let counts = scores.confusion.view();
        report.picture("confusion", Picture::confusion_matrix("Confusion matrix", classes, counts));
        return curves(report, evaluation);
    }
    let points = [Series::new("", pairs.iter().copied())];
    let unit = if of_dates { ", in days" } else { "" };
    let predictions =
        Picture::predicted_against_actual("Predictions", points).dates(of_dates, of_dates);
    report.picture("predictions", predictions);
    let misses = Picture::histogram("Misses", pairs.iter().map(|(truth, guess)| guess - truth));
    report.picture("misses", misses.axes(format!("Predicted minus actual{unit}"), "Rows"));
}

/// The three curves of the positive class, or else of the commonest classes.
fn curves(report: &mut Report, evaluation: &Evaluation) {
    let Evaluation { classes, scores, .. } = evaluation;
    let is_shown = |&at: &usize| evaluation.positive().is_none_or(|class| class == classes[at]);
    let mut shown: Vec<usize> = (0..classes.len()).filter(is_shown).collect();
    shown.sort_by_key(|&at| std::cmp::Reverse(scores.per_class[at].support));
    let curves = |at: usize| Some((at, evaluation.curves(at)?));
    let curves: Vec<_> = shown.into_iter().take(MOST_CURVES).filter_map(curves).collect();
    if curves.is_empty() {
        return;
    }
    let picture = |title: &str, diagonal: Option<&str>, points: fn(&Curves) -> [&Vec<f64>; 2]| {
        let lines = curves.iter().map(|(class, curves)| {
            let [x, y] = points(curves);
            Series::new(&classes[*class], x.iter().copied().zip(y.iter().copied())).group(*class)
        });
        let diagonal = diagonal.map(|name| Series::new(name, [(0.0, 0.0), (1.0, 1.0)]).group(GREY));
        Picture::lines(title, lines.chain(diagonal))
    };
    let roc = picture("ROC curve: the nearer the top left, the better", Some("(chance)"), |it| {
        [&it.roc.false_positive_rate, &it.roc.true_positive_rate]
    });
    report.picture("roc", roc.axes("False positive rate", "True positive rate"));
    let precision = picture("Precision against recall, as the threshold falls", None, |it| {
        [&it.precision_recall.recall, &it.precision_recall.precision]
    });
    report.picture("precision-recall", precision.axes("Recall", "Precision"));
    let calibration =
        picture("Calibration: do the probabilities come true?", Some("(perfect)"), |it| {
            [&it.calibration.predicted, &it.calibration.observed]
        });
    report.picture(
        "calibration",
        calibration.axes("Mean predicted probability", "Fraction of positives"),
    );
}
