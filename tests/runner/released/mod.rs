//! Folders that release 0.1.0 wrote keep reporting and resuming.
//!
//! The folders beside this file are its work on `set/` with `solver.sh`, with the machine's
//! description and paths replaced. It could not unpack `4.lp.xz`, which has two streams.

use std::fs;
use std::path::Path;

use super::{Bench, Running, assert_ends};

const SOLVER: &str = "--solver=s=sh solver.sh";

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let name = entry.unwrap().file_name();
        copy(&from.join(&name), &to.join(&name));
    }
}

fn released() -> Bench {
    let bench = Bench::new(0);
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/runner/released"), bench.0.path());
    bench
}

/// Resumes, and expects the old lines to stay, just these calls of the solver, and all four solved.
#[track_caller]
fn assert_resumes(bench: &Bench, out: &str, calls: &str) {
    let file = format!("{out}/results.jsonl");
    let before = bench.read(&file);
    let resumed = bench.run(out, &[SOLVER]);
    assert_ends(&resumed, 0, &[]);
    assert!(resumed.stdout.contains("pick     s          4/4"), "{resumed:?}");
    assert!(bench.read(&file).starts_with(&before));
    assert_ends(&bench.run(out, &[SOLVER]), 0, &["0 runs to do, 4 done before"]);
    assert_eq!(bench.read("calls"), calls);
    assert_eq!(bench.report(&[out]).stdout, resumed.stdout);
    assert_eq!(bench.read(&format!("{out}/results.csv")).lines().count(), 5);
}

#[test]
fn a_finished_folder_gives_the_same_report() {
    let bench = released();
    let output = bench.report(&["finished", "--out=again"]);
    assert_ends(&output, 0, &["s on pick/4.lp.xz counts as a crash but never started"]);
    assert_eq!(output.stdout, bench.read("finished/table.txt"));
    assert_eq!(bench.read("again/results.csv"), bench.read("finished/results.csv"));
}

#[test]
fn a_killed_run_resumes() {
    let bench = released();
    assert!(bench.report(&["killed"]).stdout.contains("2/2"));
    bench.write("killed/scratch/.tmp1/3.lp", "option(");
    assert_resumes(&bench, "killed", "3.lp\n4.lp\n");
    assert!(!bench.has("killed/scratch"));
}

#[test]
fn a_killed_slurm_run_resumes() {
    let bench = released();
    bench.install_stand_ins();
    assert!(bench.report(&["killed-slurm"]).stdout.contains("1/1"));
    bench.write("queued", "");
    assert_resumes(&bench, "killed-slurm", "3.lp\n4.lp\n");
    assert_eq!(bench.calls_of("scancel"), ["scancel --name=wellset-bench 1"]);
}

#[test]
fn a_job_kept_without_its_cluster_is_sought_where_the_command_says() {
    let bench = released();
    bench.install_stand_ins();
    bench.write("on-sbatch", "run_all_tasks");
    let output = bench.run("killed-slurm", &[SOLVER, "--slurm", "--", "-Mfar"]);
    assert_ends(&output, 0, &["2 runs to do, 2 done before"]);
    assert_eq!(bench.calls_of("scancel")[0], "scancel --clusters=far --name=wellset-bench 1");
}

#[test]
fn a_killed_slurm_run_resumes_on_a_machine_without_slurm() {
    let bench = released();
    // The path has only what the solver needs.
    let link = "mkdir bin; for name in sh basename tr cut; do ln -s $(command -v $name) bin/; done";
    assert!(bench.command("sh", &["-c", link]).status().unwrap().success());
    let output =
        Running::start(bench.runner("killed-slurm", &[SOLVER]).env("PATH", bench.path("bin"))).finish();
    assert_ends(&output, 0, &["cannot run scancel", "2 runs to do, 2 done before"]);
    assert_eq!(bench.fields("killed-slurm", &["status"]), ["optimum"; 4]);
}

#[test]
fn what_could_not_be_unpacked_is_tried_again() {
    assert_resumes(&released(), "finished", "4.lp\n");
}

#[test]
fn what_could_not_be_unpacked_may_be_repaired() {
    let bench = released();
    bench.write("set/pick/4.lp.xz", liblzma::encode_all(&b"option(5)."[..], 0).unwrap());
    assert_resumes(&bench, "finished", "4.lp\n");
}

#[test]
fn a_real_crash_is_not_tried_again_whatever_it_printed() {
    let bench = released();
    let crashed =
        bench.read("finished/results.jsonl").replace("no process.", "killed by signal 6. no process.");
    bench.write("finished/results.jsonl", crashed);
    assert_ends(&bench.run("finished", &[SOLVER]), 0, &["0 runs to do, 4 done before"]);
}

#[test]
fn results_of_format_1_keep_opening() {
    let bench = Bench::new(0);
    let line = concat!(
        r#"{"format":1,"problem":"p","instance":"i.lp","solver":"s","repeat":1,"status":"optimum","#,
        r#""cost":[3,1],"wall_seconds":1.5,"cpu_seconds":1.4,"peak_memory_mib":9.0,"exit_code":30,"#,
        r#""check":"confirmed","note":"","command":"s -q1","version":"s 1","#,
        r#""input":"0a1b2c3d","time_limit":10.0,"memory_limit_mib":null,"check_command":"clingo","#,
        r#""machine":{"host":"h","system":"Linux","cpu":"c","cores":2,"memory_mib":4096}}"#,
    );
    bench.write("old/results.jsonl", format!("{line}\n"));
    assert_eq!(bench.report(&["old"]).code, 0);
    assert!(
        fs::read_to_string(bench.path("old/results.csv"))
            .unwrap()
            .ends_with("p,i.lp,s,1,optimum,solved,3 1,1.5,1.4,9,confirmed,\n")
    );
    bench.write("new/results.jsonl", line.replace("\"format\":1", "\"format\":99") + "\n");
    assert!(bench.report(&["new"]).stderr.contains("results.jsonl:1: format 99"));
}
