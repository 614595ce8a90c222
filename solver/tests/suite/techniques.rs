//! Each technique of the search, on random programs that have the structure which it looks for.

use fastrand::Rng;
use wellset_program::{Atom, Directive, HeadKind, Program, ProgramLit, Sink, Weight};
use wellset_solver::{Config, Enumeration, Found, Optimization, Request, Search, SearchCounts, Tuning};

use crate::judge::{Case, Judge, random_request};
use crate::programs::*;
use crate::seeds;

/// Judges searches of all kinds on generated programs. `uses` counts the technique, which must have run.
fn check(cases: u64, generate: impl Fn(&mut Rng) -> Program, uses: impl Fn(SearchCounts) -> u64) {
    check_with(cases, generate, uses, |tuning| tuning);
}

fn check_with(
    cases: u64,
    generate: impl Fn(&mut Rng) -> Program,
    uses: impl Fn(SearchCounts) -> u64,
    adjust: impl Fn(Tuning) -> Tuning,
) {
    let mut total = 0;
    for seed in seeds(cases) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let mut program = generate(&mut random);
        program.end_step();
        let models = stable_models(&program);
        for is_incremental in [false, false, false, true] {
            let tuning = adjust(Tuning { has_tiny_intervals: true, ..random_tuning(&mut random) });
            let mut solver = solver_with(Config { tuning, is_incremental, ..Config::default() }, &program);
            for _ in 0..if is_incremental { 3 } else { 1 } {
                let mut request = random_request(&mut random, program.atom_bound());
                if random.bool() {
                    request.enumeration = Enumeration::Models;
                    request.optimization = [Optimization::One, Optimization::Ignore][random.usize(..2)];
                    request.wants_one = true;
                }
                if !solver.has_objective() {
                    request.optimization = Optimization::Ignore;
                }
                let mut search = Search::start(solver, &request);
                Judge::new(&program, &request, &models).run(&mut search, |_, _| Vec::new());
                solver = search.finish();
            }
            total += uses(solver.search_counts());
        }
    }
    assert!(total >= cases / 10, "the technique has run only {total} times");
}

fn add_costs(program: &mut Program, random: &mut Rng, lits: &[ProgramLit]) {
    let heaviest = [1, 3, 50][random.usize(..3)];
    for &lit in lits {
        let priority = i64::from(random.usize(..4) == 0);
        program.directive(Directive::Minimize { priority, lit, weight: random.i64(1..=heaviest) });
    }
}

/// Forbids that the weights of the true terms reach `bound`.
fn forbid_sum(program: &mut Program, terms: &[(ProgramLit, Weight)], bound: Weight) {
    let is_reached = program.new_atom();
    program.weight_rule(is_reached, bound, terms);
    program.constraint(&[is_reached.positive()]);
}

fn forbid_pairs(program: &mut Program, lits: &[ProgramLit]) {
    for (index, &one) in lits.iter().enumerate() {
        for &other in &lits[..index] {
            program.constraint(&[one, other]);
        }
    }
}

fn add_random_constraints(program: &mut Program, random: &mut Rng, atom_bound: usize, most: usize) {
    for _ in 0..random.usize(..=most) {
        let len = random.usize(2..=3);
        program.constraint(&random_lits(random, atom_bound, len));
    }
}

/// Four pigeons with three edges each, to three or four holes.
fn pigeons(random: &mut Rng) -> Program {
    let (mut program, lits) = free_atoms::<12>();
    let mut holes = vec![Vec::new(); if random.usize(..4) == 0 { 3 } else { 4 }];
    for edges in lits.chunks(3) {
        program.constraint(&edges.iter().map(|&lit| !lit).collect::<Vec<_>>());
        random.shuffle(&mut holes);
        for (hole, &lit) in holes.iter_mut().zip(edges) {
            hole.push(lit);
        }
    }
    if random.bool() {
        forbid_sum(&mut program, &holes.remove(0).into_iter().map(|lit| (lit, 1)).collect::<Vec<_>>(), 2);
    }
    for hole in &holes {
        forbid_pairs(&mut program, hole);
    }
    add_random_constraints(&mut program, random, lits.len() + 1, 8);
    add_costs(&mut program, random, &lits);
    program
}

/// Four variables with three values each, and random constraints on them.
fn colourings(random: &mut Rng) -> Program {
    let (mut program, lits) = free_atoms::<12>();
    for values in lits.chunks(3) {
        program.constraint(&values.iter().map(|&lit| !lit).collect::<Vec<_>>());
        forbid_pairs(&mut program, values);
    }
    for _ in 0..random.usize(10..25) {
        program.constraint(&[lits[random.usize(..6)], lits[random.usize(6..12)]]);
    }
    add_random_constraints(&mut program, random, lits.len() + 1, 8);
    add_costs(&mut program, random, &lits);
    program
}

/// Random constraints of five literals, about as many as leave one model.
fn clauses(random: &mut Rng) -> Program {
    let (mut program, mut lits) = free_atoms::<11>();
    for _ in 0..random.usize(180..300) {
        random.shuffle(&mut lits);
        let body: Vec<ProgramLit> =
            lits[..5].iter().map(|&lit| if random.bool() { lit } else { !lit }).collect();
        program.constraint(&body);
    }
    add_costs(&mut program, random, &lits);
    program
}

/// Atoms with several rules of each kind, and constraints that need some of them to be true.
fn many_rules(random: &mut Rng) -> Program {
    let (mut program, free) = free_atoms::<6>();
    let derived: Vec<Atom> = (0..5).map(|_| program.new_atom()).collect();
    for _ in 0..random.usize(8..20) {
        let first = random.usize(..derived.len());
        let heads = [derived[first], derived[random.usize(first..derived.len())]];
        // Most bodies read only earlier atoms, so that few are on cycles.
        let bound = if random.usize(..12) == 0 { program.atom_bound() } else { heads[0].index() };
        let len = random.usize(1..=4);
        let body = random_lits(random, bound, len);
        match random.usize(..8) {
            0 => program.rule(HeadKind::Choice, &heads, &body),
            1 | 2 => program.rule(HeadKind::Disjunction, &heads, &body),
            3 => program.weight_rule(heads[0], 2, &body.iter().map(|&lit| (lit, 1)).collect::<Vec<_>>()),
            _ => program.normal_rule(heads[0], &body),
        }
    }
    for _ in 0..random.usize(..5) {
        program.constraint(&[(); 2].map(|()| derived[random.usize(..derived.len())].negative()));
    }
    let atom_bound = program.atom_bound();
    add_random_constraints(&mut program, random, atom_bound, 5);
    add_costs(&mut program, random, &free);
    program
}

/// Bounds on sums, some of whose weights are huge.
fn sums(random: &mut Rng) -> Program {
    let (mut program, lits) = free_atoms::<9>();
    let heaviest = [1, 1, 4, 1 << 40][random.usize(..4)];
    for _ in 0..4 {
        let mut terms = Vec::new();
        for lit in lits {
            if random.usize(..5) > 0 {
                terms.push((if random.bool() { lit } else { !lit }, random.i64(1..=heaviest)));
            }
        }
        let bound = 1 + terms.iter().map(|&(_, weight)| weight).sum::<Weight>() / 2;
        if random.usize(..4) > 0 {
            forbid_sum(&mut program, &terms, bound);
        } else {
            let is_reached = program.new_atom();
            program.weight_rule(is_reached, bound, &terms);
        }
    }
    let atom_bound = program.atom_bound();
    add_random_constraints(&mut program, random, atom_bound, 5);
    add_costs(&mut program, random, &lits);
    program
}

/// Covers of a random graph, whose costs compete.
fn covers(random: &mut Rng) -> Program {
    let (mut program, lits) = free_atoms::<11>();
    for _ in 0..random.usize(10..40) {
        let len = random.usize(2..=3);
        program.constraint(&(0..len).map(|_| !lits[random.usize(..lits.len())]).collect::<Vec<_>>());
    }
    add_costs(&mut program, random, &lits);
    program
}

/// Literals that cost if they are false, and of which overlapping groups allow only one.
fn packings(random: &mut Rng) -> Program {
    let (mut program, mut lits) = free_atoms::<10>();
    for _ in 0..random.usize(1..5) {
        random.shuffle(&mut lits);
        forbid_pairs(&mut program, &lits[..random.usize(3..7)]);
    }
    add_random_constraints(&mut program, random, lits.len() + 1, 6);
    add_costs(&mut program, random, &lits.map(|lit| !lit));
    program
}

/// A program that stays the same if three groups of atoms are rotated, but now and then for one rule or cost.
fn symmetric(random: &mut Rng) -> Program {
    const GROUP: usize = 4;
    let mut program = Program::default();
    let atoms: Vec<Atom> = (0..3 * GROUP).map(|_| program.new_atom()).collect();
    let free = random.usize(2..=GROUP);
    for group in atoms.chunks(GROUP) {
        program.rule(HeadKind::Choice, &group[..free], &[]);
    }
    for _ in 0..random.usize(4..14) {
        let len = random.usize(1..=4);
        let body = random_lits(random, atoms.len() + 1, len);
        let weights: Vec<Weight> = body.iter().map(|_| random.i64(1..=3)).collect();
        let head = random.usize(free.min(GROUP - 1)..GROUP);
        let kind = random.usize(..7);
        let copies = if random.usize(..25) == 0 { 2 } else { 3 };
        for shift in (0..copies).map(|copy| copy * GROUP) {
            let rotated = |lit: &ProgramLit| {
                let atom = atoms[(lit.atom().index() - 1 + shift) % atoms.len()];
                if lit.is_negative() { atom.negative() } else { atom.positive() }
            };
            let body: Vec<ProgramLit> = body.iter().map(rotated).collect();
            let terms: Vec<_> = body.iter().copied().zip(weights.iter().copied()).collect();
            match kind {
                0 | 1 => program.normal_rule(atoms[head + shift], &body),
                2 => program.weight_rule(atoms[head + shift], 3, &terms),
                3 | 4 if len > 1 => program.constraint(&body),
                _ => program.directive(Directive::Minimize { priority: 0, lit: body[0], weight: weights[0] }),
            }
        }
    }
    program
}

fn graphs(random: &mut Rng) -> Program {
    let (mut program, lits) = free_atoms::<9>();
    let nodes = random.u32(3..8);
    for _ in 0..random.usize(5..16) {
        let condition =
            if random.usize(..10) == 0 { Atom::new(0).positive() } else { random_lit(random, 10) };
        let from = random.u32(..nodes);
        let to = (from + random.u32(1..=nodes - u32::from(condition.atom().index() != 1))) % nodes;
        program.directive(Directive::Edge { from, to, condition });
    }
    add_random_constraints(&mut program, random, lits.len() + 1, 6);
    add_costs(&mut program, random, &lits);
    program
}

#[test]
fn matchings_lose_no_model() {
    check(100, pigeons, |counts| counts.hall_sets);
}

#[test]
fn cutting_planes_lose_no_model() {
    check(100, sums, |counts| counts.cutting_planes);
}

#[test]
fn totalizers_lose_and_repeat_no_model() {
    check(100, sums, |counts| counts.decompositions);
}

#[test]
fn moves_and_cores_lose_no_optimum() {
    check(60, covers, |counts| counts.moves.min(counts.cores));
    check(100, packings, |counts| counts.cores);
}

#[test]
fn breaking_symmetries_keeps_a_best_model() {
    check(200, symmetric, |counts| counts.symmetries);
}

#[test]
fn local_search_loses_and_repeats_no_model() {
    check(100, colourings, |counts| counts.flips);
    check(60, sums, |counts| counts.flips);
}

#[test]
fn a_search_after_an_earlier_model_still_uses_local_search_and_cubes() {
    let mut later = SearchCounts::default();
    for seed in 0..200 {
        let mut program = clauses(&mut Rng::with_seed(seed));
        program.end_step();
        let tuning = Tuning { has_tiny_intervals: true, ..Tuning::default() };
        let solver = solver_with(Config { tuning, is_incremental: true, ..Config::default() }, &program);
        let request = Request { optimization: Optimization::Ignore, ..Request::default() };
        let mut search = Search::start(solver, &request);
        if search.advance() != Found::Model {
            continue;
        }
        let mut solver = search.finish();
        let before = solver.search_counts();
        for atom in (1..12).map(Atom::new) {
            for lit in [atom.positive(), atom.negative()] {
                let mut search =
                    Search::start(solver, &Request { assumptions: vec![lit], ..request.clone() });
                search.advance();
                solver = search.finish();
            }
        }
        later.flips += solver.search_counts().flips - before.flips;
        later.cubes += solver.search_counts().cubes - before.cubes;
    }
    assert!(later.flips > 0 && later.cubes > 0, "{later:?}");
}

#[test]
fn cubes_lose_no_model_on_one_thread_or_several() {
    check(150, clauses, |counts| counts.cubes);
    check_with(150, clauses, |counts| counts.splits, |tuning| Tuning { threads: 3, ..tuning });
}

#[test]
fn supports_without_variables_lose_and_add_no_model() {
    check(200, many_rules, |counts| counts.completions);
}

#[test]
fn edges_are_propagated_as_their_cycles_demand() {
    check(100, graphs, |counts| counts.conflicts);
}
