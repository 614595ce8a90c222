//! Runs through stand-ins for Slurm's commands, and on a real cluster.

mod following;
mod real;
mod recovering;
mod submitting;

use super::{Bench, Running, wait_until};

/// Notes each instance in `calls`. It waits on instance N while the file `hold-N.lp` exists.
const SOLVER: &str = r#"[ "$1" = --version ] && echo stand-in 1 && exit
name=${2##*/}
echo "$name" >> calls
while [ -e "hold-$name" ]; do echo $$ >> pids; sleep 0.1; done
cat "$2" > /dev/null && echo UNSATISFIABLE && exit 20"#;

const LOCAL: [&str; 1] = ["--solver=s=sh notes.sh"];
const SLURM: [&str; 2] = [LOCAL[0], "--slurm"];

impl Bench {
    fn with_noting_solver(instances: u32) -> Self {
        let bench = Self::new(instances);
        bench.write("notes.sh", SOLVER);
        bench
    }

    fn with_cluster(instances: u32) -> Self {
        let bench = Self::with_noting_solver(instances);
        bench.install_stand_ins();
        bench
    }

    /// Links, since a script that was just written may be open in a child of another test's thread.
    pub(super) fn install_stand_ins(&self) {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/runner/slurm/stand-in.sh");
        std::fs::create_dir(self.path("bin")).unwrap();
        for name in ["sbatch", "scancel", "scontrol", "squeue"] {
            std::os::unix::fs::symlink(script, self.path(&format!("bin/{name}"))).unwrap();
        }
    }

    /// The calls of one stand-in so far.
    pub(super) fn calls_of(&self, name: &str) -> Vec<String> {
        self.read("commands").lines().filter(|line| line.starts_with(name)).map(str::to_owned).collect()
    }

    /// Starts a runner, and waits until it follows its job.
    fn submit(&self, more: &[&str]) -> Running {
        let runner = self.start("out", &[&SLURM, more].concat());
        wait_until(|| !self.calls_of("squeue").is_empty());
        runner
    }

    fn start_task(&self, number: u32) -> Running {
        let mut task = self.command("sh", &["-c", &self.read("wrap")]);
        Running::start(task.env("SLURM_ARRAY_TASK_ID", number.to_string()))
    }

    fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }
}
