//! The well-founded model, by the alternating fixpoint.
//!
//! Counters derive what is certain and retire dead rules; that alone gives Fitting's model. Then,
//! within each positive component, source pointers keep the possible side: only atoms that lose
//! their source are looked at again, and those that find none are false.

use fixedbitset::FixedBitSet;
use wellset_program::{
    Atom, Directive, External, Interrupt, Interrupted, Lists, Program, ProgramLit, Weight,
};

use crate::cdcl::{Lit, Var};
use crate::cycles::Cycles;
use crate::propagators::Sources;

/// A three-valued interpretation.
#[derive(Clone, Debug)]
pub struct Interpretation {
    /// The true literals: the certain atoms, and the negations of the impossible ones.
    holds: FixedBitSet,
}

impl Interpretation {
    pub(crate) fn unknown(atom_bound: usize) -> Self {
        let mut holds = FixedBitSet::with_capacity(2 * atom_bound);
        holds.insert(ProgramLit::TRUE.index());
        Self { holds }
    }

    /// `None` if the literal is undefined.
    #[inline]
    pub fn value(&self, lit: ProgramLit) -> Option<bool> {
        let is_true = self.holds.contains(lit.index());
        (is_true || self.holds.contains((!lit).index())).then_some(is_true)
    }
}

/// The well-founded model, or without `falsifies_unfounded` Fitting's, and whether it violates no
/// constraint. A choice or a disjunction leaves its atoms undefined.
pub fn three_valued(
    program: &Program,
    falsifies_unfounded: bool,
    interrupt: &Interrupt,
) -> Result<(Interpretation, bool), Interrupted> {
    let mut inputs = FixedBitSet::with_capacity(program.atom_bound());
    let mut values = vec![External::False; program.atom_bound()];
    for directive in &program.directives {
        if let &Directive::External(atom, value) = directive {
            inputs.insert(atom.index());
            values[atom.index()] = value;
        }
    }
    program.rules().flat_map(|rule| rule.head).for_each(|head| inputs.remove(head.index()));
    let given = inputs.ones().map(|atom| {
        (Atom::new(atom), (values[atom] != External::Free).then_some(values[atom] == External::True))
    });
    let model = evaluate(program, given, falsifies_unfounded, interrupt)?.model;
    let is_violated = program
        .rules()
        .any(|rule| rule.is_constraint() && rule.body.iter().all(|&lit| model.value(lit) == Some(true)));
    Ok((model, !is_violated))
}

pub(crate) struct Evaluation {
    pub model: Interpretation,
    /// False if the undefined atoms are known to have no positive cycle.
    pub may_have_cycles: bool,
}

/// `given` lists the atoms that get their value, or none, from outside the rules.
pub(crate) fn evaluate(
    program: &Program,
    given: impl Iterator<Item = (Atom, Option<bool>)>,
    falsifies_unfounded: bool,
    interrupt: &Interrupt,
) -> Result<Evaluation, Interrupted> {
    let _span = tracing::debug_span!("well-founded").entered();
    let mut fixpoint = Fixpoint::new(program, given);
    fixpoint.propagate(interrupt)?;
    let may_have_cycles = falsifies_unfounded && fixpoint.falsify_unfounded(interrupt)?;
    Ok(Evaluation { model: fixpoint.model, may_have_cycles })
}

const DEAD: u32 = u32::MAX;

/// By literal, the conjunctions and the sums that have it.
type Occurrences = (Lists<u32>, Lists<(u32, Weight)>);

struct Sum {
    rule: u32,
    /// The weight that must still become true, and the weight that may still become false.
    needed: Weight,
    spare: Weight,
}

struct Fixpoint<'a> {
    program: &'a Program,
    model: Interpretation,
    /// True literals whose rules have not been visited.
    queue: Vec<ProgramLit>,
    /// By atom, its rules that are not dead.
    live_rules: Vec<u32>,
    /// By rule, its body literals that are not yet true, or `DEAD`.
    waiting: Vec<u32>,
    sums: Vec<Sum>,
    /// Built when first needed.
    occurrences: Option<Occurrences>,
    /// What has become false since the sources last heard, if there are sources.
    falsified: Option<Vec<Lit>>,
}

fn search_lit(lit: ProgramLit) -> Lit {
    Lit(lit.index() as u32)
}

impl<'a> Fixpoint<'a> {
    fn new(program: &'a Program, given: impl Iterator<Item = (Atom, Option<bool>)>) -> Self {
        let atoms = program.atom_bound();
        let (queue, waiting, sums) = (Vec::new(), Vec::with_capacity(program.rule_count()), Vec::new());
        let model = Interpretation::unknown(atoms);
        let mut fixpoint = Self {
            program,
            model,
            queue,
            live_rules: vec![0; atoms],
            waiting,
            sums,
            occurrences: None,
            falsified: None,
        };
        for (index, rule) in (0..).zip(program.rules()) {
            let spare = rule.sum.map_or(0, |(bound, weights)| weights.iter().sum::<Weight>() - bound);
            fixpoint.waiting.push(if spare < 0 { DEAD } else { rule.body.len() as u32 });
            if spare >= 0 {
                rule.head.iter().for_each(|head| fixpoint.live_rules[head.index()] += 1);
            }
            if let Some((needed, _)) = rule.sum {
                fixpoint.sums.push(Sum { rule: index, needed, spare });
            } else if rule.body.is_empty() {
                fixpoint.fire(index);
            }
        }
        for (atom, value) in given {
            fixpoint.live_rules[atom.index()] = 1;
            value
                .into_iter()
                .for_each(|value| fixpoint.derive(if value { atom.positive() } else { atom.negative() }));
        }
        for atom in 1..atoms {
            if fixpoint.live_rules[atom] == 0 {
                fixpoint.derive(Atom::new(atom).negative());
            }
        }
        fixpoint
    }

    #[inline]
    fn derive(&mut self, lit: ProgramLit) {
        if !self.model.holds.put(lit.index()) {
            self.queue.push(lit);
        }
    }

    #[inline]
    fn fire(&mut self, rule: u32) {
        let rule = self.program.get(rule as usize);
        if rule.is_definite() {
            self.derive(rule.head[0].positive());
        }
    }

    /// Stands for a rule's body in the sources.
    fn rule_lit(&self, rule: usize) -> Lit {
        Var((self.program.atom_bound() + rule) as u32).lit(true)
    }

    #[inline]
    fn kill(&mut self, rule: u32) {
        if std::mem::replace(&mut self.waiting[rule as usize], DEAD) == DEAD {
            return;
        }
        let lit = self.rule_lit(rule as usize);
        self.falsified.iter_mut().for_each(|falsified| falsified.push(lit));
        for head in self.program.get(rule as usize).head {
            self.live_rules[head.index()] -= 1;
            if self.live_rules[head.index()] == 0 {
                self.derive(head.negative());
            }
        }
    }

    fn list_occurrences(&self) -> Occurrences {
        let lits = 2 * self.program.atom_bound();
        let conjunctions = Lists::build(lits, |lists| {
            for (index, rule) in (0..)
                .zip(self.program.rules())
                .filter(|(_, rule)| !rule.head.is_empty() && rule.sum.is_none())
            {
                rule.body.iter().for_each(|lit| lists.add(lit.index(), index));
            }
        });
        let sums = Lists::build(if self.sums.is_empty() { 0 } else { lits }, |lists| {
            for (index, sum) in (0..).zip(&self.sums) {
                self.program
                    .get(sum.rule as usize)
                    .weighted_body()
                    .for_each(|(lit, weight)| lists.add(lit.index(), (index, weight)));
            }
        });
        (conjunctions, sums)
    }

    fn propagate(&mut self, interrupt: &Interrupt) -> Result<(), Interrupted> {
        if self.queue.is_empty() {
            return Ok(());
        }
        let (conjunctions, sums) = self.occurrences.take().unwrap_or_else(|| self.list_occurrences());
        while let Some(lit) = self.queue.pop() {
            interrupt.check()?;
            self.falsified.iter_mut().for_each(|falsified| falsified.push(search_lit(!lit)));
            conjunctions.get((!lit).index()).iter().for_each(|&rule| self.kill(rule));
            for &rule in conjunctions.get(lit.index()) {
                let waiting = &mut self.waiting[rule as usize];
                *waiting -= u32::from(*waiting != DEAD);
                if *waiting == 0 {
                    self.fire(rule);
                }
            }
            for (is_true, lit) in [(true, lit), (false, !lit)] {
                for &(sum, weight) in sums.get_or_empty(lit.index()) {
                    let sum = &mut self.sums[sum as usize];
                    *if is_true { &mut sum.needed } else { &mut sum.spare } -= weight;
                    match *sum {
                        Sum { rule, needed: ..=0, .. } => self.fire(rule),
                        Sum { rule, spare: ..0, .. } => self.kill(rule),
                        _ => {}
                    }
                }
            }
        }
        self.occurrences = Some((conjunctions, sums));
        Ok(())
    }

    /// Returns whether there were cycles.
    fn falsify_unfounded(&mut self, interrupt: &Interrupt) -> Result<bool, Interrupted> {
        let is_live = |rule: usize| self.waiting[rule] != DEAD;
        let mut cycles =
            Cycles::find(self.program, is_live, |atom| self.model.value(atom.positive()).is_none());
        if cycles.count == 0 {
            return Ok(false);
        }
        let mut sources = Sources::default();
        cycles.add_atoms(&mut sources, |atom| search_lit(atom.positive()));
        for (index, rule) in self.program.rules().enumerate().filter(|&(index, _)| is_live(index)) {
            for heads in cycles.cyclic_heads(rule.head).chunk_by(|one, other| one.0 == other.0) {
                cycles.add_support(&mut sources, rule, heads, self.rule_lit(index), search_lit);
            }
        }
        drop(cycles);
        sources.connect(self.rule_lit(self.program.rule_count()).index());
        let atoms = self.program.atom_bound();
        loop {
            let mut falsified = self.falsified.take().unwrap_or_default();
            let is_false = |lit: Lit| match lit.var().index().checked_sub(atoms) {
                Some(rule) => self.waiting[rule] == DEAD,
                None => self.model.holds.contains((!lit).index()),
            };
            falsified.drain(..).for_each(|lit| sources.falsified(lit, &is_false));
            let unfounded = sources.refill(&is_false, |_| {}).to_vec();
            if unfounded.is_empty() {
                return Ok(true);
            }
            unfounded
                .into_iter()
                .for_each(|node| self.derive(Atom::new(sources.lit(node).var().index()).negative()));
            self.falsified = Some(falsified);
            self.propagate(interrupt)?;
        }
    }
}
