//! Translates rules to clauses and propagators: the completion (Clark 1978) of what the well-founded
//! model leaves open, and unfounded-set checks for its positive cycles.
//!
//! The completion says that a rule's body implies its head, and that a true atom has a *support*: a rule
//! whose body is true. To save variables, equal bodies share one. An atom with a single rule shares that
//! of the body, a body of one literal is that literal, and a constraint's body needs none.

mod aliases;
mod atom_lits;
mod bodies;
mod guesses;
mod lazy;
mod loops;
mod rules;
mod sums;

pub(crate) use atom_lits::AtomLits;
pub(crate) use guesses::guessed_atoms;
pub(crate) use loops::CyclicAtoms;

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, HeadKind, Interrupt, Interrupted, Program, ProgramLit, Rule, Weight};

use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::cycles::Cycles;
use crate::statistics::ProblemCounts;
use crate::well_founded::{Evaluation, Interpretation};

pub(crate) type RuleObserver<'a> = dyn FnMut(usize, &[Lit]) + 'a;

/// What a translation adds to.
pub(crate) struct Destination<'a> {
    pub cdcl: &'a mut Cdcl,
    pub lits: &'a mut AtomLits,
    pub counts: &'a mut ProblemCounts,
    /// If there is one, it is told the index of each live rule, and the literals of its translation.
    pub observer: Option<&'a mut RuleObserver<'a>>,
}

/// The state of one translation.
struct Translator<'a> {
    program: &'a Program,
    interrupt: &'a Interrupt,
    cdcl: &'a mut Cdcl,
    lits: &'a mut AtomLits,
    counts: &'a mut ProblemCounts,
    /// The rules that the well-founded model does not already satisfy.
    live_rules: FixedBitSet,
    aliases: aliases::Aliases,
    bodies: bodies::Bodies,
    /// Each support of an atom that has several rules, after the atom's index.
    supports: Vec<(u32, Lit)>,
    weight_bodies: Vec<sums::WeightBody>,
    loops: loops::Loops,
    lazy: lazy::LazyAtoms,
}

/// Translates a program, given its well-founded model.
///
/// `is_defined` says which atoms depend on this program's rules alone. Each of them gets a literal, unless
/// it has one. The other atoms are inputs, and have their literals already.
pub(crate) fn translate(
    program: &Program,
    evaluation: &Evaluation,
    is_defined: impl Fn(Atom) -> bool,
    interrupt: &Interrupt,
    mut destination: Destination<'_>,
) -> Result<CyclicAtoms, Interrupted> {
    let _span = tracing::debug_span!("translate").entered();
    let model = &evaluation.model;
    let defined_atoms = || (1..program.atom_bound()).map(Atom::new).filter(|&atom| is_defined(atom));
    let is_open = |atom: Atom| model.value(atom.positive()).is_none();
    for atom in defined_atoms() {
        if let Some(value) = model.value(atom.positive()) {
            destination.fix(atom, value);
        }
    }

    let mut live_rules = FixedBitSet::with_capacity(program.rule_count());
    let is_idle =
        |rule: Rule<'_>| is_satisfied(rule, model) || (evaluation.may_have_cycles && needs_own_head(rule));
    live_rules.extend((0..program.rule_count()).filter(|&rule| !is_idle(program.rule_at(rule))));
    let cycles = if evaluation.may_have_cycles {
        Cycles::find(program, |rule| live_rules[rule], is_open)
    } else {
        Cycles::default()
    };

    let Destination { cdcl, lits, counts, observer } = destination;
    map_tautologies(program, lits);
    let aliases = aliases::Aliases::find(program, &live_rules, lits, is_open);
    counts.equivalences += aliases.count();
    let mut translator = Translator {
        program,
        interrupt,
        cdcl,
        lits,
        counts,
        loops: loops::Loops::new(cycles, program, &live_rules),
        live_rules,
        aliases,
        bodies: bodies::Bodies::default(),
        supports: Vec::new(),
        weight_bodies: Vec::new(),
        lazy: lazy::LazyAtoms::default(),
    };
    translator.add_rules(observer)?;
    for atom in defined_atoms() {
        translator.map(atom.positive());
    }
    translator.require_supports(defined_atoms().filter(|&atom| is_open(atom)));
    let cyclic_atoms = translator.add_loop_checks();
    translator.add_weight_bodies()?;
    Ok(cyclic_atoms)
}

impl Destination<'_> {
    /// Makes an atom's literal a constant.
    fn fix(&mut self, atom: Atom, value: bool) {
        self.counts.decided_atoms += 1;
        // An earlier step may have read the atom as an external.
        if let Some(earlier) = self.lits.get(atom) {
            self.cdcl.add_clause(&[earlier.negated_if(!value)]);
        }
        self.lits.set(atom, Lit::TRUE.negated_if(!value));
    }
}

impl Translator<'_> {
    /// The search's literal for one of the program. An atom gets its literal on first use.
    fn map(&mut self, lit: ProgramLit) -> Lit {
        let atom = lit.atom();
        if self.lits.get(atom).is_none() {
            let representative = self.aliases.representative(atom.positive());
            if self.lits.get(representative.atom()).is_none() {
                self.lits.set(representative.atom(), self.cdcl.new_lit(false));
            }
            self.lits.set(atom, self.lits.of(representative));
        }
        self.lits.of(lit)
    }
}

/// Whether a rule can have no effect on the atoms that the well-founded model leaves open.
fn is_satisfied(rule: Rule<'_>, model: &Interpretation) -> bool {
    let is_false = |lit: ProgramLit| model.value(lit) == Some(false);
    let body_is_false = if rule.sum.is_some() {
        let possible = rule.weighted_body().filter(|&(lit, _)| !is_false(lit));
        possible.map(|(_, weight)| weight).sum::<Weight>() < rule.bound()
    } else {
        rule.body.iter().any(|&lit| is_false(lit))
    };
    if body_is_false {
        return true;
    }
    match rule.kind {
        HeadKind::Choice => rule.head.iter().all(|head| model.value(head.positive()).is_some()),
        HeadKind::Disjunction => rule.head.iter().any(|head| model.value(head.positive()) == Some(true)),
    }
}

/// Whether a rule has its only head atom in its conjunction. It then always holds, and founds nothing.
fn needs_own_head(rule: Rule<'_>) -> bool {
    matches!(rule.head, [head] if rule.sum.is_none() && rule.body.contains(&head.positive()))
}

/// Maps `a` to `TRUE` for each pair of neighbouring rules `a :- b.` and `a :- not b.` It is true in every
/// model, though it still needs a source on a loop. The Gelfond-Zhang semantics of aggregates makes such a
/// pair for each atom that an aggregate reads.
fn map_tautologies(program: &Program, lits: &mut AtomLits) {
    for (rule, next) in program.rules().zip(program.rules().skip(1)) {
        if let (&[lit], &[next_lit]) = (rule.body, next.body)
            && lit == !next_lit
            && rule.head == next.head
            && [rule, next].iter().all(|rule| rule.is_definite() && rule.sum.is_none())
            && lits.get(rule.head[0]).is_none()
        {
            lits.set(rule.head[0], Lit::TRUE);
        }
    }
}
