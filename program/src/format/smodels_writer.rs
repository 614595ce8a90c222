//! Writes the numeric format of lparse and smodels.

use std::io::{self, Write};

use crate::{Atom, Directive, External, HeadKind, Label, Lit, Program, Weight};

/// Fails with [`io::ErrorKind::Unsupported`], before writing, if the format cannot hold a statement.
pub fn write_smodels(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    for directive in &program.directives {
        let name = match directive {
            Directive::Minimize { .. } | Directive::External(..) => continue,
            Directive::Project(_) => "#project",
            Directive::Assume(_) => "an assumption",
            Directive::Heuristic(_) => "#heuristic",
            Directive::Edge { .. } => "#edge",
        };
        return Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("the smodels format cannot express {name}"),
        ));
    }
    let falsum = program.atom_bound();
    let mut writer = Writer { out, falsum, last_atom: falsum };
    writer.rules(program)?;
    writer.directives(program)?;
    let mut table = Vec::new();
    let mut named = vec![false; falsum];
    for (_, text, lit) in program.labelled().filter(|&(label, ..)| label != Label::HiddenAtom) {
        let own_atom = !lit.is_constant()
            && !lit.is_negative()
            && !std::mem::replace(&mut named[lit.atom().index()], true);
        table.push((if own_atom { lit.atom().index() } else { writer.atom_for(lit)? }, text));
    }
    writeln!(out, "0")?;
    table.into_iter().try_for_each(|(atom, text)| writeln!(out, "{atom} {text}"))?;
    writeln!(out, "0\nB+\n0\nB-\n{falsum}\n0\n1")
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    /// The head of every constraint.
    falsum: usize,
    last_atom: usize,
}

impl Writer<'_> {
    fn rules(&mut self, program: &Program) -> io::Result<()> {
        for rule in program.rules() {
            match (rule.sum, rule.kind, rule.head) {
                (Some((bound, _)), ..) => write!(self.out, "5 {} {bound}", rule.head[0].index())?,
                (_, HeadKind::Choice, []) => continue,
                (_, HeadKind::Disjunction, []) => write!(self.out, "1 {}", self.falsum)?,
                (_, HeadKind::Disjunction, [atom]) => write!(self.out, "1 {}", atom.index())?,
                (_, kind, head) => {
                    write!(self.out, "{} {}", if kind == HeadKind::Choice { 3 } else { 8 }, head.len())?;
                    head.iter().try_for_each(|atom| write!(self.out, " {}", atom.index()))?;
                }
            }
            self.body(rule.weighted_body().collect(), rule.sum.is_some())?;
        }
        Ok(())
    }

    fn directives(&mut self, program: &Program) -> io::Result<()> {
        for terms in super::objective(&program.directives).into_values() {
            write!(self.out, "6 0")?;
            self.body(terms, true)?;
        }
        for directive in &program.directives {
            match *directive {
                Directive::External(atom, External::Release) => writeln!(self.out, "92 {}", atom.index())?,
                Directive::External(atom, value) => {
                    writeln!(self.out, "91 {} {}", atom.index(), 2 - value as u8)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn body(&mut self, mut terms: Vec<(Lit, Weight)>, with_weights: bool) -> io::Result<()> {
        let falsum = Atom::new(self.falsum);
        for (lit, _) in terms.iter_mut().filter(|(lit, _)| lit.is_constant()) {
            *lit = if *lit == Lit::TRUE { falsum.negative() } else { falsum.positive() };
        }
        // The format has no negative weight. As in gringo, the complement shifts costs by a constant.
        terms
            .iter_mut()
            .filter(|term| term.1 < 0)
            .for_each(|term| *term = (!term.0, term.1.saturating_neg()));
        terms.sort_by_key(|(lit, _)| !lit.is_negative());
        write!(self.out, " {} {}", terms.len(), terms.partition_point(|(lit, _)| lit.is_negative()))?;
        terms.iter().try_for_each(|(lit, _)| write!(self.out, " {}", lit.atom().index()))?;
        if with_weights {
            terms.iter().try_for_each(|(_, weight)| write!(self.out, " {weight}"))?;
        }
        writeln!(self.out)
    }

    fn atom_for(&mut self, lit: Lit) -> io::Result<usize> {
        self.last_atom += 1;
        write!(self.out, "1 {}", self.last_atom)?;
        self.body(if lit == Lit::TRUE { Vec::new() } else { vec![(lit, 1)] }, false)?;
        Ok(self.last_atom)
    }
}
