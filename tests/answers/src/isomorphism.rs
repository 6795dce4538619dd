//! Decides whether two bags of rows are equal up to a renaming of blank nodes.
//!
//! Blank nodes are coloured by their surroundings until the colours settle. Where several still
//! look alike, one is paired with each candidate in turn.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use oxrdf::Term;

use crate::Row;

type Colour = u64;

/// A row as the number of its shape (all but the blank nodes' labels) and its blank nodes.
type Skeleton = (usize, Vec<usize>);

type Shapes<'a> = HashMap<Vec<(&'a str, Option<&'a Term>)>, usize>;

pub(crate) fn exists(left: &[Row], right: &[Row]) -> bool {
    let mut shapes = Shapes::new();
    let (left, left_nodes) = skeletons(left, &mut shapes);
    let (right, right_nodes) = skeletons(right, &mut shapes);
    search(&left, &right, vec![0; left_nodes], vec![0; right_nodes])
}

fn skeletons<'a>(rows: &'a [Row], shapes: &mut Shapes<'a>) -> (Vec<Skeleton>, usize) {
    let mut nodes = HashMap::new();
    let mut skeletons = Vec::new();
    for row in rows {
        let shape = row
            .iter()
            .map(|(name, term)| (name.as_str(), (!term.is_blank_node()).then_some(term)));
        let blanks = row.values().filter(|term| term.is_blank_node());
        skeletons.push((
            number(shapes, shape.collect()),
            blanks.map(|node| number(&mut nodes, node)).collect(),
        ));
    }
    (skeletons, nodes.len())
}

fn number<K: Hash + Eq>(numbers: &mut HashMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}

fn search(left: &[Skeleton], right: &[Skeleton], ours: Vec<Colour>, theirs: Vec<Colour>) -> bool {
    let (ours, theirs) = (refine(left, ours), refine(right, theirs));
    if coloured(left, &ours) != coloured(right, &theirs) {
        return false;
    }
    let mut seen = HashSet::new();
    let Some(node) = ours.iter().position(|colour| !seen.insert(colour)) else {
        return ours.len() == theirs.len();
    };
    let single_out = |colours: &[Colour], node: usize| {
        let mut colours = colours.to_vec();
        colours[node] = hash(colours[node]);
        colours
    };
    (0..theirs.len())
        .filter(|&other| theirs[other] == ours[node])
        .any(|other| {
            search(
                left,
                right,
                single_out(&ours, node),
                single_out(&theirs, other),
            )
        })
}

fn refine(rows: &[Skeleton], mut colours: Vec<Colour>) -> Vec<Colour> {
    let classes = |colours: &[Colour]| colours.iter().collect::<HashSet<_>>().len();
    loop {
        let mut next = colours.clone();
        for (shape, nodes) in rows.iter().filter(|(_, nodes)| !nodes.is_empty()) {
            let row = nodes
                .iter()
                .fold(*shape as u64, |row, &node| hash((row, colours[node])));
            for (position, &node) in nodes.iter().enumerate() {
                next[node] = next[node].wrapping_add(hash((row, position)));
            }
        }
        if classes(&next) == classes(&colours) {
            return next;
        }
        colours = next;
    }
}

fn coloured(rows: &[Skeleton], colours: &[Colour]) -> Vec<(usize, Vec<Colour>)> {
    let mut rows: Vec<_> = rows
        .iter()
        .map(|(shape, nodes)| (*shape, nodes.iter().map(|&node| colours[node]).collect()))
        .collect();
    rows.sort_unstable();
    rows
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
