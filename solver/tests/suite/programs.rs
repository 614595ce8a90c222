//! Small ground programs, and their stable models by the definition.

use fastrand::Rng;
use wellset_program::{Atom, Directive, HeadKind, Interrupt, Program, ProgramLit, Rule, Sink, Weight};
use wellset_solver::{Config, Found, GroundSolver, Request, Search, Tuning};

/// A set of atoms, with a bit for each. Atom 0 is always in it.
pub type Model = u32;

pub fn holds(model: Model, lit: ProgramLit) -> bool {
    (model >> lit.atom().index() & 1 == 1) != lit.is_negative()
}

pub fn satisfies(model: Model, clause: &[ProgramLit]) -> bool {
    clause.iter().any(|&lit| holds(model, lit))
}

/// The model over the atoms below `atom_bound` that a test of literals describes.
pub fn model_of(atom_bound: usize, is_true: impl Fn(ProgramLit) -> bool) -> Model {
    (0..atom_bound).map(|index| u32::from(is_true(Atom::new(index).positive())) << index).sum()
}

/// The program `{ a1; ..; an }.`, and the literals of its atoms.
pub fn free_atoms<const N: usize>() -> (Program, [ProgramLit; N]) {
    let mut program = Program::default();
    let atoms: [Atom; N] = std::array::from_fn(|_| program.new_atom());
    program.rule(HeadKind::Choice, &atoms, &[]);
    (program, atoms.map(Atom::positive))
}

pub fn random_lit(random: &mut Rng, atom_bound: usize) -> ProgramLit {
    let atom = Atom::new(random.usize(1..atom_bound));
    if random.bool() { atom.positive() } else { atom.negative() }
}

pub fn random_lits(random: &mut Rng, atom_bound: usize, len: usize) -> Vec<ProgramLit> {
    (0..len).map(|_| random_lit(random, atom_bound)).collect()
}

pub fn random_clause(random: &mut Rng, atom_bound: usize) -> Vec<ProgramLit> {
    let len = [1, 2, 2, 2, 3, 3, 3, 3, 4, 5][random.usize(..10)];
    random_lits(random, atom_bound, len)
}

/// Adds `count` atoms, with rules of all kinds and with costs. The bodies may have earlier atoms too.
pub fn add_random_rules(program: &mut Program, random: &mut Rng, count: usize) {
    let atoms: Vec<Atom> = (0..count).map(|_| program.new_atom()).collect();
    let bound = program.atom_bound();
    let (free, derived) = atoms.split_at(random.usize(count / 2..=count));
    program.rule(HeadKind::Choice, free, &[]);
    for _ in 0..random.usize(..=3 * derived.len()) {
        let head = derived[random.usize(..derived.len())];
        let other = derived[random.usize(..derived.len())];
        let len = random.usize(1..=2);
        let body = random_lits(random, bound, len);
        match random.usize(..7) {
            0 => program.rule(HeadKind::Choice, &[head], &body),
            1 if head != other => program.rule(HeadKind::Disjunction, &[head, other], &body[1..]),
            2 if head != other => {
                program.rule(HeadKind::Disjunction, &[head, other], &body);
                program.normal_rule(head, &[other.positive(), random_lit(random, bound)]);
                program.normal_rule(other, &[head.positive()]);
            }
            3 => {
                let lits = random_lits(random, bound, 5);
                let terms: Vec<_> = lits.into_iter().map(|lit| (lit, random.i64(1..4))).collect();
                program.weight_rule(head, random.i64(2..7), &terms);
            }
            _ => program.normal_rule(head, &body),
        }
    }
    for _ in 0..random.usize(..=count) {
        program.constraint(&random_lits(random, bound, 3));
    }
    for lit in random_lits(random, bound, count) {
        program.directive(Directive::Minimize { priority: random.i64(0..2), lit, weight: random.i64(-3..6) });
    }
    program.end_step();
}

/// Whether `subset` satisfies the rule's reduct by `model`.
fn satisfies_reduct(rule: Rule<'_>, model: Model, subset: Model) -> bool {
    let is_true = |lit: ProgramLit| holds(if lit.is_negative() { model } else { subset }, lit);
    let body_holds = match rule.sum {
        Some(sum) => {
            let true_terms = rule.weighted_body().filter(|&(lit, _)| is_true(lit));
            true_terms.map(|(_, weight)| weight).sum::<Weight>() >= sum.bound
        }
        None => rule.body.iter().all(|&lit| is_true(lit)),
    };
    let mut heads = rule.head.iter().map(|head| head.positive());
    match rule.kind {
        _ if !body_holds => true,
        HeadKind::Choice => heads.all(|head| holds(subset, head) || !holds(model, head)),
        HeadKind::Disjunction => heads.any(|head| holds(subset, head)),
    }
}

fn is_acyclic(program: &Program, model: Model) -> bool {
    let mut edges = Vec::new();
    for directive in &program.directives {
        if let &Directive::Edge { from, to, condition } = directive
            && holds(model, condition)
        {
            edges.push((from, to));
        }
    }
    // An edge that none leads to is on no cycle.
    while let Some(index) = edges.iter().position(|&(from, _)| edges.iter().all(|&(_, to)| to != from)) {
        edges.swap_remove(index);
    }
    edges.is_empty()
}

/// In ascending order.
pub fn stable_models(program: &Program) -> Vec<Model> {
    let is_model = |model, subset| program.rules().all(|rule| satisfies_reduct(rule, model, subset));
    let is_minimal = |model: Model| {
        let atoms = model & !1;
        let mut subset = atoms;
        while subset != 0 {
            subset = (subset - 1) & atoms;
            if is_model(model, subset | 1) {
                return false;
            }
        }
        true
    };
    let candidates = (1..1 << program.atom_bound()).step_by(2);
    candidates
        .filter(|&model| is_model(model, model) && is_acyclic(program, model) && is_minimal(model))
        .collect()
}

/// Highest priority first.
pub fn costs_of(program: &Program, model: Model) -> Vec<Weight> {
    let mut by_priority = std::collections::BTreeMap::new();
    for directive in &program.directives {
        if let &Directive::Minimize { priority, lit, weight } = directive {
            *by_priority.entry(-priority).or_insert(0) += if holds(model, lit) { weight } else { 0 };
        }
    }
    by_priority.into_values().collect()
}

/// Most of these run every technique at once, on 1 to 3 threads.
pub fn random_tuning(random: &mut Rng) -> Tuning {
    Tuning {
        seed: random.u64(..4),
        has_tiny_intervals: random.usize(..4) > 0,
        threads: random.usize(1..=3),
        ..Tuning::default()
    }
}

pub fn add_step(solver: &mut GroundSolver, step: Program) {
    solver.add_step(step, std::iter::empty(), &Interrupt::default()).unwrap();
}

pub fn solver_with(config: Config, program: &Program) -> GroundSolver {
    let mut solver = GroundSolver::new(config, Interrupt::default());
    add_step(&mut solver, program.clone());
    solver
}

pub fn incremental_solver(program: &Program) -> GroundSolver {
    solver_with(Config { is_incremental: true, ..Config::default() }, program)
}

/// The models of a search, in its order, and the solver after it.
pub fn solve(solver: GroundSolver, request: &Request) -> (Vec<Model>, GroundSolver) {
    let atom_bound = solver.atom_bound();
    let mut search = Search::start(solver, request);
    let mut models = Vec::new();
    loop {
        match search.advance() {
            Found::Model | Found::Better => models.push(model_of(atom_bound, |lit| search.is_true(lit))),
            Found::Optimum => {}
            Found::Exhausted => return (models, search.finish()),
            other => panic!("the search has ended with {other:?}"),
        }
    }
}
