//! `#heuristic`, `--dom-mod` and `domRec`, above all where atoms share a variable of the search.

use fastrand::Rng;
use wellset::{Aggregates, DomainDefaults, Enumeration};

use crate::naive::{self, Set};
use crate::properties::varied;
use crate::random::{self, EVERYTHING};
use crate::support::{describe, models, run, seeds, solve_options, sorted};

fn answers(text: &str, arguments: &[&str]) -> Vec<String> {
    run(&[&["--heuristic=Domain", "--outf=2"], arguments].concat(), text).witnesses()
}

#[test]
fn atoms_that_share_a_variable_keep_their_own_heuristics() {
    let opposite = "tea :- not coffee. coffee :- not tea.";
    let equal = "{ tea }. coffee :- tea.";
    for (rules, one, other, expected) in [
        (opposite, "tea. [2,true]", "coffee. [1,true]", "tea"),
        (opposite, "tea. [1,true]", "coffee. [2,true]", "coffee"),
        (opposite, "tea. [2,true]", "coffee. [1@9,true]", "tea"),
        (equal, "tea. [2,true]", "coffee. [1,false]", "coffee tea"),
        (equal, "tea. [1,true]", "coffee. [2,false]", ""),
    ] {
        assert_eq!(answers(&format!("{rules} #heuristic {one} #heuristic {other}"), &[]), [expected]);
        assert_eq!(answers(&format!("{rules} #heuristic {other} #heuristic {one}"), &[]), [expected]);
    }
}

#[test]
fn domrec_judges_by_the_atoms_with_a_positive_level() {
    let preferred = |text: &str| answers(text, &["0", "-e", "domRec"]);
    assert_eq!(preferred("{ a }. b :- a. #heuristic a. [1,true] #heuristic b. [2,false]"), ["", "a b"]);
    assert_eq!(preferred("{ a; b }. #heuristic a. [1,level] #show a/0."), ["", "a"]);
    assert_eq!(preferred("{ a; b }. #heuristic a. [1,sign]").len(), 4);
    assert_eq!(preferred("{ a; b }. #heuristic a : b. [1,true]").len(), 4);
    assert_eq!(preferred("{ a; b }. :- not a. #heuristic a. [1,false] #show a/0."), ["a"]);
}

#[test]
fn domrec_gives_the_minimal_or_maximal_sets_of_shown_literals() {
    for seed in seeds(400) {
        let program = random::program(seed, EVERYTHING);
        let mut rng = Rng::with_seed(seed);
        let literals: Vec<(usize, bool)> =
            (0..5).map(|_| (rng.usize(0..program.atoms), rng.bool())).collect();
        // The constant term keeps the heuristic from being without atoms.
        let mut text = format!(
            "dom(1..2). #show. #show always. {}",
            String::from_iter(program.rules.iter().map(|rule| format!("{rule}\n")))
        );
        for (place, &(atom, is_true)) in literals.iter().enumerate() {
            text += &format!("#show s{place} : {} {}.", if is_true { "" } else { "not" }, naive::name(atom));
        }
        let shown = |model: Set| -> Set {
            let holding = literals
                .iter()
                .enumerate()
                .filter(|&(_, &(atom, is_true))| (model >> atom & 1 == 1) == is_true);
            holding.map(|(place, _)| 1 << place).sum()
        };
        let mut sets = sorted(naive::stable_models(&program, Aggregates::Ferraris).into_iter().map(shown));
        sets.dedup();
        let maximises = rng.bool();
        let is_beaten = |set: Set| {
            sets.iter().any(|&other| other != set && set & other == if maximises { set } else { other })
        };
        let expected = sets.iter().filter(|&&set| !is_beaten(set)).map(|set| {
            let names = (0..5).filter(|place| set >> place & 1 == 1).map(|place| format!(" s{place}"));
            format!("always{}", String::from_iter(names))
        });
        let defaults = DomainDefaults::from_codes(if maximises { 3 } else { 5 }, 16);
        let found = models(
            &text,
            &varied(seed, |options| options.domain_heuristic = defaults),
            &solve_options(|options| options.enumeration = Enumeration::Preferred),
        );
        assert_eq!(sorted(found.iter().map(describe)), sorted(expected), "seed {seed}:\n{text}");
    }
}
