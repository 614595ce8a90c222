//! Counts against enumeration, and probabilities against brute force.

use wellset::{Aggregates, BigUint, Optimization, Options, Projection, Semantics, SolveOptions, Solver};

use super::generate::Generator;
use super::{METHODS, count_with, method, probabilities};
use crate::naive;
use crate::properties::varied;
use crate::random::{self, EVERYTHING, Features};
use crate::support::{REDUCTS, grounded, models, options, seeds, solve_options};

/// The number of models that enumeration lists, and with [`Optimization::AllOptimal`] their costs.
pub fn listed(mut solver: Solver, solve: &SolveOptions) -> (BigUint, Vec<i64>) {
    let optimizes = solver.has_objective() && solve.optimization == Optimization::AllOptimal;
    let mut models = solver.solve_with(solve).unwrap();
    let mut count = 0_u64;
    while models.advance().unwrap() {
        count += u64::from(!optimizes || models.is_optimum_proven());
    }
    (count.into(), if optimizes { models.costs().to_vec() } else { Vec::new() })
}

/// The options of [`varied`], mostly with one method of the engine alone.
fn some_method(seed: u64, change: impl FnOnce(&mut Options)) -> Options {
    varied(seed, |options| {
        (options.hasty, options.seed) = (seed % 9 != 8, seed / 9 % METHODS);
        change(options);
    })
}

#[test]
fn a_count_is_that_of_the_reference_under_every_reduct() {
    for seed in seeds(3000) {
        let features = Features { disjunction: seed % 5 == 0, ..EVERYTHING };
        let (program, meaning) =
            (random::program(seed, features), REDUCTS[seed as usize / 7 % REDUCTS.len()]);
        let options = some_method(seed, |options| options.aggregates = meaning);
        let count = count_with(&program.to_string(), &options, &SolveOptions::default());
        let expected = naive::stable_models(&program, meaning).len();
        assert_eq!((count.models, count.is_exact), (expected.into(), true), "seed {seed}:\n{program}");
    }
}

#[test]
fn a_count_is_that_of_enumeration_under_the_other_semantics() {
    let normal = Features::default();
    let with_choice = Features { disjunction: false, ..EVERYTHING };
    for seed in seeds(1500) {
        let (semantics, features) = [
            (Semantics::Supported, with_choice),
            (Semantics::Constraint, with_choice),
            (Semantics::PartialStable, normal),
            (Semantics::WellFounded, with_choice),
            (Semantics::Stable, EVERYTHING),
        ][seed as usize % 5];
        let text = random::program(seed, features).to_string();
        let options = some_method(seed, |options| {
            options.semantics = semantics;
            options.accepts_supported = semantics == Semantics::Stable;
        });
        let solve = SolveOptions::default();
        let count = count_with(&text, &options, &solve);
        assert_eq!(
            count.models,
            listed(grounded(&text, &options).unwrap(), &solve).0,
            "seed {seed}, {semantics:?}:\n{text}"
        );
    }
}

/// Each method must cope alone, since a further 70 free atoms put enumeration out of the question.
#[test]
fn every_method_counts_what_enumeration_lists() {
    let mut with_many = 0;
    for seed in seeds(700) {
        let mut generator = Generator::new(seed, 22);
        let mut text = generator.program();
        let mut solve = solve_options(|solve| solve.optimization = Optimization::AllOptimal);
        if seed % 3 == 0 {
            text += &generator.projection();
            text += "#project free/1.\n";
            solve.projection = Projection::Declared;
        }
        if seed % 4 == 0 {
            text += &generator.objective();
            solve.optimization = if seed % 8 == 0 { Optimization::AllOptimal } else { Optimization::Bounded };
            solve.bound = Vec::from_iter((0..generator.rng.usize(0..3)).map(|_| generator.rng.i64(-1..4)));
        }
        let (expected, costs) = listed(grounded(&text, &options(|_| {})).unwrap(), &solve);
        with_many += u64::from(expected > 10_u8.into());
        text += "{ free(1..70) }.\n";
        // The cache then holds only a few components.
        solve.counting_memory = (seed % 2 == 0).then_some(1 << 12);
        for options in (0..METHODS).map(method).chain([options(|_| {})]) {
            let count = count_with(&text, &options, &solve);
            let found = (count.models, count.costs, count.is_exact);
            assert_eq!(found, (&expected << 70_u8, costs.clone(), true), "seed {seed}, {options:?}:\n{text}");
        }
    }
    assert!(with_many > 200, "the programs are too trivial to show anything: {with_many}");
}

/// The definition: for each way in which the coins can fall, the stable models of the rules that have come up.
fn by_brute_force(
    rules: &str,
    coins: &[(f64, String)],
    atoms: usize,
    meaning: Aggregates,
) -> Option<Vec<f64>> {
    let (mut total, mut parts) = (0.0, vec![0.0; atoms]);
    for world in 0..1 << coins.len() {
        let (mut text, mut weight) = (rules.to_owned(), 1.0);
        for (index, (chance, rule)) in coins.iter().enumerate() {
            let is_up = world >> index & 1 == 1;
            weight *= if is_up { *chance } else { 1.0 - chance };
            text += if is_up { rule } else { "" };
        }
        for model in models(&text, &options(|options| options.aggregates = meaning), &SolveOptions::default())
        {
            total += weight;
            for atom in model.symbols().filter(|atom| atom.name() == Some("p")) {
                parts[atom.arguments()[0].as_number().unwrap() as usize] += weight;
            }
        }
    }
    (total > 0.0).then(|| parts.iter().map(|part| part / total).collect())
}

#[test]
fn probabilities_are_those_of_brute_force() {
    let mut uncertain = 0;
    for seed in seeds(400) {
        let mut generator = Generator::new(seed, 9);
        let mut rules = generator.program();
        if seed % 10 == 0 {
            rules += "p(0) ; p(1) :- p(2). p(0) :- p(1). p(1) :- p(0).\n";
        }
        let mut coins = Vec::new();
        for _ in 0..generator.rng.usize(0..6) {
            let chance = generator.rng.choice([0.0, 0.125, 0.3, 0.5, 0.75, 0.9, 1.0]).unwrap();
            let body = if generator.rng.bool() { generator.body() } else { "#true".to_owned() };
            coins.push((chance, format!("{} :- {body}.\n", generator.atom())));
        }
        let meaning = [Aggregates::Ferraris, Aggregates::Flp, Aggregates::Gz][seed as usize % 3];
        let expected = by_brute_force(&rules, &coins, generator.atoms, meaning);
        uncertain += expected.iter().flatten().filter(|value| (0.01..0.99).contains(*value)).count();

        let text = rules + &String::from_iter(coins.iter().map(|(chance, rule)| format!("{chance}::{rule}")));
        let all = format!("p(0..{})", generator.atoms - 1);
        for number in 0..9 {
            let options = some_method(9 * (seed + number) + number, |options| options.aggregates = meaning);
            let (asked, count) = if number % 3 == 0 { ("p(0)", 1) } else { (all.as_str(), generator.atoms) };
            let found = probabilities(&text, &[asked], &options);
            assert_eq!(
                found.as_ref().map(Vec::len),
                expected.as_ref().map(|_| count),
                "seed {seed}:\n{text}"
            );
            for ((atom, found), expected) in found.iter().flatten().zip(expected.iter().flatten()) {
                assert!((found - expected).abs() < 1e-12, "seed {seed}, {atom}: {found} {expected}\n{text}");
            }
        }
    }
    assert!(uncertain > 600, "the programs are too trivial to show anything");
}
