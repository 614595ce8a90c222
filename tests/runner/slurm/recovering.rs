//! Resuming while the job of a killed runner is still there.

use std::io::Write;

use super::{LOCAL, SLURM};
use crate::runner::{Bench, Running, assert_ends, signal, wait_until};

/// Kills a runner whose one task is in the middle of a compressed instance, and returns that task.
fn abandon_task(bench: &Bench) -> Running {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all(b"option(1).").unwrap();
    bench.write("set/pick/1.lp.gz", packed.finish().unwrap());
    bench.write("hold-1.lp", "");
    bench.submit(&[]).end_with("KILL");
    let task = bench.start_task(0);
    wait_until(|| bench.read("pids").ends_with('\n'));
    task
}

#[test]
fn nothing_is_killed_or_removed_until_the_job_is_over() {
    let bench = Bench::with_cluster(0);
    let task = abandon_task(&bench);
    // The job is slow to end, and the first reply wrongly lacks it.
    bench.write("on-scancel", "exit 0");
    bench.write("on-squeue", "[ -e missed ] || { : > missed; exit 0; }");
    bench.remove("commands");
    let runner = bench.start("out", &LOCAL);
    wait_until(|| bench.calls_of("squeue").len() >= 2);
    bench.remove("hold-1.lp");
    assert_ends(&task.finish(), 0, &[]);
    bench.remove("queued");
    assert_ends(&runner.finish(), 0, &["0 runs to do, 1 done before"]);
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"]);
}

#[test]
fn a_task_that_escapes_the_cancelling_records_no_crash() {
    let bench = Bench::with_cluster(0);
    let task = abandon_task(&bench);
    let signal_task = |signal_name| signal(signal_name, &task.child.id().to_string());
    signal_task("STOP");
    bench.remove("out/slurm/id");
    bench.remove("commands");
    let runner = bench.submit(&[]);
    signal_task("CONT");
    assert_ends(&task.finish(), 2, &["another run has taken over"]);
    bench.remove("hold-1.lp");
    assert_ends(&bench.start_task(0).finish(), 0, &[]);
    assert_ends(&runner.finish(), 0, &[]);
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"]);
}

#[test]
fn a_job_that_cannot_be_cancelled_stops_the_resuming() {
    let bench = Bench::with_cluster(0);
    let task = abandon_task(&bench);
    for code in [0, 1] {
        bench.write("on-scancel", format!("echo 'scancel: error: Access denied' >&2; exit {code}"));
        assert_ends(&bench.run("out", &SLURM), 2, &["Access denied", "job 77 is still in the queue"]);
    }
    assert_eq!(bench.calls_of("sbatch").len(), 1);
    bench.remove("hold-1.lp");
    assert_ends(&task.finish(), 0, &[]);
    bench.remove("queued");
    assert_ends(&bench.run("out", &SLURM), 0, &["Access denied", "0 runs to do"]);
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"]);
}

#[test]
fn an_interrupt_ends_the_wait_for_the_earlier_job() {
    for (scancel, squeue) in
        [("exit 0", ""), ("exit 0", "exit 1"), ("exit 0", "sleep 200"), ("sleep 200", "")]
    {
        let bench = Bench::with_cluster(1);
        bench.submit(&[]).end_with("KILL");
        bench.write("out/scratch/in-use", "");
        bench.write("on-scancel", scancel);
        bench.write("on-squeue", squeue);
        bench.remove("commands");
        let runner = bench.start("out", &SLURM);
        let awaited = if scancel == "exit 0" { "squeue" } else { "scancel" };
        wait_until(|| !bench.calls_of(awaited).is_empty());
        assert_ends(&runner.end_with("INT"), 130, &[]);
        assert!(bench.has("out/slurm/id") && bench.has("out/scratch/in-use"));
    }
}

#[test]
fn the_job_is_sought_on_its_own_cluster_and_under_its_own_name() {
    for (sbatch, scontrol) in [("echo Welcome; reply='77;far'", ""), ("", "echo 'ClusterName = far'")] {
        let bench = Bench::with_cluster(1);
        bench.write("on-sbatch", sbatch);
        bench.write("on-scontrol", scontrol);
        bench.submit(&["--", "-J", "mine"]).end_with("KILL");
        assert_eq!(bench.calls_of("squeue")[0].contains("--clusters=far"), !sbatch.is_empty());
        bench.write("on-scontrol", "echo 'ClusterName = near'");
        bench.remove("commands");
        assert_ends(&bench.run("out", &LOCAL), 0, &[]);
        assert_eq!(bench.calls_of("scancel"), ["scancel --clusters=far --name=mine 77"]);
        assert!(bench.calls_of("squeue").last().unwrap().starts_with("squeue --clusters=far --name=mine "));
    }
}

#[test]
fn a_damaged_record_is_made_again() {
    let bench = Bench::with_cluster(1);
    bench.submit(&[]).end_with("KILL");
    bench.write("out/slurm/0.record", "{\"format\":1,");
    assert_ends(&bench.run("out", &LOCAL), 0, &["0.record is damaged"]);
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"]);
}

#[test]
fn a_submission_without_a_job_number_is_pointed_out() {
    let bench = Bench::with_cluster(1);
    bench.submit(&[]).end_with("KILL");
    bench.remove("out/slurm/id");
    assert_ends(&bench.run("out", &LOCAL), 0, &["an earlier submission left no job number"]);
}
