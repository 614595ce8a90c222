//! What is written as a ground program reads back to the same answers.

use wellset::{Aggregates, GroundFormat, Optimization, Solver};

use crate::random::{self, EVERYTHING, Features};
use crate::support::{describe, grounded, options, run, seeds, solve_options, sorted};

fn answers_and_costs(solver: &mut Solver) -> Vec<(String, Vec<i64>)> {
    let models =
        solver.solve_with(&solve_options(|options| options.optimization = Optimization::Bounded)).unwrap();
    sorted(models.map(Result::unwrap).map(|model| (describe(&model), model.costs().to_vec())))
}

#[test]
fn every_format_keeps_the_answers_under_every_meaning() {
    for seed in seeds(400) {
        let format = [GroundFormat::Aspif, GroundFormat::Text, GroundFormat::Smodels][seed as usize % 3];
        let text = random::program(seed, Features { costs: format != GroundFormat::Smodels, ..EVERYTHING })
            .to_string();
        let meaning =
            [Aggregates::Ferraris, Aggregates::Flp, Aggregates::Gz, Aggregates::Lpst, Aggregates::Ks]
                [seed as usize % 5];
        let chosen = options(|options| options.aggregates = meaning);
        let (mut writing, mut reading, mut written) =
            (Solver::new(chosen.clone()), Solver::new(options(|_| {})), Vec::new());
        writing.add(&text).unwrap();
        writing.into_writer(format, &mut written).ground_parts(&[("base", &[])]).unwrap();
        if format == GroundFormat::Smodels {
            reading.add_ground("-", written)
        } else {
            reading.add_bytes("-", written)
        }
        .unwrap();
        reading.ground().unwrap();
        assert_eq!(
            answers_and_costs(&mut reading),
            answers_and_costs(&mut grounded(&text, &chosen).unwrap()),
            "{format:?}:\n{text}"
        );
    }
}

#[test]
fn a_negated_atom_after_a_colon_reads_back() {
    let written = run(&["--text"], "{ -p }. #show x : -p. #edge (1,1) : -p.").stdout;
    assert_eq!(run(&["--outf=2", "0"], written).witnesses(), [""]);
}

#[test]
fn a_reified_program_can_be_solved_by_a_meta_encoding() {
    let meta = "conjunction(B) :- literal_tuple(B), hold(L) : literal_tuple(B,L), L > 0; not hold(-L) : literal_tuple(B,L), L < 0.
        body(normal(B)) :- rule(_,normal(B)), conjunction(B).
        body(sum(B,G)) :- rule(_,sum(B,G)), #sum { W,L : hold(L), weighted_literal_tuple(B,L,W), L > 0 } >= G.
        hold(A) : atom_tuple(H,A) :- rule(disjunction(H),B), body(B).
        { hold(A) : atom_tuple(H,A) } :- rule(choice(H),B), body(B).
        #show. #show T : output(T,B), conjunction(B).";
    let text = "f. { a; b; c } 2. d :- a, not b. :- c, not d.";
    let reified = run(&["--output=reify"], text).stdout;
    assert_eq!(
        run(&["--outf=2", "0"], reified + meta).witnesses(),
        run(&["--outf=2", "0"], text).witnesses()
    );
}

#[test]
fn incremental_aspif_is_solved_step_by_step() {
    let text =
        "#include <incmode>. #program step(t). p(t). #program check(t). :- query(t), t < 2. #show p/1.";
    let written = run(&["--mode=gringo", "-c", "imax=3"], text).stdout;
    let output = run(&["--mode=clasp", "--outf=2"], written);
    assert_eq!(
        (output.json()["Calls"].as_u64(), output.witnesses()),
        (Some(3), vec!["p(1) p(2)".to_owned()])
    );
}

#[test]
fn rules_can_read_the_atoms_of_aspif_input() {
    let folder = tempfile::tempdir().unwrap();
    let ground = folder.path().join("ground.aspif");
    std::fs::write(&ground, run(&["--mode=gringo"], "{ a }. f.").stdout).unwrap();
    assert_eq!(
        run(&["--outf=2", "0", ground.to_str().unwrap(), "-"], "b :- a, f.").witnesses(),
        ["a b f", "f"]
    );
}

#[test]
fn faulty_ground_input_is_refused_with_its_line() {
    for (input, expected) in [
        ("asp 1 0 0\n1 0 1 1 0 0\n", "-:3:1-2: error: the program ends too early"),
        ("asp 1 0 0\n9 0 1 1\n0\n", "-:2:1-2: error: theory atoms are not supported"),
        ("asp 1 0 0\n1 0 1 0 0 0\n0\n", "-:2:1-2: error: an atom must be a positive number"),
        ("1 2 1 3 4\n0\n", "-:1:1-2: error: more negative literals than literals"),
    ] {
        let output = run(&["--mode=clasp"], input);
        assert!(output.code == 65 && output.stderr.starts_with(expected), "{output:?}");
    }
    assert_eq!(run(&["--mode=clasp"], "a.").code, 128);
}
