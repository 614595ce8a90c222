//! Finds what leaves a program without a model: a minimal set of constraints, or an odd loop.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::{
    Atom, Components, Directive, Graph, HeadKind, Interrupt, Lists, Program, ProgramLit, Sink,
};

use crate::config::Config;
use crate::search::{Found, Request};
use crate::solver::Solver;
use crate::well_founded::three_valued;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blame {
    /// The program has a model.
    Nothing,
    /// Places among the selectors. It is minimal unless an interrupt came first.
    Conflict {
        members: Vec<usize>,
        is_minimal: bool,
        /// One that the members do not read, if they have a model without it. Each literal's atom has a
        /// rule, given by its number, that reads the next; the last reads the first.
        odd_loop: Vec<(ProgramLit, usize)>,
    },
}

/// Each selector is a choice, and stands last in the body of the one constraint, or the condition of
/// the one edge, that it switches on.
pub struct Blamer<'a> {
    program: &'a Program,
    config: Config,
    interrupt: Interrupt,
    rules_of: Lists<u32>,
    /// Over literals, so that an atom shares a component with its negation exactly on an odd loop.
    signed: Graph,
    parities: Components,
}

/// The literals that a rule makes an atom of its head depend on.
fn reads(program: &Program, rule: usize, head: Atom) -> impl Iterator<Item = ProgramLit> {
    let rule = program.get(rule);
    // Around the disjunction, each atom is tied to the next both ways: by shifting, and by a head cycle.
    let place = (rule.kind == HeadKind::Disjunction && rule.head.len() > 1)
        .then(|| rule.head.iter().position(|&atom| atom == head))
        .flatten();
    let next = place.map(|place| rule.head[(place + 1) % rule.head.len()]);
    rule.body.iter().copied().chain(next.into_iter().flat_map(|next| [next.negative(), next.positive()]))
}

fn signed_graph(program: &Program, is_live: impl Fn(usize) -> bool) -> Graph {
    Graph::build(2 * program.atom_bound(), |graph| {
        for (index, rule) in program.rules().enumerate().filter(|&(index, _)| is_live(index)) {
            for &head in rule.head {
                for read in reads(program, index, head) {
                    graph.add(head.positive().index(), read.index() as u32);
                    graph.add(head.negative().index(), (!read).index() as u32);
                }
            }
        }
    })
}

fn lit_at(index: u32) -> ProgramLit {
    let atom = Atom::new(index as usize / 2);
    if index.is_multiple_of(2) { atom.positive() } else { atom.negative() }
}

impl<'a> Blamer<'a> {
    pub fn new(program: &'a Program, config: Config, interrupt: Interrupt) -> Self {
        let rules_of = Lists::build(program.atom_bound(), |lists| {
            (0..)
                .zip(program.rules())
                .for_each(|(index, rule)| rule.head.iter().for_each(|head| lists.add(head.index(), index)));
        });
        // Where only support counts, a positive loop decides nothing.
        let model = three_valued(program, !config.accepts_supported, &interrupt).ok().map(|(model, _)| model);
        let is_open = |lit: ProgramLit| model.as_ref().is_none_or(|model| model.value(lit).is_none());
        let may_hold = |lit: &ProgramLit| model.as_ref().is_none_or(|model| model.value(*lit) != Some(false));
        let signed = signed_graph(program, |rule| {
            let rule = program.get(rule);
            rule.head.iter().any(|head| is_open(head.positive()))
                && (rule.sum.is_some() || rule.body.iter().all(may_hold))
        });
        Self {
            program,
            config: Config { is_incremental: true, domain: None, ..config },
            interrupt,
            rules_of,
            parities: signed.components(),
            signed,
        }
    }

    /// One atom of each odd component, lowest first.
    fn odd_loops(&self) -> Vec<Atom> {
        let is_odd = |atom: &Atom| self.parities.together(atom.positive().index(), atom.negative().index());
        let component = |atom: &Atom| self.parities.of_node[atom.positive().index()];
        let mut atoms: Vec<Atom> = (1..self.program.atom_bound()).map(Atom::new).filter(is_odd).collect();
        atoms.sort_by_key(component);
        atoms.dedup_by_key(|atom| component(atom));
        atoms
    }

    /// The atoms that can matter when only `active` is switched on, and the odd loops are `loops`.
    /// The others always have values that fit, so that leaving them out makes each check cheap.
    fn relevant_part(
        &self,
        selectors: &[Atom],
        active: &[usize],
        loops: &[Atom],
    ) -> (Program, Vec<ProgramLit>) {
        let mut is_off: FixedBitSet = selectors.iter().map(|selector| selector.index()).collect();
        active.iter().for_each(|&place| is_off.remove(selectors[place].index()));
        let mut part = Part { program: Program::default(), renamed: HashMap::new(), pending: Vec::new() };
        let assumptions = active.iter().map(|&place| part.lit(selectors[place].positive())).collect();
        loops.iter().for_each(|atom| _ = part.lit(atom.positive()));
        for rule in self.program.rules().filter(|rule| {
            rule.is_constraint() && rule.body.last().is_none_or(|last| !is_off.contains(last.atom().index()))
        }) {
            part.add(rule, &[]);
        }
        for &directive in &self.program.directives {
            match directive {
                Directive::Edge { from, to, condition } => Some(part.lit(condition))
                    .into_iter()
                    .for_each(|condition| part.program.directive(Directive::Edge { from, to, condition })),
                Directive::External(atom, value) => Some(part.lit(atom.positive()))
                    .into_iter()
                    .for_each(|lit| part.program.directive(Directive::External(lit.atom(), value))),
                _ => {}
            }
        }
        while let Some(atom) = part.pending.pop() {
            for rule in self
                .rules_of
                .get(atom.index())
                .iter()
                .filter(|_| !is_off.contains(atom.index()))
                .map(|&rule| self.program.get(rule as usize))
            {
                match rule.kind {
                    HeadKind::Choice => part.add(rule, &[atom]),
                    HeadKind::Disjunction if rule.head[0] == atom => part.add(rule, rule.head),
                    HeadKind::Disjunction => _ = part.lit(rule.head[0].positive()),
                }
            }
        }
        (part.program, assumptions)
    }

    fn solver(&self, program: Program) -> Option<Solver> {
        let mut solver = Solver::new(self.config.clone(), self.interrupt.clone());
        solver.add_step(program, std::iter::empty(), &self.interrupt).ok().map(|_| solver)
    }

    /// Drops one constraint after another, and with it all that the next refutation does without.
    pub fn blame(&self, selectors: &[Atom]) -> Blame {
        let loops = self.odd_loops();
        // The first `needed` members are in every conflict among the members.
        let (mut members, mut needed): (Vec<usize>, usize) = ((0..selectors.len()).collect(), 0);
        let mut is_refuted = false;
        'shrinking: while !is_refuted || needed < members.len() {
            let (part, lits) = self.relevant_part(selectors, &members, &loops);
            let lit_of: HashMap<usize, ProgramLit> = members.iter().copied().zip(lits).collect();
            let Some(mut solver) = self.solver(part) else { break };
            let mut required = 0;
            while !is_refuted || needed < members.len() && 2 * members.len() > lit_of.len() {
                solver.end_search();
                members[required..needed]
                    .iter()
                    .for_each(|member| solver.engine.add_clause(&[solver.lit(lit_of[member])]));
                required = needed;
                let kept = &members[needed + usize::from(is_refuted)..];
                let mut search = solver.start(&Request {
                    assumptions: kept.iter().map(|member| lit_of[member]).collect(),
                    wants_one: true,
                    ..Request::default()
                });
                match search.next(&mut solver) {
                    Found::Model if is_refuted => needed += 1,
                    Found::Model => return Blame::Nothing,
                    Found::Exhausted => {
                        let blames = search.blames(&solver);
                        members.extract_if(needed.., |member| !blames(lit_of[member])).for_each(drop);
                        is_refuted = true;
                    }
                    _ => break 'shrinking,
                }
            }
        }
        let is_minimal = is_refuted && needed == members.len();
        let odd_loop = if is_minimal && !loops.is_empty() {
            self.guilty_loop(selectors, &members, &loops)
        } else {
            Vec::new()
        };
        Blame::Conflict { is_minimal: is_minimal && !self.interrupt.is_raised(), members, odd_loop }
    }

    /// An odd cycle in the first component that leaves no model together with the members and the ones below it.
    fn guilty_loop(&self, selectors: &[Atom], members: &[usize], loops: &[Atom]) -> Vec<(ProgramLit, usize)> {
        let counts: Vec<usize> = (0..loops.len()).collect();
        let satisfiable = counts.partition_point(|&count| {
            let (part, assumptions) = self.relevant_part(selectors, members, &loops[..count]);
            self.solver(part).is_some_and(|mut solver| {
                solver.start(&Request { assumptions, ..Request::default() }).next(&mut solver) == Found::Model
            })
        });
        let guilty =
            satisfiable.checked_sub(1).map(|place| loops[place]).filter(|_| !self.interrupt.is_raised());
        let path = guilty.and_then(|atom| {
            self.signed.path(atom.positive().index() as u32, atom.negative().index() as u32)
        });
        let mut cycle: Vec<(ProgramLit, usize)> = Vec::new();
        for pair in path.unwrap_or_default().windows(2) {
            let (head, next) = (lit_at(pair[0]), lit_at(pair[1]));
            let read = if head.is_negative() { !next } else { next };
            let rule = self
                .rules_of
                .get(head.atom().index())
                .iter()
                .find(|&&rule| reads(self.program, rule as usize, head.atom()).any(|lit| lit == read));
            cycle.extend(rule.map(|&rule| (read, rule as usize)));
        }
        // So far each literal stands beside the rule that reads it.
        let rules = cycle.iter().map(|&(_, rule)| rule);
        cycle.iter().cycle().skip(cycle.len().saturating_sub(1)).map(|&(lit, _)| lit).zip(rules).collect()
    }
}

/// A part of a program, with its atoms numbered anew.
struct Part {
    program: Program,
    renamed: HashMap<Atom, Atom>,
    /// The atoms whose rules are still to be added.
    pending: Vec<Atom>,
}

impl Part {
    fn lit(&mut self, lit: ProgramLit) -> ProgramLit {
        if lit.is_constant() {
            return lit;
        }
        let atom = *self.renamed.entry(lit.atom()).or_insert_with(|| {
            self.pending.push(lit.atom());
            self.program.new_atom()
        });
        if lit.is_negative() { atom.negative() } else { atom.positive() }
    }

    fn add(&mut self, rule: wellset_program::Rule<'_>, head: &[Atom]) {
        let head: Vec<Atom> = head.iter().map(|atom| self.lit(atom.positive()).atom()).collect();
        let body: Vec<ProgramLit> = rule.body.iter().map(|&lit| self.lit(lit)).collect();
        wellset_program::Rule { head: &head, body: &body, ..rule }.replay(&mut self.program);
    }
}
