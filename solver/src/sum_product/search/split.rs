//! Splits what an assignment leaves of a component.

use fixedbitset::FixedBitSet;

use crate::assignment::Var;
use crate::sum_product::problem::assignment::Assignment;
use crate::sum_product::problem::{Node, Problem};

/// Open variables, and nodes that need a derivation, which share no constraint with others.
pub(super) struct Component {
    /// Ascending.
    pub vars: Vec<Var>,
    pub nodes: Vec<Node>,
    /// Two components with the same key have the same sum.
    pub key: Box<[u8]>,
    pub branch: Var,
}

impl Component {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 4 * (self.vars.len() + self.nodes.len()) + self.key.len()
    }
}

/// A set that can be emptied in constant time.
struct Stamps {
    stamps: Vec<u64>,
    now: u64,
}

impl Stamps {
    fn new(size: usize) -> Self {
        Self { stamps: vec![0; size], now: 1 }
    }

    fn clear(&mut self) {
        self.now += 1;
    }

    fn contains(&self, index: usize) -> bool {
        self.stamps[index] == self.now
    }

    /// Returns whether it is new.
    fn insert(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.stamps[index], self.now) != self.now
    }

    fn remove(&mut self, index: usize) {
        self.stamps[index] = 0;
    }
}

/// What a search from one variable has reached.
#[derive(Default)]
struct Reached {
    vars: Vec<Var>,
    nodes: Vec<Node>,
    /// The sums and derivations that the variables and nodes alone do not describe.
    sums: Vec<usize>,
    derivations: Vec<usize>,
}

pub(super) struct Splitter {
    ranks: Vec<u32>,
    is_marked: FixedBitSet,
    /// The open variables that matter. Any other open one is *idle*: it is a gate that nothing reads any more.
    members: Stamps,
    seen_vars: Stamps,
    seen_nodes: Stamps,
    seen_sums: Stamps,
    seen_derivations: Stamps,
    /// By variable, the constraints of its component that have it.
    scores: Vec<u32>,
}

impl Splitter {
    pub fn new(problem: &Problem, ranks: Vec<u32>) -> Self {
        Self {
            ranks,
            is_marked: problem.marks.iter().map(|mark| mark.lit.var().index()).collect(),
            members: Stamps::new(problem.var_count),
            seen_vars: Stamps::new(problem.var_count),
            seen_nodes: Stamps::new(problem.nodes.len()),
            seen_sums: Stamps::new(problem.sums.len()),
            seen_derivations: Stamps::new(problem.derivations.len()),
            scores: vec![0; problem.var_count],
        }
    }

    /// The components, largest first, and the variables that are in no constraint.
    pub fn split(
        &mut self,
        whole: &Component,
        assignment: &mut Assignment<'_>,
    ) -> (Vec<Component>, Vec<Var>) {
        self.members.clear();
        for seen in
            [&mut self.seen_vars, &mut self.seen_nodes, &mut self.seen_sums, &mut self.seen_derivations]
        {
            seen.clear();
        }
        for &var in whole.vars.iter().filter(|&&var| assignment.is_open(var)) {
            self.members.insert(var.index());
            self.scores[var.index()] = 0;
        }
        // A gate has a greater number than its inputs, so one pass finds the gates that only idle ones read.
        for &var in whole.vars.iter().rev() {
            if self.members.contains(var.index()) && self.is_idle(var, assignment) {
                self.members.remove(var.index());
            }
        }

        let mut components = Vec::new();
        let mut free_vars = Vec::new();
        for &var in &whole.vars {
            if !self.members.contains(var.index()) || !self.seen_vars.insert(var.index()) {
                continue;
            }
            let reached = self.explore(var, assignment);
            if self.scores[var.index()] == 0 && reached.nodes.is_empty() {
                free_vars.push(var);
            } else {
                components.push(self.describe(reached, assignment));
            }
        }
        assignment.reads += whole.vars.len();
        components.sort_by_key(|component| std::cmp::Reverse(component.vars.len()));
        (components, free_vars)
    }

    /// Whether some values of a sum's terms violate its bounds or its assigned thresholds.
    fn constrains(sum: usize, assignment: &Assignment<'_>) -> bool {
        let (reach, allowed) = (assignment.reach[sum], assignment.allowed(sum));
        reach.low < allowed.low || reach.high > allowed.high
    }

    fn is_active(&self, sum: usize, assignment: &Assignment<'_>) -> bool {
        let mut thresholds = assignment.problem.sums[sum].thresholds.iter();
        thresholds.any(|next| self.members.contains(next.lit.var().index()))
            || Self::constrains(sum, assignment)
    }

    fn is_idle(&self, var: Var, assignment: &Assignment<'_>) -> bool {
        let Assignment { problem, occurrences, .. } = assignment;
        let index = var.index();
        occurrences.in_thresholds.get(index).len() == 1
            && !self.is_marked.contains(index)
            && (problem.is_hidden(var) || !problem.projects())
            && occurrences.in_nodes.get(index).is_empty()
            && occurrences.in_terms.get(index).iter().all(|place| !self.is_active(place.sum, assignment))
            && occurrences
                .in_conditions
                .get(index)
                .iter()
                .all(|&next| !assignment.is_live(&problem.derivations[next]))
    }

    fn explore(&mut self, start: Var, assignment: &mut Assignment<'_>) -> Reached {
        let occurrences = assignment.occurrences;
        let mut reached = Reached { vars: vec![start], ..Reached::default() };
        let (mut next_var, mut next_node) = (0, 0);
        loop {
            let derivations = if let Some(&var) = reached.vars.get(next_var) {
                next_var += 1;
                for sum in occurrences.sums_of(var) {
                    self.reach_sum(sum, &mut reached, assignment);
                }
                for &node in occurrences.in_nodes.get(var.index()) {
                    self.reach_node(node, &mut reached, assignment);
                }
                occurrences.in_conditions.get(var.index())
            } else if let Some(&node) = reached.nodes.get(next_node) {
                next_node += 1;
                self.reach_var(assignment.problem.nodes[node as usize].var(), &mut reached);
                occurrences.of_nodes.get(node as usize)
            } else {
                return reached;
            };
            assignment.reads += 2 + 2 * derivations.len();
            for &index in derivations {
                let derivation = &assignment.problem.derivations[index];
                if self.seen_derivations.insert(index) && assignment.is_live(derivation) {
                    reached.derivations.push(index);
                    derivation.vars().for_each(|var| _ = self.reach_var(var, &mut reached));
                    derivation.nodes().for_each(|node| self.reach_node(node, &mut reached, assignment));
                }
            }
        }
    }

    /// Returns whether the variable is a member.
    #[inline]
    fn reach_var(&mut self, var: Var, reached: &mut Reached) -> bool {
        if !self.members.contains(var.index()) {
            return false;
        }
        self.scores[var.index()] += 1;
        if self.seen_vars.insert(var.index()) {
            reached.vars.push(var);
        }
        true
    }

    fn reach_node(&mut self, node: Node, reached: &mut Reached, assignment: &Assignment<'_>) {
        if assignment.needs_derivation(node) && self.seen_nodes.insert(node as usize) {
            reached.nodes.push(node);
        }
    }

    #[inline]
    fn reach_sum(&mut self, sum: usize, reached: &mut Reached, assignment: &mut Assignment<'_>) {
        assignment.reads += 1;
        if !self.seen_sums.insert(sum) || !self.is_active(sum, assignment) {
            return;
        }
        let mut is_untouched = true;
        for var in assignment.problem.sums[sum].vars() {
            assignment.reads += 1;
            is_untouched &= self.reach_var(var, reached);
        }
        if !is_untouched {
            reached.sums.push(sum);
        }
    }

    fn describe(&self, mut reached: Reached, assignment: &mut Assignment<'_>) -> Component {
        let problem = assignment.problem;
        reached.vars.sort_unstable();
        reached.nodes.sort_unstable();
        reached.sums.sort_unstable();
        reached.derivations.sort_unstable();
        let mut key = Vec::new();
        push_ascending(&mut key, reached.vars.iter().map(|var| var.index()));
        push_ascending(&mut key, reached.nodes.iter().map(|&node| node as usize));
        push_ascending(&mut key, reached.derivations.iter().copied());
        push_ascending(&mut key, reached.sums.iter().copied());
        for &sum in &reached.sums {
            // What the open terms must add, and where they start from if a threshold can tell.
            let (reach, allowed) = (assignment.reach[sum], assignment.allowed(sum));
            push_number(&mut key, (allowed.low - reach.low).max(0) as u64);
            push_number(&mut key, (reach.high - allowed.high).max(0) as u64);
            if problem.sums[sum].thresholds.iter().any(|next| self.members.contains(next.lit.var().index())) {
                push_number(&mut key, reach.low as u64);
            }
        }
        assignment.reads += 20 + 2 * key.len();
        let priority =
            |var: &&Var| (!problem.is_hidden(**var), self.ranks[var.index()], self.scores[var.index()]);
        let branch = *reached.vars.iter().rev().max_by_key(priority).expect("a component has a variable");
        Component { vars: reached.vars, nodes: reached.nodes, key: key.into(), branch }
    }
}

/// Seven bits a byte. The eighth says that more follow.
fn push_number(key: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}

/// The length, and then the differences.
fn push_ascending(key: &mut Vec<u8>, numbers: impl ExactSizeIterator<Item = usize>) {
    push_number(key, numbers.len() as u64);
    let mut previous = 0;
    for number in numbers {
        push_number(key, (number - previous) as u64);
        previous = number;
    }
}
