//! Random safe programs with variables, over the whole grammar, whose grounding is finite.
//!
//! `d/1`, `e/2` and `u/1` are data. `a`, `b`, `c`, `p/1`, `-p/1`, `q/1`, `s/2` and `r/1` have rules, with
//! any recursion. Only variables that data binds are computed with, so no recursion builds ever larger terms.
//!
//! The generator avoids the constructs that clingo is known to get wrong. Comments say where.

mod aggregates;
mod literals;
mod random;
mod terms;

use crate::statement::{Neck, Statement};
use aggregates::{aggregate, unguarded_aggregate};
use literals::{Place, binder, conditional_literal, disjunct, literal, sign};
use random::Random;
use terms::{LOCAL_VARIABLE, Scope, term};

// Every program starts with one statement from each of these four lists.
const DOMAINS: &[&str] =
    &["d(1..2)", "d(1..2)", "d(0;1;2)", "d(1;x)", "d(-1;2)", "d(1;f(1);\"s\")", "d((1,2);2)", "d(1..k)"];
const EDGES: &[&str] = &["e(1,2;2,1)", "e(1,1;1,2)", "e(1,2;2,3)", "e(x,1;1,x;2,0)"];
const CHOICES: &[&str] =
    &["{ a; p(1) }", "{ p(1..2) }", "{ a; b }", "a; b", "{ q(X) : d(X) } 2", "{ c; s(1,2) }", "p(1)"];
const INPUTS: &[&str] = &["u(1)", "{ u(1) }", "u(1); u(2)", "u(1..2)"];

/// The texts of [`Kind::Fixed`].
const FIXED_STATEMENTS: &[&str] = &[
    "#show p/1",
    "#show a/0. #show -p/1",
    "#external x(1..2). [free]\nb :- x(1), not x(2)",
    "#external y. [true]\nc :- y",
];

/// The program for a seed.
pub fn program(seed: u64) -> Vec<Statement> {
    let mut random = Random::new(seed);
    let mut program = Vec::new();
    for options in [DOMAINS, EDGES, CHOICES, INPUTS] {
        program.push(Statement::verbatim(random.pick(options)));
    }
    program.push(Statement::verbatim("#const k = 2"));
    for _ in 0..random.count(2..8) {
        program.push(statement(&mut random));
    }
    program
}

/// The kinds of statement that are generated.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    NormalRule,
    HeadAggregate,
    Constraint,
    Disjunction,
    /// `r(N) :- N = aggregate, body.`
    Assignment,
    WeakConstraint,
    ShowTerm,
    Edge,
    Fixed,
}

impl Kind {
    fn choose(random: &mut Random) -> Self {
        match random.percentile() {
            0..42 => Self::NormalRule,
            42..62 => Self::HeadAggregate,
            62..67 => Self::Constraint,
            67..80 => Self::Disjunction,
            80..88 => Self::Assignment,
            88..93 => Self::WeakConstraint,
            93..96 => Self::ShowTerm,
            96..98 => Self::Edge,
            _ => Self::Fixed,
        }
    }

    fn neck(self) -> Neck {
        match self {
            Self::WeakConstraint => Neck::WeakConstraint,
            Self::ShowTerm | Self::Edge => Neck::Directive,
            _ => Neck::Rule,
        }
    }
}

fn statement(random: &mut Random) -> Statement {
    let mut scope = Scope::default();
    let mut body = Vec::new();
    let variable_count = random.pick(&[0, 0, 1, 1, 2]);
    for variable in &["X", "Y"][..variable_count] {
        body.push(binder(random, variable, &mut scope));
    }
    let kind = Kind::choose(random);
    // A constraint with a short body would often leave no model.
    let item_count = if kind == Kind::Constraint { 2 } else { random.pick(&[0, 1, 1, 2, 2]) };
    for _ in 0..item_count {
        body.push(body_item(random, &scope));
    }
    let head = match kind {
        Kind::NormalRule => literal(random, &scope, Place::Head),
        Kind::HeadAggregate => aggregate(random, &scope, Place::Head),
        Kind::Constraint | Kind::WeakConstraint => String::new(),
        Kind::Disjunction => random.several(" ; ", |random| disjunct(random, &scope)),
        Kind::Assignment => {
            body.push(format!("N = {}", unguarded_aggregate(random, &scope, Place::Body)));
            "r(N)".to_owned()
        }
        Kind::ShowTerm => format!("#show t({})", term(random, &scope)),
        Kind::Edge => format!("#edge ({},{})", term(random, &scope), term(random, &scope)),
        Kind::Fixed => return Statement::verbatim(random.pick(FIXED_STATEMENTS)),
    };
    let tail = if kind == Kind::WeakConstraint { cost_tuple(random, &scope) } else { String::new() };
    random.shuffle(&mut body);
    // clingo confuses local variables of one name in a head and its body.
    Statement { head: head.replace(LOCAL_VARIABLE, "H"), neck: kind.neck(), body, tail }
}

fn body_item(random: &mut Random, scope: &Scope) -> String {
    match random.percentile() {
        0..66 => literal(random, scope, Place::Body),
        66..88 => format!("{}{}", sign(random, 25), aggregate(random, scope, Place::Body)),
        _ => conditional_literal(random, scope),
    }
}

/// `[weight@priority,term]`
fn cost_tuple(random: &mut Random, scope: &Scope) -> String {
    let weight = term(random, scope);
    let priority = random.pick(&["0", "1"]);
    format!("[{weight}@{priority},{}]", term(random, scope))
}
