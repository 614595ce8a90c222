//! Simplifies a program by its well-founded model, and rewrites it so that no rule has several heads, and each
//! rule on a positive cycle is a short conjunction. The new atoms are functions of the old ones.

use std::collections::{BTreeMap, BTreeSet};

use wellset_program::{
    Atom, HeadKind, Program, ProgramLit, Rule, Weight, add_rule, all_of, any_of, any_of_lits, at_least,
};

use crate::cycles::Cycles;
use crate::sum_product::meter::{Halt, Meter};
use crate::well_founded::Interpretation;

/// A longer disjunction is not shifted, which would take quadratic space.
const LONGEST_SHIFTED_HEAD: usize = 3;
/// A conjunction with more atoms of its head's cycle is split.
const MOST_PREMISES: usize = 4;
/// The most partial sums that the sums on positive cycles may have together.
const PARTIAL_SUM_LIMIT: usize = 1 << 20;

type Term = (ProgramLit, Weight);

/// With `ignores_cycles`, the models are the supported ones.
pub(super) fn normalize(
    program: &Program,
    model: &Interpretation,
    ignores_cycles: bool,
    meter: &mut Meter<'_>,
) -> Result<Program, Halt> {
    let is_open = |atom: Atom| model.value(atom.positive()).is_none();
    let is_live = |index: usize| can_fire(program.rule_at(index), model);
    let cycles = if ignores_cycles { Cycles::default() } else { Cycles::find(program, is_live, is_open) };
    let mut writer = Writer { out: program.successor(), cycles, partial_sums: 0 };
    for rule in program.rules() {
        meter.spend(4 * (1 + rule.head.len() + rule.body.len()))?;
        if !can_fire(rule, model) {
            continue;
        }
        if !writer.cycles.head_cycles(rule).is_empty() {
            return Err(Halt::GaveUp("a head cycle"));
        }
        let mut heads: Vec<Atom> = rule.head.iter().copied().filter(|&head| is_open(head)).collect();
        heads.sort_unstable();
        heads.dedup();
        let resolved = |(lit, weight): Term| (model.value(lit).map_or(lit, ProgramLit::constant), weight);
        let terms: Vec<Term> = rule.weighted_body().map(resolved).collect();
        let body = writer.body(rule, &heads, &terms)?;
        writer.rule(rule.kind, &heads, body);
    }
    Ok(writer.out)
}

/// Whether the body can be true, and the head is not satisfied already.
fn can_fire(rule: Rule<'_>, model: &Interpretation) -> bool {
    let is_true = |head: &Atom| model.value(head.positive()) == Some(true);
    let is_satisfied = match rule.kind {
        HeadKind::Choice => rule.head.iter().all(is_true),
        HeadKind::Disjunction => rule.head.iter().any(is_true),
    };
    let possible = rule.weighted_body().filter(|&(lit, _)| model.value(lit) != Some(false));
    !is_satisfied && possible.map(|(_, weight)| weight).sum::<Weight>() >= rule.bound()
}

struct Writer {
    out: Program,
    cycles: Cycles,
    partial_sums: usize,
}

impl Writer {
    /// A conjunction that stands for the rule's body, whose terms may be constant.
    fn body(&mut self, rule: Rule<'_>, heads: &[Atom], terms: &[Term]) -> Result<Vec<ProgramLit>, Halt> {
        let cyclic_heads = self.cycles.cyclic_heads(heads);
        let is_premise = |&(lit, _): &Term| {
            let component = self.cycles.component(lit.atom()).filter(|_| !lit.is_negative());
            component.is_some_and(|component| {
                cyclic_heads.binary_search_by_key(&component, |head| head.component).is_ok()
            })
        };
        let (premises, others): (Vec<Term>, Vec<Term>) = terms.iter().copied().partition(is_premise);
        if rule.sum.is_none() && premises.len() <= MOST_PREMISES {
            return Ok(terms.iter().map(|&(lit, _)| lit).collect());
        }
        // A premise that suffices alone needs no partial sums.
        let (sufficient, premises): (Vec<Term>, Vec<Term>) =
            premises.into_iter().partition(|&(_, weight)| weight >= rule.bound());
        let mut alternatives = Vec::from_iter(sufficient.iter().map(|&(lit, _)| lit));
        alternatives.push(self.unfold_sum(&premises, &others, rule.bound())?);
        Ok(vec![any_of_lits(&mut self.out, &alternatives)])
    }

    /// A literal for a sum that reaches a bound, whose rules take one premise each. There is an atom for each
    /// premise and each amount that may be needed from it and the later terms.
    fn unfold_sum(&mut self, premises: &[Term], others: &[Term], bound: Weight) -> Result<ProgramLit, Halt> {
        let mut rest: Weight = premises.iter().chain(others).map(|&(_, weight)| weight).sum();
        let mut needs = vec![BTreeSet::from([bound])];
        for (index, &(_, weight)) in premises.iter().enumerate() {
            rest -= weight;
            let amounts = needs[index].iter().flat_map(|&need| [need, need - weight]);
            needs.push(amounts.filter(|need| (1..=rest).contains(need)).collect());
            self.partial_sums += needs[index + 1].len() * (1 + others.len() / premises.len());
            if self.partial_sums > PARTIAL_SUM_LIMIT {
                return Err(Halt::GaveUp("a large sum on a positive cycle"));
            }
        }

        let last = needs.pop().expect("it starts with one set");
        let mut lits: BTreeMap<Weight, ProgramLit> =
            last.into_iter().map(|need| (need, at_least(&mut self.out, need.into(), others))).collect();
        for (&(premise, weight), needs) in premises.iter().zip(needs).rev() {
            let later = std::mem::take(&mut lits);
            let lit_of = |need: Weight| later.get(&need).copied().unwrap_or(ProgramLit::constant(need <= 0));
            for need in needs {
                let bodies = [&[premise, lit_of(need - weight)][..], &[lit_of(need)]];
                lits.insert(need, any_of(&mut self.out, bodies));
            }
        }
        Ok(lits[&bound])
    }

    fn rule(&mut self, kind: HeadKind, heads: &[Atom], mut body: Vec<ProgramLit>) {
        let out = &mut self.out;
        if heads.len() > 1 {
            body = vec![all_of(out, &body)];
        }
        let with_body = |more: &mut dyn Iterator<Item = ProgramLit>| -> Vec<ProgramLit> {
            body.iter().copied().chain(more).collect()
        };
        if kind == HeadKind::Choice {
            for &head in heads {
                add_rule(out, kind, &[head], &body);
            }
        } else if (1..=LONGEST_SHIFTED_HEAD).contains(&heads.len()) {
            for &head in heads {
                let mut others = heads.iter().filter(|&&other| other != head).map(|other| other.negative());
                add_rule(out, kind, &[head], &with_body(&mut others));
            }
        } else {
            // Some head must be true, and the rule supports it only if it is the only one.
            add_rule(out, kind, &[], &with_body(&mut heads.iter().map(|head| head.negative())));
            let terms: Vec<Term> = heads.iter().map(|head| (head.positive(), 1)).collect();
            let support = with_body(&mut [!at_least(out, 2, &terms)].into_iter());
            for &head in heads {
                add_rule(out, HeadKind::Choice, &[head], &support);
            }
        }
    }
}
