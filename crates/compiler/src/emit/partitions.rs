//! Which partitions a scan reads, and how it keeps to the graphs of its scope.

use quadrille_model::{Extent, GraphSet, LiveSet, PartitionId};

use super::indexes::{IndexKeys, searched_if};
use super::{Emitter, graph_sets};
use crate::plan::{Access, ActiveGraph};
use crate::sql::{Alias, Expr, Join, Query, ScopeArgument, Select, Source};

/// A known graph's partition is looked up in the catalog if that spares more probes than this.
const FEW_PARTITIONS: usize = 2;

/// The quads of a scope in partitions that are searched alike.
pub(super) struct Table {
    pub(super) select: Select,
    pub(super) alias: Alias,
    pub(super) keys: IndexKeys,
}

impl Emitter {
    /// One table, or two if the partitions of single graphs are searched otherwise than the shared
    /// ones. `known` is the id of the one graph to read.
    pub(super) fn tables(
        &self,
        graph: &ActiveGraph,
        access: &Access,
        known: Option<&Expr>,
    ) -> Vec<Table> {
        let (scope, spread) = (&graph.scope, &graph.spread);
        if let GraphSet::Live(set) = scope.set {
            return self.live_tables(set, graph, access, known);
        }
        let catalog = Alias::new('g');
        let homes = Select::of([catalog.column("part")]).table("graphs", &catalog);
        let home_of = |id: &Expr| {
            homes
                .clone()
                .filter(catalog.column("graph_id").equals(id.clone()))
        };
        let together = !access.by_graph && spread.includes_singles && !spread.shared.is_empty();
        let mut tables = Vec::new();
        if !spread.single.is_empty() && !together {
            let wanted = match known {
                Some(id) => (scope.partitions.len() > 1).then(|| home_of(id)),
                None => (!spread.includes_singles).then(|| {
                    let listed =
                        Expr::array(spread.single.iter().map(|it| Expr::integer(it.0.into())));
                    let id = searched_if(false, catalog.column("graph_id"));
                    (homes
                        .clone()
                        .filter(catalog.column("part").equals_any(listed)))
                    .filter(graph_sets::contains(&scope.set, &id, false))
                }),
            };
            let keys = IndexKeys {
                by_graph: false,
                ..IndexKeys::of(access)
            };
            tables.push(self.table(&spread.single, wanted, keys));
        }
        if !spread.shared.is_empty() {
            let partitions = if together {
                &scope.partitions
            } else {
                &spread.shared
            };
            let wanted = known
                .filter(|_| partitions.len() > FEW_PARTITIONS)
                .map(home_of);
            let mut table = self.table(partitions, wanted, IndexKeys::of(access));
            let id = table.keys.graph(table.alias.column("graph_id"));
            table.select.conditions.extend(match known {
                Some(known) => Some(id.equals(known.clone())),
                None if access.by_graph => Some(graph_sets::among_members(&scope.set, id)),
                None if spread.fills_partitions => None,
                None => Some(graph_sets::contains(&scope.set, &id, access.reads_many)),
            });
            if access.by_graph {
                // No index holds this column, so none that holds all the others can seem cheaper.
                let part = table.alias.column("part");
                table
                    .select
                    .conditions
                    .push(part.infix(">=", Expr::integer(0)));
            }
            tables.push(table);
        }
        tables
    }

    /// Like [`Self::tables`]. A search by graph needs a second table, in case a graph comes to have
    /// a partition of its own, which lacks those indexes.
    fn live_tables(
        &self,
        set: LiveSet,
        graph: &ActiveGraph,
        access: &Access,
        known: Option<&Expr>,
    ) -> Vec<Table> {
        let table = |partitions: ScopeArgument, by_graph: bool| {
            let alias = self.leaf('q');
            let from = Join::new(Source::ScopeArgument(set.number, partitions), &alias);
            let keys = IndexKeys {
                by_graph,
                ..IndexKeys::of(access)
            };
            let id = keys.graph(alias.column("graph_id"));
            let mut select = Select::default().join(from).filter(match known {
                Some(known) => id.equals(known.clone()),
                None if by_graph => graph_sets::among_members(&graph.scope.set, id),
                None => graph_sets::contains(&graph.scope.set, &id, access.reads_many),
            });
            if by_graph {
                select = select.filter(alias.column("part").infix(">=", Expr::integer(0)));
            }
            let is_one_of_many = matches!(partitions, ScopeArgument::SinglePartitions)
                || graph.scope.partitions.len() > FEW_PARTITIONS;
            if let Some(known) = known.filter(|_| is_one_of_many) {
                let catalog = Alias::new('g');
                let home = Select::of([catalog.column("part")])
                    .table("graphs", &catalog)
                    .filter(catalog.column("graph_id").equals(known.clone()));
                select = select.filter(alias.column("home").equals(home.scalar()));
            }
            Table {
                select,
                alias,
                keys,
            }
        };
        match (access.by_graph, set.extent) {
            (false, _) => vec![table(ScopeArgument::Partitions, false)],
            (true, Extent::One) => vec![table(ScopeArgument::SharedPartitions, true)],
            (true, _) => vec![
                table(ScopeArgument::SinglePartitions, false),
                table(ScopeArgument::SharedPartitions, true),
            ],
        }
    }

    /// With `wanted`, PostgreSQL skips each partition whose number that query does not yield.
    fn table(&self, partitions: &[PartitionId], wanted: Option<Select>, keys: IndexKeys) -> Table {
        let read =
            |partition: &PartitionId| Join::new(Source::Partition(*partition), &self.leaf('q'));
        let from = match (partitions, &wanted) {
            ([only], None) => read(only),
            _ => {
                let branch = |partition: &PartitionId| {
                    let mut all = Select::of([Expr::word("*")]).join(read(partition));
                    let number = (Expr::integer(partition.0.into()), Some("home".into()));
                    all.columns.extend(wanted.is_some().then_some(number));
                    all
                };
                Join::subquery(
                    Query::union(true, partitions.iter().map(branch)),
                    &Alias::new('u'),
                )
            }
        };
        let (alias, mut select) = (from.alias.clone(), Select::default().join(from));
        let is_wanted = wanted.map(|it| alias.column("home").equals_any(it.into_array()));
        select.conditions.extend(is_wanted);
        Table {
            select,
            alias,
            keys,
        }
    }
}
