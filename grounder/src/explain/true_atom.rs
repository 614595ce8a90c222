//! Why an atom is true: its derivation, down to facts and choices.

use hashbrown::{HashMap, HashSet};
use wellset_program::aggregate::Sign;

use super::explanation::{Step, StepKind, add_premise, signed};
use super::inquiry::Inquiry;
use super::premise::Premise;
use super::proof::{Proof, Proofs};
use crate::eval::EvalResult;
use crate::term::Value;

/// The derivation of a true atom. An atom that it uses several times has one node.
pub(super) fn explain_true_atom<'a>(
    inquiry: &mut Inquiry<'_, 'a>,
    proofs: &mut Proofs<'a>,
    root: Value,
) -> EvalResult<Vec<Step>> {
    let mut tree = Tree::default();
    tree.place_of(root);
    while let Some(atom) = tree.unexplained.pop() {
        let proof = proofs.prove(atom, inquiry)?;
        let place = tree.place_of(atom);
        tree.nodes[place] = proof.node(atom, inquiry);
        if let Proof::Instance(instance) = proof {
            tree.add_premises(place, &instance.premises, inquiry);
        }
    }
    Ok(tree.nodes)
}

/// A derivation under construction.
#[derive(Default)]
struct Tree {
    nodes: Vec<Step>,
    /// The place of each true atom's node.
    places: HashMap<Value, usize>,
    /// The atoms whose nodes are still blank.
    unexplained: Vec<Value>,
}

impl Tree {
    /// The place of the atom's node. A new one is blank, and is queued to be explained.
    fn place_of(&mut self, atom: Value) -> usize {
        *self.places.entry(atom).or_insert_with(|| {
            self.unexplained.push(atom);
            self.nodes.push(Step::new(String::new(), StepKind::Derived, None));
            self.nodes.len() - 1
        })
    }

    fn add_premises(&mut self, parent: usize, premises: &[Premise<'_>], inquiry: &Inquiry<'_, '_>) {
        for premise in premises {
            match premise {
                Premise::Atom(read) if read.sign == Sign::Plain => {
                    let place = self.place_of(read.atom);
                    self.nodes[parent].premises.push(place);
                }
                Premise::Atom(read) => {
                    let literal = signed(read.sign, &inquiry.text(read.atom));
                    add_premise(&mut self.nodes, parent, Step::new(literal, StepKind::Holds, None));
                }
                &Premise::Theory { sign, span } => {
                    let sources = inquiry.sources();
                    let literal = signed(sign, &sources.quote(sources.with_ampersand(span)));
                    add_premise(&mut self.nodes, parent, Step::new(literal, StepKind::Holds, None));
                }
                Premise::Collection(group) => {
                    let literal = signed(group.sign, &inquiry.sources().quote(group.collection.span));
                    let place =
                        add_premise(&mut self.nodes, parent, Step::new(literal, StepKind::Holds, None));
                    for member in &group.members {
                        self.add_premises(place, &member.premises, inquiry);
                    }
                    // Several members can read the same atom.
                    let mut seen = HashSet::new();
                    self.nodes[place].premises.retain(|&premise| seen.insert(premise));
                }
            }
        }
    }
}
