//! Random terms.

use super::random::Random;

/// The variable that a condition binds.
pub const LOCAL_VARIABLE: &str = "L";

const COMMON_CONSTANTS: &[&str] = &["1", "1", "2", "2", "0", "k"];
const RARE_CONSTANTS: &[&str] = &["x", "-x", "3", "-1", "#inf", "#sup", "\"s\"", "()", "f(1)", "(1,2)"];
const BINARY_OPERATORS: &[&str] = &["+", "+", "-", "-", "*", "/", "\\", "**", "&", "?", "^"];
/// In these two lists, `_` stands for the argument.
const UNARY_OPERATIONS: &[&str] = &["-(_)", "|_|", "~(_)"];
const COMPOUND_TERMS: &[&str] = &["f(_)", "(_,2)", "-f(_)"];

/// The variables that are bound.
#[derive(Clone, Default)]
pub struct Scope {
    /// Bound by data. Only these are computed with, which keeps the grounding finite.
    pub data: Vec<&'static str>,
    /// Bound by a predicate that has rules.
    pub derived: Vec<&'static str>,
}

/// One of the variables, or a ground term.
pub fn leaf(random: &mut Random, variables: &[&'static str]) -> String {
    let options = match random.percentile() {
        0..60 if !variables.is_empty() => variables,
        0..92 => COMMON_CONSTANTS,
        _ => RARE_CONSTANTS,
    };
    random.pick(options).to_owned()
}

/// A leaf, or one operation on leaves.
pub fn term(random: &mut Random, scope: &Scope) -> String {
    let one = leaf(random, &scope.data);
    let other = leaf(random, &scope.data);
    // Intervals and pools get no local variable. clingo merges the instances of a conditional head whose
    // local variable occurs only in one of those.
    match random.percentile() {
        0..78 => leaf(random, &[scope.data.as_slice(), &scope.derived].concat()),
        78..87 => format!("{one} {} {other}", random.pick(BINARY_OPERATORS)),
        87..90 => random.pick(UNARY_OPERATIONS).replace('_', &one),
        90..93 => random.pick(COMPOUND_TERMS).replace('_', &one),
        93..97 => {
            format!("({one}..{other})").replace(LOCAL_VARIABLE, "k").replace("#inf", "0").replace("#sup", "3")
        }
        _ => format!("({one};{other})").replace(LOCAL_VARIABLE, "k"),
    }
}
