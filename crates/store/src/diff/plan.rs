//! Chooses the operations that turn the first graph's blank structures into the second's.
//!
//! SPARQL cannot name a blank node, so a structure has to be deleted by a pattern, and that must
//! match nothing that is kept.
//!
//! - A small structure is its own pattern. If others might match it too, it is made exact; if some
//!   copies are kept, it gets a LIMIT.
//! - A large one is found by its most distinctive node. That gets a mark, the mark
//!   [spreads](super::flood) over the structure, and everything marked is deleted. If the node cannot
//!   be told from those of kept structures, they are deleted too, and inserted again.

use foldhash::HashMap;
use quadrille_model::TermId;

use super::flood::flood;
use super::isomorphism::Class;
use super::pattern::{Form, Index, Pattern, Probe};
use super::{BATCH_SIZE, Ids};

const MAX_ROWS: usize = 1000;

pub(super) enum Operation {
    Delete(Vec<Ids>),
    Insert(Vec<Ids>),
    DeleteMatches(Matches),
    /// Gives node 0 of each match the mark of level 0.
    Mark(Matches),
    /// Gives the unmarked blank nodes along `predicate+` from a level the same level.
    MarkChains {
        level: u32,
        predicate: TermId,
    },
    /// Gives the unmarked blank neighbours of a level the next level.
    MarkNeighbours {
        level: u32,
    },
    DeleteMarked,
}

pub(super) struct Matches {
    pub(super) form: Form,
    /// The constants of each pattern of this form.
    pub(super) rows: Vec<Vec<TermId>>,
    pub(super) limit: Option<usize>,
}

impl Operation {
    pub(super) fn collect_ids(&self, ids: &mut Vec<TermId>) {
        match self {
            Self::Delete(triples) | Self::Insert(triples) => ids.extend(triples.as_flattened()),
            Self::DeleteMatches(matches) | Self::Mark(matches) => {
                ids.extend(
                    matches
                        .form
                        .edges
                        .iter()
                        .map(|&(_, predicate, _)| predicate),
                );
                ids.extend(matches.rows.iter().flatten());
            }
            Self::MarkChains { predicate, .. } => ids.push(*predicate),
            Self::MarkNeighbours { .. } | Self::DeleteMarked => {}
        }
    }
}

/// See [`flood`] for `leaky`.
pub(super) fn plan(classes: &[Class], leaky: &[TermId]) -> Vec<Operation> {
    let index = Index::new(classes);
    let (mut small, mut large) = (Vec::new(), Vec::new());
    for (number, class) in classes.iter().enumerate() {
        if !class.removed().is_empty() {
            let probe = index.probe(number);
            let is_plain =
                class.after.is_empty() && index.matches(&probe).all(|it| it.class == number);
            match index.whole_pattern(&probe, !is_plain) {
                Some(pattern) => small.push((number, pattern)),
                None => large.push((number, probe)),
            }
        }
    }

    let mut is_wiped = vec![false; classes.len()];
    let mut operations = delete_large(classes, &index, large, leaky, &mut is_wiped);
    let mut deletions = Batches::default();
    for (number, pattern) in small.into_iter().filter(|&(number, _)| !is_wiped[number]) {
        let copies = classes[number].removed().len();
        if classes[number].after.is_empty() {
            deletions.add(pattern);
        } else if pattern.form.exact.as_ref().is_some_and(Vec::is_empty) {
            deletions.add_limited(&pattern, copies);
        } else {
            // It may match one copy in several ways, which a larger LIMIT would count.
            (0..copies).for_each(|_| deletions.add_limited(&pattern, 1));
        }
    }
    operations.extend(deletions.all.into_iter().map(Operation::DeleteMatches));

    let mut triples = Vec::new();
    for (class, is_wiped) in classes.iter().zip(is_wiped) {
        for structure in if is_wiped {
            &class.after
        } else {
            class.added()
        } {
            triples.extend(structure.triples());
            if triples.len() >= BATCH_SIZE {
                operations.push(Operation::Insert(std::mem::take(&mut triples)));
            }
        }
    }
    operations.extend((!triples.is_empty()).then_some(Operation::Insert(triples)));
    operations
}

/// Notes in `is_wiped` the classes of which it leaves no copy.
fn delete_large(
    classes: &[Class],
    index: &Index,
    probes: Vec<(usize, Probe)>,
    leaky: &[TermId],
    is_wiped: &mut [bool],
) -> Vec<Operation> {
    if probes.is_empty() {
        return Vec::new();
    }
    let (mut marks, mut seeds) = (Batches::default(), Vec::new());
    // A LIMIT counts copies only if the probe finds one node in each, and nothing else.
    let (limited, unlimited): (Vec<_>, Vec<_>) = probes.into_iter().partition(|(number, probe)| {
        !classes[*number].after.is_empty() && index.matches(probe).nth(1).is_none()
    });
    for (number, probe) in unlimited {
        if !is_wiped[number] {
            marks.add(probe.pattern());
            for place in index.matches(&probe) {
                is_wiped[place.class] = true;
                seeds.push(place);
            }
        }
    }
    for (number, probe) in limited.into_iter().filter(|&(number, _)| !is_wiped[number]) {
        marks.add_limited(&probe.pattern(), classes[number].removed().len());
        seeds.extend(index.matches(&probe));
    }
    let marks = marks.all.into_iter().map(Operation::Mark);
    marks
        .chain(flood(index, seeds, leaky))
        .chain([Operation::DeleteMarked])
        .collect()
}

/// Gathers the patterns of each form.
#[derive(Default)]
struct Batches {
    all: Vec<Matches>,
    open: HashMap<Form, usize>,
}

impl Batches {
    fn add(&mut self, pattern: Pattern) {
        match self
            .open
            .get(&pattern.form)
            .map(|&at| &mut self.all[at].rows)
        {
            Some(rows) if rows.len() < MAX_ROWS => rows.push(pattern.constants),
            _ => {
                self.open.insert(pattern.form.clone(), self.all.len());
                self.all.push(Matches {
                    form: pattern.form,
                    rows: vec![pattern.constants],
                    limit: None,
                });
            }
        }
    }

    fn add_limited(&mut self, pattern: &Pattern, limit: usize) {
        self.all.push(Matches {
            form: pattern.form.clone(),
            rows: vec![pattern.constants.clone()],
            limit: Some(limit),
        });
    }
}
