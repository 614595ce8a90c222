//! The least fixpoint of Fitting's operator (Fitting 1985), in linear time.
//!
//! Each rule counts the body literals that are not yet true, and *fires* when none is left (Dowling
//! and Gallier 1984). A rule is *dead* once its body is false. Each atom counts its rules that are not
//! dead, and becomes false when none is left.

use wellset_program::{Atom, Interrupt, Interrupted, Lists, Program, ProgramLit, Weight, WeightSum};

use super::interpretation::Interpretation;

/// Marks a dead rule in [`Fixpoint::missing_lits`].
const DEAD: u32 = u32::MAX;

/// Something that has become false.
#[derive(Clone, Copy)]
pub(super) enum Falsified {
    Lit(ProgramLit),
    /// The body of the rule with this index.
    Body(u32),
}

/// The counters of a weight rule.
struct WeightBody {
    rule: u32,
    /// The weight that must still become true. The rule fires when this is no longer positive.
    needed: Weight,
    /// The weight that may still become false. The rule is dead when this is negative.
    slack: Weight,
}

/// For each literal, the bodies in which it occurs.
struct Occurrences {
    /// Indices of rules whose body is a conjunction. Constraints are left out, since they derive nothing.
    conjunctions: Lists<u32>,
    /// Indices into [`Fixpoint::weight_bodies`], each with the literal's weight in that body.
    weight_bodies: Lists<(u32, Weight)>,
}

/// An interpretation that grows towards the fixpoint, with the counters that drive it.
pub(super) struct Fixpoint<'a> {
    program: &'a Program,
    model: Interpretation,
    /// The true literals that the counters do not reflect yet.
    queue: Vec<ProgramLit>,
    /// For each atom, how many of its rules are not dead.
    live_rules: Vec<u32>,
    /// For each rule, how many of its body literals are not yet true, or `DEAD`.
    /// For a weight rule, it only matters whether this is `DEAD`.
    missing_lits: Vec<u32>,
    weight_bodies: Vec<WeightBody>,
    /// Built when the first literal is propagated.
    occurrences: Option<Occurrences>,
    /// What has become false since [`Self::record_falsified`]; `None` while nothing is recorded.
    falsified: Option<Vec<Falsified>>,
}

impl<'a> Fixpoint<'a> {
    /// Sets up the counters, and queues the facts, the `given` values and the atoms without a rule.
    pub fn new(program: &'a Program, given: impl Iterator<Item = (Atom, Option<bool>)>) -> Self {
        let mut fixpoint = Self {
            program,
            model: Interpretation::unknown(program.atom_bound()),
            queue: Vec::new(),
            live_rules: vec![0; program.atom_bound()],
            missing_lits: Vec::with_capacity(program.rule_count()),
            weight_bodies: Vec::new(),
            occurrences: None,
            falsified: None,
        };
        fixpoint.count_rules();
        for (atom, value) in given {
            // This count keeps the loop below from making the atom false for lack of a rule.
            fixpoint.live_rules[atom.index()] = 1;
            match value {
                Some(true) => fixpoint.derive(atom.positive()),
                Some(false) => fixpoint.derive(atom.negative()),
                None => {}
            }
        }
        for atom in 1..program.atom_bound() {
            if fixpoint.live_rules[atom] == 0 {
                fixpoint.derive(Atom::new(atom).negative());
            }
        }
        fixpoint
    }

    /// Gives each rule its counters, and fires the facts.
    fn count_rules(&mut self) {
        for (index, rule) in (0..).zip(self.program.rules()) {
            if let Some(WeightSum { bound, weights }) = rule.sum {
                let slack = weights.iter().sum::<Weight>() - bound;
                self.weight_bodies.push(WeightBody { rule: index, needed: bound, slack });
                if slack < 0 {
                    self.missing_lits.push(DEAD);
                    continue;
                }
            } else if rule.body.is_empty() {
                self.fire(index);
            }
            self.missing_lits.push(rule.body.len() as u32);
            for head in rule.head {
                self.live_rules[head.index()] += 1;
            }
        }
    }

    pub fn model(&self) -> &Interpretation {
        &self.model
    }

    pub fn into_model(self) -> Interpretation {
        self.model
    }

    /// Whether the rule's body is false.
    #[inline]
    pub fn is_dead(&self, rule: usize) -> bool {
        self.missing_lits[rule] == DEAD
    }

    /// From now on, appends to `buffer` whatever becomes false.
    pub fn record_falsified(&mut self, buffer: Vec<Falsified>) {
        self.falsified = Some(buffer);
    }

    /// Stops recording, and returns the buffer.
    pub fn take_falsified(&mut self) -> Vec<Falsified> {
        self.falsified.take().unwrap_or_default()
    }

    /// Makes a literal true. Its consequences are drawn by the next [`Self::propagate`].
    #[inline]
    pub fn derive(&mut self, lit: ProgramLit) {
        if self.model.make_true(lit) {
            self.queue.push(lit);
        }
    }

    /// Draws the consequences of the queued literals, until the fixpoint is reached.
    pub fn propagate(&mut self, interrupt: &Interrupt) -> Result<(), Interrupted> {
        if self.queue.is_empty() {
            return Ok(());
        }
        let occurrences = self.occurrences.take().unwrap_or_else(|| self.list_occurrences());
        while let Some(lit) = self.queue.pop() {
            interrupt.check()?;
            self.record(Falsified::Lit(!lit));
            self.update_conjunctions(lit, &occurrences.conjunctions);
            self.update_weight_bodies(lit, &occurrences.weight_bodies);
        }
        self.occurrences = Some(occurrences);
        Ok(())
    }

    #[inline]
    fn update_conjunctions(&mut self, true_lit: ProgramLit, occurrences: &Lists<u32>) {
        for &rule in occurrences.get((!true_lit).index()) {
            self.kill(rule);
        }
        for &rule in occurrences.get(true_lit.index()) {
            let missing = &mut self.missing_lits[rule as usize];
            if *missing == DEAD {
                continue;
            }
            *missing -= 1;
            if *missing == 0 {
                self.fire(rule);
            }
        }
    }

    #[inline]
    fn update_weight_bodies(&mut self, true_lit: ProgramLit, occurrences: &Lists<(u32, Weight)>) {
        for &(body, weight) in occurrences.get_or_empty(true_lit.index()) {
            self.weight_bodies[body as usize].needed -= weight;
            self.fire_or_kill(body);
        }
        for &(body, weight) in occurrences.get_or_empty((!true_lit).index()) {
            self.weight_bodies[body as usize].slack -= weight;
            self.fire_or_kill(body);
        }
    }

    /// Acts on a weight body if its counters have decided it.
    #[inline]
    fn fire_or_kill(&mut self, weight_body: u32) {
        let WeightBody { rule, needed, slack } = self.weight_bodies[weight_body as usize];
        if needed <= 0 {
            self.fire(rule);
        } else if slack < 0 {
            self.kill(rule);
        }
    }

    /// Handles a body that has become true. A choice or a disjunction makes no atom true.
    #[inline]
    fn fire(&mut self, rule: u32) {
        let rule = self.program.rule_at(rule as usize);
        if rule.is_definite() {
            self.derive(rule.head[0].positive());
        }
    }

    /// Handles a body that has become false.
    #[inline]
    fn kill(&mut self, rule: u32) {
        if self.is_dead(rule as usize) {
            return;
        }
        self.missing_lits[rule as usize] = DEAD;
        self.record(Falsified::Body(rule));
        for head in self.program.rule_at(rule as usize).head {
            self.live_rules[head.index()] -= 1;
            if self.live_rules[head.index()] == 0 {
                self.derive(head.negative());
            }
        }
    }

    #[inline]
    fn record(&mut self, event: Falsified) {
        if let Some(falsified) = &mut self.falsified {
            falsified.push(event);
        }
    }

    fn list_occurrences(&self) -> Occurrences {
        let lit_bound = 2 * self.program.atom_bound();
        let conjunctions = Lists::build(lit_bound, |lists| {
            for (index, rule) in (0..).zip(self.program.rules()) {
                if rule.head.is_empty() || rule.sum.is_some() {
                    continue;
                }
                for lit in rule.body {
                    lists.add(lit.index(), index);
                }
            }
        });
        // A program without weight rules does not pay for a table over all literals.
        let keys = if self.weight_bodies.is_empty() { 0 } else { lit_bound };
        let weight_bodies = Lists::build(keys, |lists| {
            for (index, body) in (0..).zip(&self.weight_bodies) {
                for (lit, weight) in self.program.rule_at(body.rule as usize).weighted_body() {
                    lists.add(lit.index(), (index, weight));
                }
            }
        });
        Occurrences { conjunctions, weight_bodies }
    }
}
