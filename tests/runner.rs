//! `wellset-bench` against stand-in solvers that misbehave in every way.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Output, WELLSET, run_program, sorted};

const BENCH: &str = env!("CARGO_BIN_EXE_wellset-bench");

struct Bench(tempfile::TempDir);

impl Bench {
    /// One problem, whose instance `n.lp` has the optimum `pick(n)` at cost n.
    fn new(instances: u32) -> Self {
        let bench = Self(tempfile::tempdir().unwrap());
        bench.write(
            "set/pick/encoding.lp",
            "1 { pick(X) : option(X) } 1. #minimize { X : pick(X) }. #show pick/1.",
        );
        (1..=instances)
            .for_each(|n| _ = bench.write(&format!("set/pick/{n}.lp"), format!("option({n}..9).")));
        bench
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = PathBuf::from(self.path(name));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        self.path(name)
    }

    fn solver(&self, name: &str, script: &str) -> String {
        format!(
            "--solver={name}=sh {}",
            self.write(name, format!("[ \"$1\" = --version ] && echo stand-in 1 && exit\n{script}\n"))
        )
    }

    fn arguments(&self, out: &str, more: &[&str]) -> Vec<String> {
        ["run", &self.path("set"), "--out", &self.path(out)]
            .iter()
            .chain(more)
            .map(|&word| word.to_owned())
            .collect()
    }

    fn run(&self, out: &str, more: &[&str]) -> Output {
        run_program(BENCH, &self.arguments(out, more).iter().map(String::as_str).collect::<Vec<_>>(), "")
    }

    fn records(&self, out: &str) -> Vec<Value> {
        let text = fs::read_to_string(self.path(&format!("{out}/results.jsonl"))).unwrap_or_default();
        text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
    }

    fn fields(&self, out: &str, keys: &[&str]) -> Vec<String> {
        sorted(self.records(out).iter().map(|record| {
            keys.iter().map(|&key| record[key].to_string().replace('"', "")).collect::<Vec<_>>().join(" ")
        }))
    }

    /// Whether a process runs whose number a stand-in wrote down.
    fn has_strays(&self) -> bool {
        let is_alive = |process: &str| {
            fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|stat| !stat.contains(") Z"))
        };
        fs::read_to_string(self.path("pids")).unwrap().split_whitespace().any(is_alive)
    }
}

fn wait_until(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(60), "waited in vain");
        std::thread::sleep(Duration::from_millis(20));
    }
}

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

#[test]
fn a_killed_run_resumes_without_loss_repeat_or_strays() {
    for signal in ["-KILL", "-INT"] {
        let bench = Bench::new(4);
        let (calls, pids, gate) = (bench.path("calls"), bench.path("pids"), bench.path("gate"));
        let script = format!(
            "basename $2 >> {calls}; case $2 in *3.lp) [ -e {gate} ] || {{ echo $$ >> {pids}; exec sleep 100; }};; esac; exec {WELLSET} \"$@\""
        );
        let solver = bench.solver("gated", &script);
        let mut runner = Command::new(BENCH)
            .args(bench.arguments("out", &[&solver]))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| fs::read_to_string(&pids).is_ok_and(|text| text.ends_with('\n')));
        assert!(bench.run("out", &[&solver]).stderr.contains("another run"));
        Command::new("kill").args([signal, &runner.id().to_string()]).status().unwrap();
        runner.wait().unwrap();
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
fn compressed_instances_are_run_and_other_files_are_explained() {
    let bench = Bench::new(0);
    let mut gz = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bz2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    let mut xz = Vec::new();
    gz.write_all(b"option(1).")
        .and_then(|()| bz2.write_all(b"option(2)."))
        .and_then(|()| lzma_rs::xz_compress(&mut &b"option(3)."[..], &mut xz))
        .unwrap();
    for (name, bytes) in [
        ("a.lp.gz", gz.finish().unwrap()),
        ("b.asp.bz2", bz2.finish().unwrap()),
        ("c.lp.xz", xz),
        ("d.lp.gz", b"torn".to_vec()),
    ] {
        bench.write(&format!("set/pick/instances/{name}"), bytes);
    }
    ["set/pick/notes.md", "set/pick/encoding-old.lp", "set/other/1.lp"]
        .iter()
        .for_each(|name| _ = bench.write(name, ""));
    let output = bench.run("out", &[]);
    assert_eq!(
        bench.fields("out", &["status", "cost"]),
        ["crash null", "optimum [1]", "optimum [2]", "optimum [3]"]
    );
    assert!(
        ["notes.md: its name", "encoding-old.lp: another encoding", "other: it has no encoding.lp"]
            .iter()
            .all(|reason| output.stderr.contains(reason)),
        "{output:?}"
    );
}

#[test]
fn shards_report_together_and_names_stay_text() {
    let bench = Bench::new(3);
    let solvers = ["--solver=<b>x</b>=wellset", "--solver=@SUM(1)=wellset --opt-strategy=usc"];
    for (out, shard) in [("one", "--shard=1/2"), ("two", "--shard=2/2")] {
        assert_eq!(bench.run(out, &[solvers[0], solvers[1], shard]).code, 0);
    }
    let output = run_program(BENCH, &["report", &bench.path("one"), &bench.path("two")], "");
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
fn results_of_format_1_keep_opening() {
    let bench = Bench::new(0);
    let line = r#"{"format":1,"problem":"p","instance":"i.lp","solver":"s","repeat":1,"status":"optimum","cost":[3,1],"wall_seconds":1.5,"cpu_seconds":1.4,"peak_memory_mib":9.0,"exit_code":30,"check":"confirmed","note":"","command":"s -q1","version":"s 1","input":"0a1b2c3d","time_limit":10.0,"memory_limit_mib":null,"check_command":"clingo","machine":{"host":"h","system":"Linux","cpu":"c","cores":2,"memory_mib":4096}}"#;
    bench.write("old/results.jsonl", format!("{line}\n"));
    assert_eq!(run_program(BENCH, &["report", &bench.path("old")], "").code, 0);
    assert!(
        fs::read_to_string(bench.path("old/results.csv"))
            .unwrap()
            .ends_with("p,i.lp,s,1,optimum,solved,3 1,1.5,1.4,9,confirmed,\n")
    );
    bench.write("new/results.jsonl", line.replace("\"format\":1", "\"format\":99") + "\n");
    assert!(
        run_program(BENCH, &["report", &bench.path("new")], "").stderr.contains("results.jsonl:1: format 99")
    );
}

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
