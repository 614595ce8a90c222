//! Integer variables on the command line.

use crate::support::{WELLSET, run, run_program};

fn printed(arguments: &[&str], text: &str) -> String {
    run(&[arguments, &["-V0"]].concat(), text).stdout
}

#[test]
fn an_answer_has_its_atoms_and_its_assignment_in_the_order_of_symbols() {
    let text =
        "b. a(1). __hidden. &diff { 0 - f(3,\"s\") } <= -2. &diff { (a,b) } = 1. &diff { y - x } <= -4.";
    assert_eq!(printed(&[], text), "b a(1)\nAssignment:\nx=4 y=0 (a,b)=1 f(3,\"s\")=2\nSATISFIABLE\n");
    assert_eq!(printed(&["--theory=dl"], ""), "\nAssignment:\n\nSATISFIABLE\n");
}

#[test]
fn json_has_the_values_among_the_atoms() {
    assert_eq!(run(&["--outf=2"], "a. &diff { x } = 3.").witnesses(), ["a dl(x,3)"]);
    assert_eq!(run(&["--outf=2", "0"], "&dom { 1..2 } = x.").witnesses(), ["__csp(x,1)", "__csp(x,2)"]);
}

#[test]
fn the_binary_s_name_picks_a_theory() {
    let folder = tempfile::tempdir().unwrap();
    let text = "&diff { x } <= 1. &diff { 0 - x } <= 0.";
    for (name, expected) in [("clingo-dl", &["dl(x,0)"][..]), ("clingcon", &["__csp(x,0)", "__csp(x,1)"])] {
        let link = folder.path().join(name);
        std::os::unix::fs::symlink(WELLSET, &link).unwrap();
        assert_eq!(run_program(&link, &["0", "--outf=2"], text).witnesses(), expected);
    }
}

#[test]
fn tuning_options_are_accepted_and_real_numbers_are_refused() {
    let tuning = ["--propagate=full", "--sort-edges=weight", "--translate-clauses=0", "--shift-constraints"];
    assert_eq!(run(&tuning, "&diff { x } <= 1.").code, 30);
    let refused = run(&["--rdl"], "");
    assert!(refused.code == 1 && refused.stderr.contains("real numbers"), "{refused:?}");
}

#[test]
fn the_default_range_can_be_set() {
    assert_eq!(
        run(&["0", "--outf=2", "--min-int=-1", "--max-int=5"], "&sum { x } < 1.").witnesses().len(),
        2
    );
    assert_eq!(run(&["--min-int=2", "--max-int=1"], "").code, 1);
}

#[test]
fn an_optimisation_ends_with_the_optimum() {
    let text = "&dom { 2..9 } = x. &maximize { x }.";
    assert_eq!(printed(&["-q1"], text), "\nAssignment:\nx=9\nOptimization: -9\nOPTIMUM FOUND\n");
    let text = "{ a }. &diff { 0 - end } <= -3 :- a. &diff { 0 - end } <= -7 :- not a.";
    let expected = "a\nAssignment:\nend=3\nOptimization: 3\nOPTIMUM FOUND\n";
    assert_eq!(printed(&["-q1", "--minimize-variable=end"], text), expected);
    assert_eq!(printed(&["--minimize-variable=end,2"], text), "UNSATISFIABLE\n");
}

#[test]
fn lower_bounds_are_printed_as_they_rise() {
    let text = crate::instances::problem("job-shop", "large");
    let output = run(&["-cjobs=7", "-cmachines=7"], &*text).stdout;
    let optimum = output.lines().find_map(|line| line.strip_prefix("Optimization : ")).unwrap();
    let bounds = output.lines().filter_map(|line| line.strip_prefix("Progression : [")?.split_once(';'));
    let bounds: Vec<i64> = bounds.map(|(lower, _)| lower.parse().unwrap()).collect();
    assert!(!bounds.is_empty() && bounds.is_sorted(), "{output}");
    assert!(bounds[bounds.len() - 1] <= optimum.parse().unwrap(), "{output}");
    assert!(!run(&["-cjobs=7", "-cmachines=7", "-q1"], text).stdout.contains("Progression"));
}

#[test]
fn an_easy_optimum_takes_few_lower_bounds() {
    let text = "{ a }. &diff { x } >= 3 :- a. &diff { x } >= 5 :- not a.";
    let output = run(&["--minimize-variable=x"], text).stdout;
    assert!(output.contains("OPTIMUM FOUND") && output.matches("Progression").count() < 5, "{output}");
}

#[test]
fn a_value_that_overflows_stops_the_search() {
    let output = run(&[], "&diff { x } >= 9000000000000000000. &diff { y - x } >= 9000000000000000000.");
    assert!(output.code == 65 && output.stderr.contains("solving stopped because of errors"), "{output:?}");
}

#[test]
fn ground_output_is_solved_as_the_program_is() {
    for text in [
        "{ a }. &diff { x } <= 3 :- a. b :- &diff { x } <= 3.",
        "{ on }. &dom { 0..2 } = x. &dom { -1..1 } = y. a :- &sum { x : on; x; -2*y } >= 2. &distinct { x; y }.",
        "{ p(1; 2) }. &dom { 1 } = x. &sum { x : p(_) } = 1.",
    ] {
        let expected = run(&["0", "--outf=2"], text).witnesses();
        assert!(expected.len() > 2);
        for format in ["--text", "--mode=gringo"] {
            let ground = run(&[format], text).stdout;
            assert_eq!(run(&["0", "--outf=2"], &*ground).witnesses(), expected, "{ground}");
        }
    }
}

#[test]
fn an_explanation_names_the_theory_atoms_of_the_conflict() {
    let text = "&dom { 1..9 } = x.\na :- &sum { x } >= 2.\n:- not a.\n&sum { x } <= 1.\n&sum { y } <= x.";
    let explanation = printed(&["--explain"], text);
    for line in ["-:2: &sum { x } >= 2", "-:3: :- not a.", "-:4: &sum { x } <= 1."] {
        assert!(explanation.contains(line), "{explanation}");
    }
    assert!(!explanation.contains("-:1:") && !explanation.contains("-:5:"), "{explanation}");
}

#[test]
fn an_explanation_that_would_overflow_is_an_error() {
    let text = "&dom { 1..2 } = x. &nsum { x*x*x*x*x } = 7.";
    let output = run(&["--explain"], text);
    assert!(output.code == 65 && output.stderr.contains("no explanation"), "{output:?}");
    assert_eq!(run(&["--explain", "--min-int=-9", "--max-int=9"], text).code, 20);
}

#[test]
fn why_quotes_a_theory_atom() {
    let text = "&dom { 2 } = x. a :- &sum { x } >= 2. b :- not &sum { x } >= 1.";
    let reasons = printed(&["--why=a", "--why=b"], text);
    assert!(reasons.contains(" &sum { x } >= 2 holds"), "{reasons}");
    assert!(reasons.contains(" not &sum { x } >= 1 fails"), "{reasons}");
}

#[test]
fn incremental_mode_adds_variables_in_each_step() {
    let text = "#include <incmode>. &dom { 0 } = x(0).
        #program step(t). &sum { x(t-1); 3 } = x(t).
        #program check(t). #external query(t). &sum { x(t) } >= 5 :- query(t).";
    assert_eq!(printed(&[], text), "query(2)\nAssignment:\nx(0)=0 x(1)=3 x(2)=6\nSATISFIABLE\n");
}
