//! Every semantics against the naive reference, and the laws between them, on random programs.

use wellset::{Aggregates, Lazy, Options, Semantics, Sign};

use crate::naive::{self, Program, Set};
use crate::random::{self, EVERYTHING, Features};
use crate::support::{REDUCTS, answers_with, options, seeds, sorted};

/// Varies everything that must not matter.
pub fn varied(seed: u64, change: impl FnOnce(&mut Options)) -> Options {
    options(|options| {
        options.hasty = seed.is_multiple_of(2);
        options.single_shot = !seed.is_multiple_of(3);
        options.verify = seed % 4 < 2;
        options.lazy = if seed % 13 < 6 { Lazy::Always } else { Lazy::Auto };
        options.seed = seed % 5;
        options.threads = [1, 1, 2, 1, 4, 1, 3, 1, 1, 1, 2][seed as usize % 11];
        options.sign = [Sign::Minimal, Sign::Random, Sign::Positive][seed as usize / 2 % 3];
        options.random_frequency = if seed.is_multiple_of(7) { 0.5 } else { 0.0 };
        change(options);
    })
}

pub fn described(models: impl IntoIterator<Item = Set>) -> Vec<String> {
    sorted(models.into_iter().map(|model| naive::describe(model, model)))
}

pub fn described_pairs(pairs: impl IntoIterator<Item = (Set, Set)>) -> Vec<String> {
    sorted(pairs.into_iter().map(|(certain, possible)| naive::describe(certain, possible)))
}

fn under(program: &Program, seed: u64, semantics: Semantics, aggregates: Aggregates) -> Vec<String> {
    answers_with(
        &program.to_string(),
        &varied(seed, |options| (options.semantics, options.aggregates) = (semantics, aggregates)),
    )
}

fn assert_agreement(
    count: u64,
    features: Features,
    semantics: Semantics,
    aggregates: Aggregates,
    reference: impl Fn(&Program) -> Vec<String>,
) {
    let mut with_atoms = 0;
    for seed in seeds(count) {
        let program = random::program(seed, features);
        let expected = reference(&program);
        assert_eq!(under(&program, seed, semantics, aggregates), expected, "seed {seed}:\n{program}");
        with_atoms += u64::from(expected.iter().any(|model| !model.is_empty()));
    }
    assert!(with_atoms > count / 4, "the programs are too trivial to show anything");
}

fn assert_stable(count: u64, features: Features, meaning: Aggregates) {
    assert_agreement(count, features, Semantics::Stable, meaning, |program| {
        described(naive::stable_models(program, meaning))
    });
}

fn assert_semantics(features: Features, semantics: Semantics, reference: impl Fn(&Program) -> Vec<String>) {
    assert_agreement(1000, features, semantics, Aggregates::Ferraris, reference);
}

const NORMAL: Features = Features {
    choice: false,
    disjunction: false,
    aggregates: false,
    negated_aggregates: false,
    nested: false,
    ..EVERYTHING
};
const UNDISJUNCTIVE: Features = Features { disjunction: false, ..EVERYTHING };

#[test]
fn normal_programs_have_the_stable_models_of_the_reduct() {
    assert_stable(1000, Features { choice: true, ..NORMAL }, Aggregates::Ferraris);
}

#[test]
fn disjunctive_programs_have_the_minimal_models_of_the_reduct() {
    assert_stable(1000, Features { choice: true, disjunction: true, ..NORMAL }, Aggregates::Ferraris);
}

#[test]
fn aggregates_mean_what_ferraris_defines() {
    assert_stable(1000, EVERYTHING, Aggregates::Ferraris);
}

#[test]
fn aggregates_mean_what_faber_pfeifer_and_leone_define() {
    assert_stable(1000, EVERYTHING, Aggregates::Flp);
}

#[test]
fn aggregates_mean_what_gelfond_and_zhang_define() {
    assert_stable(1000, EVERYTHING, Aggregates::Gz);
}

#[test]
fn aggregates_mean_what_son_and_pontelli_define() {
    assert_stable(1000, EVERYTHING, Aggregates::Lpst);
}

#[test]
fn aggregates_mean_what_marek_and_remmel_define() {
    assert_stable(2000, EVERYTHING, Aggregates::Mr);
}

#[test]
fn aggregates_mean_what_kemp_and_stuckey_define() {
    assert_stable(1000, EVERYTHING, Aggregates::Ks);
}

#[test]
fn the_well_founded_model_is_that_of_unfounded_sets() {
    assert_semantics(NORMAL, Semantics::WellFounded, |program| {
        described_pairs(naive::well_founded_by_unfounded_sets(program))
    });
}

#[test]
fn the_well_founded_model_with_aggregates_is_the_alternating_fixpoint() {
    assert_semantics(UNDISJUNCTIVE, Semantics::WellFounded, |program| {
        described_pairs(naive::well_founded(program))
    });
}

#[test]
fn fitting_s_model_is_the_least_fixpoint() {
    assert_semantics(UNDISJUNCTIVE, Semantics::Fitting, |program| described_pairs(naive::fitting(program)));
}

#[test]
fn supported_models_are_those_of_the_completion() {
    assert_semantics(UNDISJUNCTIVE, Semantics::Supported, |program| {
        described(naive::supported_models(program))
    });
}

#[test]
fn partial_stable_models_are_przymusinski_s() {
    assert_semantics(NORMAL, Semantics::PartialStable, |program| {
        described_pairs(naive::partial_stable(program))
    });
}

#[test]
fn the_inflationary_model_is_the_last_stage() {
    assert_semantics(Features { choice: false, ..UNDISJUNCTIVE }, Semantics::Inflationary, |program| {
        described(naive::inflationary(program))
    });
}

#[test]
fn without_negation_gz_lies_within_lpst_within_flp_which_is_ferraris() {
    for seed in seeds(500) {
        let program = random::program(seed, Features { negated_aggregates: false, ..EVERYTHING });
        let meanings = [Aggregates::Gz, Aggregates::Lpst, Aggregates::Flp, Aggregates::Ferraris];
        let [gz, lpst, flp, ferraris] =
            meanings.map(|meaning| under(&program, seed, Semantics::Stable, meaning));
        assert!(
            gz.iter().all(|model| lpst.contains(model)) && lpst.iter().all(|model| flp.contains(model)),
            "{program}"
        );
        assert_eq!(flp, ferraris, "{program}");
    }
}

#[test]
fn flp_lies_within_mr_within_ks() {
    for seed in seeds(500) {
        let program = random::program(seed, EVERYTHING);
        let [flp, mr, ks] = [Aggregates::Flp, Aggregates::Mr, Aggregates::Ks]
            .map(|meaning| under(&program, seed, Semantics::Stable, meaning));
        assert!(flp.iter().all(|model| mr.contains(model)), "{program}");
        assert!(mr.iter().all(|model| ks.contains(model)), "{program}");
    }
}

#[test]
fn the_well_founded_model_extends_fitting_s_and_agrees_with_every_stable_model() {
    let refines = |finer: &str, coarser: &str| {
        let (finer, coarser): (Vec<_>, Vec<_>) =
            (finer.split_whitespace().collect(), coarser.split_whitespace().collect());
        let is_allowed =
            |atom: &&str| coarser.contains(atom) || coarser.contains(&format!("?{atom}").as_str());
        finer.iter().all(is_allowed)
            && coarser.iter().all(|atom| atom.starts_with('?') || finer.contains(atom))
    };
    for seed in seeds(500) {
        let program = random::program(seed, NORMAL);
        let [stable, well_founded, fitting] = [Semantics::Stable, Semantics::WellFounded, Semantics::Fitting]
            .map(|semantics| under(&program, seed, semantics, Aggregates::Ferraris));
        assert!(stable.iter().all(|model| refines(model, &well_founded[0])), "{program}");
        assert!(well_founded.iter().all(|model| refines(model, &fitting[0])), "{program}");
    }
}

#[test]
fn the_meanings_coincide_on_stratified_programs() {
    for seed in seeds(300) {
        let has_aggregates = seed % 2 == 0;
        let program =
            random::program(seed, Features { stratified: true, aggregates: has_aggregates, ..EVERYTHING });
        let perfect = under(&program, seed, Semantics::Stratified, Aggregates::Ferraris);
        assert_eq!(perfect, described(naive::stable_models(&program, Aggregates::Ferraris)), "{program}");
        for meaning in REDUCTS {
            assert_eq!(under(&program, seed, Semantics::Stable, meaning), perfect, "{program}");
        }
        for semantics in
            [Semantics::WellFounded].into_iter().chain((!has_aggregates).then_some(Semantics::PartialStable))
        {
            assert_eq!(under(&program, seed, semantics, Aggregates::Ferraris), perfect, "{program}");
        }
    }
}
