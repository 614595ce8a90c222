//! What the user has told `sbatch`, after `--` or through the environment.

const JOB_NAME: &str = "wellset-bench";

#[derive(Clone, Copy)]
pub struct UserOptions<'a>(pub &'a [String]);

/// What follows the option's name in a word. `sbatch` accepts the start of a long name for the whole.
fn after_name<'w>(word: &'w str, spelling: &str) -> Option<&'w str> {
    if !spelling.starts_with("--") {
        return word.strip_prefix(spelling);
    }
    let (name, rest) = word.split_at(word.find('=').unwrap_or(word.len()));
    (name.len() > "--".len() && spelling.starts_with(name)).then_some(rest)
}

impl UserOptions<'_> {
    /// As for `sbatch`, the last option counts, and any option counts before a variable.
    fn value(self, spellings: &[&str], variables: &[&str]) -> Option<String> {
        for (position, word) in self.0.iter().enumerate().rev() {
            for spelling in spellings {
                let value = match after_name(word, spelling) {
                    Some("") => self.0.get(position + 1).map(String::as_str),
                    Some(rest) if spelling.starts_with("--") => rest.strip_prefix('='),
                    rest => rest,
                };
                if let Some(value) = value {
                    return Some(value.to_owned());
                }
            }
        }
        variables.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    }

    pub fn job_name(self) -> String {
        self.value(&["--job-name", "-J"], &[]).unwrap_or_else(|| JOB_NAME.to_owned())
    }

    /// `None` too if `sbatch` is to choose among several.
    pub fn cluster(self) -> Option<String> {
        let names = self.value(&["--clusters", "--cluster", "-M"], &["SBATCH_CLUSTERS", "SLURM_CLUSTERS"]);
        names.filter(|names| names != "all" && !names.contains(','))
    }

    pub fn partitions(self) -> Option<String> {
        self.value(&["--partition", "-p"], &["SBATCH_PARTITION"])
    }

    pub fn sets_time(self) -> bool {
        self.value(&["--time", "-t"], &["SBATCH_TIMELIMIT"]).is_some()
    }

    /// `sbatch` refuses two ways of asking for memory at once.
    pub fn sets_memory(self) -> bool {
        let variables = ["SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"];
        self.value(&["--mem", "--mem-per-cpu", "--mem-per-gpu"], &variables).is_some()
    }

    /// All but `--quiet`, which would hide the job's number.
    pub fn passed_on(self) -> Vec<String> {
        self.0.iter().filter(|&word| word != "--quiet" && word != "-Q").cloned().collect()
    }
}
