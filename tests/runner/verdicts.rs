//! What a run is recorded as.

use std::time::Duration;

use super::{Bench, assert_ends, signal, wait_until};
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

/// Shell code that keeps this many million bytes in a variable.
fn hold(megabytes: u32) -> String {
    format!("x=$(head -c {megabytes}000000 /dev/zero | tr '\\0' x)")
}

#[test]
fn a_stall_past_the_time_limit_is_a_timeout() {
    let bench = Bench::new(1);
    let solver = bench.solver("stalls", "kill -s STOP $PPID; echo $PPID > supervisor; exec sleep 100");
    let runner = bench.start("out", &[&solver, "--time-limit=2"]);
    wait_until(|| bench.read("supervisor").ends_with('\n'));
    std::thread::sleep(Duration::from_millis(3100));
    signal("CONT", &bench.read("supervisor"));
    assert_ends(&runner.finish(), 0, &[]);
    assert_eq!(bench.fields("out", &["status"]), ["timeout"]);
}

#[test]
fn the_limit_that_came_first_counts() {
    let bench = Bench::new(1);
    let solver = bench.solver("swells", &format!("trap '' TERM; (trap - TERM; sleep 100); {}", hold(100)));
    assert_ends(&bench.run("out", &[&solver, "--time-limit=0.5", "--memory-limit=20"]), 0, &[]);
    assert_eq!(bench.fields("out", &["status"]), ["timeout"]);
}

#[test]
fn stopping_at_its_own_limit_is_no_crash() {
    let bench = Bench::new(1);
    let cases = [
        ("echo UNKNOWN; exit 1", "timeout"),
        ("echo UNKNOWN; exit 0", "timeout"),
        (r#"echo '{"Result": "UNKNOWN"}'; exit 0"#, "timeout"),
        (r#"echo '{"TIME LIMIT": 1}'; exit 1"#, "timeout"),
        ("echo '% TIME LIMIT     : 1'; exit 1", "timeout"),
        ("kill -s XCPU $$", "timeout"),
        ("kill -s ALRM $$", "timeout"),
        ("sh -c 'kill -s XCPU $$'; exit $?", "timeout"),
        ("echo SATISFIABLE; exit 124", "timeout"),
        ("echo SATISFIABLE; exit 11", "satisfiable"),
        ("echo OPTIMUM FOUND; exit 31", "optimum"),
        ("echo UNSATISFIABLE; exit 21", "unsatisfiable"),
        ("echo UNKNOWN; exit 33", "out-of-memory"),
        ("echo SATISFIABLE; exit 43", "out-of-memory"),
        ("echo UNKNOWN; exit 65", "crash"),
        ("echo UNKNOWN; echo '*** ERROR: (clingo): parsing failed' >&2; exit 0", "crash"),
        ("echo UNKNOWN; kill -s SEGV $$", "crash"),
        ("echo UNSATISFIABLE; exit 1", "crash"),
        ("exit 1", "crash"),
    ];
    let mut arguments = vec!["--jobs=4".to_owned()];
    let mut expected = Vec::new();
    for (number, (script, status)) in cases.iter().enumerate() {
        arguments.push(bench.solver(&format!("case{number:02}"), &format!("ulimit -c 0; {script}")));
        expected.push(format!("case{number:02} {status}"));
    }
    // The cases that answer contradict each other.
    assert_ends(&bench.run("out", &arguments.iter().map(String::as_str).collect::<Vec<_>>()), 1, &[]);
    assert_eq!(bench.fields("out", &["solver", "status"]), expected);
}

#[test]
fn wellset_at_its_own_limits_times_out() {
    let bench = Bench::new(0);
    bench.write(
        "set/schur/encoding.lp",
        "1 { in(A,1..5) } 1 :- n(N), A = 1..N. :- in(A,C), in(B,C), in(A+B,C), A <= B.",
    );
    bench.write("set/schur/161.lp", "n(161).");
    let solvers = [
        "--solver=clock=wellset --time-limit=1",
        "--solver=json=wellset --solve-limit=5 --outf=2",
        "--solver=competition=wellset --solve-limit=5 --outf=1",
    ];
    assert_ends(&bench.run("out", &[&solvers[..], &["--check=wellset"]].concat()), 0, &[]);
    assert_eq!(bench.fields("out", &["status", "note"]), ["timeout it stopped at a limit of its own"; 3]);
}

#[test]
fn shared_pages_count_once_and_private_pages_add_up() {
    let bench = Bench::new(1);
    let twelve = |work: &str| format!("for n in 1 2 3 4 5 6 7 8 9 10 11 12; do ({work}; :) & done; wait");
    let shares = bench.solver("shares", &format!("{}; {}; echo SATISFIABLE", hold(16), twelve("sleep 0.5")));
    let owns = bench.solver("owns", &twelve(&format!("{}; sleep 100", hold(16))));
    assert_ends(&bench.run("out", &[&shares, &owns, "--memory-limit=120"]), 0, &[]);
    assert_eq!(bench.fields("out", &["solver", "status"]), ["owns out-of-memory", "shares satisfiable"]);
    let peak = bench.records("out")[0]["peak_memory_mib"].as_f64().unwrap();
    assert!((15.0..90.0).contains(&peak), "{peak}");
}
