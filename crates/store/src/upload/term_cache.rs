//! The term ids that a large upload has learnt, within a bound.

use foldhash::HashMap;
use quadrille_model::TermHash;

/// Two generations. When the young one is full the old one is forgotten, so terms in use survive.
pub(super) struct TermCache {
    young: HashMap<TermHash, i64>,
    old: HashMap<TermHash, i64>,
    generation: usize,
    /// A Bloom filter of the terms that have been dropped. Empty until the first is.
    forgotten: Vec<u64>,
}

impl TermCache {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            young: HashMap::default(),
            old: HashMap::default(),
            generation: capacity / 2,
            forgotten: Vec::new(),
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
            if !self.young.is_empty() {
                self.forgotten.resize(2 * self.generation + 1, 0);
            }
            for (hash, _) in self.young.drain() {
                let (word, bits) = mark(hash, self.forgotten.len());
                self.forgotten[word] |= bits;
            }
        }
        self.young.insert(hash, id);
    }

    /// If not, a term that the cache lacks is new to this upload.
    pub(super) fn may_have_forgotten(&self, hash: TermHash) -> bool {
        let (word, bits) = mark(hash, self.forgotten.len().max(1));
        (self.forgotten.get(word)).is_some_and(|word| word & bits == bits)
    }
}

/// One of `words`, and three bits in it.
fn mark(TermHash(hash): TermHash, words: usize) -> (usize, u64) {
    let bits = (hash[..3].iter()).fold(0, |bits, byte| bits | 1 << (byte % 64));
    let word = (u128::from_le_bytes(hash) >> 64) as usize % words;
    (word, bits)
}
