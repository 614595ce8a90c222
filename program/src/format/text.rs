//! Writes a ground program as source text that has the same answers.

use std::collections::BTreeSet;
use std::io::{self, Write};

use hashbrown::HashMap;

use crate::{Atom, Directive, HeadKind, Label, Program, ProgramLit, Rule};

/// Keeps the names of atoms from step to step.
#[derive(Default)]
pub struct TextWriter {
    names: HashMap<Atom, String>,
    /// How many of the program's labels earlier steps have written.
    labels_done: usize,
    /// The predicate of atoms that have no name, chosen to clash with none that has.
    auxiliary: String,
    uses_auxiliary: bool,
    minimize_terms: usize,
}

/// `name/arity` of an atom's text.
fn signature(atom: &str) -> String {
    let Some((name, arguments)) = atom.split_once('(') else { return format!("{atom}/0") };
    let (mut arity, mut depth, mut quoted, mut escaped) = (1, 0, false, false);
    for byte in arguments.bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            _ if quoted => {}
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 0 => arity += 1,
            _ => {}
        }
    }
    format!("{name}/{arity}")
}

impl TextWriter {
    /// `program` has this step's rules and directives, and the labels of all steps.
    pub fn step(&mut self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        let labels: Vec<_> = program.labelled().skip(self.labels_done).collect();
        self.labels_done += labels.len();
        if self.auxiliary.is_empty() {
            self.auxiliary = "_aux".to_owned();
            while labels.iter().any(|(_, text, _)| text.starts_with(&self.auxiliary)) {
                self.auxiliary.insert(0, '_');
            }
        }
        for &(_, text, lit) in labels.iter().filter(|(label, ..)| *label != Label::ShownTerm) {
            if lit == ProgramLit::TRUE {
                writeln!(out, "{text}.")?;
            } else {
                self.names.insert(lit.atom(), text.to_owned());
            }
        }
        program.rules().try_for_each(|rule| self.rule(rule, out))?;
        program.directives.iter().try_for_each(|directive| self.directive(directive, out))?;
        for &(_, text, lit) in labels.iter().filter(|(label, ..)| *label == Label::ShownTerm) {
            writeln!(out, "#show {text}{}.", self.condition(lit))?;
        }
        if self.uses_auxiliary || labels.iter().any(|(label, ..)| *label == Label::HiddenAtom) {
            let shown = labels.iter().filter(|(label, ..)| *label == Label::ShownAtom);
            let signatures: BTreeSet<String> = shown.map(|(_, text, _)| signature(text)).collect();
            if signatures.is_empty() {
                writeln!(out, "#show.")?;
            }
            signatures.iter().try_for_each(|signature| writeln!(out, "#show {signature}."))?;
        }
        Ok(())
    }

    fn lit(&mut self, lit: ProgramLit) -> String {
        if lit.is_constant() {
            return format!("#{}", lit == ProgramLit::TRUE);
        }
        let sign = if lit.is_negative() { "not " } else { "" };
        match self.names.get(&lit.atom()) {
            Some(name) => format!("{sign}{name}"),
            None => {
                self.uses_auxiliary = true;
                format!("{sign}{}({})", self.auxiliary, lit.atom().index())
            }
        }
    }

    fn condition(&mut self, lit: ProgramLit) -> String {
        if lit == ProgramLit::TRUE { String::new() } else { format!(" : {}", self.lit(lit)) }
    }

    fn rule(&mut self, rule: Rule<'_>, out: &mut dyn Write) -> io::Result<()> {
        let head = rule.head.iter().map(|atom| self.lit(atom.positive())).collect::<Vec<_>>().join(";");
        let head = if rule.kind == HeadKind::Choice { format!("{{{head}}}") } else { head };
        if let Some((bound, _)) = rule.sum {
            let terms = rule
                .weighted_body()
                .enumerate()
                .map(|(at, (lit, weight))| format!("{weight},{at}: {}", self.lit(lit)));
            return writeln!(out, "{head}:-{bound}<=#sum{{{}}}.", terms.collect::<Vec<_>>().join(";"));
        }
        let body = rule.body.iter().map(|&lit| self.lit(lit)).collect::<Vec<_>>().join(",");
        if body.is_empty() && !head.is_empty() {
            writeln!(out, "{head}.")
        } else {
            writeln!(out, "{head}:-{body}.")
        }
    }

    fn directive(&mut self, directive: &Directive, out: &mut dyn Write) -> io::Result<()> {
        match *directive {
            Directive::Minimize { priority, lit, weight } => {
                self.minimize_terms += 1;
                let (body, weight) =
                    if lit == ProgramLit::FALSE { (ProgramLit::TRUE, 0) } else { (lit, weight) };
                writeln!(out, ":~{}.[{weight}@{priority},{}]", self.lit(body), self.minimize_terms)
            }
            Directive::External(atom, value) => {
                writeln!(out, "#external {}.[{}]", self.lit(atom.positive()), value.name())
            }
            Directive::Project(Some(atom)) => writeln!(out, "#project {}.", self.lit(atom.positive())),
            Directive::Project(None) => writeln!(out, "#project {}/0.", self.auxiliary),
            Directive::Assume(lit) => writeln!(out, ":-{}.", self.lit(!lit)),
            Directive::Heuristic(rule) => {
                let (atom, condition) = (self.lit(rule.atom.positive()), self.condition(rule.condition));
                writeln!(
                    out,
                    "#heuristic {atom}{condition}.[{}@{},{}]",
                    rule.bias,
                    rule.priority,
                    rule.modifier.name()
                )
            }
            Directive::Edge { from, to, condition } => {
                writeln!(out, "#edge({from},{to}){}.", self.condition(condition))
            }
        }
    }
}
