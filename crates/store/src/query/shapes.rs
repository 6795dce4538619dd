//! Compiled statements, kept for queries that differ only in the IRIs which the statement looks up
//! itself. Each has its guard among its parameters, so none gives a stale answer.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;
use std::time::Instant;

use foldhash::fast::RandomState;
use oxrdf::NamedNode;
use quadrille_compiler::Parameter;
use quadrille_syntax::{DatasetDescription, FixedIris, Gaps, Shape};
use quick_cache::{Weighter, sync};

use super::{Compiled, QueryOptions};
use crate::catalog::SIZES_LIFE;
use crate::lookups::Lookups;
use crate::{Caller, Rights};

const BYTES_PER_OUTLINE: usize = 256;
const USUAL_BYTES: usize = 8 << 10;

/// A query as it was sent.
pub struct QueryShape<'a> {
    pub text: Shape<'a>,
    /// What the protocol's parameters put in place of its dataset clauses.
    pub dataset: &'a DatasetDescription,
}

/// One host's statements.
pub(crate) struct Shapes {
    hasher: RandomState,
    /// By the hash of an outline, the gaps of the latest query that had it.
    gaps: sync::Cache<u64, Arc<Gaps>>,
    statements: sync::Cache<Key, Arc<Kept>, KeptBytes, RandomState>,
    lookups: Lookups,
}

/// All that a statement depends on, besides the catalog and the IRIs in the gaps.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    text: String,
    dataset: DatasetDescription,
    union_default_graph: Option<bool>,
    rights: Rights,
}

struct Kept {
    compiled: Arc<Compiled>,
    fixed: FixedIris,
    since: Instant,
}

/// A query for which a statement has been kept.
pub struct Recalled {
    key: Key,
    compiled: Arc<Compiled>,
    fillers: Vec<Option<NamedNode>>,
}

#[derive(Clone)]
struct KeptBytes;

impl Weighter<Key, Arc<Kept>> for KeptBytes {
    /// The text counts thrice, for its fixed IRIs and its prefixes.
    fn weight(&self, key: &Key, kept: &Arc<Kept>) -> u64 {
        let bytes = |parameter: &Parameter| match parameter {
            Parameter::BigInt(_) | Parameter::Hash(_) => 32,
            Parameter::Text(text) => 32 + text.len(),
            Parameter::BigInts(numbers) => 32 + 16 * numbers.len(),
            Parameter::Texts(texts) => texts.iter().flatten().map(|text| 32 + text.len()).sum(),
        };
        let parameters: usize = kept.compiled.parameters.iter().map(bytes).sum();
        (2048 + 3 * key.text.len() + kept.compiled.sql.len() + 2 * parameters) as u64
    }
}

impl Key {
    fn new(
        shape: &QueryShape<'_>,
        gaps: &Gaps,
        caller: &Caller,
        options: QueryOptions<'_>,
    ) -> Self {
        Self {
            text: shape.text.without(gaps),
            dataset: shape.dataset.clone(),
            union_default_graph: options.union_default_graph,
            rights: caller.read.clone(),
        }
    }
}

impl Shapes {
    pub(crate) fn new(bytes: usize) -> Self {
        let (for_gaps, for_statements) = (bytes / 16, bytes - bytes / 16);
        Self {
            hasher: RandomState::default(),
            gaps: sync::Cache::new(for_gaps / BYTES_PER_OUTLINE),
            statements: sync::Cache::with(
                for_statements / USUAL_BYTES,
                for_statements as u64,
                KeptBytes,
                RandomState::default(),
                sync::DefaultLifecycle::default(),
            ),
            lookups: Lookups::of("statements"),
        }
    }

    pub(crate) fn clear(&self) {
        self.statements.clear();
    }

    pub(super) fn keep(&self, caller: &Caller, options: QueryOptions<'_>, compiled: Arc<Compiled>) {
        let Some(shape) = options.shape else { return };
        let Some((gaps, fixed)) = shape.text.gaps_of(&compiled.deferred) else {
            return;
        };
        let kept = Kept {
            compiled,
            fixed,
            since: Instant::now(),
        };
        let key = Key::new(shape, &gaps, caller, options);
        self.statements.insert(key, Arc::new(kept));
        self.gaps.insert(self.outline(shape), Arc::new(gaps));
    }

    pub(super) fn recall(&self, caller: &Caller, options: QueryOptions<'_>) -> Option<Recalled> {
        let shape = options.shape?;
        let recall = || {
            let gaps = self.gaps.get(&self.outline(shape))?;
            let key = Key::new(shape, &gaps, caller, options);
            let kept = self.fresh(&key)?;
            Some(Recalled {
                fillers: shape.text.fillers(&gaps, &kept.fixed)?,
                compiled: kept.compiled.clone(),
                key,
            })
        };
        self.lookups.count(recall())
    }

    /// This host's statement for a query that any host has recalled.
    pub(super) fn statement(&self, recalled: &Recalled) -> Option<Arc<Compiled>> {
        Some(self.fresh(&recalled.key)?.compiled.clone())
    }

    pub(super) fn forget(&self, recalled: &Recalled) {
        self.statements.remove(&recalled.key);
    }

    /// A statement rests on sizes too, which its guard does not check.
    fn fresh(&self, key: &Key) -> Option<Arc<Kept>> {
        (self.statements.get(key)).filter(|kept| kept.since.elapsed() < SIZES_LIFE)
    }

    fn outline(&self, shape: &QueryShape<'_>) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        (shape.text.outline()).for_each(|token| token.hash(&mut hasher));
        hasher.finish()
    }
}

impl Recalled {
    pub fn gives_triples(&self) -> bool {
        self.compiled.form == super::AnswerForm::Triples
    }

    /// Those of [`quadrille_syntax::ParsedQuery`].
    pub fn prefixes(&self) -> &[(String, String)] {
        &self.compiled.prefixes
    }

    /// The statement's deferred IRIs, with this query's own in the gaps.
    pub(super) fn deferred(&self, compiled: &Compiled) -> Vec<NamedNode> {
        let filler = |place| self.fillers.get(place).and_then(Option::as_ref);
        let iris = compiled.deferred.iter().enumerate();
        iris.map(|(place, iri)| filler(place).unwrap_or(iri).clone())
            .collect()
    }
}
