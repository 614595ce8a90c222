//! Finds the stages of an XY-stratified recursion (Zaniolo, Arni and Ong 1993).
//!
//! Each predicate has a *stage* argument. No rule reads a later stage than it derives, and what the rules read of
//! their own stage is stratified. So a `not` or an aggregate only reads atoms that are settled already:
//!
//! ```text
//! level(T+1,Y) :- level(T,X), edge(X,Y), not seen(T,Y).
//! seen(T,X) :- level(T,X).
//! ```
//!
//! [`differences`] compares two arguments of a rule, and [`columns`] picks an argument in each predicate.
//! [`windows`] helps the planner with aggregates over several stages.

mod columns;
mod differences;
mod windows;

pub(crate) use columns::Columns;
pub(crate) use windows::implied_windows;

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use wellset_program::Graph;

use super::dependency::{DependencyKind, ReadAtom, atoms_read};
use crate::order::{AtomNodes, Granularity};
use crate::rule::{AtomPattern, Collection, Derivation, Goal, Numbers, Occurrence, Reg, Rule};
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::term::Value;
use columns::{Link, Pair, Search};
use differences::Differences;

/// How a recursion is divided into stages.
pub(crate) struct Staging {
    pub columns: Columns,
    /// In the order of the rules.
    pub rules: Vec<RuleStages>,
}

/// How a rule with one head atom stands to the stages.
#[derive(Clone, Default)]
pub(crate) struct RuleStages {
    /// The register for the stage of its head.
    pub derived: Reg,
    /// Inside a stage, the strata are derived in the order of their numbers.
    pub stratum: u32,
    /// The positions of the atoms in its body that are recursive with it inside one stage, ascending.
    pub looping_goals: Vec<usize>,
    /// A rule has none if a positive recursive atom in its body is neither at a fixed step nor at a constant stage.
    pub anchor: Option<Anchor>,
    /// For a rule without an anchor, all positive recursive atoms in its body.
    pub loose_atoms: Vec<LooseAtom>,
}

/// A positive atom of a body that can lie any number of stages before the head.
#[derive(Clone)]
pub(crate) struct LooseAtom {
    /// Its position in the body.
    pub goal: usize,
    /// The position of its stage.
    pub column: usize,
    /// False if it can be at the stage of the head.
    pub is_earlier: bool,
    /// The positions of the `not` goals and aggregates that may still change once the atom can be read. That is at
    /// the end of its stage if it is earlier, and otherwise in the stratum of the rule.
    pub unsettled_goals: Vec<usize>,
}

/// A positive atom of a body that is always `lag` stages before the head.
#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    /// Its position in the body.
    pub goal: usize,
    /// The position of its stage.
    pub column: usize,
    pub lag: i64,
}

/// Why a recursion has no stages.
#[derive(Clone, Copy)]
pub(crate) struct Obstacle {
    pub rule: Span,
    /// The atom in it that is to blame.
    atom: Span,
    kind: ObstacleKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ObstacleKind {
    NoEarlierStage,
    NoArgument,
    LaterStage,
    Unstratified,
}

impl Obstacle {
    /// What the rule does wrong.
    pub fn reason(self, sources: &SourceFiles) -> String {
        let read = sources.quote(self.atom);
        match self.kind {
            ObstacleKind::NoEarlierStage => {
                format!(
                    "it reads {read} through `not` or an aggregate, and no argument grows along the recursion"
                )
            }
            ObstacleKind::NoArgument => format!("{read} has no argument that could be the stage"),
            ObstacleKind::LaterStage => format!("it may read {read} at a later stage than it derives"),
            ObstacleKind::Unstratified => {
                format!("it reads {read} through `not` or an aggregate, on a cycle inside one stage")
            }
        }
    }
}

/// An atom that a rule reads from its own component, with one of the rule's heads.
struct Read<'r> {
    /// The rule's position.
    rule: usize,
    /// The position of the goal that reads it, unless that is in the head.
    goal: Option<usize>,
    derivation: Derivation<'r>,
    read: ReadAtom<'r>,
}

impl Read<'_> {
    /// Whether all its instances must be known before the rule is applied.
    fn is_strict(&self) -> bool {
        self.read.kind != DependencyKind::Positive || !self.read.enclosing.is_empty()
    }

    /// Its position in the body, if it is a positive goal there.
    fn positive_goal(&self) -> Option<usize> {
        self.goal.filter(|_| !self.is_strict())
    }
}

/// The rules of one component, whose occurrences have been marked.
pub(crate) struct Recursion<'r> {
    pub rules: &'r [&'r Rule],
    pub collections: &'r [Collection],
    pub numbers: Numbers<'r>,
    pub granularity: Granularity<'r>,
    /// It has the atoms that are known so far.
    pub store: &'r Store,
    /// All rules that may still derive atoms which the component reads of its own predicates.
    pub deriving_rules: &'r [&'r Rule],
    /// False if the stages must hold in all instances, also in those whose bodies are false.
    pub evaluates_bodies: bool,
}

impl<'r> Recursion<'r> {
    /// The rules must have a cycle through `not` or a collection.
    pub fn staging(&self) -> Result<Staging, Obstacle> {
        let reads = self.reads();
        let mut arities = BTreeMap::new();
        for read in &reads {
            for atom in [read.derivation.atom, read.read.atom] {
                arities.insert(atom.predicate, atom.arguments.len());
            }
        }
        let links: Vec<Link> = reads.iter().map(|read| self.link(read)).collect();
        let growing_column =
            |link: &Link| Some((link.head, link.pairs.iter().find(|pair| pair.is_earlier)?.head));
        let Some((growing, column)) = links.iter().find_map(growing_column) else {
            let first_strict = reads.iter().find(|read| read.is_strict()).unwrap_or(&reads[0]);
            return Err(self.obstacle(first_strict, ObstacleKind::NoEarlierStage));
        };
        if let Some(read) = reads.iter().find(|read| read.read.atom.arguments.is_empty()) {
            return Err(self.obstacle(read, ObstacleKind::NoArgument));
        }

        // The argument that grows is most likely the one that was meant, so a failure is told for that.
        let search = Search::new(&links, arities);
        let later_stage = |index: usize| self.obstacle(&reads[index], ObstacleKind::LaterStage);
        let mut obstacle = search.blame(growing, column).map(later_stage);
        let staging = search.find(growing, column, |columns| match self.check(&reads, columns) {
            Ok(staging) => Some(staging),
            Err(found) => {
                obstacle = obstacle.or((columns[&growing] == column).then_some(found));
                None
            }
        });
        staging.ok_or_else(|| obstacle.unwrap_or(later_stage(0)))
    }

    fn obstacle(&self, read: &Read<'_>, kind: ObstacleKind) -> Obstacle {
        Obstacle { rule: self.rules[read.rule].span, atom: read.read.atom.span, kind }
    }

    fn reads(&self) -> Vec<Read<'r>> {
        let mut reads = Vec::new();
        for (position, rule) in self.rules.iter().enumerate() {
            for derivation in rule.derivations() {
                let in_body =
                    rule.body.iter().enumerate().map(|(at, goal)| (Some(at), slice::from_ref(goal)));
                let in_head =
                    [derivation.outer_condition, derivation.inner_condition].map(|goals| (None, goals));
                for (goal, goals) in in_body.chain(in_head) {
                    for read in atoms_read(goals, self.collections) {
                        if read.occurrence != Occurrence::Complete {
                            reads.push(Read { rule: position, goal, derivation, read });
                        }
                    }
                }
            }
        }
        // A choice can have further atoms, which are no part of the recursion.
        let predicates: BTreeSet<Predicate> = reads.iter().map(|read| read.read.atom.predicate).collect();
        reads.retain(|read| predicates.contains(&read.derivation.atom.predicate));
        reads
    }

    /// What holds in each instance of a rule that reads this atom.
    fn differences(&self, read: &Read<'_>) -> Differences<'r> {
        let around = self.rules[read.rule].body.iter().chain(read.derivation.conditions());
        let goals = around.chain(read.read.enclosing.iter().copied().flatten());
        let is_usable = |goal: &&Goal| self.evaluates_bodies || matches!(goal, Goal::Binary { .. });
        Differences::new(goals.filter(is_usable), self.numbers)
    }

    fn link(&self, read: &Read<'_>) -> Link {
        let differences = self.differences(read);
        let mut pairs = Vec::new();
        for (head, derived) in leaf_columns(read.derivation.atom) {
            let bounds = differences.above(derived);
            for (body, reg) in leaf_columns(read.read.atom) {
                match bounds.of(reg) {
                    Some(lead) if lead <= 0 => pairs.push(Pair { head, body, is_earlier: lead < 0 }),
                    // A constant may be no later than the first stage. That depends on the other columns.
                    _ if self.numbers.of(reg).is_some() && self.numbers.of(derived).is_none() => {
                        pairs.push(Pair { head, body, is_earlier: false });
                    }
                    _ => {}
                }
            }
        }
        Link { head: read.derivation.atom.predicate, body: read.read.atom.predicate, pairs }
    }

    /// Stratifies one stage, given the stage of each predicate.
    fn check(&self, reads: &[Read<'_>], columns: &Columns) -> Result<Staging, Obstacle> {
        let reads_constant_stage =
            reads.iter().any(|read| self.numbers.of(stage_of(read.read.atom, columns)).is_some());
        let first_stage =
            if reads_constant_stage && self.evaluates_bodies { self.first_stage(columns) } else { None };

        let mut rules = vec![RuleStages::default(); self.rules.len()];
        let mut with_loose_atom = Vec::new();
        // Each read with the most by which its stage exceeds that of the head.
        let mut leads = Vec::new();
        for read in reads {
            let mut differences = self.differences(read);
            if let Some(first_stage) = first_stage {
                for atom in self.rules[read.rule].body.iter().filter_map(Goal::as_recursive_atom) {
                    differences.add_least(stage_of(atom, columns), first_stage);
                }
            }
            let derived = stage_of(read.derivation.atom, columns);
            let stage_read = stage_of(read.read.atom, columns);
            let lead = differences.above(derived).of(stage_read).filter(|&lead| lead <= 0);
            let lead = lead.ok_or(self.obstacle(read, ObstacleKind::LaterStage))?;
            leads.push((read, lead));
            rules[read.rule].derived = derived;
            let Some(goal) = read.positive_goal() else { continue };
            let is_fixed_step = differences.above(stage_read).of(derived) == Some(-lead);
            if let Some(lag) = i64::try_from(-lead).ok().filter(|_| is_fixed_step) {
                let column = columns[&read.read.atom.predicate];
                rules[read.rule].anchor.get_or_insert(Anchor { goal, column, lag });
            } else if self.numbers.of(stage_read).is_none() {
                with_loose_atom.push(read.rule);
            }
        }
        for rule in with_loose_atom {
            rules[rule].anchor = None;
        }
        let within_stage =
            Vec::from_iter(leads.iter().filter(|&&(_, lead)| lead == 0).map(|&(read, _)| read));
        self.stratify(&within_stage, &mut rules)?;
        for of_one_rule in leads.chunk_by(|(one, _), (other, _)| one.rule == other.rule) {
            let rule = &mut rules[of_one_rule[0].0.rule];
            if rule.anchor.is_none() {
                rule.loose_atoms = self.loose_atoms(of_one_rule, columns);
            }
        }
        Ok(Staging { columns: columns.clone(), rules })
    }

    /// The loose atoms among the reads of one rule.
    fn loose_atoms(&self, reads: &[(&Read<'_>, i128)], columns: &Columns) -> Vec<LooseAtom> {
        let strict = reads.iter().filter(|(read, _)| read.is_strict());
        let strict = Vec::from_iter(strict.map(|&(read, lead)| (read, lead, self.differences(read))));
        let mut atoms = Vec::new();
        for &(loose, loose_lead) in reads {
            let Some(goal) = loose.positive_goal() else { continue };
            let is_earlier = loose_lead < 0;
            let mut unsettled_goals = Vec::new();
            for (read, lead, differences) in &strict {
                // What a rule may read of its own stage lies in a lower stratum.
                let most = if is_earlier || *lead == 0 { 0 } else { -1 };
                let bounds = differences.above(stage_of(loose.read.atom, columns));
                if bounds.of(stage_of(read.read.atom, columns)).is_none_or(|lead| lead > most) {
                    unsettled_goals.extend(read.goal);
                }
            }
            let column = columns[&loose.read.atom.predicate];
            atoms.push(LooseAtom { goal, column, is_earlier, unsettled_goals });
        }
        atoms
    }

    /// Gives each rule its stratum and its looping goals, from what the rules read of their own stage.
    fn stratify(&self, reads: &[&Read<'_>], rules: &mut [RuleStages]) -> Result<(), Obstacle> {
        // The first nodes are the rules, and the rest are atoms.
        let mut atoms = AtomNodes::new(self.numbers.registers, self.rules.len() as u32, self.granularity);
        let mut edges: Vec<(u32, u32)> =
            reads.iter().map(|read| (read.rule as u32, atoms.body_node(read.read.atom))).collect();
        for (rule_node, rule) in (0..).zip(self.rules) {
            edges.extend(rule.head_atoms().map(|atom| (atoms.head_node(atom), rule_node)));
        }
        let node_count = atoms.connect_bodies_to_heads(self.numbers.symbols, &mut edges);
        let components = Graph::from_pairs(node_count, &edges).components();

        for (read, &(rule_node, atom_node)) in reads.iter().zip(&edges) {
            if !components.together(rule_node as usize, atom_node as usize) {
                continue;
            }
            if read.is_strict() {
                return Err(self.obstacle(read, ObstacleKind::Unstratified));
            }
            rules[read.rule].looping_goals.extend(read.positive_goal());
        }
        for (rule, &component) in rules.iter_mut().zip(&components.of_node) {
            rule.stratum = component;
        }
        Ok(())
    }

    /// A number that no stage is less than, if one is known.
    fn first_stage(&self, columns: &Columns) -> Option<i64> {
        let mut stages: Vec<Value> = stages_of_atoms(columns, self.store).collect();
        // Any other rule derives no earlier stage than one that exists.
        let starts_anew = |rule: &&&Rule| rule.body.iter().all(|goal| goal.as_recursive_atom().is_none());
        for head in self.deriving_rules.iter().filter(starts_anew).flat_map(|rule| rule.head_atoms()) {
            if let Some(&column) = columns.get(&head.predicate) {
                stages.push(self.numbers.registers.constant(head.arguments[column].reg)?);
            }
        }
        let symbols = self.numbers.symbols;
        symbols.as_number(stages.into_iter().min_by(|&one, &other| symbols.compare(one, other))?)
    }
}

/// The stage of each atom in the store.
pub(crate) fn stages_of_atoms(columns: &Columns, store: &Store) -> impl Iterator<Item = Value> {
    columns.iter().flat_map(|(&predicate, &column)| {
        let relation = &store[predicate];
        (0..relation.len()).map(move |row| relation.table.row(row)[column])
    })
}

/// The register for an atom's stage.
fn stage_of(atom: &AtomPattern, columns: &Columns) -> Reg {
    atom.arguments[columns[&atom.predicate]].reg
}

/// The arguments that can be a stage, with their positions.
fn leaf_columns(atom: &AtomPattern) -> impl Iterator<Item = (usize, Reg)> {
    let columns = atom.arguments.iter().enumerate().filter(|(_, argument)| argument.is_leaf());
    columns.map(|(column, argument)| (column, argument.reg))
}
