//! The names by which a smodels symbol table states heuristics and edges, as gringo writes them.

use hashbrown::HashMap;

use crate::{Atom, Directive, Heuristic, Modifier, Sink, Texts};

/// The symbol tables of all steps so far.
#[derive(Default)]
pub(super) struct Names {
    texts: Texts,
    /// One for each of `texts`.
    atoms: Vec<Atom>,
    /// How many names earlier steps have given.
    done: usize,
    nodes: HashMap<String, u32>,
}

/// The arguments of `name(..)`, split at the commas that stand in no string or inner term.
fn arguments<'a>(text: &'a str, name: &str) -> Option<Vec<&'a str>> {
    let list = text.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')')?;
    let mut arguments = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    let mut is_quoted = false;
    let mut is_escaped = false;
    for (place, byte) in list.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'(' => depth += 1,
            b')' => depth = depth.checked_sub(1)?,
            b',' if depth == 0 => {
                arguments.push(list[start..place].trim());
                start = place + 1;
            }
            _ => {}
        }
    }
    arguments.push(list[start..].trim());
    Some(arguments)
}

/// The nodes of `_edge(FROM,TO)`, or of `_acyc_GRAPH_FROM_TO` as lp2acyc writes it.
fn edge(text: &str) -> Option<[&str; 2]> {
    if let Some(numbers) = text.strip_prefix("_acyc_") {
        let numbers: Vec<&str> = numbers.split('_').collect();
        let [_, from, to] = numbers[..] else { return None };
        return numbers.iter().all(|number| number.parse::<i64>().is_ok()).then_some([from, to]);
    }
    arguments(text, "_edge")?.try_into().ok()
}

/// Reads `_heuristic(ATOM,MODIFIER,BIAS[,PRIORITY])`. The result lacks its atom, whose name comes beside it.
fn heuristic(text: &str, condition: Atom) -> Option<(&str, Heuristic)> {
    let arguments = arguments(text, "_heuristic")?;
    let (&[target, modifier, bias], rest) = arguments.split_first_chunk()?;
    let modifier = Modifier::ALL.into_iter().find(|known| known.name() == modifier)?;
    let bias: i64 = bias.parse().ok()?;
    let priority = match rest {
        [] => bias.saturating_abs(),
        [priority] => priority.parse().ok().filter(|&priority| priority >= 0)?,
        _ => return None,
    };
    Some((
        target,
        Heuristic { atom: Atom::default(), modifier, bias, priority, condition: condition.positive() },
    ))
}

impl Names {
    pub fn add(&mut self, text: &str, atom: Atom) {
        self.texts.push(text);
        self.atoms.push(atom);
    }

    /// Writes the edge that a name stands for, and returns whether it stands for one.
    pub fn write_edge(&mut self, text: &str, atom: Atom, sink: &mut dyn Sink) -> bool {
        let Some(ends) = edge(text) else { return false };
        let [from, to] = ends.map(|name| {
            let next = self.nodes.len() as u32;
            *self.nodes.entry_ref(name).or_insert(next)
        });
        sink.directive(Directive::Edge { from, to, condition: atom.positive() });
        true
    }

    /// Writes the heuristics among a step's names. One for an atom without a name has no effect.
    pub fn write_heuristics(&mut self, sink: &mut dyn Sink) {
        let new = self.done..self.atoms.len();
        self.done = new.end;
        let heuristics: Vec<_> =
            new.filter_map(|name| heuristic(self.texts.get(name), self.atoms[name])).collect();
        if heuristics.is_empty() {
            return;
        }
        let atom_of: HashMap<&str, Atom> =
            self.atoms.iter().enumerate().map(|(name, &atom)| (self.texts.get(name), atom)).collect();
        for (target, heuristic) in heuristics {
            if let Some(&atom) = atom_of.get(target) {
                sink.directive(Directive::Heuristic(Heuristic { atom, ..heuristic }));
            }
        }
    }
}
