//! Reduces partial stable models to the stable models of a program with twice the atoms
//! (Janhunen, Niemelä, Seipel, Simons and You 2006).
//!
//! Each atom `a` stands for "`a` is true", and gets a copy `a'` that stands for "`a` is not false".
//! So `a :- b, not c.` becomes the two rules `a :- b, not c'.` and `a' :- b', not c.`

use wellset_program::{Atom, Directive, External, Heuristic, Program, ProgramLit, Rule, Sink};

/// Maps the literals of a program to those of its doubled program.
#[derive(Clone, Copy, Debug)]
pub struct Doubled {
    /// The distance from an atom to its copy.
    offset: usize,
}

impl Doubled {
    /// Builds the doubled program. `program` must have only normal rules, weight rules and constraints,
    /// and no costs or edges.
    pub fn new(program: &Program) -> (Self, Program) {
        let doubled = Self { offset: program.atom_bound() - 1 };
        let mut out = Program::default();
        out.reserve_atoms(program.atom_bound() + doubled.offset);
        for rule in program.rules() {
            write_mapped(rule, |lit| doubled.certainly(lit), &mut out);
            // Only a true body violates a constraint; an undefined one does not.
            if !rule.is_constraint() {
                write_mapped(rule, |lit| doubled.possibly(lit), &mut out);
            }
        }
        // A true atom is not false.
        for atom in (1..program.atom_bound()).map(Atom::new) {
            out.constraint(&[atom.positive(), doubled.copy(atom).negative()]);
        }
        for directive in &program.directives {
            doubled.write_directive(*directive, &mut out);
        }
        (doubled, out)
    }

    /// The literal that holds where `lit` is true.
    pub fn certainly(self, lit: ProgramLit) -> ProgramLit {
        if lit.is_negative() && !lit.is_constant() { self.copy(lit.atom()).negative() } else { lit }
    }

    /// The literal that holds where `lit` is true or undefined.
    pub fn possibly(self, lit: ProgramLit) -> ProgramLit {
        !self.certainly(!lit)
    }

    fn copy(self, atom: Atom) -> Atom {
        Atom::new(atom.index() + self.offset)
    }

    fn write_directive(self, directive: Directive, out: &mut Program) {
        match directive {
            Directive::External(atom, value) => self.write_external(atom, value, out),
            // True, undefined and false are three different projections.
            Directive::Project(atom) => {
                out.directive(directive);
                out.directive(Directive::Project(atom.map(|atom| self.possibly(atom.positive()).atom())));
            }
            // A heuristic is about whether its atom is true.
            Directive::Heuristic(heuristic) => {
                let condition = self.certainly(heuristic.condition);
                out.directive(Directive::Heuristic(Heuristic { condition, ..heuristic }));
            }
            Directive::Assume(lit) => out.directive(Directive::Assume(self.certainly(lit))),
            Directive::Minimize { .. } | Directive::Edge { .. } => {
                unreachable!("costs and edges are refused under this semantics")
            }
        }
    }

    fn write_external(self, atom: Atom, value: External, out: &mut Program) {
        if value == External::Free {
            // A free external is undefined: it is not true, and not false.
            out.directive(Directive::External(atom, External::False));
            out.directive(Directive::External(self.copy(atom), External::True));
        } else {
            out.directive(Directive::External(atom, value));
            out.directive(Directive::External(self.copy(atom), value));
        }
    }
}

/// Writes a rule with `map` applied to each literal of its head and body.
fn write_mapped(rule: Rule<'_>, map: impl Fn(ProgramLit) -> ProgramLit, out: &mut Program) {
    let head: Vec<Atom> = rule.head.iter().map(|head| map(head.positive()).atom()).collect();
    let body: Vec<ProgramLit> = rule.body.iter().map(|&lit| map(lit)).collect();
    Rule { head: &head, body: &body, ..rule }.replay(out);
}
