//! Graph patterns that pick blank structures out of the first graph.

use foldhash::HashMap;
use quadrille_model::TermId;

use super::isomorphism::Class;
use super::structure::{Edge, End, Link};

/// The most triple patterns in one WHERE.
const MAX_EDGES: usize = 20;
/// The most ways in which a pattern may match one structure.
const MAX_MATCHES: usize = 256;
/// The most features that a node is looked for by.
const MAX_FEATURES: usize = 6;

/// A pattern without its constants, so that structures of one form can share an operation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Form {
    /// Ground ends are places in a row of constants. Node 0 is the most selective.
    pub(super) edges: Vec<(Slot, TermId, Slot)>,
    /// If set, the nodes must have no other triples, and those of each pair must differ. Then
    /// whatever matches is isomorphic to the pattern.
    pub(super) exact: Option<Vec<[usize; 2]>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Constant(usize),
    Node(usize),
}

pub(super) struct Pattern {
    pub(super) form: Form,
    pub(super) constants: Vec<TermId>,
}

impl Pattern {
    /// Also returns the nodes, in the order in which it numbered them.
    fn of(root: usize, edges: impl IntoIterator<Item = Edge>) -> (Self, Vec<usize>) {
        let (mut constants, mut nodes) = (Vec::new(), vec![root]);
        let mut slot = |end| match end {
            End::Ground(id) => {
                constants.push(id);
                Slot::Constant(constants.len() - 1)
            }
            End::Node(node) => {
                Slot::Node(nodes.iter().position(|&it| it == node).unwrap_or_else(|| {
                    nodes.push(node);
                    nodes.len() - 1
                }))
            }
        };
        let edges = edges
            .into_iter()
            .map(|it| (slot(it.subject), it.predicate, slot(it.object)));
        let form = Form {
            edges: edges.collect(),
            exact: None,
        };
        (Self { form, constants }, nodes)
    }
}

/// A link in which one blank node is as good as another.
type Feature = (bool, TermId, Option<TermId>);

fn feature(link: &Link) -> Feature {
    let ground = match link.other {
        End::Ground(id) => Some(id),
        End::Node(_) => None,
    };
    (link.is_outgoing, link.predicate, ground)
}

/// A node in the first copy of a class.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) class: usize,
    pub(super) node: usize,
}

/// The blank nodes of the first graph by their features, to tell what else a pattern would match.
pub(super) struct Index {
    /// By class and node.
    pub(super) links: Vec<Vec<Vec<Link>>>,
    features: Vec<Vec<Vec<Feature>>>,
    holders: HashMap<Feature, Vec<Place>>,
    /// How many nodes have just these features.
    twins: HashMap<Vec<Feature>, usize>,
}

/// A node of a structure, and the few features that best tell it from others.
pub(super) struct Probe {
    root: Place,
    features: Vec<Feature>,
}

impl Index {
    pub(super) fn new(classes: &[Class]) -> Self {
        let links: Vec<_> = (classes.iter())
            .map(|class| class.before.first().map_or(Vec::new(), |it| it.links()))
            .collect();
        let features_of = |links: &Vec<Link>| {
            let mut features: Vec<_> = links.iter().map(feature).collect();
            features.sort_unstable();
            features.dedup();
            features
        };
        let features: Vec<Vec<_>> = links
            .iter()
            .map(|it| it.iter().map(features_of).collect())
            .collect();
        let mut holders: HashMap<_, Vec<_>> = HashMap::default();
        let mut twins = HashMap::default();
        for (class, nodes) in features.iter().enumerate() {
            for (node, features) in nodes.iter().enumerate() {
                *twins.entry(features.clone()).or_default() += 1;
                for &feature in features {
                    holders
                        .entry(feature)
                        .or_default()
                        .push(Place { class, node });
                }
            }
        }
        Self {
            links,
            features,
            holders,
            twins,
        }
    }

    pub(super) fn probe(&self, class: usize) -> Probe {
        let nodes = &self.features[class];
        let frequency = |feature: &Feature| self.holders[feature].len();
        let commonness = |&node: &usize| {
            let features = &nodes[node];
            (self.twins[features], features.iter().map(frequency).min())
        };
        let node = (0..nodes.len()).min_by_key(commonness).unwrap_or(0);
        let mut features = nodes[node].clone();
        features.sort_by_key(frequency);
        features.truncate(MAX_FEATURES);
        Probe {
            root: Place { class, node },
            features,
        }
    }

    /// The nodes that have all the features of the probe.
    pub(super) fn matches(&self, probe: &Probe) -> impl Iterator<Item = Place> {
        self.holders[&probe.features[0]]
            .iter()
            .copied()
            .filter(|place| {
                let held = &self.features[place.class][place.node];
                probe
                    .features
                    .iter()
                    .all(|it| held.binary_search(it).is_ok())
            })
    }

    /// The pattern of the whole structure, if a server can be expected to run it.
    pub(super) fn whole_pattern(&self, probe: &Probe, is_exact: bool) -> Option<Pattern> {
        let Place { class, node: root } = probe.root;
        let links = &self.links[class];
        let (mut edges, mut reached, mut matches) = (Vec::new(), vec![root], 1_usize);
        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            next += 1;
            // Blank neighbours by one predicate can stand in for each other.
            for alike in links[node].chunk_by(|a, b| feature(a) == feature(b)) {
                matches = matches.saturating_mul(alike.len().saturating_pow(alike.len() as u32));
            }
            for link in &links[node] {
                if !edges.contains(&link.edge(node)) {
                    edges.push(link.edge(node));
                }
                if let End::Node(other) = link.other
                    && !reached.contains(&other)
                {
                    reached.push(other);
                }
                if edges.len() > MAX_EDGES || matches > MAX_MATCHES {
                    return None;
                }
            }
        }
        let (mut pattern, nodes) = Pattern::of(root, edges);
        // Nodes with different features, and no other triples, cannot be the same.
        let features = |number: usize| &self.features[class][nodes[number]];
        let pairs = (0..nodes.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        let confusable = pairs.filter(|&[a, b]| features(a) == features(b));
        pattern.form.exact = is_exact.then(|| confusable.collect());
        Some(pattern)
    }
}

impl Probe {
    /// Node 0 with these features.
    pub(super) fn pattern(&self) -> Pattern {
        let mut features = self.features.clone();
        features.sort_unstable();
        let edges =
            features
                .into_iter()
                .zip(1..)
                .map(|((is_outgoing, predicate, ground), other)| {
                    let link = Link {
                        is_outgoing,
                        predicate,
                        other: ground.map_or(End::Node(other), End::Ground),
                    };
                    link.edge(0)
                });
        Pattern::of(0, edges).0
    }
}
