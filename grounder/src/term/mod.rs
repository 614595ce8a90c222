//! Ground terms. Each is a [`Value`] of 32 bits: a small integer, or a reference into the table [`Symbols`].
//!
//! The table stores every term once (hash consing), so two terms are equal exactly if their values are.

mod arithmetic;
mod compare;
mod convert;
mod functor;
mod interner;
mod print;
mod symbols;
mod value;

pub(crate) use arithmetic::{Binary, Fault, Unary, gcd};
pub(crate) use compare::Comparison;
pub(crate) use functor::{Functor, Name};
pub(crate) use interner::{Frozen, Interner};
pub(crate) use symbols::{Symbols, View};
pub(crate) use value::{GOLDEN_RATIO, Value, hash};
