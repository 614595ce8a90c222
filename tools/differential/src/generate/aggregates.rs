//! Random aggregates, for heads and for bodies.

use super::literals::{Condition, Place, literal, relation};
use super::random::Random;
use super::terms::{Scope, leaf, term};

const FUNCTIONS: &[&str] = &["#count", "#sum", "#sum", "#sum+", "#min", "#max"];

/// An aggregate with a guard on either side, on both or on none.
pub fn aggregate(random: &mut Random, scope: &Scope, place: Place) -> String {
    let unguarded = unguarded_aggregate(random, scope, place);
    let mut left = String::new();
    if random.chance(30) {
        left = format!("{} {}", term(random, scope), relation(random));
    }
    let mut right = String::new();
    if random.chance(if place == Place::Body { 85 } else { 35 }) {
        right = format!("{} {}", relation(random), term(random, scope));
    }
    format!("{left} {unguarded} {right}")
}

/// `{ literal : condition; .. }`, or a function over tuples.
pub fn unguarded_aggregate(random: &mut Random, scope: &Scope, place: Place) -> String {
    if random.chance(if place == Place::Body { 25 } else { 75 }) {
        let elements = random.several("; ", |random| set_element(random, scope, place));
        return format!("{{ {elements} }}");
    }
    let function = random.pick(FUNCTIONS);
    let elements = random.several("; ", |random| match place {
        Place::Head => head_element(random, scope),
        Place::Body => body_element(random, scope),
    });
    format!("{function} {{ {elements} }}")
}

/// `literal : condition`
fn set_element(random: &mut Random, scope: &Scope, place: Place) -> String {
    let condition = Condition::optional(random, scope);
    condition.after(literal(random, &condition.scope, place))
}

/// `tuple : literal : condition`
fn head_element(random: &mut Random, scope: &Scope) -> String {
    let condition = Condition::optional(random, scope);
    // The tuple has only leaves, since whether clingo evaluates it depends on which variables are in it.
    let weight = leaf(random, &condition.scope.data);
    let second = leaf(random, &condition.scope.derived);
    let chosen = literal(random, &condition.scope, Place::Head);
    condition.after(format!("{weight},{second} : {chosen}"))
}

/// `tuple : condition`
fn body_element(random: &mut Random, scope: &Scope) -> String {
    let condition = Condition::required(random, scope);
    let weight = if random.chance(35) {
        random.pick(&["-1", "-2", "2", "3"]).to_owned()
    } else {
        term(random, &condition.scope)
    };
    let tuple =
        if random.chance(50) { weight } else { format!("{weight},{}", term(random, &condition.scope)) };
    condition.after(tuple)
}
