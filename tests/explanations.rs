//! `--explain`, `--why`, `--profile` and `--memory-limit`.

use std::collections::HashSet;

use fastrand::Rng;
use wellset::{Aggregates, Explanation, Semantics, Step, StepKind};

use crate::naive::{self, Program, Set};
use crate::properties::varied;
use crate::random::{self, EVERYTHING, Features};
use crate::support::{answers, describe, grounded, options, run, seeds};

fn explain(text: &str, options: &wellset::Options) -> Explanation {
    let mut solver = grounded(text, options).unwrap();
    let mut models = solver.solve().unwrap();
    assert!(!models.advance().unwrap(), "{text}");
    models.explain().unwrap()
}

fn explained(text: &str) -> Explanation {
    explain(text, &options(|options| options.explains = true))
}

#[test]
fn two_clashing_constraints_are_picked_from_among_fifty_others() {
    let others = |range: std::ops::Range<u32>| {
        range.map(|n| format!(":- x({n}), x({}).\n", n + 1)).collect::<String>()
    };
    let found = explained(&format!(
        "{{ x(0..50); a }}. need(7).\n{}:- a, need(N).\n{}:- not a.",
        others(0..25),
        others(25..50)
    ));
    assert_eq!(
        Vec::from_iter(found.constraints.iter().map(|source| (source.location.line, source.text.as_str()))),
        [(27, ":- a, need(N)."), (53, ":- not a.")]
    );
    assert_eq!(found.constraints[0].bindings, [("N".to_owned(), "7".to_owned())]);
    assert_eq!(Vec::from_iter(found.facts.iter().map(|fact| fact.literal.as_str())), ["need(7)"]);
}

#[test]
fn every_reported_set_is_unsatisfiable_and_minimal() {
    let (mut sets, mut loops) = (0, 0);
    for seed in seeds(500) {
        let (mut program, mut rng) = (random::program(seed, EVERYTHING), Rng::with_seed(seed));
        program.rules.retain(|rule| !rule.is_constraint());
        let rules = format!("{program}\n{{ x(1..3) }}.\n");
        let atoms: Vec<String> =
            (0..program.atoms).map(naive::name).chain((1..=9).map(|n| format!("x({})", n % 3 + 1))).collect();
        let mut literal =
            || format!("{}{}", if rng.bool() { "not " } else { "" }, rng.choice(&atoms).unwrap());
        let constraints: String = (0..12).map(|_| format!(":- {}, {}.\n", literal(), literal())).collect();
        if !answers(&(rules.clone() + &constraints)).is_empty() {
            continue;
        }
        let found =
            explain(&(rules.clone() + &constraints), &varied(seed, |options| options.explains = true));
        let texts: Vec<&str> = found.constraints.iter().map(|source| source.text.as_str()).collect();
        assert!(
            found.is_minimal && answers(&(rules.clone() + &texts.concat())).is_empty(),
            "{rules}{constraints}{texts:?}"
        );
        for dropped in 0..texts.len() {
            assert!(
                !answers(&(rules.clone() + &texts[..dropped].concat() + &texts[dropped + 1..].concat()))
                    .is_empty(),
                "{rules}{texts:?}"
            );
        }
        assert!(!texts.is_empty() || !found.odd_loop.is_empty(), "{rules}");
        (sets, loops) = (sets + usize::from(texts.len() > 1), loops + usize::from(texts.is_empty()));
    }
    assert!(sets > 50 && loops > 20, "{sets} sets and {loops} loops");
}

#[test]
fn bounds_clashes_edges_and_the_grounders_own_conflicts_are_named() {
    let texts =
        |text: &str| Vec::from_iter(explained(text).constraints.into_iter().map(|source| source.text));
    assert_eq!(texts("2 { a; b } 2. :- a. :- c."), ["2 { a; b } 2.", ":- a."]);
    assert_eq!(texts("p(1). -p(X) :- q(X). q(1..2)."), [":- -p(1), p(1)."]);
    assert_eq!(texts("#edge (1,2). #edge (2,3). #edge (2,1)."), ["#edge (1,2).", "#edge (2,1)."]);
    assert_eq!(texts("a. b :- not c. :- a, b. :- c."), [":- a, b."]);
    assert_eq!(texts("a : b. c."), ["a : b."]);
    for semantics in [
        Semantics::WellFounded,
        Semantics::Fitting,
        Semantics::PartialStable,
        Semantics::Supported,
        Semantics::Stratified,
    ] {
        let found = explain(
            "a. b :- a. :- not b. :- b.",
            &options(|options| (options.explains, options.semantics) = (true, semantics)),
        );
        assert_eq!(Vec::from_iter(found.constraints.iter().map(|source| source.text.as_str())), [":- b."]);
    }
}

#[test]
fn the_odd_loop_that_is_named_is_the_guilty_one() {
    let found = explained("{ x }. z :- not z, x. a :- b. b :- not c. c :- a. w :- not w, c, x.");
    assert_eq!(
        crate::support::sorted(found.odd_loop[1..].iter().map(|step| step.literal.as_str())),
        ["a", "b", "not c"]
    );
}

#[test]
fn what_a_constraint_alone_does_not_show_is_named_too() {
    let literals = |steps: &[Step]| Vec::from_iter(steps.iter().map(|step| step.literal.clone()));
    assert_eq!(literals(&explained("{ b }. :- not b. a :- b, not a.").odd_loop), ["a", "not a"]);
    assert!(explained("{ b; c }. :- not b. :- b. a :- c, not a.").odd_loop.is_empty());
    assert_eq!(
        literals(&explained("p(1). q(1). r(1). ok :- p(X), not q(X). :- not ok.").facts),
        ["p(1)", "q(1)"]
    );
    assert!(explained("p(X) :- p(X+1), 0 < X. :- not p(1).").facts.is_empty());
}

#[test]
fn a_failing_collection_shows_its_instances_and_constants_apply() {
    let last_reason = |text: &str, atom: &str| {
        run(&["-V0", "--why", atom], text).stdout.lines().rev().nth(1).unwrap().trim().to_owned()
    };
    assert_eq!(last_reason("p(1..3). q(1;3). a :- q(X) : p(X).", "a"), "p(2) holds");
    assert_eq!(last_reason("p(1). a :- not p(_).", "a"), "p(1) holds");
    assert_eq!(last_reason("#const n = 2. p(n).", "p(n)"), "p(2) is a fact at -:1");
    assert!(last_reason("#external e.", "e").starts_with("e is an external that is false"));
}

fn bit(program: &Program, literal: &str) -> Option<Set> {
    (0..program.atoms).find(|&bit| naive::name(bit) == literal).map(|bit| 1 << bit)
}

/// Checks a step against the reference's rules, and returns the atoms at and below it.
fn check_derivation(
    program: &Program,
    model: Set,
    steps: &[Step],
    index: usize,
    above: &mut HashSet<usize>,
) -> Set {
    assert!(above.insert(index), "a circular derivation: {steps:?}\n{program}");
    let below = steps[index]
        .premises
        .iter()
        .fold(0, |below, &premise| below | check_derivation(program, model, steps, premise, above));
    above.remove(&index);
    let Some(atom) = bit(program, &steps[index].literal) else {
        let negated = steps[index].literal.strip_prefix("not ").and_then(|atom| bit(program, atom));
        assert_eq!(negated.unwrap_or(0) & model, 0, "{steps:?}");
        return below;
    };
    let has_premises = |body: &[naive::Item]| {
        body.iter().all(|item| match item {
            naive::Item::Literal(literal) => literal.nots > 0 || literal.atom.bit() & below != 0,
            _ => true,
        })
    };
    let applies = |rule: &naive::Rule| {
        rule.heads() & atom != 0 && naive::satisfies(&rule.body, model) && has_premises(&rule.body)
    };
    assert!(
        atom & model != 0
            && steps[index].kind != StepKind::SelfSupported
            && program.ground().iter().any(applies),
        "{steps:?}\n{program}"
    );
    below | atom
}

#[test]
fn every_derivation_is_valid_in_its_model() {
    let mut checked = 0;
    for seed in seeds(400) {
        let program = random::program(seed, EVERYTHING);
        let (stable, names) = (
            naive::stable_models(&program, Aggregates::Ferraris),
            Vec::from_iter((0..program.atoms).map(naive::name)),
        );
        let mut solver =
            grounded(&program.to_string(), &varied(seed, |options| options.explains = true)).unwrap();
        let mut models = solver.solve().unwrap();
        while models.advance().unwrap() {
            let model = *stable
                .iter()
                .find(|&&set| naive::describe(set, set) == describe(&models.current().unwrap()))
                .unwrap();
            for (atom, steps) in
                models.why(&Vec::from_iter(names.iter().map(String::as_str))).unwrap().iter().enumerate()
            {
                if model >> atom & 1 == 1 {
                    checked += check_derivation(&program, model, steps, 0, &mut HashSet::new()).count_ones();
                    continue;
                }
                assert_eq!(steps[0].kind, StepKind::False);
                for step in steps.iter().filter(|step| step.kind == StepKind::Fails) {
                    let (is_negated, atom) = step
                        .literal
                        .strip_prefix("not ")
                        .map_or((false, step.literal.as_str()), |atom| (true, atom));
                    assert!(
                        bit(&program, atom).is_none_or(|bit| (bit & model != 0) == is_negated),
                        "{steps:?}\n{program}"
                    );
                }
            }
        }
    }
    assert!(checked > 1000);
}

#[test]
fn every_undefined_atom_leads_to_a_loop_through_negation() {
    for seed in seeds(300) {
        let program = random::program(seed, Features::default());
        let mut solver = grounded(
            &program.to_string(),
            &options(|options| (options.explains, options.semantics) = (true, Semantics::WellFounded)),
        )
        .unwrap();
        let mut models = solver.solve().unwrap();
        let undefined: Vec<String> = models
            .next()
            .into_iter()
            .flat_map(|model| Vec::from_iter(model.unwrap().undefined().map(|atom| atom.to_string())))
            .collect();
        for atom in &undefined {
            let steps = models.why(&[atom]).unwrap().remove(0);
            let atoms: Vec<&str> = steps.iter().map(|step| step.literal.trim_start_matches("not ")).collect();
            let start = atoms.iter().position(|atom| Some(atom) == atoms.last()).unwrap();
            assert!(atoms.iter().all(|atom| undefined.iter().any(|other| other == atom)), "{steps:?}");
            assert!(
                steps[start + 1..].iter().any(|step| step.literal.starts_with("not ")),
                "{steps:?}\n{program}"
            );
        }
    }
}

#[test]
fn the_command_prints_reasons_as_text_json_and_a_graph() {
    let text = "e(1,2). e(2,3). r(1).\nr(Y) :- r(X), e(X,Y).\n#show.";
    let expected = "
  r(2) is derived at -:2: r(Y) :- r(X), e(X,Y).  with X=1, Y=2
    r(1) is a fact at -:1
    e(1,2) is a fact at -:1
  r(4) is false
    e(X,4) fails at -:2: r(Y) :- r(X), e(X,Y).  with Y=4
SATISFIABLE
";
    assert_eq!(run(&["-V0", "--why=r(2)", "--why", "r(4)"], text).stdout, expected);
    let json = run(&["--outf=2", "--why=r(3)"], text).json();
    assert_eq!(json["Call"][0]["Witnesses"][0]["Why"][0][0]["Source"]["Bindings"]["X"], "2");
    assert!(run(&["--why=r(3)", "--why-format=dot"], text).stdout.starts_with("digraph answer_1 {"));
    assert_eq!(
        run(&["--outf=2", "--explain"], "a.\n:- a.").json()["Explanation"]["Constraints"][0]["Line"],
        2
    );
    assert_eq!(run(&["--why=r(X)"], text).code, 65);
}

#[test]
fn the_last_step_of_an_incremental_run_is_explained() {
    let text = "#include <incmode>. #const imax = 3. #program step(t). { go(t) }. #program check(t).\n\
        :- query(t), not go(5).";
    assert!(
        run(&["--explain"], text)
            .stdout
            .contains("This constraint cannot hold:\n  -:2: :- query(t), not go(5).\n")
    );
}

#[test]
fn a_time_limit_leaves_the_smallest_set_so_far() {
    // The plain search refutes `a` at once; without that constraint, it meets Schur's fifth number.
    let text = "{ in(N,1..5) } = 1 :- N = 1..161, not a. :- in(A,C), in(B,C), in(A+B,C), A <= B. \
        { a }. :- a. :- not a, not b. { b }. :- b, not a. :- a, b.";
    let output = run(&["--explain", "--time-limit=1"], text);
    assert!(output.stdout.contains("cannot hold together") && [20, 21].contains(&output.code), "{output:?}");
    assert_eq!(output.code == 21, output.stdout.contains("may not be minimal"));
}

/// The counts of the table of conflicts, each with its cause.
fn conflict_rows(flags: &[&str], text: &str) -> Vec<(u64, String)> {
    let output = run(&[&["--profile", "-q"], flags].concat(), text);
    let rows = output.stderr.lines().skip_while(|line| !line.contains("Rule that takes part")).skip(1);
    let parse = |row: &str| {
        let count = row.split_whitespace().next().unwrap().replace(',', "");
        (count.parse().unwrap(), row.split_once("%  ").unwrap().1.to_owned())
    };
    rows.map(parse).collect()
}

const SUM_FREE: &str =
    "n(1..24).\n1 { c(X,1..3) } 1 :- n(X).\n:- c(X,C), c(Y,C), c(X+Y,C), X < Y.\n{ a; b }. :- a, b.\n";

#[test]
fn the_profile_names_the_rules_of_the_conflicts_and_no_others() {
    let in_steps = format!("#include <incmode>. #const imax=1.\n{SUM_FREE}").replace(".\nn(", ". n(");
    for (flags, text) in [
        (&[][..], SUM_FREE),
        (&["--explain"], SUM_FREE),
        (&["-t2"], SUM_FREE),
        (&["--verify"], SUM_FREE),
        (&[], &in_steps),
    ] {
        let rows = conflict_rows(flags, text);
        let count_of =
            |start: &str| rows.iter().find(|(_, cause)| cause.starts_with(start)).map(|&(count, _)| count);
        let all = count_of("(all conflicts)").unwrap();
        assert!((all / 2..=all).contains(&count_of("-:3: :- c(X,C)").unwrap()), "{flags:?} {rows:?}");
        assert!(count_of("-:2:").is_some() && rows.len() == 3, "{flags:?} {rows:?}");
    }
}

#[test]
fn the_profile_has_rows_for_costs_and_edges_and_leaves_the_search_as_it_is() {
    let text = "{ c(1..17) }.\n:- c(X), c(Y), c(2*Y-X), X < Y.\n#maximize { 1,X : c(X) }.";
    let rows = conflict_rows(&["--opt-strategy=bb"], text);
    assert!(rows.iter().any(|(_, cause)| cause == "(the bound on the costs)"), "{rows:?}");
    let choices = |flags: &[&str]| {
        let output = run(&[&["--stats", "-q"], flags].concat(), text);
        output.stdout.lines().find(|line| line.starts_with("Choices")).unwrap().to_owned()
    };
    assert_eq!(choices(&["--profile"]), choices(&[]));

    let rows = conflict_rows(&[], "n(1..5). 1 { e(X,Y) : n(Y), Y != X } :- n(X).\n#edge (X,Y) : e(X,Y).");
    assert!(rows.iter().any(|(_, cause)| cause.starts_with("-:2: #edge")), "{rows:?}");
    let text =
        "n(1..7). { e(X,Y) } :- n(X), n(Y), X != Y.\n#edge (X,Y) : e(X,Y).\n#maximize { 1,X,Y : e(X,Y) }.";
    let rows = conflict_rows(&["--opt-strategy=bb", "--solve-limit=500"], text);
    assert!(rows.iter().any(|(_, cause)| cause.starts_with("-:2: #edge")), "{rows:?}");
    assert!(rows.iter().any(|(_, cause)| cause == "(the bound on the costs)"), "{rows:?}");
    assert_eq!(conflict_rows(&[], "{ a }."), []);
}

#[test]
fn a_runaway_rule_heads_the_profile_at_either_limit() {
    let text = "a(1..100). b(X,Y) :- a(X), a(Y).\np(0). p(X+1) :- p(X), a(1).\nc(X) :- b(X,X).";
    for (limit, code) in [("--time-limit=1", 1), ("--memory-limit=40", 33)] {
        let output = run(&[limit, "--profile", "--outf=2"], text);
        let first = output.stderr.lines().skip_while(|line| !line.contains("Join work")).nth(1).unwrap();
        assert!(
            first.ends_with("-:2: p(X+1) :- p(X), a(1).")
                && output.code == code
                && output.json()["Result"] == "UNKNOWN",
            "{output:?}"
        );
        assert_eq!(
            code == 33,
            output.stderr.contains("memory limit of 40 MiB reached while grounding -:2: p(X+1)")
        );
    }
}
