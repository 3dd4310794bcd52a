//! What a file's other columns show of a convention: the decimal mark, or the order of dates.

#[derive(Clone, Copy)]
pub(super) struct Elsewhere<T> {
    shown: Option<T>,
    /// Whether one of them had another in training, so that the file was saved in another way.
    has_changed: bool,
}

impl<T: Copy + PartialEq> Elsewhere<T> {
    /// From what each column shows now, and what it had in training.
    pub fn of(columns: impl Iterator<Item = (Option<T>, Option<T>)>) -> Self {
        let votes: Vec<_> = columns.filter(|(now, _)| now.is_some()).collect();
        let first = votes.first().and_then(|&(now, _)| now);
        Self {
            shown: first.filter(|_| votes.iter().all(|&(now, _)| now == first)),
            has_changed: votes.iter().any(|(now, trained)| now != trained),
        }
    }

    /// The convention of all the columns that show one, if they agree.
    pub fn shown(self) -> Option<T> {
        self.shown
    }

    /// The convention for a column that shows none itself.
    pub fn weighed_against(self, trained: Option<T>) -> Option<T> {
        if self.has_changed { self.shown.or(trained) } else { trained.or(self.shown) }
    }
}
