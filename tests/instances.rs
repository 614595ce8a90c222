//! The example problems have the answers that their comments promise.

use wellset::{Aggregates, Semantics};

use crate::support::{REDUCTS, answers, answers_with, models, options, solve_options};

pub fn problem(name: &str, instance: &str) -> String {
    let read = |file: &str| {
        std::fs::read_to_string(format!("{}/instances/{name}/{file}.lp", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    read("encoding") + &read(instance)
}

#[test]
fn the_small_instances_have_their_known_answers() {
    assert_eq!(answers(&problem("colouring", "small")).len(), 120);
    assert_eq!(answers(&problem("hamiltonian", "small")).len(), 12);
    assert_eq!(answers(&problem("blocks", "small")), ["move(a,b,3) move(b,c,2) move(c,table,1)"]);
    assert_eq!(
        answers_with(
            &problem("game", "small"),
            &options(|options| options.semantics = Semantics::WellFounded)
        ),
        ["?win(a) ?win(b) win(c)"]
    );
    assert_eq!(answers(&problem("company-control", "small")), ["controls(a,b) controls(a,c) controls(a,d)"]);
    assert_eq!(
        answers(&problem("life", "small")),
        ["cell(10,12) cell(11,10) cell(11,12) cell(12,11) cell(12,12)"]
    );
    assert_eq!(answers(&problem("party", "small")).len(), 2);
    let plans = models(&problem("warehouses", "small"), &options(|_| {}), &solve_options(|_| {}));
    assert_eq!(plans[plans.len() - 1].costs(), [6]);
    let schedules = models(&problem("job-shop", "small"), &options(|_| {}), &solve_options(|_| {}));
    assert_eq!(schedules[schedules.len() - 1].costs(), [11]);
}

#[test]
fn the_subtraction_game_is_lost_at_0_and_2_modulo_7() {
    let model =
        &models(&problem("game", "large").replace("100000", "699"), &options(|_| {}), &solve_options(|_| {}))
            [0];
    let mut won: Vec<i64> = model.symbols().map(|atom| atom.arguments()[0].as_number().unwrap()).collect();
    won.sort();
    assert_eq!(won, (0..700).filter(|heap| ![0, 2].contains(&(heap % 7))).collect::<Vec<_>>());
}

#[test]
fn generated_recursive_aggregates_verify_under_every_meaning() {
    for text in [
        problem("company-control", "large").replace("2000", "40"),
        problem("party", "large").replace("100000", "300"),
    ] {
        for meaning in REDUCTS {
            let checked = options(|options| (options.aggregates, options.verify) = (meaning, true));
            let found = models(&text, &checked, &solve_options(|options| options.limit = Some(3)));
            // These recursions have vicious circles, which gz may reject.
            assert!(found.len() == 3 || meaning == Aggregates::Gz, "{meaning:?}");
        }
    }
}
