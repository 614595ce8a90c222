//! Writes the guarded rules and the magic rules, working from the query down to the predicates that it reads.

mod products;
mod sideways;

use hashbrown::{HashMap, HashSet};

use super::adornment::{Adornment, Demand};
use super::whole::Whole;
use crate::rule::{AtomPattern, Goal, Head, Occurrence, Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;

/// Each adornment takes a copy of the predicate's rules. Once a predicate has this many, any further demand
/// asks for all of it.
const MOST_ADORNMENTS: usize = 8;

/// The result of rewriting.
#[derive(Default)]
pub(super) struct Rewriting {
    /// The magic rules, and the guarded rules of the restricted predicates.
    pub rules: Vec<Rule>,
    /// The ways in which the restricted predicates are asked for.
    pub demands: Vec<Demand>,
    /// Whether a magic rule asks for a product.
    pub has_products: bool,
}

/// Whether a magic rule may ask for every combination of the values of several atoms. See `products`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Products {
    Allowed,
    Avoided,
}

/// The state of one rewriting.
struct MagicRewriter<'a> {
    /// Has the registers and the collections of the rules.
    set: &'a mut RuleSet,
    store: &'a mut Store,
    whole: &'a Whole,
    products: Products,
    demands_on: HashMap<Predicate, Vec<Demand>>,
    /// The demands for which the predicate's rules are still to be rewritten.
    pending: Vec<Demand>,
    /// The columns of magic predicates that are known to get other values than the program's constants.
    varying_columns: HashSet<(Predicate, usize)>,
    /// The head predicate of the rule that is being rewritten, or `None` for the query.
    caller: Option<Predicate>,
    out: Rewriting,
}

pub(super) fn is_query(rule: &Rule) -> bool {
    matches!(rule.head, Head::Directive { kind: DirectiveKind::Query, .. })
}

/// Rewrites the `rules` that `whole` was made from. The magic predicates are added to `store`.
pub(super) fn rewrite(
    rules: &[Rule],
    set: &mut RuleSet,
    store: &mut Store,
    whole: &Whole,
    products: Products,
) -> Rewriting {
    let mut rewriter = MagicRewriter {
        set,
        store,
        whole,
        products,
        demands_on: HashMap::new(),
        pending: Vec::new(),
        varying_columns: HashSet::new(),
        caller: None,
        out: Rewriting::default(),
    };
    for query in rules.iter().filter(|rule| is_query(rule)) {
        rewriter.pass_bindings(&query.body, Vec::new(), query.span);
    }
    while let Some(demand) = rewriter.pending.pop() {
        for &rule in whole.rules_of(demand.predicate) {
            rewriter.rewrite_rule(&rules[rule as usize], &demand);
        }
        rewriter.out.demands.push(demand);
    }
    rewriter.out
}

impl MagicRewriter<'_> {
    /// Adds the magic rules for the atoms in a rule's body, and a copy of the rule with its magic atom.
    fn rewrite_rule(&mut self, rule: &Rule, demand: &Demand) {
        self.caller = Some(demand.predicate);
        let head = rule.head_atoms().next().expect("a rule of a predicate has a head atom");
        let magic_atom = Goal::positive(demand.magic_atom(head), Occurrence::Complete);
        self.pass_bindings(&rule.body, vec![magic_atom.clone()], rule.span);
        let mut body = vec![magic_atom];
        body.extend(self.set.duplicate(&rule.body));
        self.out.rules.push(Rule::auxiliary(rule.head.clone(), body, rule.span));
    }

    /// The magic atom that asks for `atom`. An earlier demand is reused if it is general enough.
    fn magic_atom(&mut self, atom: &AtomPattern, mut adornment: Adornment) -> AtomPattern {
        let demands = self.demands_on.entry(atom.predicate).or_default();
        if demands.len() >= MOST_ADORNMENTS {
            adornment = Adornment::of(atom, |_| false);
        }
        if let Some(demand) =
            demands.iter().find(|demand| demand.adornment.is_at_least_as_general_as(&adornment))
        {
            return demand.magic_atom(atom);
        }
        let magic = self.store.auxiliary(adornment.bound_count());
        let demand = Demand { predicate: atom.predicate, adornment, magic };
        let magic_atom = demand.magic_atom(atom);
        demands.push(demand.clone());
        self.pending.push(demand);
        magic_atom
    }
}
