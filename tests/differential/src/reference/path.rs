//! Property paths (Query 18.4).

use std::collections::{BTreeMap, BTreeSet};

use super::{Decided, Evaluator, Solution, decline_if};
use crate::data::Term;
use crate::tree::{Path, Slot};

type Pairs = Vec<(Term, Term)>;

/// The ends of a path. `None` is a variable.
type Ends<'t> = (Option<&'t Term>, Option<&'t Term>);

impl Evaluator<'_> {
    pub(super) fn path_pattern(
        self,
        from: &Slot,
        path: &Path,
        to: &Slot,
    ) -> Decided<Vec<Solution>> {
        let pairs = self.pairs(path, (self.fixed(from), self.fixed(to)), true)?;
        // Whether a substituted term outside the graph has a path of length zero is disputed.
        let mut substituted = [from, to]
            .into_iter()
            .filter_map(|slot| self.outer.get(&slot.variable()?));
        decline_if(!pairs.is_empty() && substituted.any(|term| !self.nodes().contains(term)))?;
        Ok(pairs
            .iter()
            .filter_map(|(x, y)| self.matching([(from, x), (to, y)]))
            .collect())
    }

    fn nodes(&self) -> BTreeSet<&Term> {
        self.active.iter().flat_map(|[s, _, o]| [s, o]).collect()
    }

    /// `counted` says whether the number of times that a pair occurs reaches the answer.
    fn pairs(self, path: &Path, ends: Ends, counted: bool) -> Decided<Pairs> {
        let (from, to) = ends;
        let pairs = match path {
            Path::Link(predicate) => self.edges(ends, |p| p == predicate),
            Path::Negated(forwards, backwards) => {
                self.work.note("path !");
                let mut pairs = self.negated(forwards, ends, counted)?;
                pairs.extend(reversed(self.negated(backwards, (to, from), counted)?));
                pairs
            }
            Path::Inverse(path) => {
                self.work.note("path ^");
                reversed(self.pairs(path, (to, from), counted)?)
            }
            Path::Sequence(first, second) => {
                self.work.note("path /");
                let mut onwards = BTreeMap::<Term, Vec<Term>>::new();
                for (middle, end) in self.pairs(second, (None, to), counted)? {
                    onwards.entry(middle).or_default().push(end);
                }
                let mut pairs = Pairs::new();
                for (start, middle) in self.pairs(first, (from, None), counted)? {
                    let ends = onwards.get(&middle).map_or(&[][..], Vec::as_slice);
                    self.work.spend(ends.len())?;
                    pairs.extend(ends.iter().map(|end| (start.clone(), end.clone())));
                }
                pairs
            }
            Path::Alternative(first, second) => {
                self.work.note("path |");
                [
                    self.pairs(first, ends, counted)?,
                    self.pairs(second, ends, counted)?,
                ]
                .concat()
            }
            Path::ZeroOrOne(step) => self.repeated("path ?", step, ends)?,
            Path::ZeroOrMore(step) => self.repeated("path *", step, ends)?,
            Path::OneOrMore(step) => self.repeated("path +", step, ends)?,
        };
        self.work.spend(pairs.len() / 4 + self.active.len() / 16)?;
        Ok(pairs)
    }

    fn edges(self, (from, to): Ends, wanted: impl Fn(&Term) -> bool) -> Pairs {
        let fits = |end: Option<&Term>, term| end.is_none_or(|end| end == term);
        let triples = self
            .active
            .iter()
            .filter(|[s, p, o]| wanted(p) && fits(from, s) && fits(to, o));
        triples.map(|[s, _, o]| (s.clone(), o.clone())).collect()
    }

    fn negated(self, left_out: &[Term], ends: Ends, counted: bool) -> Decided<Pairs> {
        if left_out.is_empty() {
            return Ok(Pairs::new());
        }
        let pairs = self.edges(ends, |predicate| !left_out.contains(predicate));
        // The definition does not say how often two predicates between the same nodes match.
        decline_if(counted && pairs.iter().collect::<BTreeSet<_>>().len() < pairs.len())?;
        Ok(pairs)
    }

    fn repeated(self, operator: &'static str, step: &Path, ends: Ends) -> Decided<Pairs> {
        self.work.note(operator);
        let starts = match ends {
            (Some(from), _) => BTreeSet::from([from]),
            (None, None) => self.nodes(),
            (None, to) => {
                let back = Path::Inverse(Box::new(step.clone()));
                return Ok(reversed(self.repeated(operator, &back, (to, None))?));
            }
        };
        let mut steps = BTreeMap::<Term, Pairs>::new();
        let mut pairs = Pairs::new();
        for start in starts {
            let mut reached = BTreeSet::new();
            let mut frontier = vec![start.clone()];
            while let Some(node) = frontier.pop() {
                if !steps.contains_key(&node) {
                    steps.insert(node.clone(), self.pairs(step, (Some(&node), None), false)?);
                }
                self.work.spend(steps[&node].len() / 4)?;
                for (_, next) in &steps[&node] {
                    if reached.insert(next.clone()) && operator != "path ?" {
                        frontier.push(next.clone());
                    }
                }
            }
            if operator != "path +" {
                reached.insert(start.clone());
            }
            reached.retain(|end| ends.1.is_none_or(|to| to == end));
            pairs.extend(reached.into_iter().map(|end| (start.clone(), end)));
        }
        Ok(pairs)
    }
}

fn reversed(pairs: Pairs) -> Pairs {
    pairs.into_iter().map(|(x, y)| (y, x)).collect()
}
