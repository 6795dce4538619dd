//! Lets a scan search its index by what a filter requires. The filter stays, since ids only
//! approximate values.
//!
//! ```text
//! before  ?who :born ?born, filter ?born < 1780
//! after   ?who :born ?born (in ranges of ids), filter ?born < 1780
//! ```

use super::PassContext;
use crate::plan::tree::{Bounds, Cardinality, Plan, Slot, Step, overlap};

pub(super) fn apply(plan: Plan, context: &mut PassContext<'_>) -> Plan {
    plan.transform_steps(&mut |steps| {
        let (mut ranges, mut equalities) = (Vec::new(), Vec::new());
        for step in &*steps {
            if let Step::Filter(condition) = step {
                ranges.extend(condition.id_ranges());
                equalities.extend(
                    condition
                        .equated()
                        .into_iter()
                        .flat_map(|[a, b]| [(a, b), (b, a)]),
                );
            }
        }
        for quad in steps.iter_mut().filter_map(Step::joined_quad_mut) {
            let variables = quad.slots.each_ref().map(Slot::variable);
            quad.bounds = Bounds {
                ranges: variables.map(|variable| {
                    let own = ranges.iter().filter(|(it, _)| Some(*it) == variable);
                    (own.map(|(_, ranges)| ranges.clone())).reduce(|a, b| overlap(&a, &b))
                }),
                equal_to: variables.map(|variable| {
                    let pairs = equalities.iter().filter(|(own, _)| Some(*own) == variable);
                    (pairs.map(|(_, other)| *other))
                        .find(|other| !variables.contains(&Some(*other)))
                }),
            };
            if let ranges @ Some(_) = quad.bounds.ranges[2].as_deref() {
                quad.cardinality =
                    Cardinality::of(&quad.slots, ranges, &quad.graph, context.statistics);
            }
        }
    })
}
