//! What a run is recorded as.

use super::Bench;
use crate::support::{Output, WELLSET, sorted};

#[test]
fn each_misbehaviour_is_recorded_as_what_it_is() {
    let bench = Bench::new(1);
    let pids = bench.path("pids");
    let solvers = [
        bench.solver("hangs", "trap '' TERM; printf 'Answer: 1\\npick(2)\\nOptimization: 2\\n'; sleep 100"),
        bench.solver(
            "forks",
            &format!("setsid sleep 100 & echo $! >> {pids}; (sleep 100 & echo $! >> {pids}); sleep 100"),
        ),
        bench.solver("crashes", "echo SATISFIABLE; kill -SEGV $$"),
        bench.solver("floods", "yes 'Answer: 1' & yes >&2"),
        bench.solver("mumbles", "echo hello"),
        bench.solver("swells", "sh -c 'x=$(head -c 900000000 /dev/zero | tr \"\\0\" x); sleep 100'"),
    ];
    let arguments: Vec<&str> = solvers.iter().map(String::as_str).collect();
    assert_eq!(bench.run("out", &[&arguments[..5], &["--time-limit=0.7", "--jobs=3"]].concat()).code, 0);
    assert_eq!(bench.run("big", &[arguments[5], "--memory-limit=30"]).code, 0);
    let expected = [
        "crashes crash null",
        "floods timeout null",
        "forks timeout null",
        "hangs timeout [2]",
        "mumbles crash null",
    ];
    assert_eq!(bench.fields("out", &["solver", "status", "cost"]), expected);
    assert_eq!(bench.fields("big", &["status", "version"]), ["out-of-memory stand-in 1"]);
    assert!(!bench.has_strays());
}

#[test]
fn a_lie_is_caught_and_never_scores() {
    let bench = Bench::new(1);
    let optimum = |atoms: &str, cost: u32| {
        format!("printf 'Answer: 1\\n{atoms}\\nOptimization: {cost}\\nOPTIMUM FOUND\\n'; exit 30")
    };
    let solvers = [
        bench.solver("denies", "echo UNSATISFIABLE; exit 20"),
        bench.solver("invents", &optimum("pick(0)", 0)),
        bench.solver("miscounts", &optimum("pick(2)", 1)),
        bench.solver("settles", &optimum("pick(2)", 2)),
        format!("--solver=honest={WELLSET} --outf=2"),
    ];
    let arguments: Vec<&str> = solvers.iter().map(String::as_str).collect();
    let output = bench.run("out", &[arguments.as_slice(), &["--check", WELLSET]].concat());
    assert_eq!(
        bench.fields("out", &["solver", "check"]),
        ["denies wrong", "honest confirmed", "invents wrong", "miscounts wrong", "settles wrong"]
    );
    let solved = |output: &Output| {
        sorted(
            output
                .stdout
                .lines()
                .filter(|line| line.starts_with("all") && line.split_whitespace().nth(2) == Some("1/1"))
                .map(|line| line.split_whitespace().nth(1).unwrap().to_owned()),
        )
    };
    assert_eq!((output.code, solved(&output)), (1, vec!["honest".to_owned()]));

    let unchecked = bench.run("unchecked", &arguments[3..]);
    assert!(
        unchecked.code == 1
            && solved(&unchecked).is_empty()
            && unchecked.stdout.contains("disputed: settles on pick/1.lp"),
        "{unchecked:?}"
    );
}
