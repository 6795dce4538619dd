//! The numbers of the cost model. Costs are in microseconds, as measured with every page in memory.

/// One search of an index.
pub(crate) const PROBE: f64 = 1.8;
/// One more search of the same scan, in the next graph.
pub(crate) const GRAPH_PROBE: f64 = 1.0;
/// One leap of a skip scan.
pub(crate) const SKIP: f64 = 3.6;
pub(crate) const SORT_ROW: f64 = 0.2;
pub(crate) const INDEX_ROW: f64 = 0.1;
pub(crate) const HEAP_ROW: f64 = 0.15;
pub(crate) const CATALOG_ROW: f64 = 0.3;
pub(crate) const HASH_SETUP: f64 = 100.0;
pub(crate) const HASH_ROW: f64 = 0.12;
/// Testing one pair of rows, in a join that has no key to hash by.
pub(crate) const UNKEYED_PAIR: f64 = 0.036;
/// Starting the recursion of a path.
pub(crate) const WALK_SETUP: f64 = 7.2;
/// The probes of the text index for one search.
pub(crate) const TEXT_PROBES: f64 = 700.0;
/// Reading a text, and seeing whether it has the words sought.
pub(crate) const TEXT_TEST: f64 = 3.0;
/// Sending a row from a parallel worker.
pub(crate) const GATHERED_ROW: f64 = 0.1;
/// Reading a row of the dictionary.
pub(crate) const TEXT_ROW: f64 = 1.0;
/// An expression, without its calls.
pub(crate) const EXPRESSION: f64 = 0.3;
/// A function that reads the dictionary or is written in PL/pgSQL, as most are.
pub(crate) const CALL: f64 = 4.0;
/// What the later steps are assumed to spend on each row that a step yields.
pub(crate) const ROW_DOWNSTREAM: f64 = 5.4;

// The share of solutions that is guessed to pass a condition.
pub(crate) const EQUALITY_SELECTIVITY: f64 = 0.1;
pub(crate) const EXISTENCE_SELECTIVITY: f64 = 0.5;
pub(crate) const OTHER_SELECTIVITY: f64 = 0.3;
/// The least matches of a lookup by several terms: users join on them because they go together.
pub(crate) const CORRELATED_MATCHES: f64 = 0.3;
/// Grouping n rows is guessed to give n to this power.
pub(crate) const GROUPS_EXPONENT: f64 = 0.8;
/// A walk is guessed to reach `WALK_BREADTH * fan_out ^ WALK_DEPTH` nodes.
pub(crate) const WALK_BREADTH: f64 = 8.0;
pub(crate) const WALK_DEPTH: i32 = 3;
/// How often the step of a walk is guessed to be evaluated.
pub(crate) const WALK_STEPS: f64 = 10.0;
/// How many texts a search is guessed to find.
pub(crate) const TEXT_MATCHES: f64 = 100.0;
/// The share of texts that each of the first `TELLING_LETTERS` of a prefix is guessed to leave.
pub(crate) const LETTER_SELECTIVITY: f64 = 0.15;
pub(crate) const TELLING_LETTERS: usize = 4;
/// Under a LIMIT, how many rows of a left side are guessed to be read for each solution.
pub(crate) const ROWS_PER_WANTED: f64 = 10.0;

/// From here on, a hash table beats a sort, and a cache of terms pays for itself.
pub(crate) const MANY_ROWS: f64 = 2_000.0;
/// Matches are counted before they are joined if they become this many times fewer: by subject, which takes a hash
/// table, or by object, in the order of the index.
pub(crate) const LEAST_COUNTED_BY_SUBJECT: f64 = 8.0;
pub(crate) const LEAST_COUNTED_BY_OBJECT: f64 = 2.5;
/// That is done for so many patterns of one group.
pub(crate) const MOST_WEIGHTS: usize = 2;
/// Parallel workers are started for this much work that they can share.
pub(crate) const LEAST_PARALLEL_WORK: f64 = 40_000.0;
/// A scan that they cannot divide by themselves is cut into so many slices.
pub(crate) const SLICES: usize = 8;
/// Unconnected groups of steps with this many solutions each are evaluated apart.
pub(crate) const LARGE_COMPONENT: f64 = 8.0;
/// A scope that has this share of its partitions' quads is searched by terms alone.
pub(crate) const DOMINANT_SHARE: f64 = 0.8;

/// A search whose pattern has less than this share of the store's quads leaves the text index once
/// that has given this share of the pattern's size.
pub(crate) const TEXT_PATIENCE: f64 = 0.2;
/// The text index is no help where more of the objects than this are no strings.
pub(crate) const MOST_UNINDEXED_SHARE: f64 = 0.1;

// Estimates are rough, so these choices must be expected to win by a factor.
/// Evaluating a whole subquery for each row has no upper bound.
pub(crate) const SUBQUERY_CAUTION: f64 = 3.0;
/// Stopping at the first of many matches is trusted to save no more than this, since there may be none.
pub(crate) const FIRST_MATCH_GAIN: f64 = 4.0;
/// For a skip scan, for distinct values first, and for moving a step that adds values.
pub(crate) const LEAST_GAIN: f64 = 2.0;
/// A subject's values, VALUES or a subquery that multiply the rows by no more than this may come at any time.
pub(crate) const HARMLESS_GROWTH: f64 = 2.0;
/// A join that multiplies the rows by more than this may reach a solution in several ways.
pub(crate) const FAN_OUT: f64 = 1.2;
/// After this many such joins, duplicates that do not count are removed.
pub(crate) const FAN_OUTS_DEDUPLICATED: usize = 2;
pub(crate) const FAN_OUTS_DEDUPLICATED_UNDER_LIMIT: usize = 4;
/// A step that binds a variable which a pending filter or join can use.
pub(crate) const OPENING_DISCOUNT: f64 = 0.8;

/// Only a plan with no more nodes and steps than this is written into a statement several times.
pub(crate) const LARGEST_REPEATED: usize = 24;
/// It is then written once for each of at most this many variables that may be unbound, and once more.
pub(crate) const MOST_SPLITS: usize = 4;
/// Each key that may be unbound doubles the rows of a hash join.
pub(crate) const MOST_LOOSE_KEYS: usize = 3;

// Products of estimates stay finite.
pub(crate) const FEWEST_ROWS: f64 = 0.5;
pub(crate) const MOST_ROWS: f64 = 1e18;
pub(crate) const MOST_COST: f64 = 1e30;
/// The cost of a way that is taken only if there is no other.
pub(crate) const LAST_RESORT: f64 = 1e12;
