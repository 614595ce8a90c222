//! Queries against the naive reference, and against grounding the whole program.

use fastrand::Rng;
use wellset::{Aggregates, Enumeration, Semantics};

use crate::naive;
use crate::properties::varied;
use crate::random::{self, EVERYTHING, Features};
use crate::support::{answers, answers_with, describe, models, options, run, seeds, solve_options, sorted};

const QUERIES: [(&str, &str); 5] =
    [("p(X)", "p("), ("p(1)", "p(1)"), ("q(2)", "q(2)"), ("q(_)", "q("), ("a", "a")];

fn filtered(model: &str, prefix: &str) -> String {
    model
        .split(' ')
        .filter(|atom| atom.trim_start_matches('?').starts_with(prefix))
        .collect::<Vec<_>>()
        .join(" ")
}

fn answer(
    text: &str,
    seed: u64,
    semantics: Semantics,
    enumeration: Enumeration,
    disables_magic: bool,
) -> Vec<String> {
    let options = varied(seed, |options| {
        (options.semantics, options.disables_magic, options.single_shot) = (semantics, disables_magic, true)
    });
    models(text, &options, &solve_options(|options| options.enumeration = enumeration))
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn stable_answers_are_those_of_the_reference() {
    let kinds = [
        EVERYTHING,
        Features { choice: true, nested: true, ..Features::default() },
        Features { stratified: true, ..EVERYTHING },
    ];
    for seed in seeds(900) {
        let mut program = random::program(seed, kinds[seed as usize % 3]);
        program.rules.truncate(3 + seed as usize % 8);
        let (query, prefix) = QUERIES[seed as usize % 5];
        let stable = naive::stable_models(&program, Aggregates::Ferraris);
        let brave = stable.iter().copied().reduce(|one, other| one | other);
        let cautious = stable.iter().copied().reduce(|one, other| one & other);
        for (enumeration, expected) in [(Enumeration::Brave, brave), (Enumeration::Models, cautious)] {
            let expected = Vec::from_iter(expected.map(|set| filtered(&naive::describe(set, set), prefix)));
            for disables_magic in [false, true] {
                let text = format!("{program}\n{query}?");
                assert_eq!(
                    answer(&text, seed, Semantics::Stable, enumeration, disables_magic),
                    expected,
                    "{enumeration:?}:\n{text}"
                );
            }
        }
    }
}

#[test]
fn well_founded_answers_are_those_of_the_reference() {
    for seed in seeds(900) {
        let program = random::program(
            seed,
            Features { disjunction: false, aggregates: seed % 2 == 0, nested: false, ..EVERYTHING },
        );
        let (query, prefix) = QUERIES[seed as usize % 5];
        let expected = Vec::from_iter(
            naive::well_founded(&program)
                .map(|(certain, possible)| filtered(&naive::describe(certain, possible), prefix)),
        );
        for disables_magic in [false, true] {
            let text = format!("{program}\n{query}?");
            assert_eq!(
                answer(&text, seed, Semantics::WellFounded, Enumeration::Models, disables_magic),
                expected,
                "{text}"
            );
        }
    }
}

/// Binary predicates over a random graph, where bindings have somewhere to flow.
fn relational_program(rng: &mut Rng) -> String {
    let mut text: String = (0..9).map(|_| format!("e({},{}). ", rng.u8(0..5), rng.u8(0..5))).collect();
    for _ in 0..rng.usize(4..10) {
        let head = rng.usize(0..4);
        let reach = if rng.u8(0..5) == 0 { 4 } else { head + 1 };
        let [one, other] =
            [(); 2].map(|()| if rng.bool() { "e".to_owned() } else { format!("r{}", rng.usize(0..reach)) });
        let lower = rng
            .usize(0..reach)
            .checked_sub(usize::from(rng.u8(0..4) > 0))
            .map_or("e".to_owned(), |number| format!("r{number}"));
        let body = match rng.u8(0..11) {
            0 => format!("{one}(Y,X)"),
            1 | 2 => format!("{one}(X,Z), {other}(Z,Y)"),
            3 => format!("{one}(X,Y), not {lower}(Y,X)"),
            4 => format!("{one}(X,Y), not {lower}(Y,_)"),
            5 => format!("{one}(X,_), Y = #count {{ Z : {lower}(X,Z), Z < 4 }}"),
            6 => format!("{one}(X+1,Y), X >= 0"),
            7 => format!("{one}(X,Y), {lower}(Z,Y) : e(X,Z)"),
            8 => format!("{one}(X,Z), Y = Z+1, Y < 5"),
            9 => format!("{one}(f(X),Y)"),
            _ => format!("{one}(X,Y), {other}(Y,{})", rng.u8(0..5)),
        };
        text += &if rng.u8(0..8) == 0 {
            format!("{{ r{head}(X,Y) }} :- {body}.\n")
        } else {
            format!("r{head}(X,Y) :- {body}.\n")
        };
    }
    let mut argument = |name: &str| if rng.bool() { name.to_owned() } else { rng.u8(0..5).to_string() };
    let (first, second) = (argument("A"), argument("B"));
    format!("{text}r{}({first},{second})?", rng.u8(1..4))
}

#[test]
fn magic_sets_change_no_answer_over_relations() {
    for seed in seeds(700) {
        let text = relational_program(&mut Rng::with_seed(seed));
        for (semantics, enumeration) in [
            (Semantics::Stable, Enumeration::Brave),
            (Semantics::Stable, Enumeration::Cautious),
            (Semantics::WellFounded, Enumeration::Models),
        ] {
            assert_eq!(
                answer(&text, seed, semantics, enumeration, false),
                answer(&text, seed, semantics, enumeration, true),
                "{semantics:?}:\n{text}"
            );
        }
    }
}

#[test]
fn queries_on_infinite_programs_end() {
    assert_eq!(answers("nat(z). nat(s(X)) :- nat(X). nat(s(s(z)))?"), ["nat(s(s(z)))"]);
    let even = "nat(z). nat(s(X)) :- nat(X). even(z). even(s(X)) :- nat(X), not even(X). even(s(s(z)))?";
    assert_eq!(
        answers_with(even, &options(|options| options.semantics = Semantics::WellFounded)),
        ["even(s(s(z)))"]
    );
    let length = "list(nil). list(c(1..2,T)) :- list(T). len(nil,0). \
        len(c(H,T),N+1) :- list(c(H,T)), len(T,N). len(c(1,c(2,nil)),N)?";
    assert_eq!(answers(length), ["len(c(1,c(2,nil)),2)"]);
}

#[test]
fn the_rewriting_makes_no_finite_program_infinite() {
    assert_eq!(answers("p(f(f(a))). p(X) :- p(f(X)). p(a)?"), ["p(a)"]);
    assert_eq!(answers("p(0). p(X+1) :- p(X), X < 9. p(5)?"), ["p(5)"]);
    assert_eq!(
        answers("limit(4). stop(X) :- limit(X). n(0). n(X+1) :- n(X), not stop(X). n(X)?"),
        ["n(0) n(1) n(2) n(3) n(4)"]
    );
}

#[test]
fn what_the_query_does_not_read_can_still_remove_models() {
    for rest in ["b :- not b.", "b. :- b.", "b. -b.", "#edge (1,1).", "b :- #count { 1 : b } = 0."] {
        assert_eq!(answers(&format!("a. {rest} a?")), [""; 0], "{rest}");
    }
    assert_eq!(answers("{ a }. b :- a. :~ not b. [1] #show b/0. a?"), ["a"]);
}

#[test]
fn the_command_prints_one_answer_in_each_format() {
    let text = "{ p(1) }. p(2). q. #show q/0.";
    assert_eq!(run(&["--query=p(X)", "-V0"], text).stdout, "p(2)\nSATISFIABLE\n");
    assert_eq!(run(&["--query=p(X)?", "-e", "brave", "--outf=2"], text).witnesses(), ["p(1) p(2)"]);
    assert_eq!(run(&["--outf=1", "-V0"], format!("{text} q?")).stdout, "ANSWER\nq.\n");
    let verbose = run(&["--verbose", "--query=r(1,Y)"], "e(1,2). r(X,Y) :- e(X,Y). s :- e(_,_). :- not s.");
    assert!(
        verbose.code == 30 && verbose.stderr.contains("restricted r/2[bf]; kept whole s/0"),
        "{verbose:?}"
    );
    assert_eq!(sorted([run(&[], "a?\nb?").code, run(&["--query=X"], "a.").code]), [65, 65]);
}

#[test]
fn magic_rules_calculate_nothing_that_the_program_would_not() {
    assert_eq!(
        answers("n(2;100). big(X) :- n(X), X > 10. s(X) :- X = 4. p :- n(X), not big(X), s(2**X). p?"),
        ["p"]
    );
    assert_eq!(
        answers(
            "n(2;2000000000). big(X) :- n(X), X > 10. r(2). s(X) :- r(X). p :- n(X), not big(X), s(1..X). p?"
        ),
        ["p"]
    );
    assert_eq!(answers("d(1..3). p(X,2**X) :- d(X). p(100,Y)?"), [""]);
    assert_eq!(answers("d(1..3). p(X) :- d(X), X*X > 0. p(9999999999999)?"), [""]);
}
