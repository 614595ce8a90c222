//! The count equals enumeration's on the case files, and on those that `WELLSET_CASE_FILES` lists.

use serde_json::Value;
use wellset::cli::Configuration;
use wellset::{Enumeration, Optimization, Options, Solver};

use super::METHODS;
use super::properties::listed;

/// The options about the command's output, which the library does not take.
const FOR_THE_COMMAND: [&str; 4] = ["--mode", "--quiet", "-q", "--out-hide-aux"];

fn grounded(case: &Value, arguments: &[&str], options: Options) -> Option<Solver> {
    let mut solver = Solver::new(options);
    for pair in arguments.windows(2).filter(|pair| pair[0] == "-c") {
        solver.define(pair[1]).ok()?;
    }
    let program = case["program"].as_str()?.into();
    let is_ground = case["args"].as_array()?.contains(&"--mode=clasp".into());
    if is_ground { solver.add_ground("-", program) } else { solver.add_bytes("-", program) }.ok()?;
    solver.ground().ok()?;
    Some(solver)
}

/// Returns whether the case lists models.
fn check(case: &Value, number: u64) -> bool {
    let arguments = case["args"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap());
    let arguments: Vec<&str> = arguments
        .filter(|argument| !FOR_THE_COMMAND.iter().any(|name| argument.split('=').next() == Some(name)))
        .collect();
    if case["expect"]["result"] == "ERROR" {
        return false;
    }
    let configuration = Configuration::parse(arguments.iter().copied()).unwrap();
    let options = configuration.options();
    let solver = grounded(case, &arguments, options.clone()).unwrap_or_else(|| panic!("{}", case["name"]));
    let mut solve = configuration.solve_options(&solver);
    if solver.has_query() || matches!(solve.enumeration, Enumeration::Brave | Enumeration::Cautious) {
        return false;
    }
    if solve.optimization == Optimization::Improve {
        solve.optimization = Optimization::AllOptimal;
    }
    solve.limit = None;
    let expected = listed(solver, &solve);
    for seed in [None, Some(number % METHODS), Some((number + 3) % METHODS)] {
        let mut options = options.clone();
        (options.hasty, options.seed) = (seed.is_some(), seed.unwrap_or(0));
        let count = grounded(case, &arguments, options).unwrap().count_with(&solve).unwrap();
        assert_eq!((count.models, count.costs), expected, "{}, method {seed:?}", case["name"]);
    }
    true
}

#[test]
fn every_case_with_models_is_counted_as_it_is_listed() {
    let own = ["language", "worked-examples", "reports"];
    let own = own.map(|name| format!("{}/tests/cases/{name}.jsonl", env!("CARGO_MANIFEST_DIR")));
    let further = std::env::var("WELLSET_CASE_FILES").unwrap_or_default();
    let mut checked = 0;
    for file in own.iter().map(String::as_str).chain(further.split_whitespace()) {
        for line in std::fs::read_to_string(file).unwrap().lines() {
            checked += u64::from(check(&serde_json::from_str(line).unwrap(), checked));
        }
    }
    println!("{checked} cases");
    assert!(checked > 200);
}
