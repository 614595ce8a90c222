//! Large rules beside the command's other features and the library's.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use wellset::ground::Signature;
use wellset::{Lazy, Options, Selection, Solver, Symbol};

use crate::support::{WELLSET, grounded, options, run, solve_options};

const KNAPSACK: &str = "{ take(1..60) }.
total(S) :- S = #sum { I*I*I+7,I : take(I) }.
:- total(S), S < 100000.
";

const ORDER: &str = "n(1..200). { lt(X,Y) } :- n(X), n(Y), X != Y.
:- lt(X,Y), lt(Y,Z), not lt(X,Z).
";

#[test]
fn verbose_and_profile_say_what_was_done_to_which_rule() {
    for flag in ["--verbose", "--profile"] {
        let stderr = run(&["-q", flag], KNAPSACK).stderr;
        for part in ["-:2:", "deferred, and derived", "-:3:", "bounds on sums"] {
            assert!(stderr.contains(part), "{flag}: {stderr}");
        }
    }
    assert_eq!(run(&["-q"], KNAPSACK).stderr, "");
    assert_eq!(run(&["--lazy=sometimes"], "").code, run(&["--magic=sometimes"], "").code);
}

#[test]
fn a_deferred_atom_is_shown_in_text_and_in_json() {
    assert!(run(&[], KNAPSACK).stdout.contains(" total("));
    assert!(run(&["--outf=2", "-t2", "--verify"], KNAPSACK).witnesses()[0].contains("total("));
}

#[test]
fn a_rule_that_stays_large_is_reported_while_it_is_grounded() {
    let mut child = Command::new(WELLSET)
        .args(["--mode=gringo", "--time-limit=60"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(ORDER.replace("200", "1000").as_bytes()).unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(
        is_running && line.starts_with("-:2:") && line.contains("large, with about 1 billion instances"),
        "{line}"
    );
}

#[test]
fn an_explanation_names_the_instances_of_a_lazy_constraint() {
    let text = format!("{ORDER}:- not lt(7,8).\n:- not lt(8,9).\n:- lt(7,9).");
    let output = run(&["--explain", "--profile"], text);
    assert!(output.stderr.contains("kept lazy"), "{output:?}");
    assert!(["X=7", "Y=8", "Z=9"].iter().all(|part| output.stdout.contains(part)), "{output:?}");
}

#[test]
fn why_derives_a_deferred_atom() {
    let text = format!("{KNAPSACK} :- not take(60). :- take(I), I < 60.");
    let stdout = run(&["--why=total(216007)"], text).stdout;
    assert!(stdout.contains("S=216007") && stdout.contains("SATISFIABLE"), "{stdout}");
}

#[test]
fn a_written_program_leaves_out_a_hidden_sum() {
    let written = run(&["--mode=gringo"], format!("{KNAPSACK} #show take/1.")).stdout;
    assert!(written.len() < 10_000);
    assert_eq!(run(&["--mode=clasp"], written).code, 10);
}

#[test]
fn the_reader_of_a_shown_helper_is_written_as_it_stands() {
    let flags = ["--mode=gringo", "--verbose", "--lazy=always"];
    assert!(run(&flags, PAIRS).stderr.contains("unfolded"));
    let shown = run(&flags, PAIRS.replace("#show at/2.", ""));
    assert!(
        !shown.stderr.contains("unfolded") && shown.stderr.contains("#show does not hide it"),
        "{shown:?}"
    );
    assert_eq!(run(&["--mode=clasp", "0"], shown.stdout).stdout.matches("Answer:").count(), 4);
}

#[test]
fn reading_one_predicate_leaves_the_others_deferred() {
    let mut solver = grounded(KNAPSACK, &Options::default()).unwrap();
    let take = Signature { name: "take".into(), arity: 1, is_negated: false };
    assert_eq!(solver.symbolic_atoms_for("take", 1).by_signature(&take).len(), 60);
    let mut models = solver.solve().unwrap();
    assert!(models.advance().unwrap());
    assert!(
        models
            .symbols(Selection::Atoms, Some(true))
            .iter()
            .any(|atom| atom.to_string().starts_with("total("))
    );
    assert!(solver.monitor().profile().rules < 10);
}

const PAIRS: &str =
    "{ at(G,1..2) } = 1 :- G = 1..3. with(G,H) :- at(G,T), at(H,T), G < H. :- with(1,2). #show at/2.";

fn symbol(text: &str) -> Symbol {
    wellset::evaluate_term(text).unwrap()
}

#[test]
fn symbolic_atoms_and_assumptions_have_the_deferred_atoms() {
    let always = options(|options| options.lazy = Lazy::Always);
    assert_eq!(grounded(PAIRS, &always).unwrap().symbolic_atoms().len(), 9);
    let assuming = solve_options(|solve| solve.assumptions = vec![(symbol("with(1,3)"), true)]);
    assert_eq!(grounded(PAIRS, &always).unwrap().solve_with(&assuming).unwrap().count(), 2);
}

#[test]
fn a_second_grounding_may_still_derive_a_large_predicate() {
    let mut solver = grounded(PAIRS, &options(|options| options.lazy = Lazy::Always)).unwrap();
    solver.add("with(1,2) :- at(3,1).").unwrap();
    solver.ground().unwrap();
    assert_eq!(solver.solve().unwrap().count(), 2);
}

#[test]
fn an_atom_that_is_grounded_during_a_search_has_its_value() {
    let mut solver: Solver = grounded(PAIRS, &options(|options| options.lazy = Lazy::Always)).unwrap();
    let search = solver.solve().unwrap().detach();
    let literal = solver.literal_of(&symbol("with(1,3)"));
    let mut models = solver.attach(search).unwrap();
    let mut values = Vec::new();
    while models.advance().unwrap() {
        let model = models.current().unwrap();
        let is_with = model.contains(&symbol("at(1,1)")) == model.contains(&symbol("at(3,1)"));
        assert_eq!(models.value(literal), Some(is_with));
        values.push(is_with);
    }
    assert!(values.contains(&true) && values.contains(&false));
    let refusal = models.add_clause(&[literal]).unwrap_err().to_string();
    assert!(refusal.contains("with(1,3)") && refusal.contains("--lazy=never"), "{refusal}");
}

#[test]
fn a_later_step_cannot_redefine_a_deferred_atom() {
    for lazy in [Lazy::Never, Lazy::Always] {
        let mut solver =
            grounded(PAIRS, &options(|options| (options.lazy, options.single_shot) = (lazy, false))).unwrap();
        assert_eq!(solver.solve().unwrap().count(), 4);
        solver.add("with(1,3) :- at(2,1).").unwrap();
        solver.ground().unwrap();
        assert!(solver.solve().err().unwrap().to_string().contains("redefinition of atom with(1,3)"));
    }
}

#[test]
fn a_large_aggregate_is_reported() {
    let text = "{ e(X,Y) : X = 1..1000, Y = X+1..1000 }.\n:- #count { X,Y,Z : e(X,Y), e(Y,Z), e(X,Z) } > 5.";
    let mut solver = Solver::new(Options::default());
    let (sender, receiver) = std::sync::mpsc::channel();
    let canceller = solver.canceller();
    solver.on_large_rule(move |info| {
        sender.send(info.location().unwrap().line).unwrap();
        canceller.cancel();
    });
    solver.add(text).unwrap();
    assert!(solver.ground().is_err());
    assert_eq!(Vec::from_iter(receiver.try_iter()), [2]);
}
