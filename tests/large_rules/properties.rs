//! On random programs, `Lazy::Always` gives what `Lazy::Never` does, in every mode.

use std::collections::BTreeMap;

use wellset::{
    Enumeration, GroundFormat, Lazy, Optimization, Options, Projection, Selection, SolveOptions, Solver,
};

use super::generate;
use crate::properties::varied;
use crate::support::{REDUCTS, describe, grounded, options, seeds, solve_options, sorted};

/// The options without and with the means. Most seeds pick the rewritings at random.
fn both(seed: u64) -> [Options; 2] {
    let aggregates = REDUCTS[seed as usize / 4 % REDUCTS.len()];
    let always = varied(seed, |options| {
        options.lazy = Lazy::Always;
        options.hasty = seed % 7 < 5;
        options.aggregates = aggregates;
        options.profiles = true;
    });
    let never = options(|options| {
        options.lazy = Lazy::Never;
        options.aggregates = aggregates;
        options.single_shot = always.single_shot;
    });
    [never, always]
}

/// Each model with its costs, if those are not 0.
fn answers(solver: &mut Solver, solve: &SolveOptions) -> Result<Vec<String>, String> {
    let mut all = Vec::new();
    for model in solver.solve_with(solve).map_err(|error| error.to_string())? {
        let model = model.map_err(|error| error.to_string())?;
        all.push(format!("{} costs {}", describe(&model), model.costs().iter().sum::<i64>()));
    }
    Ok(all)
}

fn with_costs() -> SolveOptions {
    solve_options(|solve| {
        solve.optimization = Optimization::Bounded;
        solve.bound = vec![1000];
    })
}

/// Compares what `observe` makes of each program under both options. Returns how often each treatment was reported.
fn compare<T: PartialEq + std::fmt::Debug>(
    count: u64,
    adjust: impl Fn(&mut Options),
    observe: impl Fn(Solver, &generate::Program, u64) -> T,
) -> BTreeMap<&'static str, u64> {
    let mut fired = BTreeMap::new();
    for seed in seeds(count) {
        let program = generate::program(seed);
        let text = format!("seed {seed}:\n{}\n% later\n{}", program.base, program.later);
        let [(expected, _), (found, monitor)] = both(seed).map(|mut options| {
            adjust(&mut options);
            let mut solver = Solver::new(options);
            solver.add(&program.base).unwrap_or_else(|error| panic!("{error}\n{text}"));
            let monitor = solver.monitor();
            let observation =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| observe(solver, &program, seed)));
            (observation.unwrap_or_else(|_| panic!("{text}")), monitor)
        });
        if found != expected {
            let lines = |all: &T| Vec::from_iter(format!("{all:#?}").lines().map(str::to_owned));
            let difference =
                lines(&found).into_iter().zip(lines(&expected)).find(|(one, other)| one != other);
            panic!("{text}\nfound and expected: {difference:#?}");
        }
        let treatments = monitor.profile().treatments;
        for means in super::MEANS {
            *fired.entry(means).or_default() +=
                u64::from(treatments.iter().any(|(_, text)| text.contains(means)));
        }
    }
    fired
}

#[test]
fn the_models_and_their_costs_are_the_same_and_each_means_fires() {
    let fired = compare(
        1500,
        |_| {},
        |mut solver, _, _| {
            solver.ground().unwrap();
            answers(&mut solver, &with_costs()).map(sorted)
        },
    );
    assert!(fired.values().all(|&count| count >= 3), "{fired:?}");
}

#[test]
fn projections_consequences_and_optima_are_the_same() {
    compare(
        800,
        |_| {},
        |mut solver, _, seed| {
            solver.ground().unwrap();
            let mut solve = solve_options(|solve| solve.optimization = Optimization::Ignore);
            match seed / 3 % 4 {
                0 => solve.projection = Projection::Shown,
                1 => solve.enumeration = Enumeration::Brave,
                2 => solve.enumeration = Enumeration::Cautious,
                _ => solve.optimization = Optimization::Improve,
            }
            let all = answers(&mut solver, &solve).unwrap();
            match solve.optimization {
                Optimization::Improve => {
                    Vec::from_iter(all.last().and_then(|last| Some(last.rsplit_once(' ')?.1.to_owned())))
                }
                _ if solve.projection == Projection::Shown => sorted(all),
                _ => Vec::from_iter(all.last().cloned()),
            }
        },
    );
}

#[test]
fn later_steps_see_the_same_program() {
    compare(
        800,
        |options| options.single_shot = false,
        |mut solver, program, seed| {
            solver.ground().unwrap();
            let first = (seed % 4 > 0).then(|| answers(&mut solver, &with_costs()).map(sorted));
            if seed.is_multiple_of(2) {
                solver.simplify();
            }
            solver.add(&program.later).unwrap();
            solver.ground().unwrap();
            (first, answers(&mut solver, &with_costs()).map(sorted))
        },
    );
}

#[test]
fn hidden_atoms_can_be_read_before_and_after_they_are_grounded() {
    compare(
        500,
        |options| options.threads = 1,
        |mut solver, _, seed| {
            solver.ground().unwrap();
            let mut models =
                solver.solve_with(&solve_options(|solve| solve.optimization = Optimization::Ignore)).unwrap();
            let mut all = Vec::new();
            while models.advance().unwrap() {
                if seed.is_multiple_of(2) && all.len() == 1 {
                    models.symbols(Selection::Atoms, Some(false));
                }
                let selections = [Selection::Atoms, Selection::Shown, Selection::Terms];
                all.push(selections.map(|selection| sorted(models.symbols(selection, Some(true)))));
            }
            sorted(all)
        },
    );
}

#[test]
fn a_written_program_has_the_same_models() {
    compare(
        500,
        |options| options.single_shot = true,
        |mut solver, _, seed| {
            let mut written = Vec::new();
            if seed.is_multiple_of(2) {
                solver.into_writer(GroundFormat::Aspif, &mut written).ground_parts(&[("base", &[])]).unwrap();
            } else {
                solver.ground().unwrap();
                solver.into_writer(GroundFormat::Aspif, &mut written).ground_parts(&[]).unwrap();
            }
            let mut reader = Solver::new(options(|_| {}));
            reader.add_ground("written", written).unwrap();
            reader.ground().unwrap();
            answers(&mut reader, &with_costs()).map(sorted)
        },
    );
}

#[test]
fn an_explanation_names_constraints_that_leave_no_model() {
    let mut explained = 0;
    for seed in seeds(800) {
        let text = generate::program(seed).base;
        let [never, mut always] = both(seed);
        always.explains = true;
        let expected = answers(&mut grounded(&text, &never).unwrap(), &with_costs()).map(sorted);
        always.single_shot = false;
        let mut solver = grounded(&text, &always).unwrap();
        assert_eq!(answers(&mut solver, &with_costs()).map(sorted), expected, "seed {seed}:\n{text}");

        let mut models = solver.solve().unwrap();
        if models.advance().unwrap() {
            assert_eq!(models.why(&["f(1)", "g(1,2)", "r(1)"]).unwrap().len(), 3);
            continue;
        }
        let explanation = models.explain().unwrap();
        assert!(explanation.is_minimal && !explanation.constraints.is_empty(), "seed {seed}:\n{text}");
        // Without the constraints that it does not name, there is still no model.
        let is_named =
            |line: usize| explanation.constraints.iter().any(|source| source.location.line == line);
        let lines =
            (1..).zip(text.lines()).filter(|&(line, text)| !text.starts_with(":- ") || is_named(line));
        let rest = Vec::from_iter(lines.map(|(_, text)| text)).join("\n");
        assert!(grounded(&rest, &never).unwrap().model().unwrap().is_none(), "seed {seed}:\n{text}");
        explained += 1;
    }
    assert!(explained > 50, "{explained}");
}
