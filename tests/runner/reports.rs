//! The table, `results.csv` and `report.html`.

use std::fs;

use super::Bench;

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
