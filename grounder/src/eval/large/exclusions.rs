//! Finds the sets of atoms of which the program's constraints allow at most one.
//!
//! Atoms such as `start(j,T)` under `{ start(j,T) : time(T) } = 1` spell out an integer. Two kinds of constraint
//! are read: bounds on a count, and `:- p(X,Y), p(X,Z), Y != Z.` Missing a set only makes a rewriting larger.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use wellset_program::ProgramLit;

use crate::eval::aggregate::Group;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::rule::{AtomGoal, CollectionGoal, CollectionKind, Goal, Head, Reg, Rule, each_atom};
use crate::store::{Predicate, Table};
use crate::syntax::ast::Function;
use crate::term::Comparison;
use wellset_program::aggregate::Sign;

/// How many of some literals can be true together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cardinality {
    Any,
    AtMostOne,
    ExactlyOne,
}

#[derive(Clone, Copy, Debug)]
struct Set {
    size: usize,
    /// Whether one of its literals must be true.
    is_exhaustive: bool,
}

/// The sets that have been found so far.
#[derive(Debug, Default)]
pub(super) struct Exclusions {
    sets: Vec<Set>,
    /// By the index of a literal.
    sets_of_lit: Vec<SmallVec<[u32; 2]>>,
    /// The indexes of the rules that have been read.
    read_rules: HashSet<usize>,
    /// The sets of which one literal at most, or one at least, is true, until the search is told of them.
    choices: Vec<Vec<ProgramLit>>,
    /// The literals of derived atoms that have one rule with one literal, each with that literal.
    aliases: HashMap<ProgramLit, ProgramLit>,
}

/// A constraint that may say that atoms exclude each other.
pub(super) enum Source<'r> {
    /// It has one count or one `not p(X,_)`, and all its other goals read facts.
    Count(&'r CollectionGoal),
    /// Two atoms of the predicate must not differ only in this column.
    Column(Predicate, usize),
}

impl<'r> Source<'r> {
    pub fn of(rule: &'r Rule, instantiator: &Instantiator<'_>) -> Option<Self> {
        if !matches!(rule.head, Head::Constraint) {
            return None;
        }
        Self::of_count(&rule.body, instantiator).or_else(|| Self::of_pair(&rule.body, instantiator))
    }

    fn of_count(body: &'r [Goal], instantiator: &Instantiator<'_>) -> Option<Self> {
        let mut count = None;
        for goal in body {
            match goal {
                Goal::Atom(goal) if !instantiator.store[goal.atom.predicate].is_all_facts() => return None,
                Goal::Collection(goal) if count.replace(goal).is_some() => return None,
                _ => {}
            }
        }
        let count = count?;
        let kind = instantiator.groups.collection(count).kind;
        let is_count = matches!(kind, CollectionKind::Aggregate(Function::Count) | CollectionKind::Existence);
        let has_constant_bounds =
            count.guards.iter().all(|guard| instantiator.registers().is_constant(guard.bound));
        (is_count && has_constant_bounds && !crate::rule::has_calls(body, instantiator.collections()))
            .then_some(Self::Count(count))
    }

    fn of_pair(body: &[Goal], instantiator: &Instantiator<'_>) -> Option<Self> {
        let atoms: Vec<&AtomGoal> = body.iter().filter_map(Goal::as_positive_atom).collect();
        let ([one, other], 3) = (&atoms[..], body.len()) else { return None };
        let compared = body.iter().find_map(|goal| match *goal {
            Goal::Compare {
                comparison: Comparison::NotEqual | Comparison::Less | Comparison::Greater,
                left,
                right,
            } => Some([left, right]),
            _ => None,
        })?;
        if one.atom.predicate != other.atom.predicate || !one.atom.is_flat() || !other.atom.is_flat() {
            return None;
        }
        let pairs: Vec<(Reg, Reg)> = one.atom.argument_regs().zip(other.atom.argument_regs()).collect();
        let column =
            pairs.iter().position(|&(left, right)| compared == [left, right] || compared == [right, left])?;
        let others_agree =
            pairs.iter().enumerate().all(|(place, (left, right))| place == column || left == right);
        let regs: HashSet<Reg> = pairs.iter().flat_map(|&(left, right)| [left, right]).collect();
        let are_variables = regs.iter().all(|&reg| !instantiator.registers().is_constant(reg));
        (others_agree && are_variables && regs.len() == pairs.len() + 1)
            .then_some(Self::Column(one.atom.predicate, column))
    }
}

impl Exclusions {
    /// Reads the constraints about the `wanted` predicates, as far as all their atoms are known.
    pub fn read(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rules: &[Rule],
        wanted: &[Predicate],
        is_complete: &dyn Fn(Predicate) -> bool,
    ) -> EvalResult {
        for (index, rule) in rules.iter().enumerate() {
            let Some(source) = Source::of(rule, instantiator) else { continue };
            let mut is_wanted = false;
            let mut is_ready = true;
            each_atom(&rule.body, instantiator.collections(), None, &mut |goal, _| {
                is_wanted |= wanted.contains(&goal.atom.predicate);
                is_ready &= is_complete(goal.atom.predicate);
            });
            if !is_wanted || !is_ready || !self.read_rules.insert(index) {
                continue;
            }
            match source {
                Source::Count(count) => self.read_count(instantiator, &rule.body, count)?,
                Source::Column(predicate, column) => self.read_column(instantiator, predicate, column),
            }
            instantiator.groups.forget(&rule.body);
        }
        Ok(())
    }

    fn read_count(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        body: &[Goal],
        count: &CollectionGoal,
    ) -> EvalResult {
        let plan = instantiator.plan(&Request { goals: body, outputs: &count.globals, ..Request::default() });
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {
            let number = instantiator.current_group(count)?;
            let open = match instantiator.groups.get(count, number) {
                Group::Aggregate(open) => open,
                Group::Existence(open) => {
                    self.choices.extend((count.sign == Sign::Not).then(|| open.atoms.clone()));
                    continue;
                }
                _ => continue,
            };
            let accepted = open.accepted(instantiator.machine.bindings.guards(count), instantiator.symbols);
            let forbidden = if count.sign == Sign::Not { accepted.complement() } else { accepted };
            let mut members = Vec::new();
            let mut tuples = 0;
            for (_, mut conditions) in open.open_tuples() {
                tuples += 1;
                if let (Some([only]), None) = (conditions.next(), conditions.next()) {
                    members.push(only.lit);
                }
            }
            if tuples < 2 || forbidden.covers(open.base() + 2, open.base() + tuples) {
                let is_exhaustive = members.len() as i64 == tuples && forbidden.contains(open.base());
                self.add(members, is_exhaustive);
            } else if forbidden.contains(open.base()) && !forbidden.contains(open.base() + 1) {
                self.choices.push(members);
            }
        }
        instantiator.recycle(join);
        Ok(())
    }

    fn read_column(&mut self, instantiator: &Instantiator<'_>, predicate: Predicate, column: usize) {
        let relation = &instantiator.store[predicate];
        let mut keys = Table::new(relation.table.width() - 1);
        let mut members: HashMap<usize, Vec<ProgramLit>> = HashMap::default();
        for row in relation.rows_with_atoms().filter(|&row| relation.lit(row) != ProgramLit::TRUE) {
            let mut key = relation.table.row(row).to_vec();
            key.remove(column);
            members.entry(keys.insert(&key).number).or_default().push(relation.lit(row));
        }
        for key in 0..keys.len() {
            self.add(members.remove(&key).unwrap_or_default(), false);
        }
    }

    fn add(&mut self, mut members: Vec<ProgramLit>, is_exhaustive: bool) {
        members.sort_unstable();
        members.dedup();
        for lit in &members {
            if self.sets_of_lit.len() <= lit.index() {
                self.sets_of_lit.resize(lit.index() + 1, SmallVec::new());
            }
            self.sets_of_lit[lit.index()].push(self.sets.len() as u32);
        }
        self.sets.push(Set { size: members.len(), is_exhaustive });
        self.choices.push(members);
    }

    /// The sets that have not been taken yet, and those of which one literal must be true.
    pub fn take_choices(&mut self) -> impl Iterator<Item = Vec<ProgramLit>> {
        self.choices.drain(..).filter(|members| members.len() > 1)
    }

    /// Finds the atoms that a rule derives from one literal alone, as in `end(J,T+D) :- start(J,T), task(J,D).`
    /// No other rule may derive its predicate, now or later.
    pub fn read_aliases(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        index: usize,
        rule: &Rule,
    ) -> EvalResult {
        let Head::Atom(head) = &rule.head else { return Ok(()) };
        if !self.read_rules.insert(index) {
            return Ok(());
        }
        let mut only_bodies: HashMap<ProgramLit, Option<ProgramLit>> = HashMap::default();
        let mut row = Vec::new();
        let mut body = Vec::new();
        let plan = instantiator.plan(&Request {
            goals: &rule.body,
            outputs: &rule.head.regs(),
            ..Request::default()
        });
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {
            row.clear();
            body.clear();
            instantiator.build(&head.arguments, &mut row);
            instantiator.body_literals(&join, &mut body);
            let relation = &instantiator.store[head.predicate];
            if let (Some(row), &[lit]) = (relation.table.find(&row), &body[..]) {
                let known = only_bodies.entry(relation.lit(row)).or_insert(Some(lit));
                known.take_if(|known| *known != lit);
            }
        }
        instantiator.recycle(join);
        only_bodies.remove(&ProgramLit::TRUE);
        self.aliases.extend(only_bodies.into_iter().filter_map(|(atom, lit)| Some((atom, lit?))));
        Ok(())
    }

    /// The literal that a chain of aliases leads to. It has the same truth value and the same support.
    pub fn resolve(&self, mut lit: ProgramLit) -> ProgramLit {
        while let Some(&source) = self.aliases.get(&lit) {
            lit = source;
        }
        lit
    }

    /// The numbers of the sets that have a literal.
    pub fn sets_of(&self, lit: ProgramLit) -> &[u32] {
        self.sets_of_lit.get(lit.index()).map_or(&[], SmallVec::as_slice)
    }

    /// How many entries of a list can be true together.
    pub fn cardinality(&self, mut lits: Vec<ProgramLit>) -> Cardinality {
        let count = lits.len();
        lits.sort_unstable();
        lits.dedup();
        let has_all =
            |set: &&u32| lits.len() == count && lits.iter().all(|&lit| self.sets_of(lit).contains(set));
        let common = lits.first().map_or(&[][..], |&first| self.sets_of(first)).iter().filter(has_all);
        let mut cardinality = if count <= 1 { Cardinality::AtMostOne } else { Cardinality::Any };
        for &set in common {
            let Set { size, is_exhaustive } = self.sets[set as usize];
            if is_exhaustive && size == count {
                return Cardinality::ExactlyOne;
            }
            cardinality = Cardinality::AtMostOne;
        }
        cardinality
    }
}
