//! `--count` and `--probability`.

use serde_json::{Value, json};

use crate::support::run;

const TWO_TO_THE_100: &str = "1267650600228229401496703205376";

#[test]
fn a_count_has_all_its_digits_and_the_usual_status() {
    let output = run(&["--count"], "{ a(1..100) }.");
    assert!(
        output.stdout.contains(&format!("SATISFIABLE\n\nModels       : {TWO_TO_THE_100}\n")),
        "{output:?}"
    );
    assert!(output.code == 30 && !output.stdout.contains("Answer"));
    for verbosity in ["-V1", "-V0"] {
        let output = run(&["--count", "--outf=2", verbosity], "{ a(1..100) }.");
        assert!(output.stdout.contains(&format!("\"Number\": {TWO_TO_THE_100},")), "{output:?}");
        assert_eq!(output.json()["Models"]["More"], "no");
    }
    assert_eq!(run(&["--count", "-V0"], "{ a }.").stdout, "SATISFIABLE\nModels       : 2\n");

    let output = run(&["--count", "--outf=2", "--explain"], "{ a }. :- a. :- not a.");
    assert_eq!((output.code, &output.json()["Models"]["Number"]), (20, &json!(0)));
    assert!(output.json()["Explanation"].is_object());

    let output = run(&["--count", "--outf=2"], "{ a(1..4) }. :~ a(1). [2] :~ not a(2). [1@1] :- not a(1).");
    let expected = json!({ "Number": 4, "More": "no", "Optimum": "yes", "Optimal": 4, "Costs": [0, 2] });
    assert_eq!(
        (output.code, &output.json()["Result"], &output.json()["Models"]),
        (30, &json!("OPTIMUM FOUND"), &expected)
    );
}

#[test]
fn a_stopped_count_is_a_lower_bound() {
    let wide = "{ in(1..60,1..60) }. :- in(X,Y), in(X+1,Y). :- in(X,Y), in(X,Y+1).";
    for (limit, code) in [("--time-limit=1", 11), ("--models=1000", 10)] {
        let output = run(&["--count", limit], wide);
        let line = output.stdout.lines().find(|line| line.starts_with("Models")).unwrap();
        assert!(output.code == code && line.ends_with('+') && !line.ends_with(" 0+"), "{output:?}");
    }
    let output = run(&["--count", "--memory-limit=1"], wide);
    assert!(output.code == 33 && output.stdout.contains("MEMORY LIMIT"), "{output:?}");
    let output = run(&["--probability=in(1,1)", "--time-limit=0.3", "--outf=2"], wide);
    assert_eq!(
        (output.code, &output.json()["Result"], &output.json()["Probabilities"]),
        (1, &json!("UNKNOWN"), &Value::Null)
    );
}

#[test]
fn probabilities_are_lines_or_an_object() {
    let text = "0.3::at(4). 0.5::at(\"a\\\"b\"). 1e-400::b.";
    let output = run(&["--probability=at(X)", "--probability=b", "-V0"], text);
    assert_eq!(
        (output.code, output.stdout.as_str()),
        (30, "b: 1e-400\nat(4): 0.3\nat(\"a\\\"b\"): 0.5\nSATISFIABLE\n")
    );
    let output = run(&["--probability=at/1", "--count", "--outf=2"], text);
    assert_eq!(output.json()["Probabilities"], json!({ "at(4)": 0.3, "at(\"a\\\"b\")": 0.5 }));
    assert_eq!(output.json()["Models"]["Number"], 8);
    let output = run(&["--probability=a", "--outf=2"], "0::a. :- not a.");
    assert_eq!((output.code, &output.json()["Result"]), (20, &json!("UNSATISFIABLE")));
    let output = run(&["--probability=a"], "0.5::a. :~ a. [1]");
    assert!(output.stdout.contains("a: 0.5") && output.stderr.contains("ignore the objective"), "{output:?}");
    let output = run(&["--probability=a("], "a.");
    assert!(output.code == 65 && output.stderr.contains("<probability>:1:3"), "{output:?}");
}

#[test]
fn each_step_is_counted_and_weighed() {
    let text = "#include <incmode>. #const imin = 3. #program step(t). 0.5::a(t). b(t) :- a(t), not b(t-1).";
    let output = run(&["--count", "--probability=b(T)", "--outf=2"], text).json();
    assert_eq!((&output["Calls"], &output["Models"]["Number"]), (&json!(3), &json!(1 + 2 + 4)));
    assert_eq!(output["Probabilities"], json!({ "b(1)": 0.5, "b(2)": 0.25 }));
}

#[test]
fn what_does_not_go_with_a_sum_is_refused_by_name() {
    let both = [
        "--why=a",
        "--query=a",
        "--enum-mode=brave",
        "--analyze",
        "--compare",
        "--write=a/1:unused.csv",
        "--opt-stop=1",
    ];
    let pairs = both.iter().flat_map(|&other| [("--count", other), ("--probability=a", other)]);
    let only =
        ["--project", "--models=2", "--explain", "--solve-limit=5"].map(|other| ("--probability=a", other));
    for (own, other) in pairs.chain(only) {
        let output = run(&[own, other], "{ a }.");
        let name = other.split('=').next().unwrap();
        assert!(
            output.code == 128 && output.stderr.contains(&format!("cannot be used with '{name}'")),
            "{output:?}"
        );
    }
    for (arguments, text, expected) in [
        (["--count", "--text"], "a.", "needs a search"),
        (["--count", "0"], "a. a?", "a query"),
        (["--probability=a", "--semantics=well-founded"], "a.", "three-valued"),
    ] {
        let output = run(&arguments, text);
        assert!(output.code == 128 && output.stderr.contains(expected), "{output:?}");
    }
}
