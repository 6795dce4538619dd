//! One triple pattern, as a scan of the index that the plan chose.

use std::ops::RangeInclusive;

use quadrille_model::{Tag, TermId};

use super::indexes::{COLUMNS, IndexKeys, searched_if};
use super::partitions::Table;
use super::relation::{Relation, Subquery};
use super::row_hint::seemingly_rare;
use super::{Emitter, Outside, graph_sets};
use crate::expression::{Bindings, Kinds, Value};
use crate::plan::{Access, Index, Quad, Slot, VariableSet};
use crate::sql::{
    Alias, Cte, Distinct, Evaluation, Expr, Join, Name, Query, Select, SortKey, Source, builtin,
    call, coalesce,
};

const KINDS: [Kinds; 3] = [Kinds::RESOURCE, Kinds::IRI, Kinds::ANY];
const SUBJECT: usize = 0;
const PREDICATE: usize = 1;
const OBJECT: usize = 2;

/// No term has this id. With it, a pattern that matches nothing keeps the shape of one that does.
pub(super) const NO_TERM: i64 = -1;

/// A position, and the least and the greatest id to look for there.
type Range = (usize, [Expr; 2]);

impl Emitter {
    pub(super) fn scan(
        &self,
        quad: &Quad,
        access: &Access,
        outside: &Outside,
        needed: &VariableSet,
    ) -> Relation {
        let ids = [0, 1, 2].map(|position| known_id(quad, position, outside));
        let within = |range| self.scan_within(quad, access, &ids, range, outside, needed);
        if !access.slices.is_empty() {
            let ends = |slice: &RangeInclusive<TermId>| {
                [slice.start(), slice.end()].map(|it| Expr::id(*it))
            };
            let slices = access
                .slices
                .iter()
                .map(|it| within(Some((OBJECT, ends(it)))));
            return Relation::union(slices.collect(), outside);
        }
        let Some((position, rows)) = searched_ranges(quad, access, &ids, outside) else {
            return within(None);
        };
        let (ranges, ends) = (Alias::new('w'), ["low", "high"]);
        let mut relation = within(Some((position, ends.map(|it| ranges.column(it)))));
        if let Some(scan) = relation.from.first_mut() {
            scan.lateral = true;
            let rows = Source::Function(rows, ends.map(Name::Fixed).into());
            relation.from.insert(0, Join::new(rows, &ranges));
        }
        relation
    }

    fn scan_within(
        &self,
        quad: &Quad,
        access: &Access,
        ids: &[Option<Expr>; 3],
        range: Option<Range>,
        outside: &Outside,
        needed: &VariableSet,
    ) -> Relation {
        let graph = quad.graph.each.and_then(|id| outside.known(id));
        let has_terms = ids.iter().any(Option::is_some) || range.is_some();
        let mut tables =
            self.tables_with_past(&quad.graph, access, graph.map(|id| &id.sql), has_terms);
        for table in &mut tables {
            match_terms(table, quad, access, ids, range.as_ref());
        }
        let Some(Table {
            select,
            alias: table,
            keys,
        }) = united(tables)
        else {
            return Relation::empty();
        };
        let mut scan = Subquery {
            select,
            alias: Alias::new('q'),
            bindings: Bindings::new(),
        };
        bind_terms(&mut scan, quad, &table, outside, needed);
        if let Some((variable, id)) = quad.graph.each.zip(graph) {
            scan.bindings.insert(variable, id.clone());
        } else if let Some(variable) = quad.graph.each.filter(|it| needed.contains(*it)) {
            scan.select.columns.push((table.column("graph_id"), None));
            (scan.bindings).insert(variable, graph_sets::graph_id(&scan.alias));
        }
        let is_free = |position: &usize| ids[*position].is_none();
        if access.skips && scan.select.columns.len() == 1 {
            let free = Vec::from_iter(keys.held().filter(is_free));
            scan.select = skipping(scan.select, &table, keys, &free);
        } else {
            let free = Vec::from_iter(keys.order().into_iter().filter(is_free));
            if access.sorted {
                let first = free.first().map(|&it| table.column(COLUMNS[it]));
                scan.select.order_by.extend(first.map(SortKey::from));
            }
            remove_copies(&mut scan.select, quad, &table, keys, &free);
        }
        scan.into_relation()
    }
}

fn match_terms(
    table: &mut Table,
    quad: &Quad,
    access: &Access,
    ids: &[Option<Expr>; 3],
    range: Option<&Range>,
) {
    let is_known =
        |position: &usize| ids[*position].is_some() || range.is_some_and(|(it, _)| it == position);
    let searched = Vec::from_iter(table.keys.held().take_while(is_known));
    let column = |position: usize| match table.alias.column(COLUMNS[position]) {
        column if searched.contains(&position) => table.keys.term(position, column),
        column => searched_if(false, column),
    };
    let conditions = &mut table.select.conditions;
    let of_graphs = std::mem::take(conditions);
    // For a search by graph, the hint would make the index of all graphs seem as good.
    let is_plain = range.is_none() && !(access.skips || access.by_graph);
    let reads_all = is_plain && matches!(quad.slots[PREDICATE], Slot::Constant(_));
    match ids {
        [None, Some(id), None] if reads_all => {
            conditions.extend(seemingly_rare(column(PREDICATE), id.clone()))
        }
        _ => conditions.extend((0..3).filter_map(|at| Some(column(at).equals(ids[at].clone()?)))),
    }
    if let Some((position, [low, high])) = range {
        conditions.push(column(*position).infix(">=", low.clone()));
        conditions.push(column(*position).infix("<=", high.clone()));
    }
    if !quad.excluded_predicates.is_empty() {
        let id = |it| coalesce([Value::constant(it).to_id(), Expr::integer(NO_TERM)]);
        let excluded = Expr::array(quad.excluded_predicates.iter().map(id));
        conditions.push(column(PREDICATE).equals_any(excluded).negated());
    }
    conditions.extend(of_graphs);
}

/// The rows of all the tables, as one.
fn united(mut tables: Vec<Table>) -> Option<Table> {
    let [first, _, ..] = tables.as_slice() else {
        return tables.pop();
    };
    // Like a search by graph, the whole has no order.
    let keys = IndexKeys {
        by_graph: true,
        ..first.keys
    };
    let rows = |table: Table| Select {
        columns: ["s", "p", "o", "graph_id"]
            .map(|name| (table.alias.column(name), None))
            .into(),
        ..table.select
    };
    let alias = Alias::new('u');
    let all = Join::subquery(Query::union(true, tables.into_iter().map(rows)), &alias);
    Some(Table {
        select: Select::default().join(all),
        alias,
        keys,
    })
}

/// The id that a position must hold.
fn known_id(quad: &Quad, position: usize, outside: &Outside) -> Option<Expr> {
    let variable = match &quad.slots[position] {
        Slot::Constant(constant) if constant.is_absent() => return Some(Expr::bigint(NO_TERM)),
        Slot::Constant(constant) => return Some(Value::constant(constant).to_id()),
        Slot::Variable(variable) => *variable,
        Slot::Any => return None,
    };
    // A resource is equal to nothing but itself.
    let equal = || {
        let other = outside.known(quad.bounds.equal_to[position]?)?;
        (position != OBJECT || other.kinds.within(Kinds::RESOURCE)).then_some(other)
    };
    outside.known(variable).or_else(equal).map(Value::to_id)
}

/// The first unknown position of the index, and rows of the least and the greatest id there that could pass a filter
/// further on.
fn searched_ranges(
    quad: &Quad,
    access: &Access,
    ids: &[Option<Expr>; 3],
    outside: &Outside,
) -> Option<(usize, Expr)> {
    let position = IndexKeys::of(access)
        .held()
        .find(|&it| ids[it].is_none())
        .filter(|_| !access.skips)?;
    let other = quad.bounds.equal_to[position].and_then(|other| outside.known(other));
    let rows = match (access.index, position, other) {
        (Index::Predicate | Index::Object, OBJECT, Some(other)) => {
            // A computed value without an id could be equal to the same terms as one with this.
            let unknown = !other.has_id() && other.kinds.meets(Kinds::BY_VALUE);
            let unknown = unknown.then(|| Expr::id(TermId::new(Tag::Typed, 0)));
            call(
                "equal_ids",
                [coalesce([other.to_id()].into_iter().chain(unknown))],
            )
        }
        (Index::Predicate | Index::Object, OBJECT, None) | (Index::Subject, SUBJECT, _) => {
            let listed = quad.bounds.ranges[position].as_ref()?;
            let ends = [
                Expr::bigints(listed.iter().map(|range| range.start().0)),
                Expr::bigints(listed.iter().map(|range| range.end().0)),
            ];
            builtin("unnest", ends)
        }
        _ => return None,
    };
    Some((position, rows))
}

/// Each value of the first of the `free` columns once, by a search of the index for each next one.
fn skipping(mut select: Select, table: &Alias, keys: IndexKeys, free: &[usize]) -> Select {
    let key = |&position: &usize| keys.term(position, table.column(COLUMNS[position]));
    let column = COLUMNS[free[0]];
    // No other index has this order.
    select.order_by = Vec::from_iter(free.iter().map(key).map(SortKey::from));
    select.limit = Some(Expr::integer(1));
    let [name, last, next] = ['w', 'w', 'q'].map(Alias::new);
    let later = key(&free[0]).infix(">", last.column(column));
    let onward = Select::of([next.column(column)])
        .join(Join::new(Source::Cte(name.clone()), &last))
        .join(Join::subquery(select.clone().filter(later), &next).lateral());
    let values = Query::from(Select::all(Source::Cte(name.clone()))).with(Cte {
        name,
        evaluation: Evaluation::Recursive,
        query: Query::union(true, [select, onward]),
    });
    Select::all(Source::Subquery(values))
}

fn bind_terms(
    scan: &mut Subquery,
    quad: &Quad,
    table: &Alias,
    outside: &Outside,
    needed: &VariableSet,
) {
    let variables = quad.slots.each_ref().map(Slot::variable);
    for (position, variable) in variables.into_iter().enumerate() {
        let (Some(variable), name) = (variable, COLUMNS[position]) else {
            continue;
        };
        if let Some(value) = outside.known(variable) {
            scan.bindings.insert(variable, value.clone());
        } else if let Some(first) = variables[..position]
            .iter()
            .position(|earlier| *earlier == Some(variable))
        {
            let [this, first] =
                [name, COLUMNS[first]].map(|name| searched_if(false, table.column(name)));
            scan.select.conditions.push(this.equals(first));
        } else if needed.contains(variable) {
            scan.select.columns.push((table.column(name), None));
            scan.bindings.insert(
                variable,
                Value::id(scan.alias.column(name), KINDS[position]),
            );
        }
    }
}

/// In a merge, a triple that several graphs hold matches once. `free` are the positions that vary.
fn remove_copies(select: &mut Select, quad: &Quad, table: &Alias, keys: IndexKeys, free: &[usize]) {
    let merges = quad.graph.is_merge();
    if (merges && free.is_empty()) || (quad.existential && select.columns.is_empty()) {
        select.limit = Some(Expr::integer(1));
    } else if merges && keys.orders_triples() {
        let free = Vec::from_iter(free.iter().map(|&it| table.column(COLUMNS[it])));
        if select.columns.is_empty() {
            // DISTINCT ON must have a column.
            select.columns.push((free[0].clone(), None));
        }
        // In a full index the copies are neighbours, so this needs no sort.
        select.order_by = free.iter().cloned().map(SortKey::from).collect();
        select.distinct = Distinct::On(free);
    } else if merges {
        let tells_apart = |it: &usize| match quad.slots[*it] {
            Slot::Variable(_) => true,
            Slot::Any => !quad.existential,
            Slot::Constant(_) => false,
        };
        // An order that the chosen index lacks must not draw PostgreSQL to another.
        let column = |it: usize| {
            (
                searched_if(false, table.column(COLUMNS[it])),
                Some(COLUMNS[it].into()),
            )
        };
        select.columns = (0..3).filter(tells_apart).map(column).collect();
        select.distinct = Distinct::Rows;
    }
}
