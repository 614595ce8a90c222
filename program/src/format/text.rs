//! Writes a ground program as source text that has the same answers. Its theory atoms still need their
//! `#theory`.

use std::collections::BTreeSet;
use std::io::{self, Write};

use hashbrown::HashMap;

use super::arguments::Function;
use crate::theory::Theory;
use crate::{Atom, Directive, HeadKind, Heuristic, LabelKind, Program, ProgramLit, Rule, WeightSum};

/// Writes source text step by step. The program must keep the names of its hidden atoms.
#[derive(Default)]
pub struct TextWriter {
    /// The names of the atoms of all steps so far.
    names: HashMap<Atom, String>,
    /// How many of the program's labels earlier steps have written.
    labels_done: usize,
    /// The predicate for atoms without a name: atom 7 is written `_aux(7)`. Empty before the first step.
    auxiliary: String,
    /// Whether such an atom has been written.
    uses_auxiliary: bool,
    /// How many weak constraints have been written. Each gets its number as a tuple, so that none merge.
    weak_constraints: usize,
}

/// A label with its text and its condition.
type Labelled<'a> = (LabelKind, &'a str, ProgramLit);

/// `name/arity` for the text of an atom.
fn signature(atom: &str) -> String {
    match Function::parse(atom) {
        Some(Function { name, arguments }) => format!("{name}/{}", arguments.len()),
        None => format!("{atom}/0"),
    }
}

/// A predicate name with which no label's text starts.
fn unused_predicate(labels: &[Labelled<'_>]) -> String {
    let mut name = "_aux".to_owned();
    while labels.iter().any(|(_, text, _)| text.starts_with(&name)) {
        name.insert(0, '_');
    }
    name
}

impl TextWriter {
    /// Writes the program's rules and directives, and its new labels.
    pub fn step(&mut self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        let labels: Vec<Labelled<'_>> = program.labelled().skip(self.labels_done).collect();
        self.labels_done += labels.len();
        if self.auxiliary.is_empty() {
            self.auxiliary = unused_predicate(&labels);
        }
        for &(label, text, condition) in &labels {
            if label == LabelKind::ShownTerm {
                continue;
            }
            // A fact has no atom and no rule, only a label.
            if condition == ProgramLit::TRUE {
                writeln!(out, "{text}.")?;
            } else {
                self.names.insert(condition.atom(), text.to_owned());
            }
        }
        self.write_theory(&program.theory, out)?;
        for rule in program.rules() {
            self.write_rule(rule, out)?;
        }
        for &directive in &program.directives {
            self.write_directive(directive, out)?;
        }
        self.write_shows(&labels, out)
    }

    /// Writes the theory directives, and makes the other theory atoms the names of their atoms.
    fn write_theory(&mut self, theory: &Theory, out: &mut dyn Write) -> io::Result<()> {
        for theory_atom in theory.atoms() {
            let text = theory.atom_text(&theory_atom.content, &mut |lit| self.lit(lit));
            match theory_atom.atom {
                None => writeln!(out, "{text}.")?,
                Some(atom) => match self.names.get(&atom) {
                    // Ground input can give an atom a name as well, or two theory atoms.
                    Some(name) => writeln!(out, "{text}:- {name}.")?,
                    None => _ = self.names.insert(atom, text),
                },
            }
        }
        Ok(())
    }

    fn write_rule(&mut self, rule: Rule<'_>, out: &mut dyn Write) -> io::Result<()> {
        let atoms: Vec<String> = rule.head.iter().map(|&atom| self.atom(atom)).collect();
        let head = match rule.kind {
            HeadKind::Disjunction => atoms.join(";"),
            HeadKind::Choice => format!("{{{}}}", atoms.join(";")),
        };
        // After a theory atom, `:-&` and `:--` would each be read as one operator.
        let neck = if head.starts_with('&') { ":- " } else { ":-" };
        if let Some(WeightSum { bound, .. }) = rule.sum {
            let mut elements = Vec::new();
            // The index keeps equal weights from merging into one tuple.
            for (index, (lit, weight)) in rule.weighted_body().enumerate() {
                elements.push(format!("{weight},{index}: {}", self.lit(lit)));
            }
            return writeln!(out, "{head}{neck}{bound}<=#sum{{{}}}.", elements.join(";"));
        }
        let body: Vec<String> = rule.body.iter().map(|&lit| self.lit(lit)).collect();
        if body.is_empty() && !head.is_empty() {
            writeln!(out, "{head}.")
        } else {
            writeln!(out, "{head}{neck}{}.", body.join(","))
        }
    }

    fn write_directive(&mut self, directive: Directive, out: &mut dyn Write) -> io::Result<()> {
        match directive {
            Directive::Minimize { priority, mut lit, mut weight } => {
                // A grounder would drop a false body, and the priority with it.
                if lit == ProgramLit::FALSE {
                    lit = ProgramLit::TRUE;
                    weight = 0;
                }
                self.weak_constraints += 1;
                writeln!(out, ":~{}.[{weight}@{priority},{}]", self.lit(lit), self.weak_constraints)
            }
            Directive::External(atom, value) => {
                writeln!(out, "#external {}.[{}]", self.atom(atom), value.name())
            }
            Directive::Project(Some(atom)) => writeln!(out, "#project {}.", self.atom(atom)),
            // No atom has this signature.
            Directive::Project(None) => writeln!(out, "#project {}/0.", self.auxiliary),
            Directive::Assume(lit) => writeln!(out, ":-{}.", self.lit(!lit)),
            Directive::Heuristic(Heuristic { atom, modifier, bias, priority, condition }) => {
                let atom = self.atom(atom);
                let condition = self.condition(condition);
                writeln!(out, "#heuristic {atom}{condition}.[{bias}@{priority},{}]", modifier.name())
            }
            Directive::Edge { from, to, condition } => {
                writeln!(out, "#edge({from},{to}){}.", self.condition(condition))
            }
        }
    }

    /// Writes the shown terms and, if any atom must stay hidden, the signatures of the shown atoms.
    fn write_shows(&mut self, labels: &[Labelled<'_>], out: &mut dyn Write) -> io::Result<()> {
        for &(label, text, condition) in labels {
            if label == LabelKind::ShownTerm {
                writeln!(out, "#show {text}{}.", self.condition(condition))?;
            }
        }
        let hides_atoms =
            self.uses_auxiliary || labels.iter().any(|&(label, ..)| label == LabelKind::HiddenAtom);
        if !hides_atoms {
            return Ok(());
        }
        let shown_atoms = labels.iter().filter(|&&(label, ..)| label == LabelKind::ShownAtom);
        let signatures: BTreeSet<String> = shown_atoms.map(|(_, text, _)| signature(text)).collect();
        if signatures.is_empty() {
            writeln!(out, "#show.")?;
        }
        for signature in signatures {
            writeln!(out, "#show {signature}.")?;
        }
        Ok(())
    }

    fn atom(&mut self, atom: Atom) -> String {
        self.lit(atom.positive())
    }

    fn lit(&mut self, lit: ProgramLit) -> String {
        let sign = if lit.is_negative() { "not " } else { "" };
        if lit == ProgramLit::TRUE {
            "#true".to_owned()
        } else if lit == ProgramLit::FALSE {
            "#false".to_owned()
        } else if let Some(name) = self.names.get(&lit.atom()) {
            format!("{sign}{name}")
        } else {
            self.uses_auxiliary = true;
            format!("{sign}{}({})", self.auxiliary, lit.atom().index())
        }
    }

    /// ` : lit`, or nothing if the literal is always true.
    fn condition(&mut self, lit: ProgramLit) -> String {
        if lit == ProgramLit::TRUE { String::new() } else { format!(" : {}", self.lit(lit)) }
    }
}
