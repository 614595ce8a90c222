//! Magic sets (Bancilhon et al. 1986; Ross 1994): grounds only what a query can depend on.
//!
//! Each rule gets a guard, a magic atom that says which instances of its head are asked for. A magic
//! atom is a fact as soon as it is possible, and so never stands in a ground rule. The ground program
//! is thus a part of the whole one that is closed under dependency, and no atom's value changes.

mod bindings;
mod whole;

use hashbrown::HashMap;

use crate::order::order;
use crate::rule::{AtomPattern, Goal, Head, HeadElement, Occurrence, Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;
use crate::term::Symbols;
use whole::Whole;

/// A predicate that is asked for in more ways than this is asked for in full.
const MOST_ADORNMENTS: usize = 8;

/// For each argument, whether the question gives it.
type Adornment = Vec<bool>;

/// What the rewriting did.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub restricted: Vec<(Predicate, Adornment)>,
    pub whole: Vec<Predicate>,
}

struct Magic<'a> {
    set: &'a mut RuleSet,
    store: &'a mut Store,
    whole: &'a Whole,
    /// The ways in which each predicate is asked for, each with its magic predicate.
    asked: HashMap<Predicate, Vec<(Adornment, Predicate)>>,
    pending: Vec<(Predicate, Adornment, Predicate)>,
    /// The predicate whose rule is being rewritten.
    caller: Option<Predicate>,
    out: Vec<Rule>,
}

fn is_query(rule: &Rule) -> bool {
    matches!(rule.head, Head::Directive { kind: DirectiveKind::Query, .. })
}

/// `must_stay_coherent` says that a part of the program can leave the whole without a model.
pub(crate) fn rewrite(
    set: &mut RuleSet,
    store: &mut Store,
    symbols: &Symbols,
    must_stay_coherent: bool,
) -> Outcome {
    let cancels_double_negation = !must_stay_coherent;
    split_choices(set);
    order(set, symbols, false, cancels_double_negation);
    let mut whole = Whole::new(set, store, must_stay_coherent);
    let original = std::mem::take(&mut set.rules);
    loop {
        let mut magic = Magic {
            set,
            store,
            whole: &whole,
            asked: HashMap::new(),
            pending: Vec::new(),
            caller: None,
            out: Vec::new(),
        };
        let restricted = magic.rewrite(&original);
        set.rules = magic.out;
        // Magic rules can tie strata together. Tentative evaluation of what was complete might not end.
        let before = unmonotone_reads(set);
        order(set, symbols, false, cancels_double_negation);
        let entangled = before
            .into_iter()
            .zip(unmonotone_reads(set))
            .filter(|(before, after)| before.1 == Occurrence::Lower && after.1 != Occurrence::Lower);
        if !whole.extend(entangled.map(|((predicate, _), _)| predicate)) {
            return Outcome { restricted, whole: whole.predicates() };
        }
    }
}

/// The atoms under `not` or in a collection.
fn unmonotone_reads(set: &RuleSet) -> Vec<(Predicate, Occurrence)> {
    let mut reads = Vec::new();
    for rule in &set.rules {
        rule.each_atom(&set.collections, &mut |goal, around| {
            reads.extend(
                (around.is_some() || !crate::order::can_support(goal, None))
                    .then_some((goal.atom.predicate, goal.occurrence)),
            );
        });
    }
    reads
}

/// Gives each element of a choice its own rule, so that every rule but a disjunction has one head.
fn split_choices(set: &mut RuleSet) {
    for rule in std::mem::take(&mut set.rules) {
        let Head::Choice(elements) = &rule.head else {
            set.rules.push(rule);
            continue;
        };
        for HeadElement { atom, condition } in elements {
            let body = set.duplicate(&[rule.body.as_slice(), condition].concat());
            set.rules.push(Rule::auxiliary(
                Head::Choice(vec![HeadElement { atom: atom.clone(), condition: Vec::new() }]),
                body,
                rule.span,
            ));
        }
    }
}

fn given_part(atom: &AtomPattern, adornment: &[bool], magic: Predicate) -> AtomPattern {
    let arguments = atom
        .arguments
        .iter()
        .zip(adornment)
        .filter(|(_, is_given)| **is_given)
        .map(|(argument, _)| argument.clone());
    AtomPattern { predicate: magic, arguments: arguments.collect(), span: atom.span }
}

impl Magic<'_> {
    fn rewrite(&mut self, rules: &[Rule]) -> Vec<(Predicate, Adornment)> {
        for rule in rules {
            if is_query(rule) {
                self.pass_bindings(&rule.body, Vec::new(), rule.span);
            }
            self.out.extend((is_query(rule) || self.whole.keeps(rule)).then(|| rule.clone()));
        }
        let mut restricted = Vec::new();
        while let Some((predicate, adornment, magic)) = self.pending.pop() {
            self.caller = Some(predicate);
            for rule in self.whole.rules_of(predicate).iter().map(|&rule| &rules[rule as usize]) {
                let guard =
                    Goal::positive(given_part(rule.derivations()[0].0, &adornment, magic), Occurrence::Lower);
                self.pass_bindings(&rule.body, vec![guard.clone()], rule.span);
                let body = self.set.duplicate(&[&[guard], rule.body.as_slice()].concat());
                self.out.push(Rule::auxiliary(rule.head.clone(), body, rule.span));
            }
            restricted.push((predicate, adornment));
        }
        restricted
    }

    /// The magic atom that asks for an atom. A known way to ask that gives fewer arguments serves too.
    fn ask(&mut self, atom: &AtomPattern, mut adornment: Adornment) -> AtomPattern {
        let known = self.asked.entry(atom.predicate).or_default();
        if known.len() >= MOST_ADORNMENTS {
            adornment.fill(false);
        }
        let serves = |other: &Adornment| other.iter().zip(&adornment).all(|(&needs, &has)| has || !needs);
        let place = known.iter().position(|(other, _)| serves(other)).unwrap_or_else(|| {
            let magic = self.store.auxiliary(adornment.iter().filter(|&&is_given| is_given).count());
            self.pending.push((atom.predicate, adornment.clone(), magic));
            known.push((adornment.clone(), magic));
            known.len() - 1
        });
        given_part(atom, &known[place].0, known[place].1)
    }
}
