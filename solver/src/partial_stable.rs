//! Partial stable models as the stable models of a doubled program (Janhunen et al. 2006).

use wellset_program::{Atom, Directive, External, Program, ProgramLit, Sink};

/// Each atom of the original stands for "true" and has a copy that stands for "not false".
#[derive(Clone, Copy, Debug)]
pub struct Doubled {
    offset: usize,
}

impl Doubled {
    /// `program` has only normal rules, weight rules and constraints.
    pub fn new(program: &Program) -> (Self, Program) {
        let doubled = Self { offset: program.atom_bound() - 1 };
        let mut out = Program::default();
        out.reserve_atoms(2 * program.atom_bound() - 1);
        for rule in program.rules() {
            let sides: &[fn(Self, ProgramLit) -> ProgramLit] =
                if rule.is_constraint() { &[Self::certainly] } else { &[Self::certainly, Self::possibly] };
            for side in sides {
                let head: Vec<Atom> =
                    rule.head.iter().map(|head| side(doubled, head.positive()).atom()).collect();
                let body: Vec<_> =
                    rule.weighted_body().map(|(lit, weight)| (side(doubled, lit), weight)).collect();
                match rule.sum {
                    Some((bound, _)) => out.weight_rule(head[0], bound, &body),
                    None => out.rule(rule.kind, &head, &body.iter().map(|&(lit, _)| lit).collect::<Vec<_>>()),
                }
            }
        }
        for atom in (1..program.atom_bound()).map(Atom::new) {
            out.constraint(&[atom.positive(), !doubled.possibly(atom.positive())]);
        }
        for directive in &program.directives {
            if let &Directive::External(atom, value) = directive {
                out.directive(Directive::External(
                    atom,
                    if value == External::Free { External::False } else { value },
                ));
                out.directive(Directive::External(
                    doubled.copy(atom),
                    if value == External::Free { External::True } else { value },
                ));
            }
        }
        (doubled, out)
    }

    fn copy(self, atom: Atom) -> Atom {
        Atom::new(atom.index() + self.offset)
    }

    /// The literal that holds where `lit` is true.
    pub fn certainly(self, lit: ProgramLit) -> ProgramLit {
        if lit.is_negative() && !lit.is_constant() { self.copy(lit.atom()).negative() } else { lit }
    }

    /// The literal that holds where `lit` is true or undefined.
    pub fn possibly(self, lit: ProgramLit) -> ProgramLit {
        !self.certainly(!lit)
    }
}
