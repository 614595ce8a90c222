//! The body of a ground instance, with all literals that the source has. Facts are not dropped from it.

use smallvec::SmallVec;
use wellset_program::aggregate::Sign;

use crate::rule::{Collection, CollectionKind, GroundGuard};
use crate::source::Span;
use crate::term::Value;

/// One ground literal of a body.
pub(super) enum Premise<'a> {
    Atom(AtomPremise),
    Collection(CollectionPremise<'a>),
    /// The theory atom that stands at this place in the source.
    Theory {
        sign: Sign,
        span: Span,
    },
}

/// An atom as a body reads it.
#[derive(Clone, Copy)]
pub(super) struct AtomPremise {
    pub atom: Value,
    pub sign: Sign,
    /// Whether it can lie on a loop with the rule's head.
    pub is_on_positive_loop: bool,
}

/// One group of an aggregate, a conditional literal or an existence test.
pub(super) struct CollectionPremise<'a> {
    pub collection: &'a Collection,
    pub sign: Sign,
    pub guards: Vec<GroundGuard>,
    pub members: Vec<Member<'a>>,
}

/// An instance of a collection's element whose condition is not false.
pub(super) struct Member<'a> {
    pub tuple: Vec<Value>,
    pub premises: Vec<Premise<'a>>,
    /// Whether the condition is true rather than undefined.
    pub is_certain: bool,
    /// Whether it has the consequence that a conditional literal asks for.
    pub is_fulfilled: bool,
}

/// The atoms among the premises and inside their collections.
///
/// In the result, only an atom that can carry support to the head counts as looping, so none under `not`
/// does. An atom of an existence test has the sign of the test.
pub(super) fn atoms_in(premises: &[Premise<'_>]) -> SmallVec<[AtomPremise; 4]> {
    let mut atoms = SmallVec::new();
    for premise in premises {
        match premise {
            Premise::Atom(read) => {
                atoms.push(AtomPremise {
                    is_on_positive_loop: read.is_on_positive_loop && read.sign == Sign::Plain,
                    ..*read
                });
            }
            Premise::Collection(outer) => {
                for mut read in outer.members.iter().flat_map(|member| atoms_in(&member.premises)) {
                    read.is_on_positive_loop &= outer.sign == Sign::Plain;
                    if outer.collection.kind == CollectionKind::Existence {
                        read.sign = outer.sign;
                    }
                    atoms.push(read);
                }
            }
            Premise::Theory { .. } => {}
        }
    }
    atoms
}
