//! A blank structure: blank nodes that triples join, with every triple that mentions them.

use foldhash::HashMap;
use quadrille_model::{Tag, TermId};

use super::Ids;

pub(super) struct Structure {
    /// The stored id of each node.
    nodes: Vec<TermId>,
    pub(super) edges: Vec<Edge>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge {
    pub(super) subject: End,
    pub(super) predicate: TermId,
    pub(super) object: End,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum End {
    Ground(TermId),
    Node(usize),
}

/// An edge as one of its nodes sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Link {
    pub(super) is_outgoing: bool,
    pub(super) predicate: TermId,
    pub(super) other: End,
}

impl Link {
    pub(super) fn edge(self, node: usize) -> Edge {
        let (subject, object) = match self.is_outgoing {
            true => (End::Node(node), self.other),
            false => (self.other, End::Node(node)),
        };
        Edge {
            subject,
            predicate: self.predicate,
            object,
        }
    }
}

impl Structure {
    /// Divides triples, each of which has a blank node.
    pub(super) fn find_all(mut triples: Vec<Ids>) -> Vec<Self> {
        triples.sort_unstable();
        let blanks = |&[s, _, o]: &Ids| [s, o].into_iter().filter(|id| id.tag() == Tag::Blank);
        let mut touching: HashMap<TermId, Vec<usize>> = HashMap::default();
        for (place, triple) in triples.iter().enumerate() {
            blanks(triple).for_each(|node| touching.entry(node).or_default().push(place));
        }

        let mut structures = Vec::new();
        let mut numbers = HashMap::default();
        let mut is_taken = vec![false; triples.len()];
        for first in 0..triples.len() {
            let (mut nodes, mut edges) = (Vec::new(), Vec::new());
            let mut pending = vec![first];
            while let Some(place) = pending.pop() {
                if std::mem::replace(&mut is_taken[place], true) {
                    continue;
                }
                let [subject, predicate, object] = triples[place];
                let mut end = |id: TermId| match id.tag() {
                    Tag::Blank => End::Node(*numbers.entry(id).or_insert_with(|| {
                        pending.extend(touching[&id].iter().rev());
                        nodes.push(id);
                        nodes.len() - 1
                    })),
                    _ => End::Ground(id),
                };
                edges.push(Edge {
                    subject: end(subject),
                    predicate,
                    object: end(object),
                });
            }
            if !edges.is_empty() {
                structures.push(Self { nodes, edges });
            }
        }
        structures
    }

    pub(super) fn triples(&self) -> impl Iterator<Item = Ids> {
        let id = |end| match end {
            End::Ground(id) => id,
            End::Node(node) => self.nodes[node],
        };
        (self.edges.iter()).map(move |it| [id(it.subject), it.predicate, id(it.object)])
    }

    /// The subject and predicate that it hangs from, if it does: IRIs have the lowest ids.
    pub(super) fn anchor(&self) -> Option<[TermId; 2]> {
        self.triples().next().map(|[s, p, _]| [s, p])
    }

    /// Each node's links, sorted.
    pub(super) fn links(&self) -> Vec<Vec<Link>> {
        let mut links = vec![Vec::new(); self.nodes.len()];
        for edge in &self.edges {
            let views = [
                (edge.subject, true, edge.object),
                (edge.object, false, edge.subject),
            ];
            for (end, is_outgoing, other) in views {
                if let End::Node(node) = end {
                    links[node].push(Link {
                        is_outgoing,
                        predicate: edge.predicate,
                        other,
                    });
                }
            }
        }
        links.iter_mut().for_each(|links| links.sort_unstable());
        links
    }
}
