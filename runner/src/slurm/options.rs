//! What the user has told `sbatch`, after `--` or through the environment.

const DEFAULT_JOB_NAME: &str = "wellset-bench";

/// The words after `--`.
#[derive(Clone, Copy)]
pub struct UserOptions<'a>(pub &'a [String]);

impl UserOptions<'_> {
    pub fn job_name(self) -> String {
        self.value(&["--job-name", "-J"], &[]).unwrap_or_else(|| DEFAULT_JOB_NAME.to_owned())
    }

    /// The cluster to submit to. It is `None` for the local one, and if `sbatch` is to choose among several.
    pub fn cluster(self) -> Option<String> {
        let names = self.value(&["--clusters", "--cluster", "-M"], &["SBATCH_CLUSTERS", "SLURM_CLUSTERS"]);
        names.filter(|names| names != "all" && !names.contains(','))
    }

    /// The partitions to submit to, separated by commas.
    pub fn partitions(self) -> Option<String> {
        self.value(&["--partition", "-p"], &["SBATCH_PARTITION"])
    }

    pub fn sets_time(self) -> bool {
        self.value(&["--time", "-t"], &["SBATCH_TIMELIMIT"]).is_some()
    }

    /// Whether the user asks for memory in any way. `sbatch` refuses two ways at once.
    pub fn sets_memory(self) -> bool {
        let variables = ["SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"];
        self.value(&["--mem", "--mem-per-cpu", "--mem-per-gpu"], &variables).is_some()
    }

    /// The words to pass to `sbatch`: all but `--quiet`, which would hide the job's number.
    pub fn passed_on(self) -> Vec<String> {
        self.0.iter().filter(|&word| word != "--quiet" && word != "-Q").cloned().collect()
    }

    /// The value of an option that has these spellings and these environment variables.
    ///
    /// As in `sbatch`, the last use of the option counts, and a variable counts only if there is none.
    fn value(self, spellings: &[&str], variables: &[&str]) -> Option<String> {
        for (position, word) in self.0.iter().enumerate().rev() {
            let next_word = self.0.get(position + 1).map(String::as_str);
            if let Some(value) = spellings.iter().find_map(|spelling| value_of(spelling, word, next_word)) {
                return Some(value.to_owned());
            }
        }
        variables.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    }
}

/// The option's value, if `word` is a use of this spelling: `-t5`, `-t 5`, `--time=5` or `--time 5`.
fn value_of<'w>(spelling: &str, word: &'w str, next_word: Option<&'w str>) -> Option<&'w str> {
    if !spelling.starts_with("--") {
        let attached = word.strip_prefix(spelling)?;
        return if attached.is_empty() { next_word } else { Some(attached) };
    }
    let (name, value) = match word.split_once('=') {
        Some((name, value)) => (name, Some(value)),
        None => (word, next_word),
    };
    // `sbatch` accepts the start of a long name for the whole.
    let is_this_option = name.len() > "--".len() && spelling.starts_with(name);
    if is_this_option { value } else { None }
}
