//! The built-in theory of integer variables.

mod command;
mod language;
mod properties;
mod reference;
mod scale;

use wellset::Model;

/// A model's atoms, a bar, and its assignment.
fn describe(model: &Model) -> String {
    let values: Vec<String> = model.assignment().map(|(name, value)| format!("{name}={value}")).collect();
    format!("{} | {}", crate::support::describe(model), values.join(" "))
}
