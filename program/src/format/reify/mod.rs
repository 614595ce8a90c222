//! Writes a ground program as the facts that clingo's meta-encodings read
//! (Kaminski, Romero, Schaub and Wanko 2023).
//!
//! A head or a body is a numbered *tuple*, with a fact for each member. So `a :- not b.` may be:
//!
//! ```text
//! atom_tuple(0). atom_tuple(0,1). literal_tuple(0). literal_tuple(0,-2). rule(disjunction(0),normal(0)).
//! ```

mod theory;

use std::io::{self, Write};

use hashbrown::HashMap;

use super::objective::objective;
use crate::{Directive, Graph, HeadKind, Heuristic, LabelKind, Program, ProgramLit, Rule, Sink, Weight};

/// Which further facts are written.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReifyOptions {
    /// Adds `scc/2` for the atoms of each positive component that has more than one.
    pub components: bool,
    /// Adds the step's number to every fact. Each step then numbers its tuples from 0.
    pub steps: bool,
    /// Adds `tag(incremental)`.
    pub incremental: bool,
}

/// Writes the facts step by step.
#[derive(Default)]
pub struct Reifier {
    options: ReifyOptions,
    /// The number of the current step, from 0.
    step: usize,
    /// How many of the program's labels earlier steps have written.
    labels_done: usize,
    /// For each predicate that lists tuples, the number of each tuple, by its sorted members.
    tuples: HashMap<&'static str, HashMap<Vec<String>, usize>>,
    /// How many theory terms and elements the earlier steps have written, unless each step starts anew.
    theory_offsets: theory::Offsets,
    /// The facts that have not been written out yet.
    buffer: String,
}

impl Reifier {
    pub fn new(options: ReifyOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Writes the program's rules and directives, and its new labels. This may add a fact to the program.
    pub fn step(&mut self, program: &mut Program, out: &mut dyn Write) -> io::Result<()> {
        if self.step == 0 && self.options.incremental {
            self.buffer.push_str("tag(incremental).\n");
        }
        give_constants_an_atom(program);
        for rule in program.rules() {
            self.rule(rule);
            self.flush(out)?;
        }
        for (priority, terms) in objective(&program.directives) {
            let tuple = self.weighted_literal_tuple(terms.into_iter());
            self.fact("minimize", &format!("{priority},{tuple}"));
        }
        for &directive in &program.directives {
            self.directive(directive);
        }
        self.theory(&program.theory);
        for (label, text, condition) in program.labelled().skip(self.labels_done) {
            if label != LabelKind::HiddenAtom {
                let condition = self.literal_tuple(&[condition]);
                self.fact("output", &format!("{text},{condition}"));
            }
        }
        self.labels_done = program.labels.len();
        if self.options.components {
            self.components(program);
        }
        self.step += 1;
        if self.options.steps {
            self.tuples.clear();
            self.theory_offsets = theory::Offsets::default();
        }
        self.flush(out)
    }

    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let written = out.write_all(self.buffer.as_bytes());
        self.buffer.clear();
        written
    }

    fn rule(&mut self, rule: Rule<'_>) {
        let kind = match rule.kind {
            HeadKind::Disjunction => "disjunction",
            HeadKind::Choice => "choice",
        };
        let head = self.tuple("atom_tuple", rule.head.iter().map(|atom| atom.index().to_string()).collect());
        let body = match rule.sum {
            None => format!("normal({})", self.literal_tuple(rule.body)),
            Some(sum) => {
                let terms = self.weighted_literal_tuple(rule.weighted_body());
                format!("sum({terms},{})", sum.bound)
            }
        };
        self.fact("rule", &format!("{kind}({head}),{body}"));
    }

    /// Writes a directive other than `Minimize`; those are written together, by priority.
    fn directive(&mut self, directive: Directive) {
        match directive {
            Directive::Minimize { .. } | Directive::Project(None) => {}
            Directive::Project(Some(atom)) => self.fact("project", &atom.index().to_string()),
            Directive::External(atom, value) => {
                self.fact("external", &format!("{},{}", atom.index(), value.name()));
            }
            Directive::Assume(lit) => self.fact("assume", &lit.signed().to_string()),
            Directive::Heuristic(Heuristic { atom, modifier, bias, priority, condition }) => {
                let condition = self.literal_tuple(&[condition]);
                let arguments = format!("{},{},{bias},{priority},{condition}", atom.index(), modifier.name());
                self.fact("heuristic", &arguments);
            }
            Directive::Edge { from, to, condition } => {
                let condition = self.literal_tuple(&[condition]);
                self.fact("edge", &format!("{from},{to},{condition}"));
            }
        }
    }

    fn components(&mut self, program: &Program) {
        let components = positive_dependencies(program).components();
        let component_of_atom = &components.of_node[..program.atom_bound()];
        let mut atom_counts = vec![0u32; components.is_cyclic.len()];
        for &component in component_of_atom {
            atom_counts[component as usize] += 1;
        }
        for (atom, &component) in component_of_atom.iter().enumerate() {
            if atom_counts[component as usize] > 1 {
                self.fact("scc", &format!("{component},{atom}"));
            }
        }
    }

    fn fact(&mut self, predicate: &str, arguments: &str) {
        let step = if self.options.steps { format!(",{}", self.step) } else { String::new() };
        self.buffer.push_str(&format!("{predicate}({arguments}{step}).\n"));
    }

    /// The number of the tuple for a conjunction.
    fn literal_tuple(&mut self, lits: &[ProgramLit]) -> usize {
        let open = lits.iter().filter(|&&lit| lit != ProgramLit::TRUE);
        self.tuple("literal_tuple", open.map(|lit| lit.signed().to_string()).collect())
    }

    /// The number of the tuple for a sum. A tuple is a set, so the weights of a repeated literal are added.
    fn weighted_literal_tuple(&mut self, terms: impl Iterator<Item = (ProgramLit, Weight)>) -> usize {
        let mut totals: HashMap<ProgramLit, i128> = HashMap::new();
        for (lit, weight) in terms {
            if lit != ProgramLit::FALSE {
                *totals.entry(lit).or_default() += i128::from(weight);
            }
        }
        let members = totals.into_iter().map(|(lit, weight)| format!("{},{weight}", lit.signed()));
        self.tuple("weighted_literal_tuple", members.collect())
    }

    /// The number of the tuple with these members. If the tuple is new, this writes its facts.
    fn tuple(&mut self, predicate: &'static str, mut members: Vec<String>) -> usize {
        members.sort();
        members.dedup();
        let numbers = self.tuples.entry(predicate).or_default();
        if let Some(&number) = numbers.get(&members) {
            return number;
        }
        let number = numbers.len();
        numbers.insert(members.clone(), number);
        self.fact(predicate, &number.to_string());
        for member in members {
            self.fact(predicate, &format!("{number},{member}"));
        }
        number
    }
}

/// Replaces the constants in costs and assumptions by a new fact, since the format has no constant literal.
fn give_constants_an_atom(program: &mut Program) {
    if !program.directives.iter_mut().any(|directive| written_constant(directive).is_some()) {
        return;
    }
    let fact = program.new_atom();
    program.normal_rule(fact, &[]);
    for lit in program.directives.iter_mut().filter_map(written_constant) {
        *lit = lit.with_atom(fact);
    }
}

/// The directive's literal, if it is a constant that cannot be left out.
fn written_constant(directive: &mut Directive) -> Option<&mut ProgramLit> {
    match directive {
        Directive::Minimize { lit, .. } if *lit == ProgramLit::TRUE => Some(lit),
        Directive::Assume(lit) if lit.is_constant() => Some(lit),
        _ => None,
    }
}

/// The graph with edges from each head atom to its rule, and from each rule to its positive body atoms.
/// The nodes of the rules come after those of the atoms.
fn positive_dependencies(program: &Program) -> Graph {
    Graph::build(program.atom_bound() + program.rule_count(), |edges| {
        for (rule_node, rule) in (program.atom_bound()..).zip(program.rules()) {
            for atom in rule.head {
                edges.add(atom.index(), rule_node as u32);
            }
            for lit in rule.body.iter().filter(|lit| !lit.is_negative()) {
                edges.add(rule_node, lit.atom().index() as u32);
            }
        }
    })
}
