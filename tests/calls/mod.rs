//! Random sequences of groundings, simplifications, changes to externals, searches and cancellations, against
//! the reference.

mod generate;
mod reference;

use std::fmt::Write;

use fastrand::Rng;
use wellset::{Enumeration, Error, Model, Optimization, SolveOptions, Solver, Strategy, Symbol};

use crate::naive::{self, Atom, Set};
use crate::properties::{described, varied};
use crate::support::{REDUCTS, describe, seeds, sorted};
use generate::Generator;
use reference::{GUESS, Reference};

/// One sequence, with its calls so far for a failure to show.
struct Replay {
    solver: Solver,
    reference: Reference,
    generator: Generator,
    log: String,
}

/// How a search ended.
#[derive(PartialEq)]
enum Ending {
    WithModels,
    WithoutModels,
    /// The solver refused the rules, for a reason that the reference allows.
    Refused,
}

/// What a finished search has given.
struct Finished {
    /// The models that count: with an objective, not those on the way to the optimum.
    found: Vec<Model>,
    core: Vec<(Symbol, bool)>,
}

fn symbol(atom: Atom) -> Symbol {
    Symbol::function(&atom.to_string(), []).unwrap()
}

impl Replay {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let has_aggregates = rng.u32(0..3) == 0;
        let meaning = REDUCTS.get(rng.usize(0..9)).copied().unwrap_or_default();
        let options = varied(rng.u64(..1 << 20), |options| {
            options.single_shot = false;
            options.aggregates = meaning;
        });
        let generator = Generator { has_aggregates, has_costs: rng.u32(0..4) == 0, rng };
        let log = format!("seed {seed}, {meaning:?}\n");
        Self { solver: Solver::new(options), reference: Reference::new(meaning), generator, log }
    }

    fn ground(&mut self, is_first: bool) {
        let mut step = self.generator.step(&self.reference);
        if is_first {
            step.rules.extend(self.generator.preamble());
        }
        let mut text = String::new();
        for rule in &step.rules {
            write!(text, "{rule} ").unwrap();
        }
        for &(atom, value) in &step.externals {
            let value = ["true", "false", "free", "release"][value as usize];
            write!(text, "#external {atom}. [{value}] ").unwrap();
        }
        writeln!(self.log, "ground {text}").unwrap();
        self.solver.add(&text).unwrap();
        if self.generator.chance(5) {
            self.solver.canceller().cancel();
            assert!(matches!(self.solver.ground(), Err(Error::Cancelled)), "{}", self.log);
            self.solver.canceller().reset();
        }
        self.solver.ground().unwrap_or_else(|error| panic!("{error}\n{}", self.log));
        self.reference.ground(&step);
    }

    fn maybe_simplify(&mut self) {
        // The rules that define externals read the guess, and would be dropped if that were forgotten.
        if self.reference.open_atoms() & GUESS.bit() != 0 && self.generator.chance(50) {
            writeln!(self.log, "simplify").unwrap();
            self.solver.simplify();
        }
    }

    fn set_external(&mut self) {
        let (atom, value) = (self.generator.atom(), self.generator.value());
        writeln!(self.log, "set {atom} {value:?}").unwrap();
        self.solver.set_external(&symbol(atom), value).unwrap();
        self.reference.set_external(atom, value);
    }

    /// Also returns the atoms that are assumed true, and those assumed false.
    fn solve_options(&mut self) -> (SolveOptions, Set, Set) {
        let rng = &mut self.generator.rng;
        let mut options = SolveOptions::default();
        let consequences = [Enumeration::Brave, Enumeration::Cautious];
        options.enumeration = consequences.get(rng.usize(0..8)).copied().unwrap_or_default();
        options.optimization = rng.choice([Optimization::AllOptimal, Optimization::Bounded]).unwrap();
        options.strategy =
            rng.choice([Strategy::Mixed, Strategy::BranchAndBound, Strategy::CoreGuided]).unwrap();
        let (mut required, mut forbidden) = (0, 0);
        for _ in 0..rng.choice([0, 0, 0, 1, 2]).unwrap() {
            let (atom, value) = (self.generator.atom(), self.generator.chance(50));
            *if value { &mut required } else { &mut forbidden } |= atom.bit();
            options.assumptions.push((symbol(atom), value));
        }
        (options, required, forbidden)
    }

    /// Runs a search with cancellations at random moments. `None` if it was left unfinished.
    fn run(&mut self, options: &SolveOptions) -> Result<Option<Finished>, Error> {
        let canceller = self.solver.canceller();
        if self.generator.chance(10) {
            canceller.cancel();
            match self.solver.solve_with(options).and_then(|mut models| models.advance()) {
                Ok(_) | Err(Error::Cancelled) => canceller.reset(),
                Err(error) => return Err(error),
            }
        }
        let improves_first = self.generator.has_costs && options.optimization == Optimization::AllOptimal;
        let mut models = self.solver.solve_with(options)?;
        let mut found = Vec::new();
        loop {
            match self.generator.rng.u32(0..100) {
                0..2 => return Ok(None),
                2..15 => canceller.cancel(),
                _ => {}
            }
            let outcome = models.advance();
            canceller.reset();
            match outcome {
                Ok(true) if improves_first && !models.is_optimum_proven() => {}
                Ok(true) => found.push(models.current().unwrap()),
                Ok(false) => return Ok(Some(Finished { found, core: models.core() })),
                Err(Error::Cancelled) => {}
                Err(error) => return Err(error),
            }
        }
    }

    fn check_refusal(&self, error: &Error) {
        let message = error.to_string();
        let names = |rule: &naive::Rule| {
            message
                .contains(&format!("redefinition of atom {}:", naive::describe(rule.heads(), rule.heads())))
        };
        let is_about_loop = self.generator.has_aggregates && message.contains("error: a loop through");
        assert!(is_about_loop || self.reference.redefinitions.iter().any(names), "{message}\n{}", self.log);
    }

    fn solve(&mut self) -> Ending {
        let (options, required, forbidden) = self.solve_options();
        writeln!(
            self.log,
            "solve {:?} {:?} {:?}",
            options.enumeration, options.optimization, options.assumptions
        )
        .unwrap();
        let outcome = match self.run(&options) {
            Ok(outcome) => outcome,
            Err(error) => {
                self.check_refusal(&error);
                return Ending::Refused;
            }
        };
        let all = self.reference.search();
        for rule in self.reference.redefinitions.drain(..) {
            let is_violated = |&model: &Set| naive::satisfies(&rule.body, model) && rule.heads() & model == 0;
            assert!(!all.iter().any(is_violated), "{rule} was lost\n{}", self.log);
        }
        let Some(Finished { found, core }) = outcome else { return Ending::WithoutModels };

        let mut expected = all.clone();
        expected.retain(|model| model & required == required && model & forbidden == 0);
        if expected.is_empty() {
            let meets_core = |&model: &Set| {
                let atoms = naive::describe(model, model);
                core.iter().all(|(atom, value)| atoms.contains(&atom.to_string()) == *value)
            };
            assert!(found.is_empty() && !all.iter().any(meets_core), "{found:?} {core:?}\n{}", self.log);
            return Ending::WithoutModels;
        }
        self.check_models(&options, &found, expected);
        if options.enumeration == Enumeration::Models && found.len() % 3 != 0 {
            let count = self.solver.count_with(&options).unwrap();
            assert_eq!((count.models, count.is_exact), (found.len().into(), true), "\n{}", self.log);
        }
        Ending::WithModels
    }

    fn check_models(&self, options: &SolveOptions, found: &[Model], mut expected: Vec<Set>) {
        let program = self.reference.program();
        let costs =
            |model: Set| if self.generator.has_costs { naive::costs(&program, model) } else { Vec::new() };
        if options.optimization == Optimization::AllOptimal {
            let optimum = expected.iter().map(|&model| costs(model)).min().unwrap();
            expected.retain(|&model| costs(model) == optimum);
        }
        let consequences = match options.enumeration {
            Enumeration::Brave => expected.iter().copied().reduce(|one, other| one | other),
            Enumeration::Cautious => expected.iter().copied().reduce(|one, other| one & other),
            _ => {
                let found = sorted(found.iter().map(|model| (describe(model), model.costs().to_vec())));
                let expected =
                    sorted(expected.iter().map(|&model| (naive::describe(model, model), costs(model))));
                return assert_eq!(found, expected, "\n{}", self.log);
            }
        };
        assert_eq!(Vec::from_iter(found.last().map(describe)), described(consequences), "\n{}", self.log);
    }
}

/// `WELLSET_CASES=50` makes it 100,000 sequences.
#[test]
fn any_sequence_of_calls_has_the_models_of_the_reference() {
    let (mut sequences, mut refusals, mut searches, mut with_models) = (0, 0, 0, 0);
    for seed in seeds(2000) {
        let mut replay = Replay::new(seed);
        sequences += 1;
        replay.ground(true);
        for _ in 0..12 {
            match replay.generator.rng.u32(0..100) {
                0..35 => replay.ground(false),
                35..55 => replay.set_external(),
                _ => {
                    let ending = replay.solve();
                    searches += 1;
                    with_models += u64::from(ending == Ending::WithModels);
                    if ending == Ending::Refused {
                        refusals += 1;
                        break;
                    }
                    replay.maybe_simplify();
                }
            }
        }
    }
    println!("{sequences} sequences, {searches} searches, {with_models} with models, {refusals} refusals");
    assert!(
        with_models > searches / 3 && refusals < sequences / 4,
        "the sequences are too trivial to show anything"
    );
}
