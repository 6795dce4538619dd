//! Projection, DISTINCT, ORDER BY, OFFSET and LIMIT, all on ids where the values are ids.

use super::relation::{Relation, Subquery};
use super::{Emitter, Outside, restricted};
use crate::expression::{Bindings, sort_keys};
use crate::plan::{Select, VariableSet};
use crate::sql::{Distinct, Expr, SortKey};

impl Emitter {
    pub(super) fn select(
        &self,
        select: &Select,
        outside: &Outside,
        needed: &VariableSet,
    ) -> Relation {
        let inside = Outside {
            passed: if select.is_sliced() {
                Bindings::new()
            } else {
                restricted(&outside.passed, &select.projection)
            },
            substituted: restricted(&outside.substituted, &select.projection),
            repeated: outside.repeated,
            occasion: outside.occasion.clone(),
        };
        let kept = if select.distinct {
            &select.projection
        } else {
            needed
        };
        let keys: VariableSet = select.order.iter().map(|(key, _)| *key).collect();
        let mut relation = self.relation(&select.inner, &inside, &kept.union(&keys));
        if select.distinct {
            relation = distinct(relation, select, &keys, &inside).into_relation();
        }
        let order_by = order(&relation, select);
        relation
            .bindings
            .retain(|variable, _| needed.contains(*variable));
        if order_by.is_empty() && !select.is_sliced() {
            return relation;
        }
        let count = |count: u64| Expr::bigint(i64::try_from(count).unwrap_or(i64::MAX));
        let mut result = relation.project(inside.bypass());
        result.select.order_by = order_by;
        result.select.offset = (select.offset > 0).then(|| count(select.offset));
        result.select.limit = select.limit.map(count);
        result.into_lasting_relation(&inside)
    }
}

fn order(relation: &Relation, select: &Select) -> Vec<SortKey> {
    select
        .order
        .iter()
        .flat_map(|(key, descending)| sort_keys(&relation.value(*key), *descending))
        .collect()
}

fn distinct(relation: Relation, select: &Select, keys: &VariableSet, inside: &Outside) -> Subquery {
    let varies = |(variable, value): &(&_, &_)| {
        select.projection.contains(**variable) && !inside.bypass()(**variable, value)
    };
    let identity: Vec<_> = relation
        .bindings
        .iter()
        .filter(varies)
        .map(|(_, value)| value.sql.clone())
        .filter(Expr::is_column)
        .collect();
    let order_by = order(&relation, select);
    let mut result = relation.project(inside.bypass());
    if identity.is_empty() {
        result.select.limit = Some(Expr::integer(1));
    } else if keys.is_subset(&select.projection) {
        result.select.distinct = Distinct::Rows;
    } else {
        // Of equal solutions, the first in the order is the one that stays.
        result.select.order_by = identity
            .iter()
            .cloned()
            .map(SortKey::from)
            .chain(order_by)
            .collect();
        result.select.distinct = Distinct::On(identity);
    }
    result
}
