//! Turning what there is to say about each column into a few notes, however wide the table.

use std::collections::BTreeMap;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::message;
use mlshop_estimators::message::Message;
use mlshop_estimators::wording::{counted, list};
use polars::prelude::PlIndexMap;

use crate::{Note, names};

/// The most notes on one topic; one more names the remaining columns.
const MAX_NOTES: usize = 8;

/// What there is to say about one column.
#[derive(Default)]
pub(super) struct Remarks {
    remarks: Vec<(Topic, Message)>,
    /// The ways in which its missing values were spelled.
    pub missing_words: Vec<String>,
    /// How to overrule that.
    pub advice: Message,
}

impl Remarks {
    pub fn add(&mut self, topic: Topic, remark: impl Into<Message>) {
        self.remarks.push((topic, remark.into()));
    }

    pub fn has(&self, topic: Topic) -> bool {
        self.remarks.iter().any(|remark| remark.0 == topic)
    }

    pub fn count_missing(&mut self, count: usize) {
        let missing = counted(count, "missing value");
        match count {
            0 => {}
            _ if self.missing_words.is_empty() => self.add(Topic::MissingValues, missing),
            _ => self.add(
                Topic::MissingValues,
                message!("{missing}, counting "(list(&self.missing_words, 4))(&self.advice)),
            ),
        }
    }
}

/// The notes by topic. Columns with the same remark share one.
pub(super) fn notes(columns: &[(&str, Remarks)]) -> Vec<Note> {
    let mut topics = BTreeMap::<Topic, PlIndexMap<&Message, Vec<&str>>>::new();
    for (name, remarks) in columns {
        for (topic, remark) in &remarks.remarks {
            topics.entry(*topic).or_default().entry(remark).or_default().push(name);
        }
    }
    let mut notes = Vec::new();
    for (topic, remarks) in topics {
        let note = if topic == Topic::StrayValues { Topic::warning } else { Topic::note };
        let mut remarks = remarks.into_iter();
        for (remark, columns) in remarks.by_ref().take(MAX_NOTES) {
            let message = message!((names::columns(&columns)) ": " (remark));
            notes.push(note(topic, message).about(&columns));
        }
        let others: Vec<&str> = remarks.flat_map(|(_, columns)| columns).collect();
        if !others.is_empty() {
            let message = message!("and likewise "(names::columns(&others)));
            notes.push(note(topic, message).about(&others));
        }
    }
    notes
}
