//! The transposition table: what the search has learnt about positions that it may meet again.

use std::hash::{Hash, Hasher};

use super::score::Score;

const FIRST_SLOTS: usize = 1 << 8;
const MAX_BYTES: usize = 128 << 20;

/// How a stored score relates to the true one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bound {
    Exact,
    AtLeast,
    AtMost,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// With wins and losses counted from this position, not from the root.
    pub score: Score,
    pub bound: Bound,
    pub depth: u16,
    /// The place of the best move among the successors.
    pub best: u32,
    /// No guess went into the score, so it holds at any greater depth too.
    pub proven: bool,
}

/// One slot per hash, in which the newest entry stays. Slots keep the whole position, so a clash
/// of hashes can cost time but never a wrong answer.
pub(super) struct Table<G> {
    slots: Vec<Option<(G, Entry)>>,
}

impl<G: Clone + Eq + Hash> Table<G> {
    pub fn new() -> Self {
        Self { slots: vec![None; FIRST_SLOTS] }
    }

    /// Makes room for about `entries`. Growing with the work keeps shallow searches cheap.
    pub fn reserve(&mut self, entries: u64) {
        let most = MAX_BYTES / size_of::<Option<(G, Entry)>>();
        let wanted = 1 << entries.min(most as u64).max(1).ilog2();
        if wanted > self.slots.len() {
            let old = std::mem::replace(&mut self.slots, vec![None; wanted]);
            for (position, entry) in old.into_iter().flatten() {
                self.insert(position, entry);
            }
        }
    }

    pub fn get(&self, position: &G) -> Option<Entry> {
        let (stored, entry) = self.slots[self.slot(position)].as_ref()?;
        (stored == position).then_some(*entry)
    }

    pub fn insert(&mut self, position: G, entry: Entry) {
        let slot = self.slot(&position);
        self.slots[slot] = Some((position, entry));
    }

    fn slot(&self, position: &G) -> usize {
        let mut hasher = Multiply(0);
        position.hash(&mut hasher);
        hasher.finish() as usize & (self.slots.len() - 1)
    }
}

/// One multiplication per word. The standard hasher would cost more than the rest of a node.
struct Multiply(u64);

impl Hasher for Multiply {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let product = u128::from(self.0 ^ u64::from_le_bytes(word)) * 0x9e37_79b9_7f4a_7c15;
            self.0 = product as u64 ^ (product >> 64) as u64;
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
