//! The special names by which a symbol table states heuristics and edges, as gringo writes them.
//!
//! The atom that has such a name is the statement's condition.

use hashbrown::HashMap;

use crate::format::arguments::arguments_of;
use crate::{Atom, Directive, Heuristic, Modifier, Sink, Texts};

/// Reads names as edges, and numbers their nodes.
#[derive(Default)]
pub(super) struct EdgeNames {
    nodes: HashMap<String, u32>,
}

impl EdgeNames {
    /// The edge that an atom's name stands for, if it stands for one.
    pub fn edge(&mut self, name: &str, atom: Atom) -> Option<Directive> {
        let [from, to] = parse_edge(name)?;
        Some(Directive::Edge { from: self.node(from), to: self.node(to), condition: atom.positive() })
    }

    fn node(&mut self, name: &str) -> u32 {
        let next = self.nodes.len() as u32;
        *self.nodes.entry_ref(name).or_insert(next)
    }
}

/// The nodes of `_edge(FROM,TO)`, or of `_acyc_GRAPH_FROM_TO` as lp2acyc writes it.
fn parse_edge(name: &str) -> Option<[&str; 2]> {
    let Some(numbers) = name.strip_prefix("_acyc_") else {
        return arguments_of("_edge", name)?.try_into().ok();
    };
    let numbers: Vec<&str> = numbers.split('_').collect();
    match numbers[..] {
        [_graph, from, to] if numbers.iter().all(|number| number.parse::<i64>().is_ok()) => Some([from, to]),
        _ => None,
    }
}

/// Reads names as heuristics. A heuristic names its atom, so this keeps the symbol tables of all steps.
#[derive(Default)]
pub(super) struct HeuristicNames {
    names: Texts,
    /// The atom of each name.
    atoms: Vec<Atom>,
    /// How many of the names come from earlier steps.
    done: usize,
}

impl HeuristicNames {
    /// Adds a line of the symbol table.
    pub fn add(&mut self, name: &str, atom: Atom) {
        self.names.push(name);
        self.atoms.push(atom);
    }

    /// Writes the heuristics among the step's names. One for an atom without a name has no effect.
    pub fn end_step(&mut self, sink: &mut dyn Sink) {
        let mut parsed = Vec::new();
        for index in self.done..self.atoms.len() {
            if let Some(name) = HeuristicName::parse(self.names.get(index)) {
                parsed.push((name, self.atoms[index].positive()));
            }
        }
        self.done = self.atoms.len();
        if parsed.is_empty() {
            return;
        }
        let atom_named: HashMap<&str, Atom> =
            self.atoms.iter().enumerate().map(|(index, &atom)| (self.names.get(index), atom)).collect();
        for (HeuristicName { target, modifier, bias, priority }, condition) in parsed {
            if let Some(&atom) = atom_named.get(target) {
                sink.directive(Directive::Heuristic(Heuristic { atom, modifier, bias, priority, condition }));
            }
        }
    }
}

/// The parts of `_heuristic(TARGET,MODIFIER,BIAS)` or `_heuristic(TARGET,MODIFIER,BIAS,PRIORITY)`.
struct HeuristicName<'a> {
    target: &'a str,
    modifier: Modifier,
    bias: i64,
    priority: i64,
}

impl<'a> HeuristicName<'a> {
    fn parse(name: &'a str) -> Option<Self> {
        let arguments = arguments_of("_heuristic", name)?;
        let (&[target, modifier, bias], rest) = arguments.split_first_chunk()?;
        let modifier = Modifier::ALL.into_iter().find(|known| known.name() == modifier)?;
        let bias: i64 = bias.parse().ok()?;
        let priority = match rest {
            [] => bias.saturating_abs(),
            [priority] => priority.parse().ok().filter(|&priority| priority >= 0)?,
            _ => return None,
        };
        Some(Self { target, modifier, bias, priority })
    }
}
