//! Tells the variables of a body from the registers that are computed from them.

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::rule::{Goal, Reg, Registers};
use crate::term::Comparison;

/// A set of a body's variables, with a bit for each.
pub(super) type Variables = u32;

/// A body with more variables is not factored, since the search for a split takes cubic time in them.
const MOST_VARIABLES: usize = 20;

/// The number of each variable in a set.
pub(super) fn members(variables: Variables) -> impl Iterator<Item = usize> {
    (0..Variables::BITS as usize).filter(move |number| variables >> number & 1 == 1)
}

/// A goal, and its place in the flow of values.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub goal: Goal,
    /// The variables on which its registers depend.
    pub support: Variables,
    /// The registers that it computes. A goal without any is a test or a generator.
    pub results: SmallVec<[Reg; 1]>,
}

pub(super) struct Body {
    /// A goal that computes a register comes before those that read it.
    pub parts: Vec<Part>,
    /// By number.
    pub variables: Vec<Reg>,
    supports: HashMap<Reg, Variables>,
}

impl Body {
    /// `None` if the goals have too many variables.
    pub fn new(goals: &[Goal], registers: &Registers) -> Option<Self> {
        let mut body = Self { parts: Vec::new(), variables: Vec::new(), supports: HashMap::default() };
        for reg in goals.iter().flat_map(Goal::regs).filter(|&reg| registers.is_constant(reg)) {
            body.supports.insert(reg, 0);
        }
        for reg in goals.iter().filter(|goal| goal.as_positive_atom().is_some()).flat_map(Goal::regs) {
            body.add_variable(reg)?;
        }
        let mut waiting: Vec<&Goal> = goals.iter().collect();
        while !waiting.is_empty() {
            let before = waiting.len();
            waiting.retain(|goal| !body.try_to_add(goal));
            if waiting.len() == before {
                body.add_free_variables(&waiting)?;
            }
        }
        Some(body)
    }

    fn is_known(&self, reg: Reg) -> bool {
        self.supports.contains_key(&reg)
    }

    fn add_variable(&mut self, reg: Reg) -> Option<()> {
        if !self.is_known(reg) {
            self.supports.insert(reg, 1 << self.variables.len());
            self.variables.push(reg);
        }
        (self.variables.len() <= MOST_VARIABLES).then_some(())
    }

    /// Adds what none of the waiting goals can compute. The values of all aggregates become variables at once, so
    /// that an equation between two of them stays a test.
    fn add_free_variables(&mut self, waiting: &[&Goal]) -> Option<()> {
        let is_unknown = |reg: &Reg| !self.is_known(*reg);
        let mut free = Vec::new();
        for goal in waiting {
            match goal {
                Goal::Interval { value, .. } if free.is_empty() && is_unknown(value) => {
                    return self.add_variable(*value);
                }
                Goal::Collection(goal) => free.extend(goal.assignable(|reg| self.is_known(reg))),
                _ => {}
            }
        }
        if free.is_empty() {
            free.push(waiting.iter().flat_map(|goal| goal.regs()).find(is_unknown)?);
        }
        free.into_iter().try_for_each(|reg| self.add_variable(reg))
    }

    /// Adds a goal whose registers are all known, or can be computed by it. Returns whether it is one.
    fn try_to_add(&mut self, goal: &Goal) -> bool {
        let regs = goal.regs();
        let results: SmallVec<[Reg; 1]> = match *goal {
            Goal::Compose { result, ref arguments, .. } if self.is_known(result) => {
                arguments.iter().copied().filter(|&reg| !self.is_known(reg)).collect()
            }
            Goal::Unary { result, .. } | Goal::Binary { result, .. } | Goal::Compose { result, .. }
                if !self.is_known(result) && regs.iter().filter(|&&reg| reg == result).count() == 1 =>
            {
                smallvec![result]
            }
            Goal::Compare { comparison: Comparison::Equal, left, right }
                if self.is_known(left) != self.is_known(right) =>
            {
                smallvec![if self.is_known(left) { right } else { left }]
            }
            _ => SmallVec::new(),
        };
        if regs.iter().any(|reg| !self.is_known(*reg) && !results.contains(reg)) {
            return false;
        }
        let support = self.support_of(&regs);
        for &result in &results {
            self.supports.insert(result, support);
        }
        self.parts.push(Part { goal: goal.clone(), support, results });
        true
    }

    /// The variables on which a register depends. One that is not in the body depends on none.
    pub fn support(&self, reg: Reg) -> Variables {
        self.supports.get(&reg).copied().unwrap_or(0)
    }

    pub fn support_of(&self, regs: &[Reg]) -> Variables {
        regs.iter().fold(0, |support, &reg| support | self.support(reg))
    }

    pub fn all_variables(&self) -> Variables {
        (1 << self.variables.len()) - 1
    }

    /// The registers of some variables.
    pub fn regs_of(&self, variables: Variables) -> Vec<Reg> {
        members(variables).map(|number| self.variables[number]).collect()
    }
}
