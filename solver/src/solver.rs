//! The solver's front door: take a ground program, step by step.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use wellset_program::{
    Atom, Directive, External, HeadKind, Heuristic, Interrupt, Interrupted, Lit as AtomLit, Modifier,
    Program, Weight,
};

use crate::cdcl::{Action, Change, Engine, Lit};
use crate::config::{Config, DomainDefaults};
use crate::search::Objective;
use crate::statistics::{ProblemCounts, SearchCounts};
use crate::translate::{Structure, UNMAPPED, translate};
use crate::well_founded::evaluate;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Interrupted,
    /// A rule derives an atom that an earlier step has settled.
    Redefinition(Atom),
    /// The weights at this priority do not add up within 64 bits.
    CostOverflow(i64),
}

impl From<Interrupted> for Error {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

#[derive(Clone, Debug)]
pub struct Solver {
    pub(crate) config: Config,
    pub(crate) engine: Engine,
    /// By atom.
    pub(crate) lits: Vec<Lit>,
    /// The atoms whose values are assumed anew in each search.
    pub(crate) externals: BTreeMap<Atom, External>,
    /// The assumptions that came with the last step.
    pub(crate) assumed: Vec<Lit>,
    pub(crate) objective: Objective,
    /// The literal that guards what the last search added.
    pub(crate) last_guard: Option<Lit>,
    /// The value that a heuristic prefers for an atom whatever else holds, after its priority.
    pub(crate) preferences: BTreeMap<Atom, (i64, Option<Lit>)>,
    projection: Option<Vec<AtomLit>>,
    counts: ProblemCounts,
}

impl Solver {
    pub fn new(config: Config, interrupt: Interrupt) -> Self {
        let engine = Engine::new(config.tuning.clone(), interrupt);
        let (externals, assumed, objective, last_guard, preferences, projection, counts) = Default::default();
        Self {
            config,
            engine,
            lits: vec![Lit::TRUE],
            externals,
            assumed,
            objective,
            last_guard,
            preferences,
            projection,
            counts,
        }
    }

    #[inline]
    pub(crate) fn lit(&self, lit: AtomLit) -> Lit {
        self.lits[lit.atom().index()].negated_if(lit.is_negative())
    }

    /// Takes a step's rules and directives. `shown` lists the conditions of its shown atoms.
    pub fn add_step(&mut self, program: Program, shown: impl Iterator<Item = AtomLit>) -> Result<(), Error> {
        self.end_search();
        let (first_new, first_var) = (self.lits.len(), self.engine.trail.vars());
        self.lits.resize(program.atom_bound(), UNMAPPED);
        self.count(&program);
        let inputs = self.declare_externals(&program, first_new)?;
        let given = inputs.ones().map(|atom| {
            let lit = self.lits[atom];
            (Atom::new(atom), (!self.engine.trail.is_open(lit)).then(|| self.engine.trail.is_true(lit)))
        });
        let evaluation = evaluate(&program, given, !self.config.accepts_supported, &self.engine.interrupt)?;
        let structure = translate(
            &program,
            &evaluation,
            |atom| !inputs[atom.index()],
            (&mut self.engine, &mut self.lits, &mut self.counts),
        )?;
        self.directives(&program.directives)?;
        if let Some(defaults) = self.config.domain {
            self.apply_domain_defaults(defaults, &program, &structure, shown, first_new);
        }
        drop(program);
        if self.engine.settle() && first_var == 1 && self.engine.trail.lits.len() > 1 {
            self.engine.remove_fixed_literals();
        }
        self.engine.score_new_variables(first_var);
        Ok(())
    }

    /// Returns the atoms that this step's rules do not define; each has a literal.
    fn declare_externals(&mut self, program: &Program, first_new: usize) -> Result<FixedBitSet, Error> {
        let mut inputs = FixedBitSet::with_capacity(program.atom_bound());
        inputs.insert_range(1.min(first_new)..first_new);
        let mut is_head = FixedBitSet::with_capacity(program.atom_bound());
        for &head in program.rules().flat_map(|rule| rule.head) {
            if !is_head.put(head.index()) && head.index() < first_new {
                self.externals.remove(&head).ok_or(Error::Redefinition(head))?;
                inputs.remove(head.index());
            }
        }
        let mut declared = BTreeMap::new();
        for directive in &program.directives {
            if let &Directive::External(atom, value) = directive
                && !is_head[atom.index()]
                && declared.get(&atom) != Some(&External::Release)
            {
                declared.insert(atom, value);
            }
        }
        for (atom, value) in declared {
            if atom.index() >= first_new {
                inputs.insert(atom.index());
                let is_open = self.config.is_incremental || value == External::Free;
                self.lits[atom.index()] = if is_open {
                    self.engine.new_lit(false)
                } else {
                    Lit::TRUE.negated_if(value != External::True)
                };
                self.externals.extend(self.config.is_incremental.then_some((atom, value)));
            }
            self.set_external(atom, value);
        }
        Ok(inputs)
    }

    /// Returns false if the atom is not external, or no longer.
    pub fn set_external(&mut self, atom: Atom, value: External) -> bool {
        let Some(known) = self.externals.get_mut(&atom) else { return false };
        *known = value;
        if value == External::Release {
            self.externals.remove(&atom);
            self.end_search();
            self.engine.add_clause(&[self.lit(atom.negative())]);
        }
        true
    }

    /// Retracts whatever the last search added for itself.
    pub(crate) fn end_search(&mut self) {
        self.engine.leave_team();
        self.engine.tuning = self.config.tuning.clone();
        self.engine.reset();
        self.last_guard.take().into_iter().for_each(|guard| self.engine.add_clause(&[!guard]));
    }

    fn directives(&mut self, directives: &[Directive]) -> Result<(), Error> {
        self.assumed.clear();
        let mut costs: Vec<(i64, Lit, Weight)> = Vec::new();
        for &directive in directives {
            match directive {
                Directive::Minimize { priority, lit, weight } => {
                    costs.push((priority, self.lit(lit), weight))
                }
                Directive::External(..) => {}
                Directive::Project(atom) => {
                    self.projection.get_or_insert_default().extend(atom.map(Atom::positive))
                }
                Directive::Assume(lit) => self.assumed.push(self.lit(lit)),
                Directive::Heuristic(heuristic) if self.config.domain.is_some() => {
                    self.add_heuristic(heuristic)
                }
                Directive::Heuristic(_) => {}
                Directive::Edge { from, to, condition } => {
                    let condition = self.lit(condition);
                    self.engine.freeze(condition);
                    self.engine.acyclicity.add_edge(from, to, condition);
                }
            }
        }
        costs.iter().for_each(|&(_, lit, _)| self.engine.freeze(lit));
        self.objective.extend(&costs).map_err(Error::CostOverflow)
    }

    fn add_heuristic(&mut self, Heuristic { atom, modifier, bias, priority, condition }: Heuristic) {
        let (lit, condition) = (self.lit(atom.positive()), self.lit(condition));
        let sign = |value: Option<bool>| Change::Sign(value.map(|value| value == lit.is_positive()));
        let changes = match modifier {
            Modifier::Level => vec![Change::Level(bias)],
            Modifier::Sign => vec![sign((bias != 0).then_some(bias > 0))],
            Modifier::Factor => vec![Change::Factor(bias.clamp(1, 1 << 16) as f64)],
            Modifier::True | Modifier::False => {
                vec![Change::Level(bias), sign(Some(modifier == Modifier::True))]
            }
            Modifier::Init if self.engine.trail.is_true(condition) => {
                return self.engine.add_initial_score(lit.var(), bias as f64);
            }
            Modifier::Init => return,
        };
        changes
            .into_iter()
            .for_each(|change| self.add_action(atom, Action { var: lit.var(), change, priority }, condition));
    }

    fn add_action(&mut self, atom: Atom, action: Action, condition: Lit) {
        if let (Change::Sign(sign), true) = (action.change, self.engine.trail.is_true(condition)) {
            let known = self.preferences.entry(atom).or_insert((i64::MIN, None));
            if action.priority >= known.0 {
                *known = (action.priority, sign.map(|sign| action.var.lit(sign)));
            }
        }
        self.engine.add_heuristic(action, condition);
    }

    fn apply_domain_defaults(
        &mut self,
        defaults: DomainDefaults,
        program: &Program,
        structure: &Structure,
        shown: impl Iterator<Item = AtomLit>,
        first_new: usize,
    ) {
        let positive = |atoms: &[Atom]| atoms.iter().map(|atom| atom.positive()).collect::<Vec<_>>();
        let disjunctions =
            program.rules().filter(|rule| rule.kind == HeadKind::Disjunction && rule.head.len() > 1);
        let costs = program.directives.iter().filter_map(|directive| match *directive {
            Directive::Minimize { lit, weight, .. } => Some(if weight < 0 { !lit } else { lit }),
            _ => None,
        });
        // Each kind outranks those before it.
        let kinds = [
            (defaults.on_cycles, positive(&structure.on_cycles)),
            (defaults.on_head_cycles, positive(&structure.on_head_cycles)),
            (defaults.in_disjunctions, disjunctions.flat_map(|rule| positive(rule.head)).collect()),
            (defaults.in_objective, costs.collect()),
            (defaults.shown, shown.collect()),
        ];
        let all = (
            kinds.iter().all(|&(is_picked, _)| !is_picked),
            (first_new..program.atom_bound()).map(|atom| Atom::new(atom).positive()).collect(),
        );
        for (level, (_, lits)) in
            (1..).zip(kinds.into_iter().chain([all]).filter(|&(is_picked, _)| is_picked))
        {
            for picked in lits {
                let lit = self.lit(picked);
                let sign = defaults.sign.map(|value| Change::Sign(Some(value == lit.is_positive())));
                for change in [
                    defaults.level.then_some(Change::Level(level)),
                    sign,
                    defaults.factor.then_some(Change::Factor(2.0)),
                ]
                .into_iter()
                .flatten()
                {
                    self.add_action(
                        picked.atom(),
                        Action { var: lit.var(), change, priority: -1 },
                        Lit::TRUE,
                    );
                }
                if defaults.init {
                    self.engine.add_initial_score(lit.var(), 100.0 * level as f64);
                }
            }
        }
    }

    fn count(&mut self, program: &Program) {
        self.counts.atoms = program.atom_bound() as u64 - 1;
        self.counts.rules += program.rule_count() as u64;
        for rule in program.rules() {
            self.counts.choice_rules += u64::from(rule.kind == HeadKind::Choice);
            self.counts.disjunctive_rules +=
                u64::from(rule.kind == HeadKind::Disjunction && rule.head.len() > 1);
        }
    }

    /// The atoms of the `#project` statements, if there are any.
    pub fn projection(&self) -> Option<&[AtomLit]> {
        self.projection.as_deref()
    }

    pub fn has_objective(&self) -> bool {
        !self.objective.levels.is_empty()
    }

    pub fn search_counts(&self) -> SearchCounts {
        self.engine.counts
    }

    pub fn problem_counts(&self) -> ProblemCounts {
        let [binary_clauses, long_clauses, linear_constraints] = self.engine.sizes().map(|size| size as u64);
        ProblemCounts {
            minimize_levels: self.objective.levels.len() as u64,
            variables: self.engine.trail.vars() as u64 - 1,
            eliminated: self.engine.eliminated_count() as u64,
            edges: self.engine.acyclicity.edges() as u64,
            binary_clauses,
            long_clauses,
            linear_constraints,
            ..self.counts
        }
    }
}
