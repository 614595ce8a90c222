//! What is written as a ground program reads back to the same answers.

use wellset::{GroundFormat, Optimization, Options, Solver};

use crate::random::{self, EVERYTHING, Features};
use crate::support::{REDUCTS, describe, grounded, options, run, seeds, solve_options, sorted};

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
        let meaning = REDUCTS[seed as usize % REDUCTS.len()];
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
    let meta = "conjunction(B) :- literal_tuple(B), hold(L) : literal_tuple(B,L), L > 0; \
            not hold(-L) : literal_tuple(B,L), L < 0.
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
        ("asp 1 0 0\n9 5 0 1 0\n0\n", "-:2:1-2: error: the theory term 1 has not been defined"),
        ("asp 1 0 0\n1 0 1 0 0 0\n0\n", "-:2:1-2: error: an atom must be a positive number"),
        ("1 2 1 3 4\n0\n", "-:1:1-2: error: more negative literals than literals"),
    ] {
        let output = run(&["--mode=clasp"], input);
        assert!(output.code == 65 && output.stderr.starts_with(expected), "{output:?}");
    }
    assert_eq!(run(&["--mode=clasp"], "a.").code, 128);
}

/// A ground program's answers, with repeated symbols kept.
fn solved(input: impl Into<Vec<u8>>, arguments: &[&str]) -> Vec<String> {
    run(&[&["--mode=clasp", "--outf=2"], arguments].concat(), input).witnesses()
}

#[test]
fn several_output_statements_for_one_symbol_are_one_symbol() {
    // a | b. { c }. The symbol x stands for a or b, and y for a or c.
    let aspif = "asp 1 0 0\n1 0 2 1 2 0 0\n1 1 1 3 0 0\n4 1 x 1 1\n4 1 y 1 3\n4 1 x 1 2\n4 1 y 1 1\n0\n";
    let smodels = "8 2 1 2 0 0\n3 1 3 0 0\n0\n1 x\n3 y\n2 x\n1 y\n0\nB+\n0\nB-\n0\n1\n";
    for input in [aspif, smodels] {
        assert_eq!(solved(input, &["0"]), ["x", "x y", "x y", "x y"]);
        assert_eq!(solved(input, &["0", "--project"]), ["x", "x y"]);
        assert_eq!(solved(input, &["-e", "cautious", "-q1"]), ["x"]);
        assert_eq!(solved(input, &["-e", "brave", "-q1"]), ["x y"]);
        assert_eq!(
            solved(input, &["0", "--heuristic=Domain", "--dom-mod=false,show", "-e", "domRec"]),
            ["x"]
        );
    }
    let in_steps = "asp 1 0 0 incremental\n1 0 2 1 2 0 0\n4 1 x 1 1\n0\n4 1 x 1 2\n0\n";
    assert_eq!(solved(in_steps, &["-e", "cautious", "-q1"]), ["", "x"]);
}

#[test]
fn rules_read_a_symbol_of_ground_input_under_all_its_conditions() {
    let mut solver = Solver::new(options(|_| {}));
    solver.add("asp 1 0 0\n1 1 2 1 2 0 0\n4 1 x 1 1\n4 1 x 1 2\n4 1 n 1 -1\n0\n").unwrap();
    solver.add("y :- x, n.").unwrap();
    solver.ground().unwrap();
    let found = sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())));
    assert_eq!(found, ["n", "n x y", "x", "x"]);
}

#[test]
fn an_aspif_comment_may_hold_any_bytes() {
    let input = b"asp 1 0 0\n10 caf\xE9 \xFF\xFE\0 1 0\n10\n4 1 a 0\n0\n";
    assert_eq!(solved(input, &[]), ["a"]);
    assert_eq!(run(&["--outf=2"], input).witnesses(), ["a"]);
}

#[test]
fn incremental_smodels_reads_back_with_its_externals_and_priorities() {
    let text = "#include <incmode>. #const imax = 3. #const imin = 3. #show p/1. #show q/1.
        #program step(t). p(t) | q(t). :~ p(t). [1@0,t] :~ q(t), t = 2. [1@5,t]
        #program check(t). :- query(t), t = 1, not p(1).";
    let written = run(&["--output=smodels"], text).stdout;
    assert!(written.starts_with("90 0\n") && written.matches("90 0\n").count() == 3, "{written}");
    let output = run(&["--mode=clasp", "--outf=2", "-q1"], written);
    assert_eq!(output.witnesses(), ["", "p(1)", "p(2) q(1)"]);
    assert_eq!(output.json()["Models"]["Costs"], serde_json::json!([0, 1]));

    let refused = run(&["--output=smodels"], text.replace("@5", "@-5"));
    assert!(refused.code == 65 && refused.stderr.contains("priority -5"), "{refused:?}");
    assert!(!run(&["--output=smodels"], "{ a }.").stdout.contains("90 0"));
}

#[test]
fn the_library_writes_and_reads_smodels_in_steps() {
    let mut written = Vec::new();
    let mut writer = Solver::new(Options::default()).into_writer(GroundFormat::Smodels, &mut written);
    for text in ["{ a; b }. :- a, b.", "c :- a. :- b."] {
        writer.solver().add(text).unwrap();
        writer.ground_parts(&[("base", &[])]).unwrap();
    }
    drop(writer);
    assert!(!written.starts_with(b"90"));
    assert_eq!(solved(written, &["0"]), ["", "", "a", "a c", "b"]);
}

#[test]
fn smodels_input_states_heuristics_and_edges_by_name() {
    let input =
        |names: &str| format!("3 2 2 3 0 0\n1 4 0 0\n0\n2 p(\"x,\",1)\n3 b\n{names}\n0\nB+\n0\nB-\n0\n1\n");
    let first = |names: &str| solved(input(names), &["--heuristic=Domain", "--out-hide-aux"]);
    assert_eq!(first("4 _heuristic(p(\"x,\",1),true,1)\n4 _heuristic(unnamed,true,1)"), ["p(\"x,\",1)"]);
    assert_eq!(first("4 _heuristic(b,sign,3)\n4 _heuristic(b,sign,-1,2)"), ["b"]);
    assert_eq!(first("4 _heuristic(b,sign,1)\n4 _heuristic(b,sign,-1,2)"), [""]);

    for edges in ["2 _edge(u,f(1,2))\n3 _edge(f(1,2),u)", "2 _acyc_1_0_7\n3 _acyc_1_7_0"] {
        assert_eq!(solved(input(edges), &["0"]).len(), 3);
        assert_eq!(solved(input(edges), &["0", "--parse-ext"]).len(), 3);
        assert_eq!(solved(input(edges), &["0", "--no-parse-ext"]).len(), 4);
        assert!(run(&["--mode=clasp"], input(edges)).stderr.starts_with("-:6:1-2: info: "));
    }
    for names in ["2 _edge(u,v)\n3 _edge(v,u)", "4 _heuristic(b,sign,3)"] {
        let copy = run(&["--mode=clasp", "--pre=smodels"], input(names)).stdout;
        assert_eq!(solved(copy, &["0"]), solved(input(names), &["0"]));
        let well_founded = run(&["--mode=clasp", "--semantics=well-founded"], input(names));
        assert_eq!(well_founded.stderr, "");
    }
    assert_eq!(solved(input("2 _edge(1)\n3 _edge(1,1,1)"), &["0"]).len(), 4);
}

#[test]
fn reified_components_leave_out_an_atom_that_loops_only_through_itself() {
    let members = |text: &str| run(&["--output=reify", "--reify-sccs"], text).stdout.matches("scc(").count();
    assert_eq!(members("{ a; x }. a :- a, x. b | c :- b. { b }."), 0);
    assert_eq!(members("{ a; x }. a :- a, x. { b }. b :- c. c :- b."), 2);
}

#[test]
fn preserved_facts_have_atoms_and_the_same_models() {
    let program = "a. hidden. { b } :- a. #show a/0. #show b/0.";
    let aspif = run(&["--mode=gringo", "--preserve-facts=symtab"], program).stdout;
    assert_eq!(aspif, "asp 1 0 0\n1 1 1 1 0 0\n1 0 1 2 0 0\n4 1 a 1 2\n4 1 b 1 1\n0\n");
    for semantics in ["--semantics=stable", "--semantics=well-founded"] {
        let solve =
            |option| run(&["0", "--outf=2", "--verify", semantics, option], "a. b :- a, not c.").witnesses();
        assert_eq!(solve("--preserve-facts=symtab"), solve("--preserve-facts=none"));
    }
    assert_eq!(run(&["--preserve-facts=body"], program).code, 1);
}
