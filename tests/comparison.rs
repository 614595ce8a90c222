//! `--compare`.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use wellset::compare::{self, Comparison, Cut};
use wellset::{Model, Solver};

use crate::random::{self, EVERYTHING, Features};
use crate::support::{answers_with, describe, grounded, options, run, seeds, sorted};

fn compared(text: &str, change: impl FnOnce(&mut compare::Options)) -> Comparison {
    let mut solver = Solver::new(options(|options| options.verify = true));
    solver.add(text).unwrap();
    let mut chosen = compare::Options::default();
    change(&mut chosen);
    solver.compare(&[("base", &[])], &chosen).unwrap()
}

fn answers(models: &[Model]) -> Vec<String> {
    sorted(models.iter().map(describe))
}

#[test]
fn the_groups_are_those_of_separate_runs_and_their_models_tell_them_apart() {
    for seed in seeds(150) {
        let features = Features {
            disjunction: seed % 5 == 0,
            choice: seed % 3 == 0,
            aggregates: seed % 4 > 0,
            ..EVERYTHING
        };
        let text = random::program(seed, features).to_string();
        let Comparison { groups, refusals, .. } = compared(&text, |_| {});
        let alone = |meaning: &compare::Meaning| {
            options(|options| {
                (options.semantics, options.aggregates) =
                    (meaning.semantics, meaning.aggregates.unwrap_or_default())
            })
        };
        assert_eq!(refusals.len() + groups.iter().map(|group| group.meanings.len()).sum::<usize>(), 19);
        assert!(refusals.iter().all(|(meaning, _)| grounded(&text, &alone(meaning)).is_err()), "{text}");
        for (number, group) in groups.iter().enumerate() {
            for meaning in &group.meanings {
                assert_eq!(
                    answers_with(&text, &alone(meaning)),
                    answers(&group.models),
                    "{meaning}:\n{text}"
                );
            }
            let fits = |other: &compare::Group| {
                let listed = answers(&other.models);
                answers(&group.has).iter().all(|answer| listed.contains(answer))
                    && !answers(&group.lacks).iter().any(|answer| listed.contains(answer))
            };
            let fitting: Vec<usize> = (0..groups.len()).filter(|&other| fits(&groups[other])).collect();
            assert_eq!(fitting, [number], "{text}");
        }
    }
}

#[test]
fn the_table_has_the_groups_and_the_refusals() {
    let output = run(&["--compare"], "p :- not #sum { 1 : p } <= 0.");
    let expected = "\
Group  Answers  Options                     Told apart by
    1        2  stable (ferraris, ks)       has {p}
                supported
                constraint
    2        1  stable (flp, gz, lpst, mr)  has {}
                well-founded                lacks {p}
                inflationary
    3        1  fitting                     has {?p}
                founded
Refused:
  partial-stable: -:1:1-30: the partial stable semantics has no aggregates
  stratified: -:1:1-30: the program is not stratified: it has a cycle through `not` or an aggregate
";
    assert_eq!((output.code, output.stdout.as_str()), (0, expected));
}

#[test]
fn a_long_model_is_told_by_how_it_differs() {
    let table = run(&["--compare"], "a(1..20). p :- not #sum { 1 : p } <= 0.").stdout;
    for expected in ["has {p and 20 more}", "has {20 atoms} without ?p", "has {?p and 20 more}"] {
        assert!(table.contains(expected), "{table}");
    }
}

fn groups(arguments: &[&str], text: &str) -> Vec<Value> {
    run(&[&["--compare", "--outf=2"], arguments].concat(), text).json()["groups"].as_array().unwrap().clone()
}

#[test]
fn the_model_limit_is_reported_and_proves_no_difference() {
    let text = "{ a(1..3) }. p :- p.";
    let cut = groups(&["8"], text);
    let of = |option: &str| {
        cut.iter().find(|group| group["options"].as_array().unwrap().contains(&json!(option))).unwrap()
    };
    assert_eq!((&of("stable/flp")["cut"], &of("stable/flp")["answers"]), (&Value::Null, &json!(8)));
    assert_eq!((&of("supported")["cut"], &of("supported")["lacks"]), (&json!("model-limit"), &json!([])));
    let output = run(&["--compare", "3"], text);
    assert!(
        output.code == 0 && output.stdout.contains("Cut short by the model limit: group 1"),
        "{output:?}"
    );
    assert_eq!(groups(&[], "{ a(1..11) }.")[0]["answers"], 1000);
    assert_eq!(groups(&["0"], "{ a(1..11) }.")[0]["answers"], 2048);
}

/// Only the inflationary semantics never ends on it.
const ENDLESS_FOR_ONE: &str =
    "stop :- go. go :- not halt. ready. start :- ready. p(0) :- not start. p(X+1) :- p(X).";

#[test]
fn a_run_that_never_ends_does_not_starve_the_others() {
    let output = run(&["--compare", "--time-limit=2"], ENDLESS_FOR_ONE);
    assert!(output.code == 1 && output.stdout.contains("Cut short by the time limit: group 2"), "{output:?}");
    let comparison = compared(ENDLESS_FOR_ONE, |options| options.time_limit = Some(Duration::from_secs(2)));
    let [ended, endless] = &comparison.groups[..] else { panic!("{comparison:?}") };
    assert_eq!((ended.cut, ended.meanings.last().unwrap().to_string().as_str()), (None, "constraint/ks"));
    assert_eq!((endless.cut, endless.meanings.len()), (Some(Cut::TimeLimit), 1));
}

#[test]
fn by_default_a_run_that_takes_far_longer_than_the_others_is_given_up() {
    let slow_for_one =
        "ready. start :- ready. n(1..2000) :- not start. p :- n(A), n(B), n(C), n(D), A*B*C*D \\ 7 > 6.";
    let output = run(&["--compare"], slow_for_one);
    assert!(output.code == 0 && output.stdout.contains("Cut short by the default time limit"), "{output:?}");
}

#[test]
fn a_cancelled_comparison_has_what_was_found() {
    let mut solver = Solver::new(options(|_| {}));
    solver.add(ENDLESS_FOR_ONE).unwrap();
    let canceller = solver.canceller();
    let start = Instant::now();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(1));
        canceller.cancel();
    });
    let comparison = solver.compare(&[("base", &[])], &compare::Options::default()).unwrap();
    let cuts = Vec::from_iter(comparison.groups.iter().map(|group| group.cut));
    assert_eq!(cuts, [None, Some(Cut::Cancelled), Some(Cut::NotRun)]);
    assert!(start.elapsed() < Duration::from_secs(60));
}

#[test]
fn it_compares_optima_consequences_queries_and_projections() {
    let text = "{ a; b }. p :- p. :- a, b.";
    let stable = |arguments: &[&str], more: &str| groups(arguments, &format!("{text} {more}"))[0].clone();
    let optimal = stable(&[], ":~ not a, not b. [1] :~ not p. [2]");
    assert_eq!((&optimal["answers"], &optimal["has"][0]["costs"]), (&json!(2), &json!([2])));
    assert_eq!(stable(&["-e", "brave"], "")["has"][0]["true"], json!(["a", "b"]));
    assert_eq!(stable(&["--query=p", "-e", "brave", "-t2"], "")["has"][0]["true"], json!([]));
    assert_eq!(stable(&["--project"], "#show a/0.")["answers"], 2);
    assert_eq!(stable(&["-c", "n=2"], "{ c(1..n) }.")["answers"], 12);
    assert_eq!(groups(&[], "&dom { 1..3 } = x.")[0]["answers"], 3);
}

#[test]
fn declarations_leave_the_two_semantics_that_have_them() {
    let output = run(&["--compare"], "#open p/0.").stdout;
    assert!(
        output.contains("founded     has {?p}")
            && output.contains("inflationary: -:1:1-11: this semantics has no #open"),
        "{output}"
    );
}

#[test]
fn errors_and_other_modes_are_refused() {
    let unsafe_rule = run(&["--compare"], "p(X) :- not q(X). #open q/1.");
    assert!(unsafe_rule.code == 65 && unsafe_rule.stdout.is_empty(), "{unsafe_rule:?}");
    assert!(
        unsafe_rule.stderr.contains("unsafe") && !unsafe_rule.stderr.contains("has no #open"),
        "{unsafe_rule:?}"
    );
    for option in
        ["--semantics=stable", "--aggregates=gz", "--analyze", "--explain", "--supp-models", "--text"]
    {
        let output = run(&["--compare", option], "a.");
        assert!(output.code == 128 && output.stderr.contains("'--compare'"), "{output:?}");
    }
    for (text, obstacle) in [("#include <incmode>.", "incmode"), ("asp 1 0 0\n0\n", "ground rules")] {
        let output = run(&["--compare"], text);
        assert!(output.code == 128 && output.stderr.contains(obstacle), "{output:?}");
    }
    assert_eq!(run(&["--compare"], "a :- b.").stderr.matches("does not occur").count(), 1);
}
