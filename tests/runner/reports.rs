//! The table, `results.csv` and `report.html`.

use std::fs;

use super::{Bench, assert_ends};

#[test]
fn shards_report_together_and_names_stay_text() {
    let bench = Bench::new(3);
    let solvers = ["--solver=<b>x</b>=wellset", "--solver=@SUM(1)=wellset --opt-strategy=usc"];
    for (out, shard) in [("one", "--shard=1/2"), ("two", "--shard=2/2")] {
        assert_eq!(bench.run(out, &[solvers[0], solvers[1], shard]).code, 0);
    }
    let output = bench.report(&["one", "two"]);
    assert!(
        output
            .stdout
            .lines()
            .last()
            .unwrap()
            .split_whitespace()
            .take(4)
            .eq(["all", "virtual", "best", "3/3"]),
        "{output:?}"
    );
    let [page, table] =
        ["one/report.html", "one/results.csv"].map(|name| fs::read_to_string(bench.path(name)).unwrap());
    assert!(!page.contains("<b>") && page.contains("&lt;b&gt;x") && page.matches("<svg").count() == 2);
    assert!(table.lines().count() == 7 && table.contains(",'@SUM(1),"));
}

#[test]
fn no_text_becomes_a_formula_under_any_separator() {
    let bench = Bench::new(1);
    assert_ends(&bench.run("out", &[]), 0, &[]);
    let mut record = bench.records("out").remove(0);
    for (text, field) in [
        ("a;=1+1", "a;'=1+1"),
        ("a;+1;-1;@A1", "a;'+1;'-1;'@A1"),
        ("a\t=1", "a\t'=1"),
        ("a|=1", "a|'=1"),
        ("a;  =1", "a;'  =1"),
        ("a;;=1", "a;;'=1"),
        ("a;＝1", "a;'＝1"),
        (" \u{feff}=1", "' \u{feff}=1"),
        ("a;\"=1\"", "\"a;'\"\"=1\"\"\""),
        ("a\n=1", "\"a\n'=1\""),
        ("a\r=1", "\"a\r'=1\""),
        ("a,=1", "\"a,=1\""),
        ("a;b-1 =2", "a;b-1 =2"),
    ] {
        for column in ["problem", "instance", "solver", "note"] {
            record[column] = text.into();
        }
        record["cost"] = [-5].into();
        bench.write("out/results.jsonl", format!("{record}\n"));
        assert_ends(&bench.report(&["out"]), 0, &[]);
        let table = bench.read("out/results.csv");
        assert!(table.contains(&format!("\n{field},{field},{field},1,optimum,solved,-5,")), "{table}");
        assert!(table.ends_with(&format!(",unchecked,{field}\n")), "{table}");
    }
}
