//! Waiting for a job, and what its tasks deliver.

use std::time::{Duration, Instant};

use super::{LOCAL, SLURM};
use crate::runner::{Bench, assert_ends, wait_until};

const NO_CONTROLLER: &str = "echo 'Unable to contact slurm controller' >&2; exit 1";

#[test]
fn one_empty_reply_or_failure_does_not_end_the_wait() {
    let bench = Bench::with_cluster(1);
    let replies = format!(
        "case $(grep -c ^squeue commands) in
             1) exit 0;;
             2) {NO_CONTROLLER};;
             3) echo 'Invalid job id specified' >&2; exit 1;;
             4) task 0;;
         esac"
    );
    bench.write("on-squeue", replies);
    assert_ends(&bench.run("out", &SLURM), 0, &[]);
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"]);
}

#[test]
fn a_job_that_ends_without_its_results_is_an_error() {
    let bench = Bench::with_cluster(2);
    bench.write("on-sbatch", "task 1; echo '77;far'; exit");
    assert_ends(&bench.run("out", &SLURM), 2, &["1 run left no result; see the logs"]);
    assert_eq!(bench.fields("out", &["instance"]), ["2.lp"]);
}

#[test]
fn a_controller_that_never_answers_ends_the_wait_and_loses_nothing() {
    let bench = Bench::with_cluster(1);
    bench.write("on-squeue", NO_CONTROLLER);
    assert_ends(&bench.run("out", &SLURM), 2, &["job 77 may still be running", "Unable to contact"]);
    assert_eq!(bench.calls_of("squeue").len(), 5);
    assert_ends(&bench.start_task(0).finish(), 0, &[]);
    bench.remove("on-squeue");
    assert_ends(&bench.run("out", &SLURM), 0, &["0 runs to do, 1 done before"]);
}

#[test]
fn an_interrupt_is_honoured_whatever_the_controller_does() {
    for (squeue, scancel, message) in [
        (NO_CONTROLLER, "", "interrupted"),
        ("sleep 200", "sleep 200", "cannot cancel Slurm job 77: scancel failed: no answer"),
        ("", "echo 'Access denied' >&2; exit 1", "cannot cancel Slurm job 77: scancel failed: Access denied"),
    ] {
        let bench = Bench::with_cluster(1);
        bench.write("on-squeue", squeue);
        bench.write("on-scancel", scancel);
        let runner = bench.submit(&[]);
        let interrupted = Instant::now();
        assert_ends(&runner.end_with("INT"), 130, &[message]);
        assert!(interrupted.elapsed() < Duration::from_secs(14));
        assert_eq!(bench.calls_of("scancel"), ["scancel 77"]);
        assert_eq!(bench.read("out/slurm/id"), "77");
    }
}

#[test]
fn a_job_that_asks_for_too_long_is_pointed_out() {
    let bench = Bench::with_cluster(1);
    bench.write("on-squeue", "[ -e queued ] && echo '77_[0] QOSMaxWallDurationPerJobLimit'");
    let runner = bench.submit(&[]);
    wait_until(|| std::fs::read_to_string(&runner.stderr).unwrap().contains("set --time"));
    assert_ends(&runner.end_with("INT"), 130, &["QOSMaxWallDurationPerJobLimit"]);
}

#[test]
fn a_requeued_task_repeats_no_run() {
    let bench = Bench::with_cluster(3);
    bench.write("on-scontrol", "echo 'MaxArraySize = 1'");
    bench.write("hold-3.lp", "");
    let runner = bench.submit(&[]);
    let task = bench.start_task(0);
    wait_until(|| bench.has("pids") && bench.records("out").len() == 2);
    assert_ends(&task.end_with("TERM"), 0, &[]);
    // Without the submitting process, the last record stays where the task has put it.
    runner.end_with("KILL");
    bench.remove("hold-3.lp");
    for _ in 0..2 {
        assert_ends(&bench.start_task(0).finish(), 0, &[]);
    }
    assert_ends(&bench.run("out", &SLURM), 0, &["0 runs to do"]);
    assert_eq!(bench.read("calls"), "1.lp\n2.lp\n3.lp\n3.lp\n");
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"; 3]);
}

#[test]
fn a_tasks_error_reaches_the_user_and_spares_its_other_runs() {
    let bench = Bench::with_cluster(1);
    bench.write("set/pick/0.lp.gz", "torn");
    bench.write("on-scontrol", "echo 'MaxArraySize = 1'");
    bench.write("on-sbatch", "run_all_tasks");
    assert_ends(&bench.run("out", &SLURM), 2, &["s on pick/0.lp.gz: cannot unpack", "1 run left no result"]);
    assert_eq!(bench.fields("out", &["instance"]), ["1.lp"]);
    assert_ends(&bench.run("out", &LOCAL), 2, &["1 runs to do, 1 done before"]);
}
