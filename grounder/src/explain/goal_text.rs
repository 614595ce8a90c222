//! Spells out a goal of a rule of which only some variables are bound, as in `edge(1,Y)`.

use hashbrown::HashSet;

use super::explanation::signed;
use super::inquiry::{Inquiry, VariableValues};
use crate::rule::{Goal, Pattern, Reg, Rule};
use crate::term::{Comparison, Functor, Name};

/// A rule whose `bound` registers hold the values of an instance. The others hold leftovers.
pub(super) struct PartialInstance<'a> {
    pub rule: &'a Rule,
    pub bound: HashSet<Reg>,
}

impl PartialInstance<'_> {
    fn has_value(&self, reg: Reg, inquiry: &Inquiry<'_, '_>) -> bool {
        self.bound.contains(&reg) || inquiry.instantiator.registers().is_constant(reg)
    }

    /// Whether all registers of the goal have values.
    pub fn binds_all(&self, goal: &Goal, inquiry: &Inquiry<'_, '_>) -> bool {
        goal.regs().into_iter().all(|reg| self.has_value(reg, inquiry))
    }

    pub fn variable_values(&self, inquiry: &Inquiry<'_, '_>) -> VariableValues {
        let value = |reg: Reg| if self.bound.contains(&reg) { Some(inquiry.get(reg)) } else { None };
        self.rule.variables.iter().map(|&(_, reg)| value(reg)).collect()
    }

    /// The goal with values for the variables that are bound, and names for the others.
    pub fn goal_text(&self, goal: &Goal, inquiry: &Inquiry<'_, '_>) -> String {
        let sources = inquiry.sources();
        let text = |reg: Reg| self.register_text(reg, inquiry);
        match *goal {
            Goal::Atom(ref goal) if inquiry.is_stand_in(&goal.atom) => {
                signed(goal.sign, &sources.quote(sources.with_ampersand(goal.atom.span)))
            }
            Goal::Atom(ref goal) => {
                let functor = inquiry.instantiator.store[goal.atom.predicate].functor;
                let functor = functor.expect("rules that are kept have no auxiliary predicates");
                signed(goal.sign, &self.function_text(functor, &goal.atom.arguments, inquiry))
            }
            Goal::Collection(ref goal) => {
                signed(goal.sign, &sources.quote(inquiry.instantiator.groups.collection(goal).span))
            }
            Goal::Compare { comparison, left, right } => {
                format!("{} {} {}", text(left), comparison_text(comparison), text(right))
            }
            Goal::Unary { result, span, .. }
            | Goal::Binary { result, span, .. }
            | Goal::Call { result, span, .. }
            | Goal::Interval { value: result, span, .. } => {
                format!("{} = {}", sources.quote(span), text(result))
            }
            Goal::Compose { result, functor, ref arguments } => {
                let arguments: Vec<Pattern> = arguments.iter().copied().map(Pattern::from).collect();
                format!("{} = {}", self.function_text(functor, &arguments, inquiry), text(result))
            }
            Goal::Fail | Goal::Unevaluated => "#false".to_owned(),
        }
    }

    fn register_text(&self, reg: Reg, inquiry: &Inquiry<'_, '_>) -> String {
        if self.has_value(reg, inquiry) {
            return inquiry.text(inquiry.get(reg));
        }
        match self.rule.variables.iter().find(|&&(_, variable)| variable == reg) {
            Some(&(name, _)) => inquiry.symbols().text(name).to_owned(),
            None => "_".to_owned(),
        }
    }

    fn function_text(&self, functor: Functor, arguments: &[Pattern], inquiry: &Inquiry<'_, '_>) -> String {
        let sign = if functor.negative { "-" } else { "" };
        let name = inquiry.symbols().text(functor.name);
        if arguments.is_empty() {
            return format!("{sign}{name}");
        }
        let mut texts = Vec::new();
        for argument in arguments {
            texts.push(match argument.function.as_deref() {
                Some(function) => self.function_text(function.functor, &function.arguments, inquiry),
                None => self.register_text(argument.reg, inquiry),
            });
        }
        // A tuple of one term is written `(a,)`.
        let comma = if functor.name == Name::TUPLE && arguments.len() == 1 { "," } else { "" };
        format!("{sign}{name}({}{comma})", texts.join(","))
    }
}

fn comparison_text(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::Equal => "=",
        Comparison::LessEqual => "<=",
        Comparison::Greater => ">",
        Comparison::NotEqual => "!=",
        Comparison::GreaterEqual => ">=",
    }
}
