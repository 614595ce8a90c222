//! The values of aggregates. Nothing here runs a join or writes to the sink.
//!
//! A *collection* is a body item that ranges over local variables: an aggregate, a conditional literal,
//! or `not p(X,_)`. A *group* is one instance of it, for one binding of its global variables. In
//! `total(C,S) :- city(C), S = #sum { P,I : sale(C,I,P) }.` there is one group for each city.
//!
//! A group is evaluated in one of two ways:
//! - Once its atoms are complete, all its [`tuples`] are collected, and [`evaluate()`] gives either its
//!   value or an [`open`] aggregate. [`groups`] caches the result.
//! - While its atoms are still being derived, an [`accumulator`] tracks which values it can reach.
//!
//! # Adding an aggregate function
//!
//! Every match on the enums below is exhaustive, so after each new variant the compiler reports the places
//! that are listed. It does not report the keyword of step 1, the errors of step 3, or step 6.
//!
//! 1. Add a variant to `Function` in `syntax/ast.rs`. Map its keyword to it in `syntax/parser/aggregates.rs`,
//!    and list the keyword in `KEYWORDS` in `syntax/parser/errors.rs`, for syntax errors. The lexer takes
//!    any `#word`; only a keyword with another character, like `#sum+`, needs a token in `syntax/lexer.rs`.
//! 2. Answer the four matches on `Function`:
//!    - [`Operation::of`]: how it is computed;
//!    - `is_false_of_empty_set` in `plan/intervals/systems.rs`: its `empty_value`, over no tuples;
//!    - `needs_integer_weight` in `rewrite/choice.rs`: whether an atom of a head aggregate stays false
//!      if its weight is no integer. Answer `false`, unless clingo has the function and does otherwise;
//!    - `is_monotone_sum` in `analysis/cross_step_loops.rs`: whether it is a sum that can only grow.
//! 3. Compute it.
//!    - A sum with other weights needs only a new [`Summation`], if every weight fits in 64 bits:
//!      `Summation::weight` cannot report an overflow. Go on with step 6.
//!    - Anything else, such as `#product`, needs a new [`Operation`], and a file beside [`sum`] and
//!      [`extremum`]. The matches on it are in [`function`], in [`evaluate()`] for a complete group, and in
//!      [`accumulator`] for a recursive one.
//!    - A recursive group needs a new [`PartialValue`]. Two evaluators read it: `eval/derive/accumulate.rs`,
//!      and `eval/recursion/ordered/close.rs`, which takes its `certain_value` as the final one. In doubt,
//!      its `Verdict` says that the guards are possible and not certain.
//!    - A value beyond 64 bits is an error, as in `sum::overflow_error`. The methods of [`PartialValue`]
//!      return no errors, so a function that does not support recursion is refused in both evaluators.
//! 4. For tuples that are not facts, add a `Scale` in [`open`]. It turns terms into weights, and names the
//!    `Fold` that combines them in the ground program.
//! 5. If that is neither a sum nor a minimum, add a `Fold` in `program/src/aggregate/ground.rs`. Translate it
//!    to rules in `program/src/aggregate/lower/`: `plain.rs` outside recursion, and `threshold.rs` inside.
//!    Both translations must also be right in three-valued logic, as the heads of those files explain.
//!    The search sees only the translated rules, and needs no change. `--verify` evaluates a recursive
//!    aggregate on its own, in `truth.rs`, `three_valued.rs` and `reduct.rs` of `solver/src/verify/`.
//! 6. Add it to the reference semantics in `tests/naive/` and to the generator in `tests/random.rs`, which
//!    have their own `Function`. Only these tests check `plain.rs`, whose rules `--verify` takes on trust.
//!    Describe it in `docs/language.md`, and its three-valued reading in `docs/semantics.md`.

mod accumulator;
mod evaluate;
mod extremum;
mod function;
mod groups;
mod guards;
mod open;
mod sum;
mod tuples;

pub(crate) use accumulator::{Accumulator, Accumulators, GroupRef, PartialValue, Purpose};
pub(crate) use evaluate::evaluate;
pub(crate) use extremum::Extremum;
pub(crate) use function::Operation;
pub(crate) use groups::{ElementPlans, Group, Groups, Implication, OpenConditional, OpenExistence};
pub(crate) use guards::all_hold;
pub(crate) use open::OpenAggregate;
pub(crate) use sum::{PartialSum, SubsetSums, Summation, overflow_error};
pub(crate) use tuples::TupleSet;
