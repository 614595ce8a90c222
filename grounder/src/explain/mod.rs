//! Explains models and conflicts in terms of the source. The options must ask for traces.
//!
//! An atom is explained by running the source's rules backwards over a model. For that, the model is
//! put into a store: true atoms as facts, undefined ones as open atoms, and false ones not at all. So
//! grounding need not record its instances, and atoms that it turned into facts are like any other.
//!
//! | Module | Job |
//! |---|---|
//! | [`questions`] | The entry points, which are methods of the grounder |
//! | [`true_atom`], [`false_atom`], [`undefined_atom`] | Why an atom has its value |
//! | [`constraint`] | Which instance a ground constraint is, and which input facts it rests on |
//! | [`proof`] | Finds derivations that do not rest on themselves |
//! | [`inquiry`], [`instances`], [`premise`] | The model, and the instances of rules in it |
//! | [`goal_text`] | Spells out a goal that fails |
//! | [`trace`] | The little that is recorded during grounding |
//! | [`explanation`] | The public types of the results |

mod constraint;
pub(crate) mod explanation;
mod false_atom;
mod goal_text;
mod inquiry;
mod instances;
mod lazy;
mod premise;
mod proof;
mod questions;
pub(crate) mod trace;
mod true_atom;
mod undefined_atom;
