//! Magic sets (Bancilhon et al. 1986; Ross 1994): grounds only what a query can depend on.
//!
//! Each rule gets a guard, a magic atom that says which instances of its head are asked for. A magic
//! atom is a fact as soon as it is possible, and so never stands in a ground rule. The ground program
//! is thus a part of the whole one that is closed under dependency, and no atom's value changes.

mod bindings;
mod products;
mod strategies;
mod whole;

pub(crate) use strategies::{Ordered, Restricted};

use hashbrown::{HashMap, HashSet};

use crate::rule::{AtomPattern, Goal, Head, HeadElement, Occurrence, Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;
use whole::Whole;

/// A predicate that is asked for in more ways than this is asked for in full.
const MOST_ADORNMENTS: usize = 8;

/// For each argument, whether the question gives it.
type Adornment = Vec<bool>;

#[derive(Default)]
struct Rewriting {
    /// The magic rules, and the guarded rules of the restricted predicates.
    rules: Vec<Rule>,
    restricted: Vec<(Predicate, Adornment)>,
    /// Whether a magic rule combines the values of several generators.
    has_products: bool,
}

struct Magic<'a> {
    set: &'a mut RuleSet,
    store: &'a mut Store,
    whole: &'a Whole,
    allows_products: bool,
    /// The ways in which each predicate is asked for, each with its magic predicate.
    asked: HashMap<Predicate, Vec<(Adornment, Predicate)>>,
    /// The columns of magic predicates that are known to get more than the program's constants.
    varying: HashSet<(Predicate, usize)>,
    pending: Vec<(Predicate, Adornment, Predicate)>,
    /// The predicate whose rule is being rewritten.
    caller: Option<Predicate>,
    out: Rewriting,
}

fn is_query(rule: &Rule) -> bool {
    matches!(rule.head, Head::Directive { kind: DirectiveKind::Query, .. })
}

/// Gives each element of a choice its own rule, so that every rule but a disjunction has one head.
/// The results share no collection with the given rules.
fn split_choices(rules: &[Rule], set: &mut RuleSet) -> Vec<Rule> {
    let mut split = Vec::new();
    for rule in rules {
        let Head::Choice(elements) = &rule.head else {
            split.push(Rule::auxiliary(rule.head.clone(), set.duplicate(&rule.body), rule.span));
            continue;
        };
        for HeadElement { atom, condition } in elements {
            let body = set.duplicate(&[rule.body.as_slice(), condition].concat());
            split.push(Rule::auxiliary(
                Head::Choice(vec![HeadElement { atom: atom.clone(), condition: Vec::new() }]),
                body,
                rule.span,
            ));
        }
    }
    split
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

impl<'a> Magic<'a> {
    fn new(set: &'a mut RuleSet, store: &'a mut Store, whole: &'a Whole, allows_products: bool) -> Self {
        Self {
            set,
            store,
            whole,
            allows_products,
            asked: HashMap::new(),
            varying: HashSet::new(),
            pending: Vec::new(),
            caller: None,
            out: Rewriting::default(),
        }
    }

    fn rewrite(mut self, rules: &[Rule]) -> Rewriting {
        for rule in rules.iter().filter(|rule| is_query(rule)) {
            self.pass_bindings(&rule.body, Vec::new(), rule.span);
        }
        while let Some((predicate, adornment, magic)) = self.pending.pop() {
            self.caller = Some(predicate);
            for rule in self.whole.rules_of(predicate).iter().map(|&rule| &rules[rule as usize]) {
                let guard =
                    Goal::positive(given_part(rule.derivations()[0].0, &adornment, magic), Occurrence::Lower);
                self.pass_bindings(&rule.body, vec![guard.clone()], rule.span);
                let body = self.set.duplicate(&[&[guard], rule.body.as_slice()].concat());
                self.out.rules.push(Rule::auxiliary(rule.head.clone(), body, rule.span));
            }
            self.out.restricted.push((predicate, adornment));
        }
        self.out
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
