//! Rewrites a program through its syntax tree. Each constraint becomes a rule that derives `violated(Line)`,
//! and a weak constraint asks for as few of those as possible. So an unsatisfiable program says what to drop.

use wellset::ast::{self, Atom, Head, Literal, StatementKind, Term, TermKind};
use wellset::{Error, Options, Solver, Symbol};

const PROGRAM: &str = "{ tea; coffee }.
    :- not tea.
    :- tea, coffee.
    :- tea, not coffee.
    :- coffee.";

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    for mut statement in ast::parse(PROGRAM)? {
        if let StatementKind::Rule { head: Head::Literal(head), .. } = &mut statement.kind
            && head.atom == Atom::Boolean(false)
        {
            mark(head);
        }
        println!("{statement}");
        solver.add_statement(&statement)?;
    }
    solver.add(":~ violated(Line). [1,Line] #show violated/1.")?;
    solver.ground()?;
    if let Some(best) = solver.model()? {
        println!("to drop: {}", Vec::from_iter(best.texts()).join(" "));
    }
    Ok(())
}

/// Replaces the head of a constraint by `violated(Line)`.
fn mark(head: &mut Literal) {
    let line = Symbol::from(i64::from(head.location.begin.line));
    let violated = Symbol::function("violated", [line]).expect("`violated` is an identifier");
    head.atom = Atom::Symbolic(Term { location: head.location.clone(), kind: TermKind::Symbol(violated) });
}
