//! `wellset-bench` against stand-in solvers that misbehave in every way.

mod inputs;
mod released;
mod reports;
mod resuming;
mod slurm;
mod verdicts;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Output, sorted};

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
        for n in 1..=instances {
            bench.write(&format!("set/pick/{n}.lp"), format!("option({n}..9)."));
        }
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

    /// Empty if there is no such file.
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    /// Runs in the bench's folder, with the stand-in commands of `bin/` first on the path.
    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        command.env("PATH", format!("{}:{}", self.path("bin"), std::env::var("PATH").unwrap()));
        command
    }

    fn runner(&self, out: &str, more: &[&str]) -> Command {
        self.command(BENCH, &[&["run", "set", "--out", out], more].concat())
    }

    fn start(&self, out: &str, more: &[&str]) -> Running {
        Running::start(&mut self.runner(out, more))
    }

    fn run(&self, out: &str, more: &[&str]) -> Output {
        self.start(out, more).finish()
    }

    fn report(&self, folders: &[&str]) -> Output {
        Running::start(&mut self.command(BENCH, &[&["report"], folders].concat())).finish()
    }

    fn records(&self, out: &str) -> Vec<Value> {
        let text = self.read(&format!("{out}/results.jsonl"));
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

/// A process that is killed if its test fails.
struct Running {
    child: Child,
    stdout: tempfile::NamedTempFile,
    stderr: tempfile::NamedTempFile,
}

impl Running {
    fn start(command: &mut Command) -> Self {
        let stdout = tempfile::NamedTempFile::new().unwrap();
        let stderr = tempfile::NamedTempFile::new().unwrap();
        let child =
            command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap()).spawn().unwrap();
        Self { child, stdout, stderr }
    }

    fn finish(mut self) -> Output {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        Output {
            code: self.child.wait().unwrap().code().unwrap_or(-1),
            stdout: fs::read_to_string(&self.stdout).unwrap(),
            stderr: fs::read_to_string(&self.stderr).unwrap(),
        }
    }

    fn end_with(self, signal_name: &str) -> Output {
        signal(signal_name, &self.child.id().to_string());
        self.finish()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn signal(name: &str, process: &str) {
    let kill = format!("kill -s {name} {process}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(90), "waited in vain");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
fn assert_ends(output: &Output, code: i32, messages: &[&str]) {
    assert_eq!(output.code, code, "{output:?}");
    for message in messages {
        assert!(output.stderr.contains(message), "no `{message}` in {output:?}");
    }
}
