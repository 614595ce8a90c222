//! Runs the case files, whose answers come from clingo, the literature and the definitions.

use serde_json::Value;

use crate::support::{run, sorted};

fn assert_cases(lines: &str) {
    for case in lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let strings = |list: &Value| {
            list.as_array().unwrap().iter().map(|text| text.as_str().unwrap().to_owned()).collect::<Vec<_>>()
        };
        let (name, expect, arguments) = (&case["name"], &case["expect"], strings(&case["args"]));
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).chain(["--outf=2"]).collect();
        let output = run(&arguments, case["program"].as_str().unwrap());
        if expect["result"] == "ERROR" {
            assert!(output.code == 65 && output.stderr.contains(": error: "), "{name}: {output:?}");
            continue;
        }
        assert_eq!(output.json()["Result"], expect["result"], "{name}");
        assert_eq!(output.json()["Models"]["Costs"], expect["cost"], "{name}");
        match expect["models"].as_array() {
            Some(models) => assert_eq!(
                output.witnesses(),
                sorted(models.iter().map(|model| strings(model).join(" "))),
                "{name}"
            ),
            None => assert_eq!(output.witnesses().len(), expect["listed"], "{name}"),
        }
    }
}

#[test]
fn the_language_means_what_it_means_in_clingo() {
    assert_cases(include_str!("cases/language.jsonl"));
}

#[test]
fn the_literature_s_examples_come_out_as_published() {
    assert_cases(include_str!("cases/worked-examples.jsonl"));
}

#[test]
fn reported_faults_of_other_solvers_do_not_occur() {
    assert_cases(include_str!("cases/reports.jsonl"));
}
