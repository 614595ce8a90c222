//! The founded and the constraint semantics, with their declarations.

use fastrand::Rng;
use wellset::ast::{self, Assumption};
use wellset::{Error, External, Options, Semantics, Solver, Symbol};

use crate::naive::{Declarations, Program};
use crate::properties::{described, described_pairs, varied};
use crate::random::{self, EVERYTHING, Features};
use crate::support::{REDUCTS, answers_with, describe, grounded, options, run, seeds, sorted};

const UNDISJUNCTIVE: Features = Features { disjunction: false, ..EVERYTHING };
const BOTH: [Semantics; 2] = [Semantics::Founded, Semantics::Constraint];

fn under(semantics: Semantics) -> Options {
    options(|options| (options.semantics, options.verify) = (semantics, true))
}

fn founded(text: &str) -> Vec<String> {
    answers_with(text, &under(Semantics::Founded))
}

fn constraint(text: &str) -> Vec<String> {
    answers_with(text, &under(Semantics::Constraint))
}

fn error_of(text: &str, semantics: Semantics) -> String {
    grounded(text, &under(semantics)).err().unwrap_or_else(|| panic!("no error in {text}")).to_string()
}

/// Mostly closed predicates, mostly undeclared ones, or any.
fn random_declarations(seed: u64, program: &Program) -> Declarations {
    let mut rng = Rng::with_seed(seed);
    let usual = [Some(Assumption::Closed), None, None][seed as usize % 3];
    let any =
        [Assumption::Open, Assumption::Complete, Assumption::Closed, Assumption::Closed, Assumption::Certain];
    let share_of_usual = [70, 95, 30][seed as usize % 3];
    let one = |_| if rng.u8(..100) < share_of_usual { usual } else { rng.choice(any) };
    Declarations((2..program.atoms).map(one).collect())
}

#[test]
fn both_semantics_are_those_of_liu_and_stoller() {
    let mut refused = 0;
    for seed in seeds(3000) {
        let program = random::program(seed, Features { choice: seed % 4 == 0, ..UNDISJUNCTIVE });
        let declarations = random_declarations(seed, &program);
        let text = format!("{program}{}", declarations.text());
        let reduct = REDUCTS.get(seed as usize / 3 % 9).copied().unwrap_or_default();
        let chosen = |semantics| {
            varied(seed / 3, |options| (options.semantics, options.aggregates) = (semantics, reduct))
        };
        if !declarations.fit(&program) {
            refused += 1;
            assert!(BOTH.iter().all(|&semantics| error_of(&text, semantics).contains("cannot be certain")));
            continue;
        }
        let expected = described_pairs(declarations.founded(&program));
        assert_eq!(answers_with(&text, &chosen(Semantics::Founded)), expected, "seed {seed}:\n{text}");
        let expected = described(declarations.constraint_models(&program, reduct));
        assert_eq!(
            answers_with(&text, &chosen(Semantics::Constraint)),
            expected,
            "{reduct:?}, seed {seed}:\n{text}"
        );
    }
    assert!(refused > 100, "only {refused} programs had a wrong #certain");
}

/// Checks that a semantics with all predicates declared alike gives the models of another.
fn assert_equal_if_all(assumption: Assumption, features: Features, declared: Semantics, other: Semantics) {
    for seed in seeds(500) {
        let program = random::program(seed, features);
        let text = format!("{program}{}", Declarations::all(&program, assumption).text());
        let chosen = |semantics| varied(seed, |options| options.semantics = semantics);
        assert_eq!(
            answers_with(&text, &chosen(declared)),
            answers_with(&program.to_string(), &chosen(other)),
            "{text}"
        );
    }
}

#[test]
fn with_all_closed_the_founded_model_is_the_well_founded_one() {
    assert_equal_if_all(Assumption::Closed, UNDISJUNCTIVE, Semantics::Founded, Semantics::WellFounded);
}

#[test]
fn with_all_closed_and_no_recursive_aggregate_the_constraint_models_are_the_stable_ones() {
    let plain = Features { aggregates: false, nested: false, ..UNDISJUNCTIVE };
    assert_equal_if_all(Assumption::Closed, plain, Semantics::Constraint, Semantics::Stable);
    let stratified = Features { stratified: true, ..UNDISJUNCTIVE };
    assert_equal_if_all(Assumption::Closed, stratified, Semantics::Constraint, Semantics::Stable);
}

#[test]
fn with_all_complete_the_founded_model_is_fitting_s() {
    assert_equal_if_all(Assumption::Complete, UNDISJUNCTIVE, Semantics::Founded, Semantics::Fitting);
}

#[test]
fn with_all_complete_the_constraint_models_are_the_supported_ones() {
    assert_equal_if_all(Assumption::Complete, UNDISJUNCTIVE, Semantics::Constraint, Semantics::Supported);
}

#[test]
fn an_open_predicate_ranges_over_the_arguments_of_atoms() {
    let text = "n(1..2). likes(1,a). #open likes/2. #open -r/0. #show likes/2. #show -r/0.";
    let atoms = founded(text)[0].clone();
    assert_eq!(atoms.matches("?likes").count(), 8, "{atoms}");
    assert!(atoms.contains("?-r") && atoms.ends_with(" likes(1,a)"), "{atoms}");
    assert_eq!(constraint(text).len(), 512);
    assert_eq!(founded("n(1). p(X+5) :- n(X), p(X). #open p/1. #show p/1.").len(), 1);
}

#[test]
fn a_sum_is_monotone_if_the_data_has_no_negative_weight() {
    let control = |share: i64| {
        format!(
            "owns(a,b,{share}). owns(b,c,60). owns(c,b,60). company(a;b;c).
             stake(X,X,Y,S) :- owns(X,Y,S). stake(X,Z,Y,S*1) :- controls(X,Z), owns(Z,Y,S).
             controls(X,Y) :- company(X), company(Y), X != Y, #sum {{ S,Z : stake(X,Z,Y,S) }} > 50.
             #show. #show X : controls(a,X)."
        )
    };
    assert_eq!(founded(&control(10)), [""]);
    assert_eq!(founded(&format!("{} #certain controls/2.", control(55))), ["b c"]);
    assert_eq!(founded(&control(-1)), ["?b ?c"]);
}

#[test]
fn a_wrong_certain_is_refused_with_the_reason() {
    let reasons = [
        ("{ c }.\nb :- c.", "a/0 depends on b/0 at <text>:1: a :- b.", "c/0 is chosen at <text>:2: { c }."),
        ("b :- not c.\nc :- b.", "b/0 lies on a cycle", "c/0 depends on b/0 at <text>:3"),
        ("b :- #count { 1 : b } < 1.", "not monotone", "b/0 depends on an aggregate over b/0"),
        (
            "#closed b/0.",
            "<text>:1:9-22: error: a/0 cannot be certain",
            "b/0 is declared uncertain at <text>:2",
        ),
    ];
    for (rest, first, second) in reasons {
        let error = error_of(&format!("a :- b. #certain a/0.\n{rest}"), Semantics::Founded);
        assert!(error.contains(first) && error.contains(second), "{error}");
    }
}

#[test]
fn what_has_no_meaning_is_refused() {
    assert!(error_of("#open p/1. #closed p/1.", Semantics::Founded).contains("p/1 has two assumptions"));
    assert!(error_of("#open p/4000000000.", Semantics::Founded).contains("over 1000 arguments"));
    assert!(
        error_of("a ; b.", Semantics::Constraint).contains("the constraint semantics has no disjunction")
    );
    assert!(error_of(":~ a. [1]", Semantics::Founded).contains("has no optimisation"));
    assert!(error_of("asp 1 0 0\n0\n", Semantics::Constraint).contains("is a ground program"));
    assert!(
        error_of("{ p(0) }. p(X+1) :- p(X), X < 3.", Semantics::Founded)
            .contains("or declare its head #closed")
    );
    for semantics in [Semantics::Stable, Semantics::WellFounded, Semantics::Fitting, Semantics::Inflationary]
    {
        assert!(
            error_of("p. #complete p/0.", semantics)
                .starts_with("<text>:1:4-18: error: this semantics has no #complete")
        );
    }
    let mut solver = Solver::new(under(Semantics::Constraint));
    solver.add("a.").unwrap();
    assert!(
        matches!(solver.into_updates(), Err(error) if error.to_string().contains("founded or constraint"))
    );
    let misspelt = run(&["--semantics=founded"], "path(1). #closed pth/1.");
    assert!(misspelt.stderr.contains("did you mean path/1?"), "{misspelt:?}");
}

#[test]
fn closed_predicates_are_evaluated_in_stages() {
    let text = "p(0). p(T+1) :- p(T), not q(T). q(T) :- p(T), T = 2. #closed p/1. #closed q/1.";
    assert_eq!(founded(text), ["p(0) p(1) p(2) q(2)"]);
    assert_eq!(constraint(text), founded(text));
}

fn all_models(solver: &mut Solver) -> Result<Vec<String>, Error> {
    Ok(sorted(solver.solve()?.map(|model| describe(&model.unwrap()))))
}

fn in_steps(semantics: Semantics) -> Solver {
    Solver::new(options(|options| {
        (options.semantics, options.verify, options.single_shot) = (semantics, true, false)
    }))
}

#[test]
fn the_founded_model_bounds_each_search_by_its_externals() -> Result<(), Error> {
    let mut solver = in_steps(Semantics::Constraint);
    solver.add("#external e. p :- not #count { 1 : p; 2 : e, q } = 0. { q }. #closed p/0.")?;
    solver.ground()?;
    let e = Symbol::function("e", []).unwrap();
    assert_eq!(all_models(&mut solver)?, ["", "q"]);
    solver.set_external(&e, External::True)?;
    assert_eq!(all_models(&mut solver)?, ["e", "e p", "e p q"]);
    solver.set_external(&e, External::False)?;
    assert_eq!(all_models(&mut solver)?, ["", "q"]);
    Ok(())
}

#[test]
fn assumptions_last_over_the_steps() -> Result<(), Error> {
    let steps = ["n(1). #open p/1. #external b. a :- b, p(1). #show p/1. #show a/0.", "n(2). b :- a."];
    let expected: [(Semantics, [&[&str]; 2]); 2] = [
        (Semantics::Founded, [&["?p(1)"], &["?a ?p(1) ?p(2)"]]),
        (Semantics::Constraint, [&["", "p(1)"], &["", "a p(1)", "a p(1) p(2)", "p(1)", "p(1) p(2)", "p(2)"]]),
    ];
    for (semantics, after_each) in expected {
        let mut solver = in_steps(semantics);
        for (step, models) in steps.iter().zip(after_each) {
            solver.add(step)?;
            solver.ground()?;
            assert_eq!(all_models(&mut solver)?, models, "{semantics:?} after {step}");
        }
    }
    Ok(())
}

#[test]
fn a_predicate_cannot_be_declared_after_a_step_has_used_it() -> Result<(), Error> {
    for earlier in ["p(1) :- q.", "q :- not p(1)."] {
        let mut solver = in_steps(Semantics::Founded);
        solver.add(earlier)?;
        solver.ground()?;
        let error = solver.add("#open p/1.").and_then(|()| solver.ground()).unwrap_err().to_string();
        assert!(error.contains("an earlier step has used p/1"), "{error}");
    }
    // Facts assume nothing about the other atoms.
    let mut solver = in_steps(Semantics::Founded);
    for step in ["p(1). n(2).", "#open p/1."] {
        solver.add(step)?;
        solver.ground()?;
    }
    assert_eq!(all_models(&mut solver)?, ["?p(2) n(2) p(1)"]);
    Ok(())
}

#[test]
fn a_query_adds_no_term_to_the_range() {
    assert_eq!(founded("n(1). #open p/1. p(2)?"), [""]);
    assert_eq!(founded("n(1..2). #open p/1. p(2)?"), ["?p(2)"]);
}

#[test]
fn the_constraint_semantics_has_all_reasoning_modes() {
    let text = "n(1..2). #open p/1. q :- p(1). q :- q. :- not p(2). #show p/1. #show q/0.\n";
    let last = |arguments: &[&str], more: &str| {
        let output = run(
            &[&["--semantics=constraint", "--verify", "--outf=2", "-q1"], arguments].concat(),
            format!("{text}{more}"),
        );
        output.witnesses()
    };
    assert_eq!(last(&["-e", "cautious"], ""), ["p(2)"]);
    assert_eq!(last(&["-e", "brave", "-t2"], ""), ["p(1) p(2) q"]);
    assert_eq!(last(&[], ":~ not q. [2] :~ p(1). [1]"), ["p(2) q"]);
    assert_eq!(last(&[], "p(X)?"), ["p(2)"]);
    let projected =
        run(&["--semantics=constraint", "--outf=2", "--project", "0"], format!("{text}#project q."));
    assert_eq!(projected.witnesses().len(), 2);
}

#[test]
fn the_ground_program_has_the_constraint_models_or_is_refused() {
    let write = |text: &str| run(&["--semantics=constraint", "--mode=gringo"], text);
    let text = "#open a/0. b :- b. b :- a. c :- c.";
    assert_eq!(run(&["0", "--outf=2"], write(text).stdout).witnesses(), constraint(text));
    let refused = write("p :- not not p. #closed p/0.");
    assert!(refused.code == 65 && refused.stderr.contains("-:1:1-16: error: the constraint"), "{refused:?}");
}

#[test]
fn an_open_atom_is_explained_by_its_declaration() {
    let text = "n(1).\n#open p/1.\nq :- p(1).\n";
    let undefined = run(&["-V0", "--semantics=founded", "--why=q"], text).stdout;
    assert!(undefined.contains("p(1)") && undefined.contains("-:2: #open p/1."), "{undefined}");
    let chosen = run(&["-V0", "--semantics=constraint", "--why=q"], format!("{text}:- not q.")).stdout;
    assert!(chosen.contains("p(1) is chosen at -:2: #open p/1."), "{chosen}");
    for semantics in ["--semantics=founded", "--semantics=constraint"] {
        let conflict = run(&["-V0", semantics, "--explain"], format!("{text}:- n(1).")).stdout;
        assert!(conflict.contains("-:4: :- n(1)."), "{conflict}");
    }
}

#[test]
fn a_declaration_is_a_statement_of_the_syntax_tree() {
    let text = "#open p/1.#complete -q/0.#closed r/2.#certain s/0.";
    let statements = ast::parse(text).unwrap();
    assert!(String::from_iter(statements.iter().map(ToString::to_string)).ends_with(text));
    let mut solver = Solver::new(under(Semantics::Founded));
    for statement in ast::parse("#open p/0.").unwrap() {
        solver.add_statement(&statement).unwrap();
    }
    solver.ground().unwrap();
    assert_eq!(all_models(&mut solver).unwrap(), ["?p"]);
}
