//! Translates a program to a [`Problem`]: the completion as gates, and derivations for the positive cycles.
//!
//! The variables are numbered in the order of evaluation, and a free choice comes just before its first use.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;
use wellset_program::{Atom, HeadKind, Interrupt, Program, ProgramLit, Rule, Weight};

use super::cliques::gather_cliques;
use super::dependencies::{Dependencies, Group};
use super::nesting::share_disjunctions;
use super::normal::normalize;
use super::probing::bound_sums;
use super::simplify::simplify;
use super::{Derivation, Mark, Node, Problem, Sum, Threshold, unit_terms};
use crate::assignment::{Lit, Var, WeightedLit};
use crate::cycles::Cycles;
use crate::sum_product::meter::{Halt, Meter};
use crate::well_founded::{Interpretation, ModelKind, evaluate};

/// What a sum over the models looks at.
#[derive(Clone, Copy, Default)]
pub struct Interest<'a> {
    /// The literal of each mark.
    pub marks: &'a [ProgramLit],
    /// Models that agree on these count as one.
    pub projection: Option<&'a [ProgramLit]>,
    /// Free choices whose two marks add up to one. They are left out if nothing that matters reads them.
    pub tosses: &'a [Atom],
}

/// `None` if the program turns out to have no model. Under [`ModelKind::Fitting`], supported models count.
pub fn translate(
    program: &Program,
    interest: Interest<'_>,
    approximation: ModelKind,
    interrupt: &Interrupt,
    meter: &mut Meter<'_>,
) -> Result<Option<Problem>, Halt> {
    let ignores_cycles = approximation == ModelKind::Fitting;
    let model = evaluate(program, std::iter::empty(), approximation, interrupt)?.model;
    let program = normalize(program, &model, ignores_cycles, meter)?;
    let dependencies = Dependencies::new(&program, ignores_cycles);
    let atom_set = |atoms: &mut dyn Iterator<Item = Atom>| FixedBitSet::from_iter(atoms.map(Atom::index));
    let projected = interest.projection.map(|lits| atom_set(&mut lits.iter().map(|lit| lit.atom())));
    let hidden = projected.as_ref().map(|set| dependencies.undetermined_by(set)).unwrap_or_default();

    let is_toss = atom_set(&mut interest.tosses.iter().copied());
    let mut wanted: Vec<Atom> = interest.marks.iter().map(|lit| lit.atom()).collect();
    match projected.filter(|_| !hidden.is_clear()) {
        Some(projected) => wanted.extend(projected.ones().map(Atom::new)),
        None => wanted
            .extend((1..program.atom_bound()).map(Atom::new).filter(|&atom| dependencies.is_chosen(atom))),
    }
    let groups = dependencies.relevant(wanted.into_iter().filter(|atom| !is_toss.contains(atom.index())));
    meter.spend(4 * program.rule_count())?;

    let mut translator = Translator {
        problem: Problem { var_count: 1, ..Problem::default() },
        dependencies: &dependencies,
        cycles: if ignores_cycles { Cycles::default() } else { Cycles::find(&program, |_| true, |_| true) },
        hidden,
        lits: vec![None; program.atom_bound()],
        nodes: HashMap::new(),
        sum_of_terms: HashMap::new(),
        gates: HashMap::new(),
    };
    for group in groups.iter().filter(|group| group.depth > 0) {
        translator.define(group, meter)?;
    }
    for group in groups.iter().filter(|group| group.depth == 0) {
        translator.lit(group.atoms[0].positive());
    }
    for rule in program.rules().filter(Rule::is_constraint) {
        meter.spend(8 * rule.body.len())?;
        let clause: Vec<Lit> = rule.body.iter().map(|&lit| !translator.lit(lit)).collect();
        translator.clause(&clause);
    }
    shrink(translator.finish(interest.marks, &model), meter)
}

fn shrink(problem: Problem, meter: &mut Meter<'_>) -> Result<Option<Problem>, Halt> {
    let Some(mut problem) = simplify(problem, meter)? else { return Ok(None) };
    for rewrite in [bound_sums, share_disjunctions] {
        if rewrite(&mut problem, meter)? {
            let Some(simplified) = simplify(problem, meter)? else { return Ok(None) };
            problem = simplified;
        }
    }
    gather_cliques(&mut problem);
    Ok(Some(problem))
}

struct Translator<'a> {
    problem: Problem,
    dependencies: &'a Dependencies<'a>,
    cycles: Cycles,
    /// The atoms that the projection does not determine.
    hidden: FixedBitSet,
    lits: Vec<Option<Lit>>,
    nodes: HashMap<Atom, Node>,
    /// The gates over the same terms share one sum.
    sum_of_terms: HashMap<Vec<WeightedLit>, usize>,
    /// By sum and bound.
    gates: HashMap<(usize, Weight), Lit>,
}

impl Translator<'_> {
    fn new_var(&mut self, is_hidden: bool) -> Lit {
        let var = Var(self.problem.var_count as u32);
        self.problem.var_count += 1;
        self.problem.hidden.grow(self.problem.var_count);
        self.problem.hidden.set(var.index(), is_hidden);
        var.lit(true)
    }

    /// An atom that has no literal yet must read no other, or be in the group that is being defined.
    fn lit(&mut self, lit: ProgramLit) -> Lit {
        let atom = lit.atom();
        let of_atom = match self.lits[atom.index()] {
            Some(known) => known,
            None if self.dependencies.rules_of(atom).next().is_none() => Lit::FALSE,
            None if self
                .dependencies
                .rules_of(atom)
                .any(|rule| rule.is_definite() && rule.body.is_empty()) =>
            {
                Lit::TRUE
            }
            None => self.new_var(self.hidden.contains(atom.index())),
        };
        self.lits[atom.index()] = Some(of_atom);
        of_atom.negated_if(lit.is_negative())
    }

    fn clause(&mut self, lits: &[Lit]) {
        self.problem.sums.push(Sum::clause(lits));
    }

    /// A literal that says that the terms reach the bound.
    fn gate(&mut self, mut terms: Vec<WeightedLit>, bound: Weight) -> Lit {
        match terms[..] {
            [] => return Lit::TRUE.negated_if(bound > 0),
            [only] if (1..=only.weight).contains(&bound) => return only.lit,
            _ => terms.sort_unstable(),
        }
        let is_hidden = terms.iter().any(|term| self.problem.is_hidden(term.lit.var()));
        let sums = &mut self.problem.sums;
        let sum = *self.sum_of_terms.entry(terms).or_insert_with_key(|terms| {
            sums.push(Sum::unbounded(terms.clone()));
            sums.len() - 1
        });
        if let Some(&lit) = self.gates.get(&(sum, bound)) {
            return lit;
        }
        let lit = self.new_var(is_hidden);
        self.problem.sums[sum].thresholds.push(Threshold { bound, lit });
        self.gates.insert((sum, bound), lit);
        lit
    }

    fn body(&mut self, rule: Rule<'_>) -> Lit {
        let terms =
            rule.weighted_body().map(|(lit, weight)| WeightedLit { lit: self.lit(lit), weight }).collect();
        self.gate(terms, rule.bound())
    }

    fn define(&mut self, group: &Group, meter: &mut Meter<'_>) -> Result<(), Halt> {
        for &atom in &group.atoms {
            meter.spend(self.dependencies.rules_of(atom).map(|rule| 16 * (1 + rule.body.len())).sum())?;
            match self.cycles.component(atom) {
                Some(component) => self.define_on_cycle(atom, component),
                None => self.complete(atom, group.is_cyclic),
            }
        }
        Ok(())
    }

    /// Makes an atom true if a definite rule's body is, and false if no body is.
    fn complete(&mut self, atom: Atom, is_recursive: bool) {
        let rules = self.dependencies.rules_of(atom);
        let bodies: Vec<Lit> = rules.clone().map(|rule| self.body(rule)).collect();
        if self.dependencies.is_chosen(atom) {
            let lit = self.lit(atom.positive());
            self.clause(&[&bodies[..], &[!lit]].concat());
            for (_, &body) in rules.zip(&bodies).filter(|(rule, _)| rule.kind != HeadKind::Choice) {
                self.clause(&[!body, lit]);
            }
            return;
        }
        let any_body = self.gate(unit_terms(&bodies), 1);
        if is_recursive {
            let lit = self.lit(atom.positive());
            self.problem.sums.push(Sum::disjunction(lit, &[any_body]));
            return;
        }
        self.lits[atom.index()] = Some(any_body);
        if !self.hidden.contains(atom.index()) && self.problem.is_hidden(any_body.var()) {
            self.problem.hidden.remove(any_body.var().index());
        }
    }

    fn node(&mut self, atom: Atom) -> Node {
        let lit = self.lit(atom.positive());
        let nodes = &mut self.problem.nodes;
        *self.nodes.entry(atom).or_insert_with(|| {
            nodes.push(lit);
            nodes.len() as Node - 1
        })
    }

    /// The need for a derivation takes the place of the completion's other half.
    fn define_on_cycle(&mut self, atom: Atom, component: u32) {
        let head = self.node(atom);
        let head_lit = self.lit(atom.positive());
        let mut outer_parts = Vec::new();
        for rule in self.dependencies.rules_of(atom) {
            let mut premises = SmallVec::new();
            let mut conditions = SmallVec::new();
            let mut outer = Vec::new();
            for (lit, weight) in rule.weighted_body() {
                match self.cycles.inner(lit, component) {
                    Some(premise) => {
                        premises.push(self.node(premise));
                        conditions.push(self.lit(lit));
                    }
                    None => outer.push(WeightedLit { lit: self.lit(lit), weight }),
                }
            }
            // A rule with premises is a conjunction.
            let outer_part = self.gate(outer, rule.bound() - premises.len() as Weight);
            outer_parts.push(outer_part);
            conditions.push(outer_part);
            if rule.kind != HeadKind::Choice {
                self.clause(&Vec::from_iter(conditions.iter().map(|&lit: &Lit| !lit).chain([head_lit])));
            }
            conditions.push(head_lit);
            self.problem.derivations.push(Derivation { head, premises, conditions });
        }

        // This clause is implied. It is worth having if it ties the atom to a literal that its rules share.
        let rule_count = outer_parts.len();
        outer_parts.sort_unstable();
        outer_parts.dedup();
        if outer_parts.len() == 1 || outer_parts.len() == 2 && rule_count > 2 {
            outer_parts.push(!head_lit);
            self.clause(&outer_parts);
        }
    }

    fn finish(mut self, marks: &[ProgramLit], model: &Interpretation) -> Problem {
        for (number, &marked) in marks.iter().enumerate() {
            let lit = match model.value(marked) {
                Some(value) => Some(Lit::TRUE.negated_if(!value)),
                None => self.lits[marked.atom().index()].map(|lit| lit.negated_if(marked.is_negative())),
            };
            self.problem.marks.extend(lit.map(|lit| Mark { lit, number }));
        }
        self.problem
    }
}
