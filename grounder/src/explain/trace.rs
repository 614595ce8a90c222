//! Records where ground rules and facts come from, if explanations are wanted.
//!
//! The sink tags each ground rule with the number of the [`Origin`] that was noted last.

use hashbrown::HashMap;
use wellset_program::Sink;

use crate::rule::{Goal, Head, Reg, Rule};
use crate::source::Span;
use crate::term::Value;

/// What a ground rule comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin {
    /// Some instance of this statement.
    Statement(Span),
    /// One instance of a constraint, an edge or a theory atom: the number of its rule's template, and the place at
    /// which the trace's values for its registers start.
    Instance { template: usize, first_value: usize },
    /// A lazy constraint, by the number of its template.
    Lazy { template: usize },
    /// The constraint between this atom and its classical negation.
    Clash(Value),
}

/// A rule whose instances are recorded.
#[derive(Debug)]
pub(super) struct Template {
    pub rule: Rule,
    /// The registers of its body, whose values make an instance.
    pub regs: Vec<Reg>,
}

/// The origins of all steps so far.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    origins: Vec<Origin>,
    pub(super) templates: Vec<Template>,
    /// The registers' values for all instances, one instance after the other.
    pub(super) values: Vec<Value>,
    /// Where each fact that has no rule stands, by its atom as a term.
    pub facts: HashMap<Value, Span>,
}

impl Trace {
    pub(super) fn origin(&self, number: u32) -> Option<Origin> {
        self.origins.get(number as usize).copied()
    }

    /// Where the statement with this origin stands, if it is one of the source.
    pub fn span_of(&self, number: u32) -> Option<Span> {
        match self.origin(number)? {
            Origin::Statement(span) => Some(span),
            Origin::Instance { template, .. } | Origin::Lazy { template } => {
                Some(self.templates[template].rule.span)
            }
            Origin::Clash(_) => None,
        }
    }

    /// Makes this the origin of the ground rules that follow.
    pub fn note(&mut self, origin: Origin, sink: &mut dyn Sink) {
        sink.origin(self.origins.len() as u32);
        self.origins.push(origin);
    }

    /// Prepares for [`Self::instance`], if the rule can give constraints, edges or theory atoms.
    pub fn begin_rule(&mut self, rule: &Rule) {
        if matches!(rule.head, Head::Atom(_) | Head::Choice(_)) {
            return;
        }
        let mut regs: Vec<Reg> = rule.body.iter().flat_map(Goal::regs).collect();
        regs.sort_unstable();
        regs.dedup();
        self.templates.push(Template { rule: rule.clone(), regs });
    }

    /// Returns the origin of a constraint whose instances are not known yet.
    pub fn lazy_constraint(&mut self, rule: &Rule) -> u32 {
        self.begin_rule(rule);
        self.origins.push(Origin::Lazy { template: self.templates.len() - 1 });
        self.origins.len() as u32 - 1
    }

    /// Records the instance of a template that the registers hold, and returns its origin.
    pub(super) fn add_instance(&mut self, template: usize, registers: &[Value]) -> u32 {
        self.origins.push(Origin::Instance { template, first_value: self.values.len() });
        self.values.extend(self.templates[template].regs.iter().map(|reg| registers[reg.index()]));
        self.origins.len() as u32 - 1
    }

    /// Records the instance of the current rule, which is for a theory atom, and returns its origin.
    #[cold]
    pub fn theory_instance(&mut self, registers: &[Value]) -> u32 {
        self.add_instance(self.templates.len() - 1, registers)
    }

    /// Records the instance of the current rule that the registers hold. `write` writes its one
    /// constraint or edge.
    #[cold]
    pub fn instance(&mut self, registers: &[Value], sink: &mut dyn Sink, write: impl FnOnce(&mut dyn Sink)) {
        let template = self.templates.len() - 1;
        self.note(Origin::Instance { template, first_value: self.values.len() }, sink);
        let Template { rule, regs } = &self.templates[template];
        self.values.extend(regs.iter().map(|reg| registers[reg.index()]));
        write(sink);
        self.note(Origin::Statement(rule.span), sink);
    }
}
