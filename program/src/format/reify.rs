//! Writes a ground program as the facts that clingo's meta-encodings read.

use std::io::{self, Write};

use hashbrown::HashMap;

use crate::{Directive, Graph, HeadKind, Label, Program, ProgramLit, Weight};

#[derive(Clone, Copy, Debug, Default)]
pub struct ReifyOptions {
    /// Adds `scc/2` for the atoms of positive components with more than one.
    pub components: bool,
    /// Adds the step's number to every fact.
    pub steps: bool,
    pub incremental: bool,
}

#[derive(Default)]
pub struct Reifier {
    options: ReifyOptions,
    step: usize,
    labels_done: usize,
    /// For each predicate that lists tuples, the number of each tuple.
    tuples: HashMap<&'static str, HashMap<Vec<String>, usize>>,
    facts: String,
}

impl Reifier {
    pub fn new(options: ReifyOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// `program` has this step's rules and directives, and the labels of all steps.
    pub fn step(&mut self, program: &mut Program, out: &mut dyn Write) -> io::Result<()> {
        use crate::Sink;
        if self.step == 0 && self.options.incremental {
            self.facts.push_str("tag(incremental).\n");
        }
        let constant =
            |directive: &Directive| matches!(directive, Directive::Minimize { lit: ProgramLit::TRUE, .. });
        if program.directives.iter().any(constant) {
            let truth = program.new_atom();
            program.normal_rule(truth, &[]);
            for directive in &mut program.directives {
                if let Directive::Minimize { lit: lit @ ProgramLit::TRUE, .. } = directive {
                    *lit = truth.positive();
                }
            }
        }
        for rule in program.rules() {
            let kind = if rule.kind == HeadKind::Choice { "choice" } else { "disjunction" };
            let head = self.tuple("atom_tuple", rule.head.iter().map(|atom| atom.index().to_string()));
            let body = match rule.sum {
                None => format!("normal({})", self.literals(rule.body)),
                Some((bound, _)) => format!("sum({},{bound})", self.weighted(rule.weighted_body())),
            };
            self.fact("rule", &format!("{kind}({head}),{body}"));
            out.write_all(std::mem::take(&mut self.facts).as_bytes())?;
        }
        self.directives(&program.directives);
        for (_, text, lit) in
            program.labelled().skip(self.labels_done).filter(|&(label, ..)| label != Label::HiddenAtom)
        {
            let condition = self.literals(&[lit]);
            self.fact("output", &format!("{text},{condition}"));
        }
        self.labels_done = program.labels.len();
        if self.options.components {
            self.components(program);
        }
        self.step += 1;
        if self.options.steps {
            self.tuples.clear();
        }
        out.write_all(std::mem::take(&mut self.facts).as_bytes())
    }

    fn directives(&mut self, directives: &[Directive]) {
        for (priority, terms) in super::objective(directives) {
            let tuple = self.weighted(terms.into_iter().filter(|&(lit, _)| lit != ProgramLit::FALSE));
            self.fact("minimize", &format!("{priority},{tuple}"));
        }
        for directive in directives {
            match *directive {
                Directive::Minimize { .. } | Directive::Project(None) => {}
                Directive::Project(Some(atom)) => self.fact("project", &atom.index().to_string()),
                Directive::External(atom, value) => {
                    self.fact("external", &format!("{},{}", atom.index(), value.name()))
                }
                Directive::Assume(lit) => self.fact("assume", &lit.signed().to_string()),
                Directive::Heuristic(rule) => {
                    let (atom, name, condition) =
                        (rule.atom.index(), rule.modifier.name(), self.literals(&[rule.condition]));
                    self.fact(
                        "heuristic",
                        &format!("{atom},{name},{},{},{condition}", rule.bias, rule.priority),
                    );
                }
                Directive::Edge { from, to, condition } => {
                    let condition = self.literals(&[condition]);
                    self.fact("edge", &format!("{from},{to},{condition}"));
                }
            }
        }
    }

    fn components(&mut self, program: &Program) {
        let atoms = program.atom_bound();
        let graph = Graph::build(atoms + program.rule_count(), |edges| {
            for (index, rule) in program.rules().enumerate() {
                rule.head.iter().for_each(|atom| edges.add(atom.index(), (atoms + index) as u32));
                let positive = rule.body.iter().filter(|lit| !lit.is_negative());
                positive.for_each(|lit| edges.add(atoms + index, lit.atom().index() as u32));
            }
        });
        let components = graph.components();
        let mut sizes = vec![0u32; components.is_cyclic.len()];
        for &component in &components.of_node[..atoms] {
            sizes[component as usize] += 1;
        }
        for (atom, &component) in components.of_node[..atoms].iter().enumerate() {
            if sizes[component as usize] > 1 {
                self.fact("scc", &format!("{component},{atom}"));
            }
        }
    }

    fn fact(&mut self, name: &str, arguments: &str) {
        let step = if self.options.steps { format!(",{}", self.step) } else { String::new() };
        self.facts.push_str(&format!("{name}({arguments}{step}).\n"));
    }

    fn literals(&mut self, lits: &[ProgramLit]) -> usize {
        self.tuple(
            "literal_tuple",
            lits.iter().filter(|&&lit| lit != ProgramLit::TRUE).map(|lit| lit.signed().to_string()),
        )
    }

    /// A tuple is a set, so the weights of a repeated literal are added up.
    fn weighted(&mut self, terms: impl Iterator<Item = (ProgramLit, Weight)>) -> usize {
        let mut merged: HashMap<ProgramLit, i128> = HashMap::new();
        terms.for_each(|(lit, weight)| *merged.entry(lit).or_default() += i128::from(weight));
        self.tuple(
            "weighted_literal_tuple",
            merged.into_iter().map(|(lit, weight)| format!("{},{weight}", lit.signed())),
        )
    }

    fn tuple(&mut self, name: &'static str, members: impl Iterator<Item = String>) -> usize {
        let mut members: Vec<String> = members.collect();
        members.sort();
        members.dedup();
        let known = self.tuples.entry(name).or_default();
        if let Some(&number) = known.get(&members) {
            return number;
        }
        let number = known.len();
        known.insert(members.clone(), number);
        self.fact(name, &number.to_string());
        members.iter().for_each(|member| self.fact(name, &format!("{number},{member}")));
        number
    }
}
