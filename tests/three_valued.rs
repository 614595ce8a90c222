//! Statements other than rules, and options of the output, under the three-valued semantics.

use wellset::{Semantics, Solver};

use crate::support::{describe, options, run, sorted};

const TWO_EVEN_LOOPS: &str = "a :- not b. b :- not a. c :- not d. d :- not c.";

fn partial_stable(arguments: &[&str], program: &str) -> Vec<String> {
    run(&[&["--semantics=partial-stable", "--outf=2", "--verify"], arguments].concat(), program).witnesses()
}

fn all_models(solver: &mut Solver) -> Vec<String> {
    sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())))
}

#[test]
fn an_assumption_of_ground_input_holds_for_one_search() {
    // a :- not b. b :- not a. c.
    let rules = "asp 1 0 0\n1 0 1 1 0 1 -2\n1 0 1 2 0 1 -1\n1 0 1 3 0 0\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n";
    let (fixpoint, partial) = (["?a ?b c"], ["?a ?b c", "a c", "b c"]);
    let cases: [(Semantics, &str, &[&str], &[&str]); 6] = [
        (Semantics::WellFounded, "-3", &[], &fixpoint),
        (Semantics::WellFounded, "3", &fixpoint, &fixpoint),
        (Semantics::Fitting, "-3", &[], &fixpoint),
        (Semantics::PartialStable, "-3", &[], &partial),
        (Semantics::PartialStable, "1", &["a c"], &partial),
        (Semantics::PartialStable, "-1", &["b c"], &partial),
    ];
    for (semantics, assumed, first, second) in cases {
        let mut solver = Solver::new(options(|options| {
            options.semantics = semantics;
            options.single_shot = false;
        }));
        solver.add(&format!("{rules}6 1 {assumed}\n0\n")).unwrap();
        solver.ground().unwrap();
        assert_eq!(all_models(&mut solver), first, "{semantics:?} assuming {assumed}");
        assert_eq!(all_models(&mut solver), second, "{semantics:?} after assuming {assumed}");
    }
}

#[test]
fn a_projection_tells_the_three_values_of_its_atoms_apart() {
    for threads in ["-t1", "-t3"] {
        let project = |statement: &str| {
            partial_stable(&["0", "--project", threads], &format!("{TWO_EVEN_LOOPS} {statement}"))
        };
        let value_of_a =
            |model: &String| model.split(' ').find(|atom| atom.ends_with('a')).map(str::to_owned);
        let values = sorted(project("#project a.").iter().map(value_of_a));
        assert_eq!(values, [None, Some("?a".to_owned()), Some("a".to_owned())]);
        assert_eq!(project("#project a. #project d/0.").len(), 9);
        assert_eq!(project("e. #project e.").len(), 1);
        assert_eq!(project("#project absent/0.").len(), 1);
    }
}

#[test]
fn a_heuristic_is_about_whether_its_atom_is_true() {
    for (first, second) in [("a", "c"), ("a", "d"), ("b", "c"), ("b", "d")] {
        let program =
            format!("{TWO_EVEN_LOOPS} #heuristic {first}. [2,true] #heuristic {second} : {first}. [1,true]");
        assert_eq!(partial_stable(&["--heuristic=Domain"], &program), [format!("{first} {second}")]);
    }
}

#[test]
fn auxiliary_atoms_are_hidden_among_the_undefined_too() {
    let program = "a. _b. c :- not c. _d :- not _d.";
    let printed = |format| run(&["--semantics=well-founded", "--out-hide-aux", "-V0", format], program);
    assert_eq!(printed("--outf=0").stdout, "a\nUndefined: c\nSATISFIABLE\n");
    assert_eq!(printed("--outf=2").witnesses(), ["?c a"]);
}
