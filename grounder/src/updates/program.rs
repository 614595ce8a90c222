//! The rules of a stratified program in the form that maintenance needs.
//!
//! Every rule has an atom as its head: a constraint gets a predicate of its own, and all `#show` statements
//! share one. A stratum is a strongly connected component of the predicates.

use hashbrown::HashMap;
use wellset_program::aggregate::Sign;
use wellset_program::{Graph, Program as GroundProgram};

use super::body::Body;
use crate::analysis::PredicateGraph;
use crate::eval::ground_component;
use crate::grounder::{Error, Grounder};
use crate::order::mark;
use crate::rewrite::Constants;
use crate::rule::{
    AtomPattern, Collection, CollectionGoal, CollectionId, CollectionKind, Element, Goal, Head, Occurrence,
    Pattern, Reg, Rule, RuleSet, leaves,
};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;

pub(super) struct Derivation {
    pub head: AtomPattern,
    pub body: Body,
    pub is_constraint: bool,
}

/// An aggregate, a conditional literal or a test of existence. The tuples of a conditional literal are its
/// counterexamples.
pub(super) struct Aggregate {
    pub kind: CollectionKind,
    /// The goal that reads it.
    pub goal: CollectionGoal,
    /// It has a row for each group that has been evaluated.
    pub groups: Predicate,
    pub elements: Vec<(Vec<Pattern>, Body)>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Stratum {
    pub predicates: Vec<Predicate>,
    /// The rules that read only lower strata.
    pub counted: Vec<Derivation>,
    pub recursive: Vec<Derivation>,
    /// The recursive rules as the grounder takes them.
    pub for_grounder: Vec<Rule>,
    /// The numbers of its aggregates. One that stands in another comes before that.
    pub aggregates: Vec<usize>,
    /// The predicates of lower strata that it reads, each once.
    pub reads: Vec<Predicate>,
}

pub(super) struct Program {
    /// The rules as the rewriter has made them, without the facts.
    pub source: RuleSet,
    /// By the number of their goals' collections. For the planner.
    pub collections: Vec<Collection>,
    pub aggregates: HashMap<usize, Aggregate>,
    /// Lowest first.
    pub strata: Vec<Stratum>,
    /// By predicate: its stratum, and those that read it. A predicate that only updates mention has neither.
    pub stratum_of: Vec<u32>,
    pub readers: Graph,
    pub shown_terms: Predicate,
    /// The predicate of each constraint, with its statement.
    pub constraints: HashMap<Predicate, Span>,
    pub plan_count: usize,
}

impl Program {
    /// Takes the part `base`, and leaves its facts in the grounder's store.
    pub fn of(grounder: &mut Grounder) -> Result<(Self, Constants), Error> {
        grounder.status()?;
        grounder.options.is_maintained = true;
        let mut sink = GroundProgram::default();
        let mut set = grounder.rewrite_parts(&[("base", &[])], &mut sink, None)?;
        let constants = grounder.resolve_constants(&mut sink, None)?;
        refuse_others(&set, grounder)?;

        // Facts such as `node(1..9).` are inputs like any other.
        let is_fact = |rule: &mut Rule| rule.is_bodiless && matches!(rule.head, Head::Atom(_));
        let facts: Vec<Rule> = set.rules.extract_if(.., is_fact).collect();
        let outcome = grounder.instantiate(&mut set, &mut sink, None, |instantiator, _, _| {
            facts.iter().try_for_each(|fact| ground_component(instantiator, &[fact], None))
        });
        grounder.outcome_of(outcome)?;
        Ok((Self::arrange(set, &mut grounder.store), constants))
    }

    fn arrange(source: RuleSet, store: &mut Store) -> Self {
        let mut program = Self {
            collections: source.collections.clone(),
            aggregates: HashMap::new(),
            strata: Vec::new(),
            stratum_of: Vec::new(),
            readers: Graph::default(),
            shown_terms: store.auxiliary(1),
            constraints: HashMap::new(),
            plan_count: 0,
            source,
        };
        let rules = program.source.rules.clone();
        let rules: Vec<(AtomPattern, Rule)> =
            rules.into_iter().filter_map(|rule| Some((program.head_of(&rule, store)?, rule))).collect();
        let mut edges = Vec::new();
        for (head, rule) in &rules {
            let read = rule.read_predicates(&program.collections);
            edges.extend(read.into_iter().map(|read| (head.predicate.index() as u32, read.index() as u32)));
        }
        let components = Graph::from_pairs(store.len(), &edges).components();
        program.strata.resize_with(components.is_cyclic.len(), Stratum::default);
        program.stratum_of = components.of_node;
        for predicate in store.predicates() {
            program.strata[program.stratum_of[predicate.index()] as usize].predicates.push(predicate);
        }
        for (head, rule) in rules {
            program.add_rule(head, rule, store);
        }

        let mut readers = Vec::new();
        for (number, stratum) in (0..).zip(&mut program.strata) {
            stratum.reads.sort_unstable();
            stratum.reads.dedup();
            readers.extend(stratum.reads.iter().map(|read| (read.index() as u32, number)));
        }
        program.readers = Graph::from_pairs(program.stratum_of.len(), &readers);
        program
    }

    /// `None` for a directive that changes nothing where there is only one model.
    fn head_of(&mut self, rule: &Rule, store: &mut Store) -> Option<AtomPattern> {
        let span = rule.span;
        match &rule.head {
            Head::Atom(atom) => Some(atom.clone()),
            Head::Constraint => {
                let predicate = store.auxiliary(0);
                self.constraints.insert(predicate, span);
                Some(AtomPattern { predicate, arguments: Vec::new(), span })
            }
            Head::Directive { kind: DirectiveKind::Show, terms, .. } => {
                Some(AtomPattern { predicate: self.shown_terms, arguments: terms.clone(), span })
            }
            _ => None,
        }
    }

    fn add_rule(&mut self, head: AtomPattern, mut rule: Rule, store: &mut Store) {
        let number = self.stratum_of[head.predicate.index()];
        let reads = rule.read_predicates(&self.collections);
        let own: Vec<Predicate> =
            reads.iter().copied().filter(|read| self.stratum_of[read.index()] == number).collect();
        let is_own = |predicate: Predicate| own.contains(&predicate);

        // The planner may build on the contents of a complete relation, and none is complete here.
        let mut goals = rule.body.clone();
        mark(&mut goals, &mut self.collections, &mut || Occurrence::Recursive);
        let mut aggregates = Vec::new();
        self.add_aggregates(&goals, store, &mut aggregates);
        let body = Body::new(goals, leaves(&head.arguments), None, rule.span, is_own, &mut self.plan_count);
        let derivation = Derivation { head, body, is_constraint: matches!(rule.head, Head::Constraint) };

        let stratum = &mut self.strata[number as usize];
        stratum.aggregates.extend(aggregates);
        stratum.reads.extend(reads.iter().filter(|&&read| !is_own(read)));
        if own.is_empty() {
            stratum.counted.push(derivation);
            return;
        }
        stratum.recursive.push(derivation);
        for goal in &mut rule.body {
            if let Goal::Atom(goal) = goal
                && is_own(goal.atom.predicate)
            {
                goal.occurrence = Occurrence::OnPositiveLoop;
            }
        }
        stratum.for_grounder.push(rule);
    }

    /// Adds those among some goals, and appends their numbers. They nest only as deep as the language allows.
    fn add_aggregates(&mut self, goals: &[Goal], store: &mut Store, numbers: &mut Vec<usize>) {
        for goal in goals {
            let Goal::Collection(goal) = goal else { continue };
            let Collection { kind, elements: source, span, .. } = self.collections[goal.id.index()].clone();
            let groups = store.auxiliary(goal.globals.len());
            let of_groups =
                Goal::positive(AtomPattern::over(groups, &goal.globals, span), Occurrence::Recursive);
            let mut elements = Vec::new();
            for element in source {
                let Element { tuple, condition, .. } = match kind {
                    CollectionKind::Conditional => self.counterexamples(element, &goal.globals, span),
                    _ => element,
                };
                self.add_aggregates(&condition, store, numbers);
                let of_groups = Some(of_groups.clone());
                let body = Body::new(
                    condition,
                    goal.globals.clone(),
                    of_groups,
                    span,
                    |_| false,
                    &mut self.plan_count,
                );
                elements.push((tuple, body));
            }
            self.aggregates
                .insert(goal.id.index(), Aggregate { kind, goal: goal.clone(), groups, elements, span });
            numbers.push(goal.id.index());
        }
    }

    /// The element whose solutions meet the condition of a conditional literal, and none of its alternatives.
    fn counterexamples(&mut self, element: Element, globals: &[Reg], span: Span) -> Element {
        let outer = [globals, &leaves(&element.tuple)].concat();
        let mut condition = element.condition;
        for alternative in element.alternatives {
            let regs: Vec<Reg> = alternative.iter().flat_map(Goal::regs).collect();
            let globals = outer.iter().copied().filter(|reg| regs.contains(reg)).collect();
            let id = CollectionId(self.collections.len() as u32);
            self.collections.push(Collection {
                kind: CollectionKind::Existence,
                elements: vec![Element { condition: alternative, ..Element::default() }],
                occurrence: Occurrence::Recursive,
                span,
            });
            condition.push(Goal::Collection(CollectionGoal {
                id,
                sign: Sign::Not,
                globals,
                guards: Vec::new(),
            }));
        }
        Element { condition, ..Element::default() }
    }
}

/// Fails unless the rules have one model that follows from the facts, stratum by stratum.
fn refuse_others(set: &RuleSet, grounder: &mut Grounder) -> Result<(), Error> {
    const HINT: &str =
        "updates need a stratified program: facts, rules with one head atom, constraints and #show";
    for rule in &set.rules {
        if let Some(construct) = refused_construct(rule) {
            let error =
                Diagnostic::error(&grounder.sources, rule.span, format!("updates cannot follow {construct}"));
            grounder.report.add(error.hint(HINT));
        }
    }
    grounder.status()?;
    if let Some(error) = PredicateGraph::new(set, grounder.names()).stratification_error() {
        grounder.report.add(error.hint("updates need a stratified program"));
    }
    grounder.status()
}

fn refused_construct(rule: &Rule) -> Option<&'static str> {
    match rule.head {
        Head::Choice(_) => Some("a choice"),
        Head::Disjunction { .. } => Some("a disjunction"),
        Head::Theory(_) => Some("a theory atom"),
        Head::Directive { kind: DirectiveKind::External, .. } => Some("#external"),
        Head::Directive { kind: DirectiveKind::Minimize, .. } => Some("an objective"),
        Head::Directive { kind: DirectiveKind::Edge, .. } => Some("#edge"),
        Head::Directive { kind: DirectiveKind::Query, .. } => Some("a query"),
        _ => None,
    }
}
