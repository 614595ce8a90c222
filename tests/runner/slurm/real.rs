//! Runs on a real cluster.

use super::SLURM;
use crate::runner::{Bench, Running, assert_ends, wait_until};
use crate::support::WELLSET;

#[test]
#[ignore = "needs a Slurm cluster"]
fn slurm_gives_the_same_verdicts_as_a_local_run() {
    let bench = Bench::new(1);
    bench.write("set/pick/none.lp", "");
    let liar = bench.solver("denies", "echo UNSATISFIABLE; exit 20");
    let arguments = [liar.as_str(), "--solver=wellset=wellset", "--check", WELLSET];
    let (local, remote) = (
        bench.run("local", &arguments),
        bench.run("remote", &[&arguments[..], &["--slurm", "--", "--mem=500"]].concat()),
    );
    assert_eq!((local.code, remote.code), (1, 1), "{remote:?}");
    let keys = ["instance", "solver", "status", "cost", "check"];
    assert_eq!(
        (bench.records("remote").len(), bench.fields("remote", &keys)),
        (4, bench.fields("local", &keys))
    );
}

fn slurm(bench: &Bench, program: &str, arguments: &[&str]) -> String {
    let output = Running::start(&mut bench.command(program, arguments)).finish();
    assert_ends(&output, 0, &[]);
    output.stdout.trim().to_owned()
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn slurm_gets_the_limits_and_a_killed_runner_resumes() {
    let bench = Bench::with_noting_solver(2);
    bench.write("hold-2.lp", "");
    let arguments = [&SLURM[..], &["--time-limit=100", "--memory-limit=200", "--jobs=1"]].concat();
    let start = || {
        let mut runner = bench.runner("out", &arguments);
        Running::start(runner.env("SQUEUE_PARTITION", "other").env("SCANCEL_STATE", "PENDING"))
    };
    let runner = start();
    wait_until(|| bench.has("pids") && bench.records("out").len() == 1);
    let first = format!("--jobs={}", bench.read("out/slurm/id"));
    assert_eq!(slurm(&bench, "squeue", &["--noheader", "--format=%l %m", &first]), "3:00 456M");
    runner.end_with("KILL");

    let runner = start();
    wait_until(|| bench.read("calls") == "1.lp\n2.lp\n2.lp\n");
    assert_eq!(slurm(&bench, "squeue", &["--noheader", &first]), "");
    assert_ends(&runner.end_with("INT"), 130, &[]);
    wait_until(|| !bench.has_strays());

    bench.remove("hold-2.lp");
    assert_ends(&start().finish(), 0, &["1 runs to do, 1 done before"]);
    assert_eq!(bench.fields("out", &["instance", "status"]), ["1.lp unsatisfiable", "2.lp unsatisfiable"]);
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn slurm_keeps_a_strangers_job_with_the_same_number() {
    let bench = Bench::with_noting_solver(1);
    let number = slurm(&bench, "sbatch", &["--parsable", "--hold", "--job-name=stranger", "--wrap=true"]);
    bench.write("out/slurm/jobs.json", "[]");
    bench.write("out/slurm/id", &number);
    let output = bench.run("out", &SLURM);
    let state = slurm(&bench, "squeue", &["--noheader", "--format=%T", &format!("--jobs={number}")]);
    slurm(&bench, "scancel", &[&number]);
    assert_ends(&output, 0, &[]);
    assert_eq!(state, "PENDING");
}
