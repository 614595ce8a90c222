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
