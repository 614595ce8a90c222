//! Makes one program of all steps, in which rules do the work of externals, assumptions, edges and bounds.

use std::collections::BTreeMap;
use std::time::Duration;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::implicit::{Implicit, Instance};
use wellset_program::{
    Atom, Coin, Directive, External, HeadKind, Interrupt, Program, ProgramLit, Sink, Weight, add_rule,
    any_of_lits, at_least,
};

use crate::ground_solver::GroundSolver;
use crate::sum_product::meter::{Halt, Meter};

/// The most literals that the instances of lazy constraints may have, if they are to be spelled out, and the most
/// time that finding them may take.
const LAZY_LITERAL_LIMIT: usize = 1 << 22;
const LAZY_TIME_LIMIT: Duration = Duration::from_secs(10);

/// The terms of each level of the objective, highest priority first.
pub type Costs = Vec<Vec<(ProgramLit, Weight)>>;

/// A program without directives, and its objective.
pub struct Whole {
    pub program: Program,
    pub costs: Costs,
    /// The constraints that [`Self::spell_out`] has still to make rules of.
    implicit: Vec<Implicit>,
}

impl Whole {
    /// `solver` must have translated the steps, and nothing else.
    pub fn new(steps: &[Program], solver: &GroundSolver, assumed: &[ProgramLit]) -> Result<Self, Halt> {
        let mut program = Program::default();
        program.reserve_atoms(solver.atom_bound());
        let mut is_head = FixedBitSet::with_capacity(solver.atom_bound());
        let mut first_new = 0;
        for step in steps {
            for rule in step.rules() {
                rule.replay(&mut program);
                for &head in rule.head {
                    is_head.insert(head.index());
                    // A later rule may act only as a constraint on an atom that was false.
                    if head.index() < first_new && solver.fixed_value(head.positive()) == Some(false) {
                        program.constraint(&[head.positive()]);
                    }
                }
            }
            first_new = step.atom_bound();
        }

        let mut levels: BTreeMap<i64, Vec<_>> =
            solver.priorities().map(|level| (level, Vec::new())).collect();
        let mut edges = Vec::new();
        for &directive in steps.iter().flat_map(|step| &step.directives) {
            match directive {
                Directive::Minimize { priority, lit, weight } => {
                    levels.entry(priority).or_default().push((lit, weight));
                }
                Directive::External(atom, _) if !is_head.put(atom.index()) => {
                    write_external(atom, solver, &mut program);
                }
                Directive::Edge { from, to, condition } => edges.push(Edge { from, to, condition }),
                _ => {}
            }
        }
        if !edges.is_empty() && solver.config.accepts_supported {
            return Err(Halt::GaveUp("#edge with supported models"));
        }
        write_acyclicity(&edges, &mut program);
        for &lit in assumed.iter().chain(&solver.step_assumptions) {
            add_rule(&mut program, HeadKind::Disjunction, &[], &[!lit]);
        }
        let implicit = steps.iter().map(|step| step.implicit.clone()).collect();
        Ok(Self { program, costs: levels.into_values().rev().collect(), implicit })
    }

    /// Writes the rules for the constraints that the steps have in another form, unless they are too many.
    pub fn spell_out(&mut self, interrupt: &Interrupt, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let mut halt = Halt::GaveUp("constraints that are too large to ground");
        let mut literals = 0;
        for mut implicit in std::mem::take(&mut self.implicit) {
            for constraints in std::mem::take(&mut implicit.lazy) {
                let stop = interrupt.limited_to(LAZY_TIME_LIMIT);
                let mut write = |instance: Instance<'_>| {
                    let body = instance.body.iter().map(|&lit| constraints.program_lit(lit));
                    self.program.constraint(&Vec::from_iter(body));
                    literals += instance.body.len() + 1;
                    if let Err(stopped) = meter.spend(20) {
                        halt = stopped;
                    }
                    if literals > LAZY_LITERAL_LIMIT || halt == Halt::Stopped {
                        stop.raise();
                    }
                };
                let outcome = constraints.schemata.each_instance(&stop, &mut write);
                outcome.and(stop.check()).map_err(|_| halt)?;
            }
            implicit.write_rules(&mut self.program, interrupt)?;
        }
        Ok(())
    }

    /// Excludes the models whose costs are lexicographically above a bound, which may have fewer levels.
    pub fn bound_costs(&mut self, bound: &[Weight]) {
        let mut violation = Vec::new();
        for (terms, &most) in self.costs.iter().zip(bound) {
            // `-3 : a` is `-3` plus `3 : not a`.
            let offset: i128 = terms.iter().map(|&(_, weight)| i128::from(weight.min(0))).sum();
            let positive = |&(lit, weight): &(ProgramLit, Weight)| {
                if weight < 0 { (!lit, weight.saturating_neg()) } else { (lit, weight) }
            };
            let terms: Vec<_> = terms.iter().map(positive).collect();
            let most = i128::from(most) - offset;
            violation.push(at_least(&mut self.program, most + 1, &terms));
            add_rule(&mut self.program, HeadKind::Disjunction, &[], &violation);
            violation.pop();
            violation.push(at_least(&mut self.program, most, &terms));
        }
    }

    /// Tosses each coin whether or not its body holds, and returns the atom that says that it has come up.
    /// That changes no weight, since the two sides of a coin weigh 1 together. Of the tosses for one coin with
    /// several bodies, only one is read.
    pub fn toss_all(&mut self, coins: &[Coin]) -> Vec<Atom> {
        let mut program = self.program.successor();
        let tosses: Vec<Atom> = coins.iter().map(|_| program.new_atom()).collect();
        program.rule(HeadKind::Choice, &tosses, &[]);
        let toss_of: HashMap<Atom, Atom> =
            coins.iter().zip(&tosses).map(|(coin, &toss)| (coin.atom, toss)).collect();
        for rule in self.program.rules() {
            match rule.head.first().and_then(|head| toss_of.get(head)) {
                Some(toss) => program.normal_rule(rule.head[0], &[rule.body, &[toss.positive()]].concat()),
                None => rule.replay(&mut program),
            }
        }
        self.program = program;
        tosses
    }
}

fn write_external(atom: Atom, solver: &GroundSolver, program: &mut Program) {
    let value = match solver.external_value(atom) {
        Some(External::Free) => None,
        Some(value) => Some(value == External::True),
        None => solver.fixed_value(atom.positive()),
    };
    match value {
        None => program.rule(HeadKind::Choice, &[atom], &[]),
        Some(true) => program.normal_rule(atom, &[]),
        Some(false) => {}
    }
}

struct Edge {
    from: u32,
    to: u32,
    condition: ProgramLit,
}

/// A graph has no cycle exactly if each vertex can be derived from all its predecessors.
fn write_acyclicity(edges: &[Edge], program: &mut Program) {
    let mut vertices: BTreeMap<u32, (Atom, Vec<ProgramLit>)> = BTreeMap::new();
    for vertex in edges.iter().flat_map(|edge| [edge.from, edge.to]) {
        vertices.entry(vertex).or_insert_with(|| (program.new_atom(), Vec::new()));
    }
    for edge in edges {
        let is_passed = any_of_lits(program, &[!edge.condition, vertices[&edge.from].0.positive()]);
        vertices.get_mut(&edge.to).expect("each vertex has an atom").1.push(is_passed);
    }
    for (atom, body) in vertices.values() {
        add_rule(program, HeadKind::Disjunction, &[*atom], body);
        program.constraint(&[atom.negative()]);
    }
}
