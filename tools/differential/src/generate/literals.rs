//! Random literals, with and without conditions.

use super::random::Random;
use super::terms::{LOCAL_VARIABLE, Scope, leaf, term};

/// Literals that bind the variable `V` by data. `O` stands for a term that is already bound.
const DATA_BINDERS: &[&str] = &[
    "d(V)",
    "d(V)",
    "d(V)",
    "d(V)",
    "e(V,_)",
    "e(O,V)",
    "V = 1..2",
    "V = O",
    "d(V+1)",
    "d(-V)",
    "d(2*V)",
    "0 < V < 3",
    "d((V,_))",
    "f(V) = f(O)",
];
/// The same, by predicates that have rules.
const DERIVED_BINDERS: &[&str] =
    &["p(V)", "p(V)", "q(V)", "q(V)", "s(V,_)", "s(O,V)", "p(f(V))", "-p(V)", "s(V,V)"];
/// The conditions of a disjunct. They use only data, since clingo loses models or rules on recursive ones.
const DISJUNCT_CONDITIONS: &[&str] = &["d(L)", "u(L)", "u(L)", "e(L,_), not u(L)", "L = 1..2, not not u(1)"];

/// Where in a rule something stands. A condition counts as a body.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Head,
    Body,
}

/// With this chance, `not ` or `not not `; otherwise nothing.
pub fn sign(random: &mut Random, percent: u32) -> &'static str {
    if random.chance(percent) { random.pick(&["not ", "not ", "not ", "not not "]) } else { "" }
}

pub fn relation(random: &mut Random) -> &'static str {
    random.pick(&["<", "<=", "=", "!=", ">=", ">"])
}

fn argument(random: &mut Random, scope: &Scope, place: Place) -> String {
    if place == Place::Body && random.chance(12) { "_".to_owned() } else { term(random, scope) }
}

fn atom(random: &mut Random, scope: &Scope, place: Place) -> String {
    let one = argument(random, scope, place);
    let other = argument(random, scope, place);
    match random.percentile() {
        0..38 => random.pick(&["a", "b", "c"]).to_owned(),
        // clingo refuses `not -p(_)`.
        38..44 if one != "_" => format!("-p({one})"),
        38..88 => format!("{}({one})", random.pick(&["p", "p", "p", "q", "q"])),
        _ => format!("s({one},{other})"),
    }
}

/// A comparison such as `1 < X <= 2`.
///
/// It has only leaves, since clingo takes a negated chain with an undefined term to be true.
fn comparison_chain(random: &mut Random, scope: &Scope) -> String {
    let mut chain = String::new();
    for position in 0..3 {
        let relation = relation(random);
        if position > 0 {
            chain += &format!(" {relation}");
        }
        chain += &format!(" {}", leaf(random, &scope.data));
    }
    chain
}

/// An atom, a comparison or a truth value, with or without a sign.
pub fn literal(random: &mut Random, scope: &Scope, place: Place) -> String {
    let sign = sign(random, if place == Place::Body { 40 } else { 10 });
    let unsigned = match random.percentile() {
        0..85 => atom(random, scope, place),
        85..88 if place == Place::Body => format!("r({})", leaf(random, &scope.data)),
        85..94 => format!("{} {} {}", term(random, scope), relation(random), term(random, scope)),
        94..98 => comparison_chain(random, scope),
        _ => random.pick(&["#true", "#false"]).to_owned(),
    };
    format!("{sign}{unsigned}")
}

/// A literal that binds a variable, which it adds to the scope.
pub fn binder(random: &mut Random, variable: &'static str, scope: &mut Scope) -> String {
    let other = leaf(random, &scope.data);
    let pattern = if random.chance(60) {
        scope.data.push(variable);
        random.pick(DATA_BINDERS)
    } else {
        scope.derived.push(variable);
        random.pick(DERIVED_BINDERS)
    };
    pattern.replace('V', variable).replace('O', &other)
}

/// The literals after a `:`.
pub struct Condition {
    literals: Vec<String>,
    /// The variables that the text before the `:` may use.
    pub scope: Scope,
}

impl Condition {
    /// A condition that may be empty.
    pub fn optional(random: &mut Random, outer: &Scope) -> Self {
        let mut scope = outer.clone();
        let mut literals = Vec::new();
        if random.chance(50) {
            literals.push(binder(random, LOCAL_VARIABLE, &mut scope));
        }
        if random.chance(25) {
            literals.push(literal(random, &scope, Place::Body));
        }
        Self { literals, scope }
    }

    /// A condition with at least one literal.
    pub fn required(random: &mut Random, outer: &Scope) -> Self {
        let mut condition = Self::optional(random, outer);
        if condition.literals.is_empty() {
            condition.literals.push(literal(random, outer, Place::Body));
        }
        condition
    }

    /// `front : condition`, or just `front` if the condition is empty.
    pub fn after(&self, front: String) -> String {
        if self.literals.is_empty() { front } else { format!("{front} : {}", self.literals.join(", ")) }
    }
}

/// A conditional literal for a body.
pub fn conditional_literal(random: &mut Random, scope: &Scope) -> String {
    let condition = Condition::required(random, scope);
    condition.after(literal(random, &condition.scope, Place::Body))
}

/// An element of a disjunctive head.
pub fn disjunct(random: &mut Random, scope: &Scope) -> String {
    if !random.chance(30) {
        return literal(random, scope, Place::Head);
    }
    // Only an atom gets the local variable, since clingo merges the instances of a comparison.
    let front = if random.chance(80) {
        let mut inner = scope.clone();
        inner.data.push(LOCAL_VARIABLE);
        format!("{}{}", sign(random, 15), atom(random, &inner, Place::Head))
    } else {
        literal(random, scope, Place::Head)
    };
    format!("{front} : {}", random.pick(DISJUNCT_CONDITIONS))
}
