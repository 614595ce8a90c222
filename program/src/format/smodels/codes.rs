//! The numbers of the smodels format's rule types and external values.

use crate::External;

/// Ends the rules, the symbol table, or a list of atoms.
pub const END: i64 = 0;
pub const BASIC: i64 = 1;
pub const CARDINALITY: i64 = 2;
pub const CHOICE: i64 = 3;
pub const WEIGHT: i64 = 5;
pub const MINIMIZE: i64 = 6;
pub const DISJUNCTIVE: i64 = 8;

/// clasp's extension that opens a step of an incremental program.
pub const STEP: i64 = 90;
/// clasp's extension that gives an external its value.
pub const ASSIGN_EXTERNAL: i64 = 91;
/// clasp's extension that releases an external.
pub const RELEASE_EXTERNAL: i64 = 92;

/// `ASSIGN_EXTERNAL` gives a value by its index in this list.
pub const EXTERNAL_VALUES: [External; 3] = [External::False, External::True, External::Free];
