//! Finds what leaves a program without a model: a minimal unsatisfiable set of constraints, or an odd loop.
//!
//! The set is found by deletion: one constraint after another is switched off, and each refutation drops
//! all constraints outside its core (Marques-Silva and Lynce 2011).

mod odd_loops;

pub use odd_loops::LoopLink;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::integers::Integers;
use wellset_program::{Atom, Directive, HeadKind, Interrupt, Lists, Program, ProgramLit, Rule, Sink};

use crate::config::Config;
use crate::error::Error;
use crate::ground_solver::GroundSolver;
use crate::search::{Found, Request, Search};
use crate::subprogram::Subprogram;
use odd_loops::SignedGraph;

/// Why a program has no model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blame {
    /// The program has a model.
    Nothing,
    Conflict {
        /// The indexes of selectors whose constraints cannot hold together.
        members: Vec<usize>,
        /// Whether all members are needed. Only an interrupt makes this false.
        is_minimal: bool,
        /// A loop that the members do not depend on, if they have a model without it.
        odd_loop: Vec<LoopLink>,
    },
    /// Without some of the others, the integer constraint with this origin is too great to compute with.
    IntegerOverflow(Option<u32>),
}

/// Looks for the cause in a program whose constraints can be switched off.
///
/// A *selector* is an atom with a choice rule. It switches on one constraint, in whose body it stands last,
/// one `#edge`, in whose condition it stands, or one constraint over integer variables.
pub struct Blamer<'a> {
    program: &'a Program,
    config: Config,
    interrupt: Interrupt,
    /// By atom, the indexes of its rules.
    rules_of: Lists<u32>,
    graph: SignedGraph,
}

/// A set of selectors on its way to a minimal conflict.
struct Candidate {
    /// Indexes of selectors.
    members: Vec<usize>,
    /// The first so many members are in every conflict among the members.
    necessary: usize,
    /// Whether the members are known to have no model.
    is_refuted: bool,
}

impl Candidate {
    fn is_minimal(&self) -> bool {
        self.is_refuted && self.necessary == self.members.len()
    }
}

/// How one round of deletion has ended.
enum Round {
    Progress,
    Satisfiable,
    Failed(Error),
}

/// The part of the program that matters for some selectors.
struct RelevantPart {
    program: Program,
    /// The copy of each of those selectors.
    selectors: Vec<ProgramLit>,
}

impl<'a> Blamer<'a> {
    pub fn new(program: &'a Program, config: Config, interrupt: Interrupt) -> Self {
        let rules_of = Lists::build(program.atom_bound(), |lists| {
            for (index, rule) in (0..).zip(program.rules()) {
                for head in rule.head {
                    lists.add(head.index(), index);
                }
            }
        });
        let graph = SignedGraph::new(program, config.approximation(), &interrupt);
        let config = Config { is_incremental: true, domain: None, ..config };
        Self { program, config, interrupt, rules_of, graph }
    }

    /// Finds a minimal conflict among the constraints of these selectors.
    pub fn blame(&self, selectors: &[Atom]) -> Blame {
        let odd_atoms = self.graph.odd_components();
        let mut candidate =
            Candidate { members: (0..selectors.len()).collect(), necessary: 0, is_refuted: false };
        while !candidate.is_minimal() {
            let part = self.relevant_part(selectors, &candidate.members, &odd_atoms);
            match self.delete_members(part, &mut candidate) {
                Round::Progress => {}
                Round::Satisfiable => return Blame::Nothing,
                Round::Failed(Error::IntegerOverflow(origin)) => return Blame::IntegerOverflow(origin),
                Round::Failed(_) => break,
            }
        }
        let mut odd_loop = Vec::new();
        if candidate.is_minimal()
            && let Some(atom) = self.first_guilty_component(selectors, &candidate.members, &odd_atoms)
        {
            odd_loop = self.graph.odd_loop(atom, self.program, &self.rules_of);
        }
        let is_minimal = candidate.is_minimal() && !self.interrupt.is_raised();
        Blame::Conflict { members: candidate.members, is_minimal, odd_loop }
    }

    /// Deletes members with one solver, until the conflict is minimal or half of them are gone.
    /// After that, a new solver for the smaller relevant part is cheaper.
    fn delete_members(&self, part: RelevantPart, candidate: &mut Candidate) -> Round {
        let lit_of: HashMap<usize, ProgramLit> =
            candidate.members.iter().copied().zip(part.selectors).collect();
        let mut solver = match self.translate(part.program) {
            Ok(solver) => solver,
            Err(error) => return Round::Failed(error),
        };
        let mut required = 0;
        loop {
            for member in &candidate.members[required..candidate.necessary] {
                solver.require(lit_of[member]);
            }
            required = candidate.necessary;
            // The first search has all members. Each later one leaves out the first that may be unnecessary.
            let kept = &candidate.members[candidate.necessary + usize::from(candidate.is_refuted)..];
            let assumptions = kept.iter().map(|member| lit_of[member]).collect();
            let mut search =
                Search::start(solver, &Request { assumptions, wants_one: true, ..Request::default() });
            match search.advance() {
                Found::Model if candidate.is_refuted => candidate.necessary += 1,
                Found::Model => return Round::Satisfiable,
                Found::Exhausted => {
                    let is_in_core = search.core_test();
                    let undecided = candidate.members.split_off(candidate.necessary);
                    candidate
                        .members
                        .extend(undecided.into_iter().filter(|member| is_in_core(lit_of[member])));
                    candidate.is_refuted = true;
                }
                _ => return Round::Failed(Error::Interrupted),
            }
            if candidate.is_minimal() || 2 * candidate.members.len() <= lit_of.len() {
                return Round::Progress;
            }
            solver = search.finish();
        }
    }

    /// The atom of the first odd component that leaves no model, together with the members and the
    /// components before it. `None` if the members have no model on their own.
    fn first_guilty_component(
        &self,
        selectors: &[Atom],
        members: &[usize],
        odd_atoms: &[Atom],
    ) -> Option<Atom> {
        let has_model_with = |&count: &usize| {
            let part = self.relevant_part(selectors, members, &odd_atoms[..count]);
            let request = Request { assumptions: part.selectors, ..Request::default() };
            let solver = self.translate(part.program);
            solver.is_ok_and(|solver| Search::start(solver, &request).advance() == Found::Model)
        };
        let counts: Vec<usize> = (0..odd_atoms.len()).collect();
        let first_without_model = counts.partition_point(has_model_with);
        if first_without_model == 0 || self.interrupt.is_raised() {
            return None;
        }
        Some(odd_atoms[first_without_model - 1])
    }

    fn translate(&self, program: Program) -> Result<GroundSolver, Error> {
        let mut solver = GroundSolver::new(self.config.clone(), self.interrupt.clone());
        solver.add_step(program, std::iter::empty(), &self.interrupt)?;
        Ok(solver)
    }

    /// The constraints of the `active` selectors, and all rules on which they and `odd_atoms` depend.
    /// The other atoms always have values that fit, and leaving them out makes each search cheap.
    fn relevant_part(&self, selectors: &[Atom], active: &[usize], odd_atoms: &[Atom]) -> RelevantPart {
        let mut is_off: FixedBitSet = selectors.iter().map(|selector| selector.index()).collect();
        let mut part = Subprogram::default();
        let mut copied_selectors = Vec::new();
        for &index in active {
            is_off.remove(selectors[index].index());
            copied_selectors.push(part.copy(selectors[index].positive()));
        }
        for &atom in odd_atoms {
            part.copy_atom(atom);
        }
        for rule in self.program.rules().filter(Rule::is_constraint) {
            let is_switched_off = rule.body.last().is_some_and(|last| is_off.contains(last.atom().index()));
            if !is_switched_off {
                copy_rule(&mut part, rule, &[]);
            }
        }
        self.copy_directives(&mut part);
        self.copy_integers(&mut part, &is_off);

        // Depth first, copy the rules of each atom that has been copied.
        let mut pending: Vec<Atom> = Vec::new();
        let mut queued = 0;
        loop {
            pending.extend(&part.originals()[queued..]);
            queued = part.originals().len();
            let Some(atom) = pending.pop() else { break };
            if !is_off.contains(atom.index()) {
                self.copy_rules_of(atom, &mut part);
            }
        }
        RelevantPart { program: part.program, selectors: copied_selectors }
    }

    /// Copies the directives that bear on whether a model exists.
    fn copy_directives(&self, part: &mut Subprogram) {
        for &directive in &self.program.directives {
            let copy = match directive {
                Directive::Edge { from, to, condition } => {
                    Directive::Edge { from, to, condition: part.copy(condition) }
                }
                Directive::External(atom, value) => Directive::External(part.copy_atom(atom), value),
                Directive::Minimize { .. }
                | Directive::Project(_)
                | Directive::Assume(_)
                | Directive::Heuristic(_) => continue,
            };
            part.program.directive(copy);
        }
    }

    /// Copies the integer constraints whose selectors are not off.
    fn copy_integers(&self, part: &mut Subprogram, is_off: &FixedBitSet) {
        let Some(integers) = &self.program.integers else { return };
        let mut constraints = Vec::new();
        for constraint in
            integers.constraints.iter().filter(|next| !is_off.contains(next.selector.atom().index()))
        {
            let mut copy = constraint.clone();
            copy.map_lits(|lit| part.copy(lit));
            constraints.push(copy);
        }
        part.program.integers = Some(Integers { constraints, objective: None, ..*integers });
    }

    fn copy_rules_of(&self, atom: Atom, part: &mut Subprogram) {
        for &index in self.rules_of.get(atom.index()) {
            let rule = self.program.rule_at(index as usize);
            match rule.kind {
                HeadKind::Choice => copy_rule(part, rule, &[atom]),
                // A disjunction is copied once, in the turn of its first head atom.
                HeadKind::Disjunction if rule.head[0] == atom => copy_rule(part, rule, rule.head),
                HeadKind::Disjunction => {
                    part.copy_atom(rule.head[0]);
                }
            }
        }
    }
}

/// Copies a rule, with `head` in place of its own.
fn copy_rule(part: &mut Subprogram, rule: Rule<'_>, head: &[Atom]) {
    let head: Vec<Atom> = head.iter().map(|&atom| part.copy_atom(atom)).collect();
    let body = part.copy_body(rule);
    part.add(rule, &head, &body);
}
