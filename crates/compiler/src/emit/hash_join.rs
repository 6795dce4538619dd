//! The two sides of a step that evaluates each once.
//!
//! PostgreSQL hashes only by equalities, but an unbound variable is compatible with every value. So
//! for a *loose* key, which a side may leave unbound, each row is filed or sought under numbers:
//!
//! | row | a right one is filed under | a left one seeks |
//! |---|---|---|
//! | bound | its hash, and `EVERY_ROW` | its hash, and `UNBOUND_ROWS` |
//! | unbound | `UNBOUND_ROWS` and `EVERY_ROW` | `EVERY_ROW` |
//!
//! Compatible rows meet under exactly one number, and the ordinary test then compares them.

use quadrille_syntax::algebra::Variable;

use super::Outside;
use super::relation::{Relation, Subquery};
use super::row_hint::RowHint;
use crate::expression::{Kinds, Value};
use crate::plan::Combination;
use crate::sql::{
    Alias, Cte, Distinct, Evaluation, Expr, Join, Name, Select, Source, Type, builtin, case,
    coalesce, disjunction,
};

// Hashes are never negative.
const UNBOUND_ROWS: i64 = -1;
const EVERY_ROW: i64 = -2;

pub(super) struct Sides<'a> {
    pub(super) kind: &'a Combination,
    pub(super) loose_keys: &'a [Variable],
    pub(super) left_is_smaller: bool,
}

/// Each side as one FROM item.
pub(super) struct Hashed {
    pub(super) left: Relation,
    pub(super) right: Relation,
    /// The equalities of the loose keys.
    pub(super) keys: Vec<Expr>,
    /// What the whole join must be defined under, if the right side reads the left.
    pub(super) stored_left: Option<Cte>,
}

impl Sides<'_> {
    /// `bypass` tells which values of the right side need no column.
    pub(super) fn hashed(
        &self,
        mut left: Relation,
        mut right: Relation,
        outside: &Outside,
        bypass: impl Fn(Variable, &Value) -> bool,
    ) -> Hashed {
        let varies =
            |variable: Variable, value: &Value| value.certain && !outside.bypass()(variable, value);
        let has_firm_key = (left.bindings.iter()).any(|(&variable, value)| {
            varies(variable, value) && varies(variable, &right.value(variable))
        });
        let (mut sought, mut filed, mut stored) = (Vec::new(), Vec::new(), None);
        for (place, &variable) in (0..).zip(self.loose_keys) {
            let sides = [left.value(variable), right.value(variable)];
            if sides.iter().any(Value::is_never_bound) {
                continue;
            }
            let name = Name::Numbered("k", place);
            let [ours, theirs] = hashes(&sides);
            let every_row = (!sides[0].certain).then(|| Expr::integer(EVERY_ROW));
            let own_key = coalesce(
                [ours.clone()]
                    .into_iter()
                    .chain(self.if_unbound(variable, &left)),
            );
            let [seeks, files] = match self.kind {
                _ if sides[1].certain => [
                    own_key,
                    each(&mut right, [theirs].into_iter().chain(every_row)),
                ],
                Combination::Join => {
                    let unbound_rows = || Expr::integer(UNBOUND_ROWS);
                    let seeks = [own_key, unbound_rows().when(sides[0].is_bound())];
                    let files = [coalesce([theirs, unbound_rows()])]
                        .into_iter()
                        .chain(every_row);
                    [each(&mut left, seeks), each(&mut right, files)]
                }
                // An outer join cannot seek twice, so an unbound row is filed under all that the left seeks.
                _ => {
                    let (cte, rows) = (
                        stored.get_or_insert_with(|| Alias::new('m')),
                        Alias::new('m'),
                    );
                    let all = Select {
                        distinct: Distinct::Rows,
                        ..Select::of([rows.column(name)])
                            .join(Join::new(Source::Cte(cte.clone()), &rows))
                    };
                    let bound = Expr::array([theirs].into_iter().chain(every_row));
                    let files = case([(sides[1].is_bound(), bound)], Some(all.into_array()));
                    [own_key, unnested(&mut right, files)]
                }
            };
            sought.push((seeks, Some(name)));
            filed.push((files, Some(name)));
        }
        let names = Vec::from_iter(sought.iter().filter_map(|(_, name)| *name));
        let (mut left, right) = (
            keyed(left, sought, outside.bypass()),
            keyed(right, filed, bypass),
        );
        let stored_left = stored.map(|name| store(&mut left, name));
        let equal = |name: &Name| left.alias.column(*name).equals(right.alias.column(*name));
        let keys = Vec::from_iter(names.iter().map(equal));
        let (left, right) = match (has_firm_key || !keys.is_empty(), self.left_is_smaller) {
            // With no key to hash by, each row meets every row of the other side.
            (false, _) => (left.into_stored_relation(), right.into_stored_relation()),
            (true, true) => (RowHint::Few.of(left), RowHint::Most.of(right)),
            (true, false) => (RowHint::Many.of(left), RowHint::Few.of(right)),
        };
        Hashed {
            left,
            right,
            keys,
            stored_left,
        }
    }

    /// What a left row seeks if it lacks the variable. For MINUS that is nothing, unless it has another to share.
    fn if_unbound(&self, variable: Variable, left: &Relation) -> Option<Expr> {
        let every_row = Expr::integer(EVERY_ROW);
        (!left.value(variable).certain).then(|| match self.kind {
            Combination::Minus(Some(shared)) => every_row.when(disjunction(
                shared.iter().map(|it| left.value(it).is_bound()),
            )),
            _ => every_row,
        })
    }
}

/// For each value a number that is the same for the same term, and NULL where it is unbound.
fn hashes(values: &[Value; 2]) -> [Expr; 2] {
    let by_id = values.iter().all(Value::has_id);
    values.each_ref().map(|value| match by_id {
        true => value.to_id(),
        false => {
            let text = value.lexical(Kinds::ANY).cast(Type::Text).by_code_point();
            builtin("hashtextextended", [text, Expr::integer(0)])
                .infix("&", Expr::integer(i64::MAX))
        }
    })
}

/// Repeats each row once for each of the keys.
fn each(relation: &mut Relation, keys: impl IntoIterator<Item = Expr>) -> Expr {
    match <[Expr; 1]>::try_from(Vec::from_iter(keys)) {
        Ok([only]) => only,
        Err(keys) => unnested(relation, Expr::array(keys)),
    }
}

fn unnested(relation: &mut Relation, array: Expr) -> Expr {
    let (alias, rows) = (Alias::new('k'), builtin("unnest", [array]));
    let keys = Join::new(Source::Function(rows, vec!["key".into()]), &alias);
    relation.from.push(keys.lateral());
    alias.column("key")
}

fn keyed(
    relation: Relation,
    keys: Vec<(Expr, Option<Name>)>,
    bypass: impl Fn(Variable, &Value) -> bool,
) -> Subquery {
    if keys.is_empty() {
        return relation.into_subquery(bypass);
    }
    let mut subquery = relation.project(bypass);
    subquery.select.columns.extend(keys);
    subquery
}

/// Moves a subquery's work into a CTE, which it then reads.
fn store(subquery: &mut Subquery, name: Alias) -> Cte {
    let rows = Alias::new('m');
    let columns = subquery.select.columns.iter().filter_map(|(_, name)| *name);
    let read = Select::of(columns.map(|it| rows.column(it)))
        .join(Join::new(Source::Cte(name.clone()), &rows));
    Cte {
        name,
        evaluation: Evaluation::Materialized,
        query: std::mem::replace(&mut subquery.select, read).into(),
    }
}
