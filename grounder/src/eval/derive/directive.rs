//! Derives the instances of a directive that has a body, such as `#show X : p(X).`

use crate::eval::emit::GroundDirective;
use crate::eval::instantiator::Instantiator;
use crate::eval::join::GroundAtom;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{AtomPattern, Pattern};
use crate::syntax::ast::DirectiveKind;

/// Hands an instance to the emitter for each solution, and reports those that it ignores.
pub(super) fn write_directives(
    instantiator: &mut Instantiator<'_>,
    plan: &Plan,
    kind: DirectiveKind,
    atom: Option<&AtomPattern>,
    terms: &[Pattern],
) -> EvalResult {
    if kind == DirectiveKind::Project {
        instantiator.emitter.announce_projection();
    }
    // The body of these two only says which atoms are meant. Its literals need not hold in a model.
    let ignores_literals = matches!(kind, DirectiveKind::External | DirectiveKind::Project);
    // All instances reuse its vectors.
    let mut instance = GroundDirective {
        kind,
        atom: atom.map(|atom| GroundAtom { predicate: atom.predicate, row: Vec::new() }),
        terms: Vec::new(),
        body: Vec::new(),
    };
    let mut instances = instantiator.start_body(plan);
    while instantiator.next_instance(&mut instances)? {
        instance.terms.clear();
        instantiator.build(terms, &mut instance.terms);
        if let (Some(pattern), Some(ground)) = (atom, &mut instance.atom) {
            ground.row.clear();
            instantiator.build(&pattern.arguments, &mut ground.row);
        }
        instance.body.clear();
        if !ignores_literals && !instantiator.body_literals(&instances.join, &mut instance.body) {
            continue;
        }
        let Instantiator { emitter, store, symbols, machine, reporter, .. } = instantiator;
        if let Err(ignored) = emitter.directive(&instance, store, symbols, &machine.bindings.registers) {
            let span = reporter.statement().unwrap_or_default();
            reporter.dropped(span, ignored.message, || ignored.hint.to_owned());
        }
    }
    instantiator.recycle(instances.join);
    Ok(())
}
