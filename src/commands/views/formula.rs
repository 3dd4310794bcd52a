//! The coefficients of a linear model.

use mlshop_estimators::wording::quoted;
use mlshop_pipeline::Pipeline;
use mlshop_pipeline::formula::{Formula, FormulaLink, Term};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Map, Value, json};

use super::{by_name, short};

/// The text view shows the `most` largest terms, of the first `most` classes.
pub fn show(report: &mut Report, pipeline: &Pipeline, most: usize) {
    let Some((link, formulas)) = pipeline.formulas() else { return };
    let by_class = |value: fn(&Formula) -> Value| -> Map<String, Value> {
        formulas.iter().filter_map(|it| Some((it.class.clone()?, value(it)))).collect()
    };
    match &formulas[..] {
        [only] => report
            .field("coefficients", by_name(&only.coefficients))
            .field("intercept", only.intercept)
            .field("terms", &only.terms),
        _ => report
            .field("coefficients", by_class(|it| by_name(&it.coefficients).into()))
            .field("intercepts", by_class(|it| it.intercept.into()))
            .field("terms", by_class(|it| json!(it.terms))),
    };
    report.field("link", link);
    for Formula { class, terms, .. } in formulas.iter().take(most) {
        let class = class.as_ref().map(|class| format!(" for {}", quoted(class)));
        report.heading(format!("The formula{}", class.unwrap_or_default()));
        report.table(table(terms).brief(most.saturating_add(1)));
    }
    let sum = match link {
        FormulaLink::Identity => "A prediction is",
        FormulaLink::Log => "The logarithm of a prediction is",
        FormulaLink::Log1p => "ln(1 + a prediction) is",
        FormulaLink::Logit => "The log odds of this class are",
        FormulaLink::Softmax => "The class with the highest score wins. A score is",
        FormulaLink::Margin => "The margin of a class over the others is",
    };
    report.paragraph(format!(
        "{sum} the intercept plus each term times its coefficient. A coefficient is per unit of its \
         column, and a category's is against the one that is named beside it. The terms are in the \
         order of their effect, which is per unit of the scaled column."
    ));
    if has_default_penalty(pipeline) {
        report.verdict(
            "The default penalty of glm, alpha=1, shrinks these coefficients towards 0, and can hide \
             real effects. --set alpha=0 gives them in full, with their standard errors.",
        );
    }
}

pub fn has_default_penalty(pipeline: &Pipeline) -> bool {
    pipeline.model() == "glm"
        && pipeline.params().get("alpha").is_some_and(|it| it.parse() == Ok(1.0))
}

fn table(terms: &[Term]) -> Table {
    let errors =
        ["Standard error", "95% interval"].into_iter().filter(|_| terms[0].interval.is_some());
    let mut table = Table::new(["Term", "Coefficient", "Effect"].into_iter().chain(errors));
    let (intercept, others) = terms.split_last().expect("the intercept is last");
    for term in [intercept].into_iter().chain(others) {
        let name = match &term.reference {
            Some(other) => {
                let level =
                    other.split_once(['=', '(']).map_or(&**other, |it| it.1.trim_end_matches(')'));
                format!("{}, against {}", term.name, short(level))
            }
            None => term.name.clone(),
        };
        let interval = term.interval.map(|(low, high)| {
            Cell::number(format!("{} to {}", Cell::from(low), Cell::from(high)))
        });
        let errors = term.standard_error.map(Cell::from).into_iter().chain(interval);
        table.row(
            [name.into(), term.coefficient.into(), term.effect.into()].into_iter().chain(errors),
        );
    }
    table
}
