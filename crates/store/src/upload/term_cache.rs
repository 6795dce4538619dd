//! The term ids that a large upload has learnt, within a bound.

use foldhash::HashMap;
use quadrille_model::TermHash;

/// Two generations. When the young one is full the old one is forgotten, so terms in use survive.
pub(super) struct TermCache {
    young: HashMap<TermHash, i64>,
    old: HashMap<TermHash, i64>,
    generation: usize,
}

impl TermCache {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            young: HashMap::default(),
            old: HashMap::default(),
            generation: capacity / 2,
        }
    }

    pub(super) fn get(&mut self, hash: TermHash) -> Option<i64> {
        if let Some(&id) = self.young.get(&hash) {
            return Some(id);
        }
        let id = *self.old.get(&hash)?;
        self.insert(hash, id);
        Some(id)
    }

    pub(super) fn insert(&mut self, hash: TermHash, id: i64) {
        if self.young.len() >= self.generation {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.clear();
        }
        self.young.insert(hash, id);
    }
}
