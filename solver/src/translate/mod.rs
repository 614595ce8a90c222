//! Rules to clauses, linear constraints and loops: Clark's completion of what the well-founded
//! model leaves open.
//!
//! Equal bodies share a variable. An atom with one rule is that rule's body, a body of one literal
//! is that literal, and a constraint's body has no variable at all.

mod bodies;
mod linear;
mod loops;

pub(crate) use linear::{reified_at_least, require_at_least};

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, HeadKind, Interrupt, Interrupted, Lists, Program, ProgramLit, Rule, Weight};

use crate::cdcl::{Engine, Lit};
use crate::cycles::Cycles;
use crate::statistics::ProblemCounts;
use crate::well_founded::Evaluation;

const MOST_EXACT_SUPPORTS: u64 = 8;

/// An atom that has no literal yet.
pub(crate) const UNMAPPED: Lit = Lit(u32::MAX);

/// The engine's literal for one of the program, given that of each atom.
#[inline]
pub(crate) fn lit_of(lits: &[Lit], lit: ProgramLit) -> Lit {
    lits[lit.atom().index()].negated_if(lit.is_negative())
}

pub(crate) struct Translator<'a> {
    program: &'a Program,
    interrupt: &'a Interrupt,
    engine: &'a mut Engine,
    counts: &'a mut ProblemCounts,
    /// By atom.
    lits: &'a mut Vec<Lit>,
    is_live: FixedBitSet,
    /// By atom, its live rules, counted up to 2. One that is not definite counts twice.
    rule_counts: Vec<u8>,
    /// By atom, a literal that it equals, or `TRUE`.
    aliases: Vec<ProgramLit>,
    bodies: bodies::Bodies,
    /// Each atom that needs a support, with a literal that is one.
    supports: Vec<(u32, Lit)>,
    /// Each weight rule, with the literal that equals its body.
    sums: Vec<(u32, Lit)>,
    loops: loops::Loops,
    scratch: Vec<Lit>,
}

/// What `--dom-mod` can select by.
#[derive(Default)]
pub(crate) struct Structure {
    pub on_cycles: Vec<Atom>,
    pub on_head_cycles: Vec<Atom>,
}

/// Gives a literal to each atom for which `is_defined` holds, or to which `lits` gives none.
pub(crate) fn translate(
    program: &Program,
    evaluation: &Evaluation,
    is_defined: impl Fn(Atom) -> bool,
    interrupt: &Interrupt,
    (engine, lits, counts): (&mut Engine, &mut Vec<Lit>, &mut ProblemCounts),
) -> Result<Structure, Interrupted> {
    let _span = tracing::debug_span!("translate").entered();
    let atoms = program.atom_bound();
    let defined = || (1..atoms).map(Atom::new).filter(|&atom| is_defined(atom));
    let model = &evaluation.model;
    for atom in defined() {
        let Some(value) = model.value(atom.positive()) else { continue };
        counts.decided_atoms += 1;
        let known = std::mem::replace(&mut lits[atom.index()], Lit::TRUE.negated_if(!value));
        if known != UNMAPPED {
            engine.add_clause(&[known.negated_if(!value)]);
        }
    }
    let is_satisfied = |rule: Rule<'_>| {
        let is_false = |lit: ProgramLit| model.value(lit) == Some(false);
        let is_true = |head: &Atom| model.value(head.positive()) == Some(true);
        let body_fails = match rule.sum {
            None => rule.body.iter().any(|&lit| is_false(lit)),
            Some((bound, _)) => {
                rule.weighted_body()
                    .filter(|&(lit, _)| !is_false(lit))
                    .map(|(_, weight)| weight)
                    .sum::<Weight>()
                    < bound
            }
        };
        let is_decided = |head: &Atom| model.value(head.positive()).is_some();
        body_fails
            || if rule.kind == HeadKind::Choice {
                rule.head.iter().all(is_decided)
            } else {
                rule.head.iter().any(is_true)
            }
    };
    let mut is_live = FixedBitSet::with_capacity(program.rule_count());
    is_live.extend((0..program.rule_count()).filter(|&rule| !is_satisfied(program.get(rule))));
    let is_open = |atom: Atom| model.value(atom.positive()).is_none();
    let cycles = if evaluation.may_have_cycles {
        Cycles::find(program, |rule| is_live[rule], is_open)
    } else {
        Cycles::default()
    };
    let (bodies, supports, sums, scratch) = Default::default();
    let (rule_counts, aliases, loops) =
        (vec![0; atoms], vec![ProgramLit::TRUE; atoms], loops::Loops::new(cycles, program, &is_live));
    let mut translator = Translator {
        program,
        interrupt,
        engine,
        counts,
        lits,
        is_live,
        rule_counts,
        aliases,
        bodies,
        supports,
        sums,
        loops,
        scratch,
    };
    translator.find_tautologies();
    translator.find_aliases(is_open);
    translator.rules()?;
    defined().for_each(|atom| _ = translator.lit(atom.positive()));
    translator.require_supports(defined().filter(|&atom| is_open(atom)));
    let structure = translator.finish_loops();
    translator.finish_sums()?;
    Ok(structure)
}

impl Translator<'_> {
    /// `a :- not b.` beside `a :- b.` makes `a` true in every model, though it must still be derived.
    /// The gz meaning of aggregates has such a pair for each atom that they read.
    fn find_tautologies(&mut self) {
        for (one, other) in self.program.rules().zip(self.program.rules().skip(1)) {
            if let (&[lit], &[opposite]) = (one.body, other.body)
                && lit == !opposite
                && one.head == other.head
                && [one, other].iter().all(|rule| rule.is_definite() && rule.sum.is_none())
                && self.lits[one.head[0].index()] == UNMAPPED
            {
                self.lits[one.head[0].index()] = Lit::TRUE;
            }
        }
    }

    fn find_aliases(&mut self, is_open: impl Fn(Atom) -> bool) {
        for rule in self.is_live.ones().map(|rule| self.program.get(rule)) {
            for head in rule.head {
                let count = &mut self.rule_counts[head.index()];
                *count = if rule.is_definite() { (*count + 1).min(2) } else { 2 };
            }
        }
        for rule in self
            .is_live
            .ones()
            .map(|rule| self.program.get(rule))
            .filter(|rule| rule.is_definite() && rule.sum.is_none())
        {
            let head = rule.head[0].index();
            let mut open = rule.body.iter().filter(|lit| is_open(lit.atom()));
            if let (1, UNMAPPED, Some(&only), None) =
                (self.rule_counts[head], self.lits[head], open.next(), open.next())
            {
                let root = root(&mut self.aliases, only);
                // The rule that would close a cycle of equalities is translated like any other.
                if root.atom().index() != head {
                    self.aliases[head] = root;
                    self.counts.equivalences += 1;
                }
            }
        }
    }

    fn lit(&mut self, lit: ProgramLit) -> Lit {
        let atom = lit.atom().index();
        if self.lits[atom] == UNMAPPED {
            let root = root(&mut self.aliases, lit.atom().positive());
            if self.lits[root.atom().index()] == UNMAPPED {
                self.lits[root.atom().index()] = self.engine.new_lit(false);
            }
            self.lits[atom] = self.lits[root.atom().index()].negated_if(root.is_negative());
        }
        self.lits[atom].negated_if(lit.is_negative())
    }

    fn rules(&mut self) -> Result<(), Interrupted> {
        let program = self.program;
        let mut body = Vec::new();
        // What a constraint of one literal fixes spares the other rules many variables.
        for index in 0..program.rule_count() {
            if let rule @ Rule { body: &[only], .. } = program.get(index)
                && rule.is_constraint()
                && self.is_live[index]
            {
                let lit = self.lit(only);
                self.engine.add_clause(&[!lit]);
            }
        }
        for index in 0..program.rule_count() {
            if !self.is_live[index] {
                continue;
            }
            self.interrupt.check()?;
            let rule = program.get(index);
            body.clear();
            body.extend(rule.body.iter().map(|&lit| self.lit(lit)));
            match rule.head {
                _ if rule.kind == HeadKind::Choice => self.choice(index, rule, &body),
                [] => {
                    body.iter_mut().for_each(|lit| *lit = !*lit);
                    self.engine.add_clause(&body);
                }
                &[head] => self.definite_rule(index, rule, head, &body),
                _ => self.disjunction(index, rule, &body),
            }
        }
        Ok(())
    }

    fn definite_rule(&mut self, index: usize, rule: Rule<'_>, head: Atom, body: &[Lit]) {
        let is_only_rule = self.rule_counts[head.index()] == 1;
        let known = self.lits[head.index()];
        let offered = (is_only_rule && known != UNMAPPED).then_some(known);
        let support = if self.aliases[head.index()] != ProgramLit::TRUE {
            self.lit(head.positive())
        } else if let Some((_, weights)) = rule.sum {
            *if weights.iter().all(|&weight| weight == weights[0]) {
                &mut self.counts.count_bodies
            } else {
                &mut self.counts.sum_bodies
            } += 1;
            self.counts.bodies += 1;
            let sum = offered.unwrap_or_else(|| self.engine.new_lit(!is_only_rule));
            self.sums.push((index as u32, sum));
            sum
        } else {
            self.conjunction(body, offered, !is_only_rule)
        };
        if is_only_rule && self.lits[head.index()] == UNMAPPED {
            self.lits[head.index()] = support;
            self.counts.equivalences += 1;
        }
        let lit = self.lit(head.positive());
        if lit != support {
            self.engine.add_clause(&[!support, lit]);
        }
        if is_only_rule && lit != support {
            self.engine.add_clause(&[support, !lit]);
        } else if !is_only_rule {
            self.supports.push((head.index() as u32, support));
        }
        self.loops.note(index, head, support);
    }

    fn choice(&mut self, index: usize, rule: Rule<'_>, body: &[Lit]) {
        let support = self.conjunction(body, None, true);
        for &head in rule.head {
            self.lit(head.positive());
            self.supports.push((head.index() as u32, support));
            self.loops.note(index, head, support);
        }
    }

    /// A head atom is supported if the body is true and the other head atoms are false.
    fn disjunction(&mut self, index: usize, rule: Rule<'_>, body: &[Lit]) {
        let mut heads = rule.head.to_vec();
        heads.sort_unstable();
        heads.dedup();
        heads.retain(|head| {
            let lit = self.lit(head.positive());
            !self.engine.trail.is_false(lit)
        });
        let absent: Vec<Lit> = heads.iter().map(|head| self.lit(head.negative())).collect();
        let body = self.conjunction(body, None, true);
        self.engine.add_clause(&absent.iter().chain([&body]).map(|&lit| !lit).collect::<Vec<_>>());
        if body == Lit::FALSE {
            return;
        }
        let most = self.engine.tuning.scaled(MOST_EXACT_SUPPORTS);
        let is_loose = heads.iter().all(|&head| self.loops.needs_no_exact_support(head, most));
        let supports = if is_loose { vec![body; heads.len()] } else { self.all_but_each(body, &absent) };
        for (&head, support) in heads.iter().zip(supports) {
            self.supports.push((head.index() as u32, support));
            self.note_disjunct(index, head, support, body);
        }
    }

    fn require_supports(&mut self, open_atoms: impl Iterator<Item = Atom>) {
        let supports = Lists::from_pairs(self.program.atom_bound(), &std::mem::take(&mut self.supports));
        self.bodies = Default::default();
        for atom in open_atoms.filter(|atom| self.rule_counts[atom.index()] != 1) {
            self.scratch.clear();
            self.scratch.push(!self.lits[atom.index()]);
            self.scratch.extend_from_slice(supports.get(atom.index()));
            self.engine.add_clause(&self.scratch);
        }
    }

    /// Sums come last: by then most of their heads are fixed, and one direction is enough.
    fn finish_sums(&mut self) -> Result<(), Interrupted> {
        self.engine.settle();
        let program = self.program;
        let terms_of = |&(rule, _): &(u32, Lit)| {
            let rule = program.get(rule as usize);
            (rule.body, rule.sum.map(|(_, weights)| weights))
        };
        self.sums.sort_by_key(terms_of);
        for same in self.sums.chunk_by(|one, other| terms_of(one) == terms_of(other)) {
            self.interrupt.check()?;
            let terms = program.get(same[0].0 as usize).weighted_body();
            let terms: Vec<_> = terms
                .map(|(lit, weight)| (self.lits[lit.atom().index()].negated_if(lit.is_negative()), weight))
                .collect();
            let rungs = same.iter().map(|&(rule, lit)| (lit, program.get(rule as usize).bound()));
            if same.len() >= self.engine.tuning.scaled(linear::FEWEST_RUNGS) as usize {
                linear::equate_all(self.engine, rungs.collect(), terms);
            } else {
                rungs.for_each(|(lit, bound)| linear::equate(self.engine, lit, terms.clone(), bound.into()));
            }
        }
        Ok(())
    }
}

/// Follows aliases, halving the path as union-find does.
fn root(aliases: &mut [ProgramLit], mut lit: ProgramLit) -> ProgramLit {
    let follow = |aliases: &[ProgramLit], lit: ProgramLit| match aliases[lit.atom().index()] {
        ProgramLit::TRUE => lit,
        alias if lit.is_negative() => !alias,
        alias => alias,
    };
    while aliases[lit.atom().index()] != ProgramLit::TRUE {
        aliases[lit.atom().index()] = follow(aliases, aliases[lit.atom().index()]);
        lit = follow(aliases, lit);
    }
    lit
}
