//! Scans of graphs as they were.
//!
//! A past graph has the latest triples of its edition that have not changed since, and those whose
//! next change was a deletion. `quadrille.past_triples` says the same for a whole graph.

use std::collections::{BTreeMap, HashMap};

use quadrille_model::{Base, PastGraph};

use super::Emitter;
use super::indexes::{COLUMNS, IndexKeys, searched_if};
use super::partitions::Table;
use super::past_catalog::numbered;
use crate::plan::{Access, ActiveGraph, Index};
use crate::sql::{Alias, Expr, Join, Select, Source, builtin, call};

/// Past graphs with their ids, which one scan can read: no two have the same edition.
type Layer<'a> = Vec<(i64, &'a PastGraph)>;

impl Emitter {
    /// As [`Self::tables`], and more for the past graphs. `has_terms` says whether the pattern has a term to search for.
    pub(super) fn tables_with_past(
        &self,
        graph: &ActiveGraph,
        access: &Access,
        known: Option<&Expr>,
        has_terms: bool,
    ) -> Vec<Table> {
        let past = &graph.scope.past;
        if past.is_empty() {
            return self.tables(graph, access, known);
        }
        let mut tables = Vec::new();
        if !graph.scope.partitions.is_empty() {
            tables = self.tables(graph, access, known);
        }
        for table in &mut tables {
            let is_present = known.map(|id| id.clone().infix(">=", Expr::integer(0)));
            table.select.conditions.extend(is_present);
        }
        let mut seen = HashMap::new();
        let mut by_partition = BTreeMap::<_, Layer<'_>>::new();
        let mut changed = BTreeMap::<_, Layer<'_>>::new();
        for (id, graph) in numbered(past) {
            let copy: usize = *seen
                .entry(graph.edition)
                .and_modify(|n| *n += 1)
                .or_default();
            if let Some(base) = graph.base {
                by_partition
                    .entry((copy, base.partition))
                    .or_default()
                    .push((id, graph));
            }
            if graph.has_changed {
                changed.entry(copy).or_default().push((id, graph));
            }
        }
        tables
            .extend((by_partition.into_values()).map(|layer| self.unchanged(layer, access, known)));
        tables.extend(
            (changed.into_values()).map(|layer| self.deleted(layer, access, known, has_terms)),
        );
        tables
    }

    fn unchanged(&self, layer: Layer<'_>, access: &Access, known: Option<&Expr>) -> Table {
        let base = |graph: &PastGraph| graph.base.expect("the layer is of one partition");
        let Base {
            partition,
            is_alone,
            ..
        } = base(layer[0].1);
        let has_changed = layer.iter().any(|(_, graph)| graph.has_changed);
        let keys = IndexKeys {
            index: access.index,
            by_graph: !is_alone && (access.by_graph || layer.len() == 1 || known.is_some()),
        };
        let quads = self.leaf('q');
        let stored_id = |graph: &PastGraph| base(graph).graph.0;
        let which = Which::new(layer, known, quads.column("graph_id"), stored_id);
        let mut select = which.triples(Join::new(Source::Partition(partition), &quads));
        if !is_alone {
            let id = keys.graph(quads.column("graph_id"));
            select
                .conditions
                .extend(which.restrict(id, keys.by_graph, stored_id));
        }
        if has_changed {
            select = select.filter(which.later_changes(&quads).0.fenced().exists().negated());
        }
        table(select, keys)
    }

    fn deleted(
        &self,
        layer: Layer<'_>,
        access: &Access,
        known: Option<&Expr>,
        has_terms: bool,
    ) -> Table {
        let changes = Alias::new('c');
        let edition = changes.column("edition");
        let which = Which::new(layer, known, edition.clone(), |graph| graph.edition);
        let searched = match has_terms {
            true => edition,
            false => edition.infix("#", Expr::integer(0)),
        };
        let (earlier, step) = which.later_changes(&changes);
        let earlier = earlier.filter(step.infix("<", changes.column("step")));
        let mut select = which
            .triples(Join::new(Source::Table("triple_changes"), &changes))
            .filter(changes.column("added").negated())
            .filter(
                changes
                    .column("step")
                    .infix(">", which.value(|_, graph| graph.step)),
            )
            .filter(earlier.fenced().exists().negated());
        // Only the index of the first known term can serve the pattern's conditions on these.
        for (position, (column, name)) in select.columns.iter_mut().take(3).enumerate() {
            *name = Some(COLUMNS[position].into());
            *column = match (access.index, position) {
                (Index::Subject, 0) | (Index::Predicate, 1) | (Index::Object, 2) => continue,
                (Index::Predicate, 2) => column.clone().infix("|", Expr::integer(0)),
                _ => searched_if(false, column.clone()),
            };
        }
        (select.conditions).extend(which.restrict(searched, !has_terms, |graph| graph.edition));
        let keys = IndexKeys {
            index: access.index,
            by_graph: false,
        };
        table(select, keys)
    }
}

/// PostgreSQL pulls the subquery up, so the pattern's conditions reach its indexes.
fn table(rows: Select, keys: IndexKeys) -> Table {
    let alias = Alias::new('u');
    Table {
        select: Select::default().join(Join::subquery(rows, &alias)),
        alias,
        keys,
    }
}

/// Finds the graph of a layer that a row belongs to, by a binary search of the statement's parameters.
struct Which<'a> {
    /// In the order of `keys`.
    layer: Layer<'a>,
    keys: Expr,
    key: Expr,
    /// Whether the key is the id of the one graph to read, and not a column of the row.
    is_known: bool,
}

impl<'a> Which<'a> {
    fn new(
        mut layer: Layer<'a>,
        known: Option<&Expr>,
        column: Expr,
        in_column: impl Fn(&PastGraph) -> i64,
    ) -> Self {
        let key = |&(id, graph): &(i64, &PastGraph)| known.map_or(in_column(graph), |_| id);
        layer.sort_unstable_by_key(key);
        Self {
            keys: Expr::bigints(layer.iter().map(key)),
            layer,
            key: known.cloned().unwrap_or(column),
            is_known: known.is_some(),
        }
    }

    fn pick(&self, values: Expr) -> Expr {
        let place = builtin("width_bucket", [self.key.clone(), self.keys.clone()]);
        call("element", [values, place])
    }

    fn value(&self, of: impl Fn(i64, &PastGraph) -> i64) -> Expr {
        match self.layer[..] {
            [(id, graph)] => Expr::bigint(of(id, graph)),
            _ => self.pick(Expr::bigints(
                self.layer.iter().map(|&(id, graph)| of(id, graph)),
            )),
        }
    }

    /// The rows of the layer's graphs, with the past graph's id.
    fn triples(&self, from: Join) -> Select {
        let triple = COLUMNS.map(|name| from.alias.column(name));
        let mut select = Select::of(triple)
            .column(self.value(|id, _| id), "graph_id")
            .join(from);
        if self.is_known || self.layer.len() > 1 {
            let key = searched_if(false, self.key.clone());
            select = select.filter(self.pick(self.keys.clone()).equals(key));
        }
        select
    }

    /// A condition for an index. Without `searches_each`, several graphs get none.
    fn restrict(
        &self,
        column: Expr,
        searches_each: bool,
        of: impl Fn(&PastGraph) -> i64,
    ) -> Option<Expr> {
        if self.is_known || self.layer.len() == 1 {
            return Some(column.equals(self.value(|_, graph| of(graph))));
        }
        searches_each.then(|| column.equals_any(self.keys.clone()))
    }

    /// The changes to a row's triple after its graph's step, and the column of their steps.
    fn later_changes(&self, row: &Alias) -> (Select, Expr) {
        let changes = Alias::new('c');
        let mut select = Select::default()
            .table("triple_changes", &changes)
            .filter(
                changes
                    .column("edition")
                    .equals(self.value(|_, graph| graph.edition)),
            )
            .filter(
                changes
                    .column("step")
                    .infix(">", self.value(|_, graph| graph.step)),
            );
        (select.conditions)
            .extend(COLUMNS.map(|name| changes.column(name).equals(row.column(name))));
        (select, changes.column("step"))
    }
}
