//! The verifier must reject wrong models.

use smallvec::smallvec;
use wellset_program::aggregate::{Accepted, Aggregate, ConditionLit, Fold, Meaning, Shared, Sign, Tuple};
use wellset_program::format::AspifReader;
use wellset_program::{Atom, Program, Sink, Weight};

use super::{Rejection, Verifier};

/// `a :- b. b :- a.`
const POSITIVE_LOOP: &str = "1 0 1 1 0 1 2  1 0 1 2 0 1 1";
/// `a ; b.`
const DISJUNCTION: &str = "1 0 2 1 2 0 0";

/// Reads aspif statements, in which the atoms must first occur in the order of their numbers.
fn program(statements: &[&str]) -> Program {
    let mut program = Program::default();
    program.definitions = Some(Vec::new());
    let text = format!("asp 1 0 0\n{}\n0", statements.join("\n"));
    AspifReader::new(text.into_bytes()).unwrap().step(&mut program).unwrap();
    program
}

fn stable(program: &Program, model: &[usize], costs: &[Weight]) -> Result<(), Rejection> {
    Verifier::new([program]).stable(|atom| model.contains(&atom.index()), costs)
}

#[test]
fn a_positive_loop_does_not_support_itself() {
    let program = program(&[POSITIVE_LOOP]);
    assert_eq!(stable(&program, &[], &[]), Ok(()));
    assert_eq!(stable(&program, &[1], &[]), Err(Rejection::ViolatedRule));
    assert_eq!(stable(&program, &[1, 2], &[]), Err(Rejection::NotMinimal));
}

#[test]
fn wrong_costs_cyclic_edges_and_unsupported_atoms_are_rejected() {
    // a ; b. #minimize { 5 : a }. #edge (0,0) : b.
    let program = program(&[DISJUNCTION, "2 0 1 1 5", "8 0 0 1 2"]);
    assert_eq!(stable(&program, &[1], &[5]), Ok(()));
    assert_eq!(stable(&program, &[1], &[4]), Err(Rejection::WrongCosts(vec![5])));
    assert_eq!(stable(&program, &[2], &[0]), Err(Rejection::CyclicEdges));
    assert_eq!(stable(&program, &[1, 2], &[]), Err(Rejection::Unsupported(Atom::new(1))));
}

#[test]
fn both_atoms_of_a_disjunction_are_stable_only_on_a_common_loop() {
    assert_eq!(stable(&program(&[DISJUNCTION, POSITIVE_LOOP]), &[1, 2], &[]), Ok(()));
    // a ; b. a :- a. b :- b.
    let separate_loops = program(&[DISJUNCTION, "1 0 1 1 0 1 1", "1 0 1 2 0 1 2"]);
    assert_eq!(stable(&separate_loops, &[1, 2], &[]), Err(Rejection::NotMinimal));
}

#[test]
fn an_aggregate_is_judged_by_its_own_meaning() {
    let counted = |atom: usize| {
        let part = ConditionLit { lit: Atom::new(atom).positive(), recursive: true };
        Tuple { weight: 1, conditions: smallvec![smallvec![part]] }
    };
    for (meaning, is_stable) in [
        (Meaning::Ferraris, true),
        (Meaning::Flp, true),
        (Meaning::Lpst, false),
        (Meaning::Gz, false),
        (Meaning::Mr, true),
        (Meaning::Ks, true),
    ] {
        // a :- b. b :- a. a :- #count { a; b } != 1.
        let mut program = program(&[POSITIVE_LOOP]);
        let aggregate = Aggregate {
            meaning,
            sign: Sign::Plain,
            fold: Fold::Sum,
            tuples: vec![counted(1), counted(2)],
            accepted: Accepted::between(1, 1).complement(),
        };
        let lit = program.recursive_aggregate(&aggregate, &mut Shared::default()).unwrap();
        program.normal_rule(Atom::new(1), &[lit]);
        assert_eq!(stable(&program, &[1, 2, lit.atom().index()], &[]).is_ok(), is_stable, "{meaning:?}");
        assert_eq!(stable(&program, &[], &[]), Err(Rejection::WrongAggregate));
    }
}

#[test]
fn a_wrong_three_valued_model_is_rejected() {
    // a :- a. b :- not b.
    let program = program(&["1 0 1 1 0 1 1", "1 0 1 2 0 1 -2"]);
    let verifier = Verifier::new([&program]);
    let a = Atom::new(1);
    let a_is = |value: Option<bool>| move |atom: Atom| if atom == a { value } else { None };
    let wrong = Err(Rejection::WrongValue(a));
    assert_eq!(verifier.well_founded(a_is(Some(false))), Ok(()));
    assert_eq!(verifier.well_founded(a_is(None)), wrong);
    assert_eq!(verifier.fitting(a_is(None)), Ok(()));
    assert_eq!(verifier.fitting(a_is(Some(false))), wrong);
    assert_eq!(verifier.partial_stable(a_is(Some(false))), Ok(()));
    assert_eq!(verifier.partial_stable(a_is(Some(true))), wrong);
}
