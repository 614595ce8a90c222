//! Where ground rules and facts come from. Kept only for explanations.

use hashbrown::HashMap;
use wellset_program::Sink;

use crate::rule::{Goal, Reg, Rule};
use crate::source::Span;
use crate::term::Value;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin {
    Statement(Span),
    /// A constraint or an edge: its rule in `templates`, and where its values start.
    Instance {
        template: usize,
        start: usize,
    },
    /// The constraint between this atom and its classical negation.
    Clash(Value),
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub origins: Vec<Origin>,
    /// Each rule with the registers whose values its instances keep.
    pub templates: Vec<(Rule, Vec<Reg>)>,
    pub values: Vec<Value>,
    /// By atom, for the facts that have no rule.
    pub facts: HashMap<Value, Span>,
}

impl Trace {
    pub fn note(&mut self, origin: Origin, sink: &mut dyn Sink) {
        sink.origin(self.origins.len() as u32);
        self.origins.push(origin);
    }

    pub fn begin_instances(&mut self, rule: &Rule) {
        let mut regs: Vec<Reg> = rule.body.iter().flat_map(Goal::regs).collect();
        regs.sort_unstable();
        regs.dedup();
        self.templates.push((rule.clone(), regs));
    }

    /// Lets `write` write the one rule or edge of the instance that the registers hold.
    pub fn instance(&mut self, registers: &[Value], sink: &mut dyn Sink, write: impl FnOnce(&mut dyn Sink)) {
        let (template, statement) =
            (self.templates.len() - 1, self.templates[self.templates.len() - 1].0.span);
        self.note(Origin::Instance { template, start: self.values.len() }, sink);
        self.values.extend(self.templates[template].1.iter().map(|reg| registers[reg.index()]));
        write(sink);
        self.note(Origin::Statement(statement), sink);
    }
}
