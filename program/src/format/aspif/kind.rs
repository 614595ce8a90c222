//! The number with which each kind of aspif statement starts.

pub const END_OF_STEP: i64 = 0;
pub const RULE: i64 = 1;
pub const MINIMIZE: i64 = 2;
pub const PROJECT: i64 = 3;
pub const OUTPUT: i64 = 4;
pub const EXTERNAL: i64 = 5;
pub const ASSUME: i64 = 6;
pub const HEURISTIC: i64 = 7;
pub const EDGE: i64 = 8;
pub const THEORY: i64 = 9;
pub const COMMENT: i64 = 10;

// The second number of a `THEORY` statement.
pub const THEORY_NUMBER: i64 = 0;
pub const THEORY_NAME: i64 = 1;
pub const THEORY_COMPOUND: i64 = 2;
pub const THEORY_ELEMENT: i64 = 4;
pub const THEORY_ATOM: i64 = 5;
pub const THEORY_ATOM_WITH_GUARD: i64 = 6;

// What stands in place of the name of a compound term that is a sequence.
pub const TUPLE: i64 = -1;
pub const SET: i64 = -2;
pub const LIST: i64 = -3;
