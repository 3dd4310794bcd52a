//! Turning what there is to say about each column into a few notes, however wide the table.

use std::collections::BTreeMap;

use polars::prelude::PlIndexMap;

use crate::table::names;
use crate::table::note::Note;
use crate::wording::{counted, list};

/// The most notes on one topic; one more names the remaining columns.
const MAX_NOTES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Topic {
    /// The only one whose notes are warnings.
    Damage,
    Marks,
    Units,
    Dates,
    Strays,
    Spellings,
    Missing,
}

/// What there is to say about one column.
#[derive(Default)]
pub(super) struct Remarks {
    remarks: Vec<(Topic, String)>,
    /// The ways in which its missing values were spelled.
    pub gaps: Vec<String>,
    /// How to overrule that.
    pub advice: &'static str,
}

impl Remarks {
    pub fn add(&mut self, topic: Topic, remark: String) {
        self.remarks.push((topic, remark));
    }

    pub fn has(&self, topic: Topic) -> bool {
        self.remarks.iter().any(|remark| remark.0 == topic)
    }

    pub fn count_missing(&mut self, count: usize) {
        let missing = counted(count, "missing value");
        match count {
            0 => {}
            _ if self.gaps.is_empty() => self.add(Topic::Missing, missing),
            _ => self.add(
                Topic::Missing,
                format!("{missing}, counting {}{}", list(&self.gaps, 4), self.advice),
            ),
        }
    }
}

/// The notes by topic. Columns with the same remark share one.
pub(super) fn notes(columns: &[(&str, Remarks)]) -> Vec<Note> {
    let mut topics = BTreeMap::<Topic, PlIndexMap<&str, Vec<&str>>>::new();
    for (name, remarks) in columns {
        for (topic, remark) in &remarks.remarks {
            topics.entry(*topic).or_default().entry(remark).or_default().push(name);
        }
    }
    let mut notes = Vec::new();
    for (topic, remarks) in topics {
        let note = if topic == Topic::Damage { Note::warning } else { Note::new };
        let mut remarks = remarks.into_iter();
        for (remark, columns) in remarks.by_ref().take(MAX_NOTES) {
            notes.push(note(format!("{}: {remark}", names::columns(&columns))));
        }
        let others: Vec<&str> = remarks.flat_map(|(_, columns)| columns).collect();
        if !others.is_empty() {
            notes.push(note(format!("and likewise {}", names::columns(&others))));
        }
    }
    notes
}
