//! Compiled statements, kept for requests that differ only in the IRIs which the statement looks up
//! itself. Each has its guard among its parameters, so none gives a stale answer.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;
use std::time::Instant;

use foldhash::fast::RandomState;
use oxrdf::NamedNode;
use quadrille_compiler::{Column, Parameter};
use quadrille_syntax::{DatasetDescription, FixedIris, Gaps, Shape};
use quick_cache::{Weighter, sync};
use sqlx::postgres::PgArguments;

use crate::cache_metrics::CacheMetrics;
use crate::catalog::SIZES_LIFE;
use crate::rows::arguments;
use crate::{AnswerForm, Error, Reasoning, Rights, Warning};

const BYTES_PER_OUTLINE: usize = 256;
const USUAL_BYTES: usize = 8 << 10;

/// A statement that is ready to run, as often as it is asked.
pub(crate) struct Compiled {
    pub(crate) sql: Arc<str>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) is_parallel: bool,
    pub(crate) deferred: Vec<NamedNode>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) columns: Arc<[Column]>,
    /// For ASK, as if there were no row.
    pub(crate) form: AnswerForm,
    pub(crate) prefixes: Vec<(String, String)>,
    /// The graphs and sets that it reads, for the request log.
    pub(crate) graphs: String,
}

impl Compiled {
    /// With a recalled request's IRIs in place of the deferred ones.
    pub(crate) fn arguments(&self, recalled: Option<&Recalled>) -> Result<PgArguments, Error> {
        let filler = |place: usize| recalled?.fillers.get(place)?.as_ref();
        let iris = self.deferred.iter().enumerate();
        let iris = Vec::from_iter(iris.map(|(place, iri)| filler(place).unwrap_or(iri).clone()));
        let own = Vec::from_iter(Parameter::of_deferred(&iris));
        arguments(own.iter().chain(&self.parameters[own.len()..]))
    }
}

/// A request's text, and all else that its statement depends on besides the catalog.
pub(crate) struct RequestShape<'a> {
    pub(crate) text: Shape<'a>,
    /// What the protocol's parameters put in place of its dataset clauses.
    pub(crate) dataset: &'a DatasetDescription,
    pub(crate) union_default_graph: Option<bool>,
    pub(crate) reasoning: &'a Reasoning,
    pub(crate) rights: &'a Rights,
}

/// One host's statements.
pub(crate) struct Statements {
    hasher: RandomState,
    /// By the hash of an outline, the gaps of the latest query that had it.
    gaps: sync::Cache<u64, Arc<Gaps>>,
    statements: sync::Cache<ShapeKey, Arc<Kept>, KeptBytes, RandomState>,
    lookups: CacheMetrics,
}

/// A [`RequestShape`] without the IRIs in its gaps.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ShapeKey {
    text: String,
    dataset: DatasetDescription,
    union_default_graph: Option<bool>,
    reasoning: Reasoning,
    rights: Rights,
}

struct Kept {
    compiled: Arc<Compiled>,
    fixed: FixedIris,
    since: Instant,
}

/// A request for which a statement has been kept.
pub(crate) struct Recalled {
    key: ShapeKey,
    pub(crate) compiled: Arc<Compiled>,
    fillers: Vec<Option<NamedNode>>,
}

#[derive(Clone)]
struct KeptBytes;

impl Weighter<ShapeKey, Arc<Kept>> for KeptBytes {
    /// The text counts thrice, for its fixed IRIs and its prefixes.
    fn weight(&self, key: &ShapeKey, kept: &Arc<Kept>) -> u64 {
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

impl ShapeKey {
    fn new(shape: &RequestShape<'_>, gaps: &Gaps) -> Self {
        Self {
            text: shape.text.without(gaps),
            dataset: shape.dataset.clone(),
            union_default_graph: shape.union_default_graph,
            reasoning: shape.reasoning.clone(),
            rights: shape.rights.clone(),
        }
    }
}

impl Statements {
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
            lookups: CacheMetrics::of("statements"),
        }
    }

    pub(crate) fn clear(&self) {
        self.statements.clear();
    }

    pub(crate) fn keep(&self, shape: &RequestShape<'_>, compiled: Arc<Compiled>) {
        let Some((gaps, fixed)) = shape.text.gaps_of(&compiled.deferred) else {
            return;
        };
        let kept = Kept {
            compiled,
            fixed,
            since: Instant::now(),
        };
        let key = ShapeKey::new(shape, &gaps);
        self.statements.insert(key, Arc::new(kept));
        self.gaps.insert(self.outline(shape), Arc::new(gaps));
    }

    pub(crate) fn recall(&self, shape: &RequestShape<'_>) -> Option<Recalled> {
        let recall = || {
            let gaps = self.gaps.get(&self.outline(shape))?;
            let key = ShapeKey::new(shape, &gaps);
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
    pub(crate) fn statement(&self, recalled: &Recalled) -> Option<Arc<Compiled>> {
        Some(self.fresh(&recalled.key)?.compiled.clone())
    }

    pub(crate) fn forget(&self, shape: &RequestShape<'_>) {
        if let Some(gaps) = self.gaps.get(&self.outline(shape)) {
            self.statements.remove(&ShapeKey::new(shape, &gaps));
        }
    }

    /// A statement rests on sizes too, which its guard does not check.
    fn fresh(&self, key: &ShapeKey) -> Option<Arc<Kept>> {
        (self.statements.get(key)).filter(|kept| kept.since.elapsed() < SIZES_LIFE)
    }

    fn outline(&self, shape: &RequestShape<'_>) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        (shape.text.outline()).for_each(|token| token.hash(&mut hasher));
        hasher.finish()
    }
}
