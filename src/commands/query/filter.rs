//! Conditions on rows.

use std::cmp::Ordering;
use std::str::FromStr;

use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_tables::{Cells, Column, ColumnType, Reader, Table, Values};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::keywords;

pub const HELP: &str = "Keep the rows that meet this condition (can be repeated): COL=VALUE, or \
    with != < <= > >=, 'COL in A,B', 'COL contains TEXT', 'COL is missing', 'COL is present'";

/// A test of one column. A missing cell meets only `missing`.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    column: String,
    op: Operator,
    /// One value; a list for `in`; none for `missing` and `present`
    #[serde(default, deserialize_with = "keywords::list")]
    #[schemars(with = "Option<serde_json::Value>", extend("anyOf" = [
        { "type": "string" }, { "type": "number" }, { "type": "boolean" },
        { "type": "array", "items": { "anyOf": [{ "type": "string" }, { "type": "number" }] } },
    ]))]
    value: Vec<String>,
    /// The other ways to read a flag with several signs, such as `url contains id=3`.
    #[serde(skip)]
    others: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Operator {
    #[serde(rename = "=", alias = "==")]
    Equal,
    #[serde(rename = "!=")]
    Unequal,
    #[serde(rename = "<")]
    Below,
    #[serde(rename = "<=")]
    AtMost,
    #[serde(rename = ">")]
    Above,
    #[serde(rename = ">=")]
    AtLeast,
    In,
    Contains,
    Missing,
    Present,
}

/// As written in a flag. Of two that start alike, the longer is first.
const SIGNS: [(&str, Operator); 11] = [
    ("==", Operator::Equal),
    ("=", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<=", Operator::AtMost),
    ("<", Operator::Below),
    (">=", Operator::AtLeast),
    (">", Operator::Above),
    (" is missing", Operator::Missing),
    (" is present", Operator::Present),
    (" contains ", Operator::Contains),
    (" in ", Operator::In),
];

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Words yield to symbols, so that `price in euros>5` compares.
        let found = SIGNS.iter().filter_map(|&(sign, op)| Some((text.find(sign)?, sign, op)));
        let mut found: Vec<_> = found.collect();
        found.sort_by_key(|&(at, sign, op)| (op == Operator::In, sign.starts_with(' '), at));
        let mut readings = found.into_iter().map(|(at, sign, op)| {
            let values = text[at + sign.len()..].split(|it| op == Operator::In && it == ',');
            let value =
                values.map(str::trim).filter(|it| !it.is_empty()).map(String::from).collect();
            Self { column: text[..at].trim().into(), op, value, others: Vec::new() }
        });
        let first = readings
            .next()
            .ok_or_else(|| Error::usage("write it like price>100 or 'city is missing'"))?;
        Ok(Self { others: readings.collect(), ..first })
    }
}

impl Condition {
    /// Keeps those of the rows that meet it.
    pub fn retain(&self, table: &Table, rows: &mut Vec<usize>) -> Result<()> {
        let other = self.others.iter().find(|other| table.find(&other.column).is_ok());
        let column = match (table.column(&self.column), other) {
            (Err(_), Some(other)) => return other.retain(table, rows),
            (column, _) => column?,
        };
        self.check(column)?;
        if matches!(self.op, Operator::Missing | Operator::Present) {
            rows.retain(|&row| column.is_missing(row) == (self.op == Operator::Missing));
            return Ok(());
        }
        rows.retain(|&row| !column.is_missing(row));
        match column.values() {
            Values::Numbers(cells) => {
                let bounds: Vec<f64> =
                    self.value.iter().map(|it| number(column, it)).collect::<Result<_>>()?;
                let holds =
                    |cell: f64, bound| cell.partial_cmp(bound).is_some_and(|it| self.holds(it));
                rows.retain(|&row| bounds.iter().any(|bound| holds(cells[row], bound)));
            }
            Values::Categories(text) => {
                let meets = |name: &String, value: &String, is_same: bool| match self.op {
                    Operator::Contains => name.to_lowercase().contains(&value.to_lowercase()),
                    _ => self.holds(if is_same { Ordering::Equal } else { name.cmp(value) }),
                };
                let mut is_kept = vec![false; text.names().len()];
                for value in &self.value {
                    for (code, place) in text.positions_in(&[value]).iter().enumerate() {
                        is_kept[code] |= meets(&text.names()[code], value, place.is_some());
                    }
                }
                rows.retain(|&row| is_kept[text.codes()[row] as usize]);
            }
        }
        Ok(())
    }

    fn check(&self, column: &Column) -> Result<()> {
        let need = match (self.op, self.value.len()) {
            (Operator::Contains, _) if column.categories().is_none() => "a column of text",
            (Operator::Missing | Operator::Present, 0) | (Operator::In, 1..) => return Ok(()),
            (Operator::Missing | Operator::Present, _) => "no value",
            (_, 0) => "a value; `missing` finds empty cells",
            (_, 1) => return Ok(()),
            _ => "one value; `in` takes several",
        };
        Err(Error::usage(format!("the condition on {} needs {need}", quoted(column.name()))))
    }

    fn holds(&self, order: Ordering) -> bool {
        match self.op {
            Operator::Unequal => order.is_ne(),
            Operator::Below => order.is_lt(),
            Operator::AtMost => order.is_le(),
            Operator::Above => order.is_gt(),
            Operator::AtLeast => order.is_ge(),
            _ => order.is_eq(),
        }
    }
}

/// A plain number, or else the value read as a cell of the column would be.
fn number(column: &Column, value: &str) -> Result<f64> {
    let (name, kind) = (column.name(), column.column_type());
    let as_cell = || {
        let sheet = Reader::new().columns([(name, Cells::strings([Some(value)]))]).ok()?;
        let table = sheet.table_as([(name, column.kind())]).ok()?;
        table.columns()[0].numbers()?.first().copied()
    };
    let plain = value.parse::<f64>().ok().filter(|_| kind == ColumnType::Number);
    plain.or_else(as_cell).filter(|it| it.is_finite()).ok_or_else(|| {
        Error::usage(format!("{} is no {kind}, as column {} needs", quoted(value), quoted(name)))
    })
}
