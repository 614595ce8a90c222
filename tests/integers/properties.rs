//! Random programs have the models that brute force finds.

use std::collections::BTreeSet;

use fastrand::Rng;
use wellset::{Enumeration, Optimization, Options, Projection, SolveOptions, Solver, Strategy, Symbol};

use super::describe;
use super::reference::{Answer, Program};
use crate::support::{grounded, options, seeds, solve_options, sorted};

struct Case {
    rng: Rng,
    program: Program,
    options: Options,
}

/// Random programs of both theories, each with random settings.
fn cases(count: u64, has_objective: bool) -> impl Iterator<Item = Case> {
    seeds(count).filter_map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let program = Program::random(&mut rng, seed % 3 == 0, has_objective);
        let options = options(|options| {
            options.hasty = rng.bool();
            options.verify = rng.bool();
            options.single_shot = rng.bool();
            options.threads = if rng.u32(..4) == 0 { 3 } else { 1 };
            options.seed = rng.u64(..3);
            options.random_frequency = if rng.u32(..4) == 0 { 0.5 } else { 0.0 };
            if has_objective && program.is_difference_logic {
                options.minimized_variable = Symbol::function("x", []);
            }
        });
        (!program.repeats_an_atom()).then_some(Case { rng, program, options })
    })
}

/// The answers in the order found, each with whether it is known to be optimal.
fn search(solver: &mut Solver, solve: &SolveOptions, text: &str) -> Vec<(Answer, bool)> {
    let mut models = solver.solve_with(solve).unwrap_or_else(|error| panic!("{error}\nin:\n{text}"));
    let mut found = Vec::new();
    while models.advance().unwrap_or_else(|error| panic!("{error}\nin:\n{text}")) {
        let model = models.current().unwrap();
        if !models.lower_bound().is_empty() {
            assert!(models.lower_bound() <= model.costs(), "{text}");
        }
        found.push(((describe(&model), model.costs().to_vec()), models.is_optimum_proven()));
    }
    found
}

fn found(case: &Case, solve: &SolveOptions) -> Vec<(Answer, bool)> {
    let text = case.program.text();
    search(
        &mut grounded(&text, &case.options).unwrap_or_else(|error| panic!("{error}\nin:\n{text}")),
        solve,
        &text,
    )
}

fn all(found: Vec<(Answer, bool)>) -> Vec<Answer> {
    sorted(found.into_iter().map(|(answer, _)| answer))
}

fn optimal(answers: &[Answer]) -> Vec<Answer> {
    let least = answers.iter().map(|(_, costs)| costs).min();
    answers.iter().filter(|(_, costs)| Some(costs) == least).cloned().collect()
}

fn atoms_of((text, _): &Answer) -> &str {
    text.split(" |").next().unwrap()
}

#[test]
fn every_model_is_found_once() {
    for case in cases(1500, false) {
        assert_eq!(
            all(found(&case, &SolveOptions::default())),
            case.program.answers(),
            "{}",
            case.program.text()
        );
    }
}

#[test]
fn one_model_is_found_if_there_is_any_and_is_the_last_only_if_it_is() {
    for case in cases(800, false) {
        let text = case.program.text();
        let answers = case.program.answers();
        let mut solver = grounded(&text, &case.options).unwrap();
        let mut models = solver.solve_with(&solve_options(|solve| solve.limit = Some(1))).unwrap();
        match models.next() {
            Some(model) => assert!(answers.contains(&(describe(&model.unwrap()), Vec::new())), "{text}"),
            None => assert_eq!(answers, [], "{text}"),
        }
        assert!(answers.len() <= 1 || !models.is_exhausted(), "{text}");
    }
}

#[test]
fn projections_and_consequences_are_over_the_atoms() {
    for case in cases(500, false) {
        let text = case.program.text();
        let answers = case.program.answers();
        let expected: BTreeSet<&str> = answers.iter().map(atoms_of).collect();
        let projected = all(found(&case, &solve_options(|solve| solve.projection = Projection::Shown)));
        assert_eq!(
            sorted(projected.iter().map(atoms_of)),
            Vec::from_iter(expected.iter().copied()),
            "{text}"
        );
        assert!(projected.iter().all(|answer| answers.contains(answer)), "{text}");

        let brave: BTreeSet<&str> = expected.iter().flat_map(|atoms| atoms.split_whitespace()).collect();
        let estimates = found(&case, &solve_options(|solve| solve.enumeration = Enumeration::Brave));
        let last = estimates.last().map_or("", |(answer, _)| atoms_of(answer));
        assert_eq!(BTreeSet::from_iter(last.split_whitespace()), brave, "{text}");
    }
}

#[test]
fn optimisation_improves_up_to_the_optimum_and_lists_its_ties() {
    for mut case in cases(1200, true) {
        let text = case.program.text();
        let answers = case.program.answers();
        let optimal = optimal(&answers);
        let strategy = [Strategy::Mixed, Strategy::BranchAndBound, Strategy::CoreGuided][case.rng.usize(..3)];

        let improving = found(&case, &solve_options(|solve| solve.strategy = strategy));
        assert!(improving.iter().all(|(answer, _)| answers.contains(answer)), "{text}");
        assert!(improving.windows(2).all(|pair| pair[1].0.1 < pair[0].0.1), "{text}");
        assert_eq!(
            improving.last().map(|(answer, _)| &answer.1),
            optimal.first().map(|answer| &answer.1),
            "{text}"
        );

        let solve = solve_options(|solve| {
            (solve.strategy, solve.optimization) = (strategy, Optimization::AllOptimal)
        });
        let mut ties = found(&case, &solve);
        ties.retain(|&(_, is_optimal)| is_optimal);
        assert_eq!(all(ties), optimal, "{text}");
    }
}

#[test]
fn a_bound_admits_the_models_that_cost_no_more() {
    for mut case in cases(400, true) {
        let mut answers = case.program.answers();
        let Some((_, costs)) = case.rng.choice(&answers) else { continue };
        let bound = vec![costs[0]];
        answers.retain(|(_, costs)| costs[0] <= bound[0]);
        let solve = solve_options(|solve| (solve.bound, solve.optimization) = (bound, Optimization::Bounded));
        assert_eq!(all(found(&case, &solve)), answers, "{}", case.program.text());
    }
}

#[test]
fn searches_and_steps_leave_nothing_behind() {
    for mut case in cases(600, true) {
        case.options.single_shot = false;
        let (first, rest) = case.program.split(case.rng.usize(..4));
        let text = format!("{}% Then:\n{rest}", first.text());
        let mut solver = grounded(&first.text(), &case.options).unwrap();
        for (program, addition) in [(&first, ""), (&first, ""), (&case.program, &*rest), (&case.program, "")]
        {
            solver.add(addition).unwrap();
            solver.ground().unwrap();
            let answers = program.answers();
            match case.rng.u32(..4) {
                0 => _ = search(&mut solver, &solve_options(|solve| solve.limit = Some(1)), &text),
                1 => {
                    let solve = solve_options(|solve| solve.optimization = Optimization::AllOptimal);
                    let mut ties = search(&mut solver, &solve, &text);
                    ties.retain(|&(_, is_optimal)| is_optimal);
                    assert_eq!(all(ties), optimal(&answers), "{text}");
                }
                _ => {
                    let solve = solve_options(|solve| solve.optimization = Optimization::Bounded);
                    assert_eq!(all(search(&mut solver, &solve, &text)), answers, "{text}");
                }
            }
        }
    }
}

#[test]
fn a_program_without_a_model_has_a_minimal_explanation() {
    let mut explained = 0;
    for mut case in cases(500, false).filter(|case| case.program.answers().is_empty()) {
        case.options.explains = true;
        let text = case.program.text();
        // Products, and intervals in a hasty search, can make it walk through a domain that has been dropped.
        if (case.options.hasty || text.contains("&nsum")) && !case.program.is_difference_logic {
            case.options.least_integer = Some(-40);
            case.options.greatest_integer = Some(40);
        }
        let mut solver = grounded(&text, &case.options).unwrap();
        let mut models = solver.solve().unwrap();
        assert!(!models.advance().unwrap(), "{text}");
        let explanation = models.explain().unwrap();
        assert!(explanation.is_minimal, "{text}");
        assert!(explanation.constraints.iter().any(|source| source.text.starts_with('&')), "{text}");
        explained += 1;
    }
    assert!(explained > 30);
}
