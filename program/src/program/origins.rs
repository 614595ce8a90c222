//! Which source statement each rule comes from, for explanations and profiles.

/// Consecutive rules with one origin. They end where the next run starts.
#[derive(Clone, Copy, Debug)]
struct Run {
    first_rule: u32,
    origin: u32,
}

/// Maps each rule to the number that [`Sink::origin`](crate::Sink::origin) gave last before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Origins {
    /// Ascending by first rule.
    runs: Vec<Run>,
}

impl Origins {
    /// Gives an origin to the rules from `first_rule` on.
    pub fn start_run(&mut self, first_rule: usize, origin: u32) {
        let first_rule = first_rule as u32;
        // The previous run may have got no rule.
        self.runs.pop_if(|run| run.first_rule == first_rule);
        self.runs.push(Run { first_rule, origin });
    }

    /// The origin that the next statement gets.
    pub fn current(&self) -> Option<u32> {
        self.runs.last().map(|run| run.origin)
    }

    pub fn renumber(&mut self, new_number: &mut impl FnMut(u32) -> u32) {
        for run in &mut self.runs {
            run.origin = new_number(run.origin);
        }
    }

    pub fn of_rule(&self, rule: usize) -> Option<u32> {
        let started = self.runs.partition_point(|run| run.first_rule as usize <= rule);
        self.runs[..started].last().map(|run| run.origin)
    }
}
