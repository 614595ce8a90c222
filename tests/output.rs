//! The parts of the summary that depend on steps, threads, and how an optimisation ends.

use serde_json::json;

use crate::support::run;

/// The top priority costs 3. At the next, one number must go without a colour, which takes very long to prove.
const HARD_OPTIMUM: &str = "{ in(N,1..5) } 1 :- N = 1..161. :- in(A,C), in(B,C), in(A+B,C), A <= B.
    1 { x; y }. :~ x. [3@2,x] :~ y. [3@2,y]
    2 { z(1..3) }. :~ z(I). [5@1,z,I] :~ N = 1..161, not in(N,_). [1@1,N]
    :~ in(N,1), N <= 18. [-2@0,N] #show.";

const THREE_STEPS: &str = "#include <incmode>. #const imax = 3. #const imin = 3. #show.
    #program step(t). 1 { a(t); b(t) } 1. :~ a(t). [1,t] :~ b(t). [1,t]";

fn lines(arguments: &[&str], text: &str) -> Vec<String> {
    let output = run(arguments, text).stdout;
    output.lines().skip(2).filter(|line| !line.contains("Time")).map(str::to_owned).collect()
}

fn field(arguments: &[&str], text: &str, label: &str) -> Option<String> {
    let is_labelled = |line: &&String| line.split(':').next().unwrap().trim() == label;
    Some(lines(arguments, text).iter().find(is_labelled)?.split_once(": ")?.1.to_owned())
}

#[test]
fn a_stopped_optimisation_prints_its_bounds() {
    let stopped = ["-q", "--solve-limit=3000"];
    let report = run(&[&stopped[..], &["--outf=2"]].concat(), HARD_OPTIMUM).json();
    let (lower, upper) = (&report["Bounds"]["Lower"], &report["Bounds"]["Upper"]);
    assert_eq!(upper, &report["Models"]["Costs"]);
    assert!(lower[0] == 3 && lower[1] == 10 && lower[2] == -36, "{lower}");
    let expected = format!("3 [{};{}] [-36;{}]", lower[1], upper[1], upper[2]);
    assert_eq!(field(&stopped, HARD_OPTIMUM, "Bounds"), Some(expected));

    for more in ["-t2", "--opt-strategy=usc"] {
        let report = run(&["-q", "--outf=2", "--solve-limit=20000", more], HARD_OPTIMUM).json();
        assert_eq!(report["Bounds"]["Lower"][0], 3, "{report}");
    }
}

#[test]
fn a_finished_optimisation_and_a_plain_search_print_no_bounds() {
    let text = "1 { a; b; c }. :~ a. [1,a] :~ b. [2,b] :~ c. [2,c]";
    for mode in ["--opt-mode=opt", "--opt-mode=optN", "--opt-mode=enum", "--opt-mode=ignore"] {
        assert_eq!(field(&[mode, "--opt-strategy=usc"], text, "Bounds"), None, "{mode}");
    }
}

#[test]
fn threads_report_a_winner() {
    assert_eq!(field(&["-t3"], "a.", "Threads").unwrap(), "3        (Winner: 0)");
    assert_eq!(field(&[], "a.", "Threads"), None);
    let report =
        run(&["-t2", "--outf=2"], "{ in(P,1..7) } = 1 :- P = 1..8. :- in(P,H), in(Q,H), P < Q.").json();
    assert!(report["Threads"] == 2 && report["Winner"].as_u64().unwrap() < 2, "{report}");
}

#[test]
fn the_separator_stands_between_a_model_s_costs_too() {
    let text = "a. :~ a. [1@1] :~ a. [2@0]";
    assert_eq!(run(&["-V0", "--out-ifs=,"], text).stdout, "a\nOptimization: 1,2\nOPTIMUM FOUND\n");
    assert_eq!(
        run(&["-V0", "--out-ifs=\\n", "--outf=1"], text).stdout,
        "ANSWER\na.\nCOST 1\nCOST 2\nOPTIMUM\n"
    );
    assert_eq!(field(&["-q", "--out-ifs=,"], text, "Optimization").unwrap(), "1 2");
}

#[test]
fn optimal_models_are_counted_in_the_last_call_of_optn_alone() {
    assert_eq!(field(&["-q"], THREE_STEPS, "Optimal"), None);
    assert_eq!(run(&["--outf=2"], THREE_STEPS).json()["Models"]["Optimal"], 1);
    assert_eq!(field(&["-q", "--opt-mode=optN"], THREE_STEPS, "Optimal").unwrap(), "4");
    assert_eq!(field(&["-q", "-e", "brave"], "1 { a; b } 1. :~ a. [1] :~ b. [1]", "Optimal"), None);
}

#[test]
fn the_last_call_alone_can_be_summed_up() {
    let text = "#include <incmode>. #program check(t). :- query(t), t = 0.";
    let ruler = format!("{}|", "-".repeat(90));
    let accumulation = format!("{0} Accumulation {0}|", "=".repeat(38));
    let call = [ruler.as_str(), "Solving...", &ruler];
    let summary = ["SATISFIABLE", "", "Models       : 1"];
    let expected = [&call[..], &call, &summary, &[&accumulation], &summary, &["Calls        : 2"]].concat();
    assert_eq!(lines(&["-q2,2,1", "0"], text), expected);

    let results = |quiet: &str| {
        let report = run(&["--outf=2", quiet], text).json();
        json!([report["Call"][0]["Result"], report["Call"][1]["Result"]])
    };
    assert_eq!(results("-q0,0,0"), json!(["UNSATISFIABLE", "SATISFIABLE"]));
    assert_eq!(results("-q0,0,1"), json!([null, "SATISFIABLE"]));
    assert_eq!(run(&["--outf=2", "-q0,0,1"], "a :-").json()["Call"][0]["Result"], "UNKNOWN");
}

#[test]
fn each_call_s_summary_has_its_own_statistics() {
    let report = run(&["--outf=2", "-q2,2,0", "--stats"], THREE_STEPS).json();
    let choices = |object: &serde_json::Value| object["Stats"]["Core"]["Choices"].as_u64().unwrap();
    assert_eq!(report["Call"].as_array().unwrap().iter().map(choices).sum::<u64>(), choices(&report));
    assert!(choices(&report["Call"][1]) > 0);
}
