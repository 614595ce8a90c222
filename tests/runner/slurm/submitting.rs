//! What `sbatch` is asked for.

use super::SLURM;
use crate::runner::{Bench, Running, assert_ends, wait_until};

/// The `--time` and `--mem` options that a submission of two runs gets.
fn resources(bench: &Bench, more: &[&str], variables: &[(&str, &str)]) -> String {
    bench.write("on-sbatch", "echo 'sbatch: error: refused' >&2; exit 1");
    let mut runner = bench.runner("out", &[&SLURM, more].concat());
    let output = Running::start(runner.envs(variables.iter().copied())).finish();
    assert_ends(&output, 2, &["sbatch: error: refused"]);
    let call = bench.calls_of("sbatch").pop().unwrap();
    let is_resource = |word: &&str| ["--time", "-t", "--mem"].iter().any(|start| word.starts_with(start));
    call.split(' ').filter(is_resource).collect::<Vec<_>>().join(" ")
}

#[test]
fn time_and_memory_cover_the_runs_unless_the_user_sets_them() {
    let bench = Bench::with_cluster(2);
    let limit = "--memory-limit=1000";
    assert_eq!(resources(&bench, &[], &[]), "--time=12");
    assert_eq!(resources(&bench, &[limit, "--check=wellset"], &[]), "--time=42 --mem=1256M");
    assert_eq!(resources(&bench, &["--time-limit=999999999"], &[]), "--time=525600");
    assert_eq!(resources(&bench, &[limit, "--", "-t5", "--mem-per-cpu", "9"], &[]), "-t5 --mem-per-cpu");
    assert_eq!(resources(&bench, &[limit, "--", "--mem-per-c=9"], &[]), "--time=12 --mem-per-c=9");
    assert_eq!(resources(&bench, &["--", "--time-min=1"], &[]), "--time=12 --time-min=1");
    assert_eq!(resources(&bench, &[limit], &[("SBATCH_TIMELIMIT", "5"), ("SBATCH_MEM_PER_CPU", "9")]), "");
    bench.write("on-scontrol", "echo 'MaxArraySize = 1'");
    assert_eq!(resources(&bench, &[], &[]), "--time=23");
}

#[test]
fn the_time_stays_within_what_the_partition_allows() {
    let bench = Bench::with_cluster(2);
    let partitions = "echo 'PartitionName=short Default=YES DefaultTime=NONE MaxTime=00:30:00'
                      echo 'PartitionName=long Default=NO MaxTime=1-01:00:00'
                      echo 'PartitionName=free Default=NO MaxTime=UNLIMITED'";
    bench.write("on-scontrol", partitions);
    let limit = "--time-limit=120000";
    assert_eq!(resources(&bench, &[], &[]), "--time=12");
    assert_eq!(resources(&bench, &[limit], &[]), "--time=30");
    assert_eq!(resources(&bench, &[limit, "--", "-p", "long"], &[]), "--time=1500");
    assert_eq!(resources(&bench, &[limit], &[("SBATCH_PARTITION", "free")]), "--time=2002");
}

#[test]
fn the_array_fits_the_cluster_and_makes_each_run_once() {
    let refusal = "echo 'sbatch: error: Invalid job array specification' >&2; exit 1";
    for (scontrol, tries) in [
        ("echo 'MaxArraySize            = 2'", 1),
        ("echo 'MaxArraySize = 9'; echo 'SchedulerParameters = bf_continue,max_array_tasks=2'", 1),
        ("exit 127", 2),
    ] {
        let bench = Bench::with_cluster(5);
        bench.write("on-scontrol", scontrol);
        bench.write("on-sbatch", format!("[ $last -lt 2 ] || {{ {refusal}; }}; run_all_tasks"));
        assert_ends(&bench.run("out", &SLURM), 0, &[]);
        assert_eq!(bench.calls_of("sbatch").len(), tries);
        assert_eq!(bench.read("calls"), "1.lp\n3.lp\n5.lp\n2.lp\n4.lp\n");
        assert_eq!(bench.records("out").len(), 5);
        assert!(!bench.has("out/slurm"));
    }
}

#[test]
fn a_submission_that_cannot_work_is_an_error() {
    let bench = Bench::with_cluster(1);
    bench.write("on-sbatch", "reply='try later'");
    assert_ends(&bench.run("out", &SLURM), 2, &["no job number, but `try later`"]);
    bench.write("on-scontrol", "echo 'MaxArraySize = 0'");
    assert_ends(&bench.run("out", &SLURM), 2, &["allows no job arrays"]);
    assert!(bench.calls_of("scancel").is_empty());
}

#[test]
fn the_environment_hides_no_job_but_still_sets_the_account() {
    let bench = Bench::with_cluster(1);
    let note = "env | grep -E '^(SQUEUE_|SCANCEL_|SBATCH_|SLURM_CLUSTERS)' | sort >";
    bench.write("on-sbatch", format!("{note} sbatch.env; run_all_tasks"));
    bench.write("on-squeue", format!("{note} squeue.env"));
    bench.write("on-scancel", format!("{note} scancel.env"));
    let mut runner = bench.runner("out", &[&SLURM[..], &["--", "--quiet"]].concat());
    for name in ["SQUEUE_STATES", "SCANCEL_STATE", "SLURM_CLUSTERS", "SBATCH_ACCOUNT", "SBATCH_WAIT"] {
        runner.env(name, "x");
    }
    assert_ends(&Running::start(&mut runner).finish(), 0, &[]);
    let seen = bench.read("sbatch.env");
    assert!(seen.contains("SBATCH_ACCOUNT=x") && !seen.contains("SBATCH_WAIT="), "{seen}");
    for file in ["squeue.env", "scancel.env"] {
        let seen = bench.read(file);
        assert!(!seen.is_empty() && seen.lines().all(|line| line.starts_with("SBATCH_")), "{file}: {seen}");
    }
    assert!(!bench.calls_of("sbatch")[0].contains("--quiet"));
}

#[test]
fn an_interrupt_during_the_submission_cancels_the_job() {
    let bench = Bench::with_cluster(1);
    bench.write("on-sbatch", "kill -s INT $PPID; sleep 0.2");
    assert_ends(&bench.run("out", &SLURM), 130, &[]);
    assert_eq!(bench.calls_of("scancel"), ["scancel 77"]);
}

#[test]
fn an_interrupt_ends_a_submission_that_hangs() {
    for (name, message) in [("scontrol", "interrupted"), ("sbatch", "may be queued")] {
        let bench = Bench::with_cluster(1);
        bench.write(&format!("on-{name}"), "echo $$ > pids; sleep 200");
        let runner = bench.start("out", &SLURM);
        wait_until(|| bench.read("pids").ends_with('\n'));
        assert_ends(&runner.end_with("INT"), 130, &[message]);
        assert!(!bench.has_strays() && !bench.has("queued"));
    }
}
