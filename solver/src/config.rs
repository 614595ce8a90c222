//! What the solver must know before it translates a program.

/// The value that a variable gets before the search has an opinion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DefaultSign {
    /// Atoms false and bodies true.
    #[default]
    Minimal,
    True,
    False,
    Random,
}

/// Settings that change how fast models are found and in which order, never which exist.
#[derive(Clone, Debug)]
pub struct Tuning {
    pub seed: u64,
    pub random_frequency: f64,
    pub default_sign: DefaultSign,
    pub eliminates: bool,
    pub threads: usize,
    /// Shrinks every interval to almost nothing, so that tests reach each technique.
    pub is_hasty: bool,
    /// The search pauses when the engine has restarted this often in all.
    pub restart_limit: u64,
    pub gauges: Option<std::sync::Arc<crate::Gauges>>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            seed: 0,
            random_frequency: 0.0,
            default_sign: DefaultSign::Minimal,
            eliminates: true,
            threads: 1,
            is_hasty: false,
            restart_limit: u64::MAX,
            gauges: None,
        }
    }
}

impl Tuning {
    pub(crate) fn scaled(&self, interval: u64) -> u64 {
        if self.is_hasty { 1 } else { interval }
    }

    pub(crate) fn for_tester(&self) -> Self {
        Self { is_hasty: self.is_hasty, ..Self::default() }
    }
}

/// A heuristic for all atoms of some kinds, as `--dom-mod` gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DomainDefaults {
    pub level: bool,
    pub sign: Option<bool>,
    pub init: bool,
    pub factor: bool,
    /// If none of the following is set, it applies to all atoms.
    pub on_cycles: bool,
    pub on_head_cycles: bool,
    pub in_disjunctions: bool,
    pub in_objective: bool,
    pub shown: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub tuning: Tuning,
    /// Whether more rules or more searches may follow the first search.
    pub is_incremental: bool,
    /// Whether a model need only be supported, not stable.
    pub accepts_supported: bool,
    /// Whether `#heuristic` statements count, and what holds without them.
    pub domain: Option<DomainDefaults>,
}
