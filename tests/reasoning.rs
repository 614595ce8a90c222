//! Optimisation, consequences, projection and assumptions against the naive reference.

use wellset::{
    Aggregates, DomainDefaults, Enumeration, Model, Optimization, Projection, SolveOptions, Strategy, Symbol,
};

use crate::naive::{self, Program, Set};
use crate::properties::{described, varied};
use crate::random::{self, EVERYTHING, Features};
use crate::support::{REDUCTS, describe, grounded, models, seeds, solve_options, sorted};

const STRATEGIES: [Strategy; 3] = [Strategy::Mixed, Strategy::BranchAndBound, Strategy::CoreGuided];

struct Case {
    seed: u64,
    program: Program,
    meaning: Aggregates,
    stable: Vec<Set>,
}

fn cases(count: u64, costs: bool) -> impl Iterator<Item = Case> {
    seeds(count).map(move |seed| {
        let program = random::program(seed, Features { costs, ..EVERYTHING });
        let meaning = REDUCTS[seed as usize / 7 % REDUCTS.len()];
        Case { seed, stable: naive::stable_models(&program, meaning), program, meaning }
    })
}

impl Case {
    fn solve(&self, extra: &str, change: impl FnOnce(&mut SolveOptions)) -> Vec<Model> {
        models(
            &format!("{}{extra}", self.program),
            &varied(self.seed, |options| options.aggregates = self.meaning),
            &solve_options(change),
        )
    }

    fn optimal(&self) -> Vec<Set> {
        let least = self.stable.iter().map(|&model| naive::costs(&self.program, model)).min();
        self.stable
            .iter()
            .copied()
            .filter(|&model| Some(naive::costs(&self.program, model)) == least)
            .collect()
    }
}

#[test]
fn each_improving_model_is_stable_and_the_last_is_optimal() {
    for case in cases(500, true) {
        for strategy in STRATEGIES {
            let found = case.solve("", |options| options.strategy = strategy);
            for model in &found {
                let stable =
                    case.stable.iter().find(|&&stable| naive::describe(stable, stable) == describe(model));
                assert_eq!(
                    stable.map(|&stable| naive::costs(&case.program, stable)).as_deref(),
                    Some(model.costs()),
                    "{}",
                    case.program
                );
            }
            assert!(found.windows(2).all(|pair| pair[1].costs() < pair[0].costs()), "{}", case.program);
            let optimum = case.optimal().first().map(|&model| naive::costs(&case.program, model));
            assert_eq!(found.last().map(Model::costs), optimum.as_deref(), "{strategy:?}:\n{}", case.program);
        }
    }
}

#[test]
fn all_optimal_models_are_listed_once() {
    for case in cases(500, true) {
        for strategy in STRATEGIES {
            let found = case.solve("", |options| {
                (options.strategy, options.optimization) = (strategy, Optimization::AllOptimal)
            });
            let listed = found.iter().filter(|model| model.costs() == found[found.len() - 1].costs()).skip(1);
            assert_eq!(
                sorted(listed.map(describe)),
                described(case.optimal()),
                "{strategy:?}:\n{}",
                case.program
            );
        }
    }
}

#[test]
fn a_bound_keeps_the_models_that_cost_no_more() {
    for case in cases(400, true) {
        let bound = [case.seed as i64 % 5 - 1, case.seed as i64 % 7 - 2][..case.seed as usize % 3].to_vec();
        let found = case.solve("", |options| {
            (options.optimization, options.bound) = (Optimization::Bounded, bound.clone())
        });
        let within = case
            .stable
            .iter()
            .copied()
            .filter(|&model| naive::costs(&case.program, model)[..bound.len()] <= *bound);
        assert_eq!(sorted(found.iter().map(describe)), described(within), "{bound:?}:\n{}", case.program);
    }
}

#[test]
fn consequences_are_the_union_and_the_intersection_of_the_optimal_models() {
    for case in cases(300, false).chain(cases(300, true)) {
        let brave = case.optimal().into_iter().reduce(|one, other| one | other);
        let cautious = case.optimal().into_iter().reduce(|one, other| one & other);
        for (enumeration, expected) in [(Enumeration::Brave, brave), (Enumeration::Cautious, cautious)] {
            for strategy in STRATEGIES {
                let found = case
                    .solve("", |options| (options.enumeration, options.strategy) = (enumeration, strategy));
                assert_eq!(
                    Vec::from_iter(found.last().map(describe)),
                    described(expected),
                    "{enumeration:?}:\n{}",
                    case.program
                );
            }
        }
    }
}

#[test]
fn projection_gives_one_model_for_each_restriction() {
    let restricted =
        |model: &Model| sorted(model.texts().filter(|atom| atom.starts_with(['p', 'a']))).join(" ");
    for case in cases(400, false).chain(cases(200, true)) {
        let mut expected = described(case.optimal().iter().map(|model| model & 0b10011));
        expected.dedup();
        for strategy in STRATEGIES {
            let change = |options: &mut SolveOptions| {
                (options.projection, options.optimization, options.strategy) =
                    (Projection::Automatic, Optimization::AllOptimal, strategy)
            };
            let found = case.solve("#project p/1. #project a.", change);
            let listed = found.iter().filter(|model| model.costs() == found[found.len() - 1].costs());
            let listed =
                listed.skip(usize::from(found.first().is_some_and(|model| !model.costs().is_empty())));
            assert_eq!(sorted(listed.map(restricted)), expected, "{}", case.program);
        }
    }
}

#[test]
fn the_first_model_alone_is_stable() {
    for case in cases(600, false) {
        let found = case.solve("", |options| options.limit = Some(1));
        assert_eq!(found.len(), case.stable.len().min(1), "{}", case.program);
        assert!(
            found.iter().all(|model| described(case.stable.clone()).contains(&describe(model))),
            "{}",
            case.program
        );
    }
}

#[test]
fn domain_enumeration_gives_the_subset_minimal_models() {
    for case in cases(400, false) {
        let options = varied(case.seed, |options| {
            (options.aggregates, options.domain_heuristic) = (case.meaning, DomainDefaults::from_codes(5, 16))
        });
        let found = models(
            &case.program.to_string(),
            &options,
            &solve_options(|options| options.enumeration = Enumeration::Preferred),
        );
        let minimal = case
            .stable
            .iter()
            .copied()
            .filter(|&model| case.stable.iter().all(|&other| other == model || other & !model != 0));
        assert_eq!(sorted(found.iter().map(describe)), described(minimal), "{}", case.program);
    }
}

#[test]
fn one_solver_answers_a_sequence_of_searches_under_assumptions() {
    for case in cases(200, true) {
        let options =
            varied(case.seed, |options| (options.aggregates, options.single_shot) = (case.meaning, false));
        let mut solver = grounded(&case.program.to_string(), &options).unwrap();
        let mut rng = fastrand::Rng::with_seed(case.seed);
        let symbol = |bit: usize| {
            Symbol::function(&naive::name(bit)[..1], (bit < 4).then(|| (bit as i64 % 2 + 1).into())).unwrap()
        };
        for _ in 0..6 {
            let assumed: Vec<(usize, bool)> =
                (0..rng.usize(0..3)).map(|_| (rng.usize(0..case.program.atoms), rng.bool())).collect();
            let agrees = |model: Set, assumed: &[(usize, bool)]| {
                assumed.iter().all(|&(bit, value)| (model >> bit & 1 == 1) == value)
            };
            let expected: Vec<Set> =
                case.stable.iter().copied().filter(|&model| agrees(model, &assumed)).collect();
            let optimizes = rng.bool();
            let mut search = solver
                .solve_with(&solve_options(|options| {
                    options.assumptions = assumed.iter().map(|&(bit, value)| (symbol(bit), value)).collect();
                    options.optimization =
                        if optimizes { Optimization::Improve } else { Optimization::Ignore };
                }))
                .unwrap();
            if rng.u8(0..4) == 0 {
                assert_eq!(search.advance().unwrap(), !expected.is_empty(), "{}", case.program);
                continue;
            }
            let found: Vec<Model> = search.by_ref().map(Result::unwrap).collect();
            if expected.is_empty() {
                let core: Vec<_> = assumed
                    .iter()
                    .copied()
                    .filter(|&(bit, value)| search.core().contains(&(symbol(bit), value)))
                    .collect();
                assert!(
                    found.is_empty() && !case.stable.iter().any(|&model| agrees(model, &core)),
                    "{}",
                    case.program
                );
            } else if optimizes {
                let optimum = expected.iter().map(|&model| naive::costs(&case.program, model)).min();
                assert_eq!(found.last().map(Model::costs), optimum.as_deref(), "{}", case.program);
            } else {
                assert_eq!(sorted(found.iter().map(describe)), described(expected), "{}", case.program);
            }
        }
    }
}
