//! The ways in which one rule fits one cut, up to names and the order of commuting operands.

use super::instance::Match;
use super::rule::Blank;
use crate::bv::Width;
use crate::expr::{Id, Kind, Node};

/// Each commuting operator doubles the ways to try, so their number is bounded.
const MOST_STEPS: usize = 4_000;
/// A symmetric rule fits in many ways that all say the same.
const MOST_FITS: usize = 4;

pub struct Matcher<'a> {
    binding: Match<'a>,
    /// A node of the rule, and the one of the cut that it has to be.
    goals: Vec<(Id, Id)>,
    /// How many of the rule's facts and existing values have been looked for.
    looked_for: usize,
    steps: usize,
    fits: Vec<Match<'a>>,
}

impl<'a> Matcher<'a> {
    /// The ways to fill in `empty` so that `source` is the root of the cut, and the target is known.
    pub fn run(empty: Match<'a>, source: Id) -> Vec<Match<'a>> {
        let goals: Vec<(Id, Id)> = vec![(source, empty.cut.root)];
        let mut matcher = Matcher { binding: empty, goals, looked_for: 0, steps: 0, fits: vec![] };
        matcher.search();
        matcher.fits
    }

    /// Like all that it calls, it leaves the goals and the binding as they were.
    fn search(&mut self) {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.fits.len() == MOST_FITS {
            return;
        }
        let Some((part, id)) = self.goals.pop() else { return self.finish() };
        match self.binding.nodes[part.index()] {
            Some(bound) if bound == id => self.search(),
            Some(_) => {}
            None => self.bind(part, id),
        }
        self.goals.push((part, id));
    }

    fn bind(&mut self, part: Id, id: Id) {
        let Match { rule, cut, is_fixed, widths, .. } = self.binding;
        let (wanted, found): (&Node, &Node) = (&rule.dag()[part], &cut.dag[id]);
        let is_alike: bool = match wanted.kind {
            Kind::Const(value) => {
                found.constant() == Some(found.width.wrap(wanted.width.signed(value)))
            }
            // Its value is compared when all symbols are known.
            _ if is_fixed[part.index()] => found.constant().is_some(),
            Kind::Input(_) => true,
            Kind::Apply(op, flags, _) => found.op() == Some(op) && found.flags().contains(flags),
        };
        if !is_alike {
            return;
        }
        let width: Width = match rule.rank(wanted.width) {
            Some(rank) => *self.binding.widths[rank].get_or_insert(found.width),
            None => wanted.width,
        };
        if width == found.width {
            self.binding.nodes[part.index()] = Some(id);
            let operands: &[Id] = if is_fixed[part.index()] { &[] } else { wanted.operands() };
            self.descend(operands, found.operands());
            if let (&[_, _], &[a, b]) = (operands, found.operands())
                && a != b
                && wanted.op().is_some_and(|op| op.commutes())
            {
                self.descend(operands, &[b, a]);
            }
            self.binding.nodes[part.index()] = None;
        }
        self.binding.widths = widths;
    }

    fn descend(&mut self, parts: &[Id], ids: &[Id]) {
        let before: usize = self.goals.len();
        self.goals.extend(parts.iter().copied().zip(ids.iter().copied()));
        self.search();
        self.goals.truncate(before);
    }

    /// What the source does not say of the target may be in a fact, or in a value beside it.
    fn finish(&mut self) {
        let Match { rule, cut, .. } = self.binding;
        if self.binding.covers(self.binding.target) {
            self.fits.extend(self.do_constants_agree().then(|| self.binding.clone()));
            return;
        }
        let facts = rule.assertion.context.facts.iter().map(|fact| fact.condition());
        let Some(part) = rule.existing.iter().copied().chain(facts).nth(self.looked_for) else {
            return;
        };
        self.looked_for += 1;
        if self.binding.covers(part) {
            self.search();
        } else {
            cut.dag.ids().for_each(|id| self.descend(&[part], &[id]));
        }
        self.looked_for -= 1;
    }

    /// A clause about a symbol that the cut lacks is left to the checker.
    fn do_constants_agree(&self) -> bool {
        let Match { rule, cut, is_fixed, nodes, .. } = &self.binding;
        let values: Vec<Option<u128>> = self.binding.constants();
        let is = |part: Id, value: Option<u128>| {
            values[part.index()] == value || !self.binding.covers(part)
        };
        let is_term = |&it: &Id| is_fixed[it.index()] && rule.blank(it) != Some(Blank::Symbol);
        let terms = rule.dag().ids().filter(is_term);
        let mut matched = terms.filter_map(|part| Some((part, nodes[part.index()]?)));
        matched.all(|(part, id)| is(part, cut.dag[id].constant()))
            && rule.precondition.iter().all(|&clause| is(clause, Some(1)))
    }
}
