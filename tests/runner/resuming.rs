//! Interrupting a run on this machine, and going on with it.

use std::fs;
use std::io::Write;

use super::{Bench, assert_ends, signal, wait_until};
use crate::support::WELLSET;

#[test]
fn a_killed_run_resumes_without_loss_repeat_or_strays() {
    for signal_name in ["KILL", "INT"] {
        let bench = Bench::new(4);
        let (calls, pids, gate) = (bench.path("calls"), bench.path("pids"), bench.path("gate"));
        let script = format!(
            "basename $2 >> {calls}
             case $2 in *3.lp) [ -e {gate} ] || {{ echo $$ >> {pids}; exec sleep 100; }};; esac
             exec {WELLSET} \"$@\""
        );
        let solver = bench.solver("gated", &script);
        let runner = bench.start("out", &[&solver]);
        wait_until(|| fs::read_to_string(&pids).is_ok_and(|text| text.ends_with('\n')));
        assert!(bench.run("out", &[&solver]).stderr.contains("another run"));
        runner.end_with(signal_name);
        wait_until(|| !bench.has_strays());

        fs::File::options()
            .append(true)
            .open(bench.path("out/results.jsonl"))
            .unwrap()
            .write_all(b"{\"format\":1,\"prob")
            .unwrap();
        bench.write("gate", "");
        assert_eq!(bench.run("out", &[&solver]).code, 0);
        assert_eq!(
            bench.fields("out", &["instance", "cost"]),
            ["1.lp [1]", "2.lp [2]", "3.lp [3]", "4.lp [4]"]
        );
        assert_eq!(fs::read_to_string(&calls).unwrap(), "1.lp\n2.lp\n3.lp\n3.lp\n4.lp\n");
    }
}

#[test]
fn changed_settings_are_not_mixed_in() {
    let bench = Bench::new(1);
    assert_eq!(bench.run("out", &[]).code, 0);
    let refusal = |more: &[&str]| {
        Some(bench.run("out", more)).filter(|output| output.code == 2).map(|output| output.stderr).unwrap()
    };
    assert!(refusal(&["--time-limit=5"]).contains("the time limit was `600` and is now `5`"));
    assert!(refusal(&["--solver=wellset=wellset --seed=1"]).contains("the command of wellset"));
    assert_eq!((bench.run("out", &["--repeat=2"]).code, bench.records("out").len()), (0, 2));
    bench.write("set/pick/1.lp", "option(7).");
    assert!(refusal(&[]).contains("the checksum of pick/1.lp"));
}

#[test]
fn an_interrupt_while_asking_for_the_version_is_no_change_of_version() {
    let bench = Bench::new(1);
    bench.write("slow", "[ -e hold ] && : > asked && sleep 100; echo slow 1; echo UNSATISFIABLE; exit 20");
    let solver = "--solver=slow=sh slow";
    assert_ends(&bench.run("out", &[solver]), 0, &[]);
    bench.write("hold", "");
    let runner = bench.start("out", &[solver]);
    wait_until(|| bench.has("asked"));
    assert_ends(&runner.end_with("INT"), 130, &["interrupted"]);
}

#[test]
fn a_signal_to_every_process_records_nothing_and_leaves_no_solver() {
    let bench = Bench::new(1);
    let solver = bench.solver("deaf", "trap '' TERM; echo $$ > pids; echo $PPID > supervisor; sleep 100");
    let runner = bench.start("out", &[&solver]);
    wait_until(|| bench.read("supervisor").ends_with('\n'));
    signal("TERM", &format!("{} {}", runner.child.id(), bench.read("supervisor")));
    assert_ends(&runner.finish(), 130, &[]);
    assert_eq!(bench.read("out/results.jsonl"), "");
    assert!(!bench.has_strays());
}
