//! Rules after rewriting: no pools, intervals or nested arithmetic, only goals over registers.

use wellset_program::aggregate::Sign;

use crate::source::Span;
use crate::store::Predicate;
use crate::syntax::ast::{DirectiveKind, Function};
use crate::term::{Binary, Comparison, Functor, Name, Unary, Value};

/// A variable, an intermediate result or a constant. All rules of a step share one register file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Reg(pub u32);

impl Reg {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A term made of functions and registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    /// For a function, the register in which it is built.
    pub reg: Reg,
    pub function: Option<Box<(Functor, Vec<Pattern>)>>,
}

impl From<Reg> for Pattern {
    fn from(reg: Reg) -> Self {
        Self { reg, function: None }
    }
}

pub(crate) fn each_leaf(patterns: &[Pattern], visit: &mut impl FnMut(Reg)) {
    for pattern in patterns {
        match &pattern.function {
            Some(function) => each_leaf(&function.1, visit),
            None => visit(pattern.reg),
        }
    }
}

pub(crate) fn leaves(patterns: &[Pattern]) -> Vec<Reg> {
    let mut leaves = Vec::new();
    each_leaf(patterns, &mut |reg| leaves.push(reg));
    leaves
}

#[derive(Clone, Debug)]
pub(crate) struct AtomPattern {
    pub predicate: Predicate,
    pub arguments: Vec<Pattern>,
    pub span: Span,
}

impl AtomPattern {
    pub fn over(predicate: Predicate, regs: &[Reg], span: Span) -> Self {
        Self { predicate, arguments: regs.iter().copied().map(Pattern::from).collect(), span }
    }
}

/// How a body atom's definition relates to its rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Occurrence {
    /// Complete before the rule is grounded.
    #[default]
    Lower,
    /// Depends on the rule, but only through a negated body atom.
    Cyclic,
    /// On a cycle with the rule that has only positive atoms and aggregates.
    Looping,
}

#[derive(Clone, Debug)]
pub(crate) struct AtomGoal {
    pub sign: Sign,
    pub atom: AtomPattern,
    pub occurrence: Occurrence,
    /// Whether it only supplies values and stays out of the ground body.
    pub only_binds: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CollectionId(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct CollectionGoal {
    pub id: CollectionId,
    pub sign: Sign,
    /// The variables that the elements share with the rest of the rule.
    pub globals: Vec<Reg>,
    /// Each reads `aggregate comparison register`.
    pub guards: Vec<(Comparison, Reg)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Goal {
    Atom(AtomGoal),
    Collection(CollectionGoal),
    Compare {
        comparison: Comparison,
        left: Reg,
        right: Reg,
    },
    Unary {
        operator: Unary,
        result: Reg,
        operand: Reg,
        span: Span,
    },
    Binary {
        operator: Binary,
        result: Reg,
        left: Reg,
        right: Reg,
        span: Span,
    },
    Compose {
        result: Reg,
        functor: Functor,
        arguments: Vec<Reg>,
    },
    Range {
        value: Reg,
        low: Reg,
        high: Reg,
        span: Span,
    },
    Fail,
    /// Stands for a literal that cannot be judged yet: it passes, but nothing after it is a fact.
    Doubt,
}

impl Goal {
    pub fn positive(atom: AtomPattern, occurrence: Occurrence) -> Self {
        Self::Atom(AtomGoal { sign: Sign::Plain, atom, occurrence, only_binds: false })
    }

    pub fn each_reg(&self, visit: &mut impl FnMut(Reg)) {
        match self {
            Self::Atom(goal) => each_leaf(&goal.atom.arguments, visit),
            Self::Collection(goal) => {
                goal.globals.iter().chain(goal.guards.iter().map(|(_, reg)| reg)).copied().for_each(visit)
            }
            &Self::Compare { left, right, .. } => [left, right].into_iter().for_each(visit),
            &Self::Unary { result, operand, .. } => [result, operand].into_iter().for_each(visit),
            &Self::Binary { result, left, right, .. } => [result, left, right].into_iter().for_each(visit),
            Self::Compose { result, arguments, .. } => {
                arguments.iter().chain([result]).copied().for_each(visit)
            }
            &Self::Range { value, low, high, .. } => [value, low, high].into_iter().for_each(visit),
            Self::Fail | Self::Doubt => {}
        }
    }

    pub fn regs(&self) -> Vec<Reg> {
        let mut regs = Vec::new();
        self.each_reg(&mut |reg| regs.push(reg));
        regs
    }

    /// Whether it is an interval whose size the data decides.
    pub fn is_open_range(&self, registers: &Registers) -> bool {
        matches!(*self, Self::Range { low, high, .. } if !registers.is_constant(low) || !registers.is_constant(high))
    }

    pub fn as_positive_atom(&self) -> Option<&AtomGoal> {
        match self {
            Self::Atom(goal) if goal.sign == Sign::Plain => Some(goal),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CollectionKind {
    Aggregate(Function),
    /// `a : b` in a body. Its one element's condition implies one of the alternatives.
    Conditional,
    /// `p(X,_)` under `not`: true if its one element has an instance.
    Existence,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    pub tuple: Vec<Pattern>,
    pub condition: Vec<Goal>,
    pub alternatives: Vec<Vec<Goal>>,
}

/// A body item that ranges over local variables.
#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub kind: CollectionKind,
    pub elements: Vec<Element>,
    /// The closest occurrence of any atom inside.
    pub occurrence: Occurrence,
    pub span: Span,
}

/// A head atom for each solution of a condition.
#[derive(Clone, Debug)]
pub(crate) struct HeadElement {
    pub atom: AtomPattern,
    pub condition: Vec<Goal>,
}

/// For each solution of `condition`, the conjunction of all `atoms` and of no `violations`.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConditionalHead {
    pub condition: Vec<Goal>,
    pub atoms: Vec<HeadElement>,
    pub violations: Vec<Vec<Goal>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Head {
    Constraint,
    Atom(AtomPattern),
    Choice(Vec<HeadElement>),
    Disjunction { atoms: Vec<AtomPattern>, conditionals: Vec<ConditionalHead> },
    Directive { kind: DirectiveKind, atom: Option<AtomPattern>, terms: Vec<Pattern> },
}

/// A variable as the user wrote it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    /// `None` for `_`.
    pub name: Option<Name>,
    pub reg: Reg,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Head,
    pub body: Vec<Goal>,
    /// The whole source statement.
    pub span: Span,
    /// Whether the source statement has no body.
    pub is_bodiless: bool,
    /// Whether it leaves out tests of the source, so that a failed calculation is no fault of the program.
    pub is_speculative: bool,
    /// The named global variables, if rules are kept.
    pub variables: Box<[(Name, Reg)]>,
}

impl Rule {
    /// A rule that stands for no statement of its own.
    pub fn auxiliary(head: Head, body: Vec<Goal>, span: Span) -> Self {
        Self { head, body, span, is_bodiless: false, is_speculative: false, variables: Box::default() }
    }

    /// Each atom that the rule can derive, with the conditions in the head that it stands under.
    pub fn derivations(&self) -> Vec<(&AtomPattern, [&[Goal]; 2])> {
        match &self.head {
            Head::Atom(atom) | Head::Directive { kind: DirectiveKind::External, atom: Some(atom), .. } => {
                vec![(atom, [&[], &[]])]
            }
            Head::Constraint | Head::Directive { .. } => Vec::new(),
            Head::Choice(elements) => {
                elements.iter().map(|element| (&element.atom, [element.condition.as_slice(), &[]])).collect()
            }
            Head::Disjunction { atoms, conditionals } => {
                let conditional = conditionals.iter().flat_map(|outer| {
                    outer
                        .atoms
                        .iter()
                        .map(|inner| (&inner.atom, [outer.condition.as_slice(), &inner.condition]))
                });
                atoms.iter().map(|atom| (atom, [&[][..], &[]])).chain(conditional).collect()
            }
        }
    }
}

impl Head {
    /// Every list of goals in the head.
    pub fn conditions(&self) -> Vec<&Vec<Goal>> {
        match self {
            Self::Choice(elements) => elements.iter().map(|element| &element.condition).collect(),
            Self::Disjunction { conditionals, .. } => conditionals
                .iter()
                .flat_map(|head| {
                    head.atoms
                        .iter()
                        .map(|inner| &inner.condition)
                        .chain(&head.violations)
                        .chain([&head.condition])
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// In the order of [`Self::conditions`].
    pub fn conditions_mut(&mut self) -> Vec<&mut Vec<Goal>> {
        match self {
            Self::Choice(elements) => elements.iter_mut().map(|element| &mut element.condition).collect(),
            Self::Disjunction { conditionals, .. } => conditionals
                .iter_mut()
                .flat_map(|head| {
                    head.atoms
                        .iter_mut()
                        .map(|inner| &mut inner.condition)
                        .chain(&mut head.violations)
                        .chain([&mut head.condition])
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Every register in the head, local ones included.
    pub fn regs(&self) -> Vec<Reg> {
        let mut regs = Vec::new();
        let mut visit = |reg| regs.push(reg);
        self.conditions().into_iter().flatten().for_each(|goal| goal.each_reg(&mut visit));
        let mut patterns = |patterns: &[Pattern]| each_leaf(patterns, &mut visit);
        match self {
            Self::Constraint => {}
            Self::Atom(atom) => patterns(&atom.arguments),
            Self::Choice(elements) => elements.iter().for_each(|element| patterns(&element.atom.arguments)),
            Self::Disjunction { atoms, conditionals } => {
                let inner = conditionals.iter().flat_map(|head| &head.atoms).map(|inner| &inner.atom);
                atoms.iter().chain(inner).for_each(|atom| patterns(&atom.arguments));
            }
            Self::Directive { atom, terms, .. } => {
                atom.iter().for_each(|atom| patterns(&atom.arguments));
                patterns(terms);
            }
        }
        regs
    }
}

/// The predicates that the rules can derive, each once.
pub(crate) fn head_predicates<'r>(rules: impl IntoIterator<Item = &'r Rule>) -> Vec<Predicate> {
    let mut heads: Vec<Predicate> =
        rules.into_iter().flat_map(Rule::derivations).map(|(atom, _)| atom.predicate).collect();
    heads.sort_unstable();
    heads.dedup();
    heads
}

/// The register file, and which of its registers are constants.
#[derive(Clone, Debug, Default)]
pub(crate) struct Registers {
    pub values: Vec<Value>,
    constants: bit_set::BitSet,
    of_constant: hashbrown::HashMap<Value, Reg>,
}

impl Registers {
    pub fn fresh(&mut self) -> Reg {
        self.values.push(Value::INFIMUM);
        Reg(self.values.len() as u32 - 1)
    }

    pub fn holding(&mut self, value: Value) -> Reg {
        *self.of_constant.entry(value).or_insert_with(|| {
            self.constants.insert(self.values.len());
            self.values.push(value);
            Reg(self.values.len() as u32 - 1)
        })
    }

    #[inline]
    pub fn is_constant(&self, reg: Reg) -> bool {
        self.constants.contains(reg.index())
    }

    pub fn constant(&self, reg: Reg) -> Option<Value> {
        self.is_constant(reg).then(|| self.values[reg.index()])
    }
}

/// The rules of one grounding step.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleSet {
    pub rules: Vec<Rule>,
    pub collections: Vec<Collection>,
    pub registers: Registers,
}

impl RuleSet {
    /// Copies goals. A collection belongs to one goal, so it is copied too.
    pub fn duplicate(&mut self, goals: &[Goal]) -> Vec<Goal> {
        let mut copies = goals.to_vec();
        for goal in &mut copies {
            if let Goal::Collection(goal) = goal {
                let mut copy = self.collections[goal.id.0 as usize].clone();
                let inner = copy
                    .elements
                    .iter_mut()
                    .flat_map(|element| element.alternatives.iter_mut().chain([&mut element.condition]));
                inner.for_each(|goals| *goals = self.duplicate(goals));
                self.collections.push(copy);
                goal.id.0 = self.collections.len() as u32 - 1;
            }
        }
        copies
    }
}

/// Visits the atoms among `goals` and inside their collections, each with the outermost
/// collection around it.
pub(crate) fn each_atom<'a>(
    goals: &'a [Goal],
    collections: &'a [Collection],
    around: Option<&'a Collection>,
    visit: &mut impl FnMut(&'a AtomGoal, Option<&'a Collection>),
) {
    for goal in goals {
        match goal {
            Goal::Atom(atom) => visit(atom, around),
            Goal::Collection(goal) => {
                let collection = &collections[goal.id.0 as usize];
                for inner in collection
                    .elements
                    .iter()
                    .flat_map(|element| element.alternatives.iter().chain([&element.condition]))
                {
                    each_atom(inner, collections, around.or(Some(collection)), visit);
                }
            }
            _ => {}
        }
    }
}

impl Rule {
    /// Visits every atom that the rule reads: in its body, then in its head's conditions.
    pub fn each_atom<'a>(
        &'a self,
        collections: &'a [Collection],
        visit: &mut impl FnMut(&'a AtomGoal, Option<&'a Collection>),
    ) {
        each_atom(&self.body, collections, None, visit);
        self.head.conditions().into_iter().for_each(|goals| each_atom(goals, collections, None, visit));
    }
}
