//! The completion's clauses for each kind of rule.

use wellset_program::{Atom, HeadKind, Interrupted, Lists, Rule, WeightSum};

use super::bodies::Bodies;
use super::{RuleObserver, Translator};
use crate::assignment::{Lit, Var};

/// An atom on a head cycle that stands in more disjunctions than this may get weak supports.
const MOST_EXACT_SUPPORTS: u64 = 8;

impl Translator<'_> {
    /// Adds the clauses by which the live rules' bodies imply their heads, and collects the supports.
    pub(super) fn add_rules(
        &mut self,
        mut observer: Option<&mut RuleObserver<'_>>,
    ) -> Result<(), Interrupted> {
        self.add_unit_constraints();
        self.find_lazy_atoms();
        let mut body = Vec::new();
        for index in 0..self.program.rule_count() {
            if !self.live_rules[index] {
                continue;
            }
            self.interrupt.check()?;
            let rule = self.program.rule_at(index);
            body.clear();
            body.extend(rule.body.iter().map(|&lit| self.map(lit)));
            let first_var = self.cdcl.trail.var_count();
            let first_support = self.supports.len();
            match (rule.kind, rule.head) {
                _ if self.is_lazy(rule) => self.add_lazy_rule(rule, &mut body),
                (HeadKind::Choice, heads) => self.add_choice(index, heads, &body),
                (HeadKind::Disjunction, []) => self.add_constraint(&mut body),
                (HeadKind::Disjunction, &[head]) if self.blocks_itself(rule, head) => {
                    self.add_constraint(&mut body)
                }
                (HeadKind::Disjunction, &[head]) => self.add_definite_rule(index, rule, head, &body),
                (HeadKind::Disjunction, heads) => self.add_disjunction(index, heads, &body),
            }
            if let Some(observer) = &mut observer {
                body.extend(rule.head.iter().filter_map(|&head| self.lits.get(head)));
                body.extend(self.supports[first_support..].iter().map(|&(_, support)| support));
                body.extend((first_var..self.cdcl.trail.var_count()).map(|var| Var(var as u32).lit(true)));
                observer(index, &body);
            }
        }
        Ok(())
    }

    /// Constraints of one literal go first, because what they fix simplifies the other rules.
    fn add_unit_constraints(&mut self) {
        for index in 0..self.program.rule_count() {
            let rule = self.program.rule_at(index);
            if let &[only] = rule.body
                && rule.is_constraint()
                && self.live_rules[index]
            {
                let lit = self.map(only);
                self.cdcl.add_clause(&[!lit]);
            }
        }
    }

    /// Whether a rule's body needs its head to be false. It can then never be a support, and acts as a constraint.
    fn blocks_itself(&self, rule: Rule<'_>, head: Atom) -> bool {
        rule.sum.is_none() && !self.aliases.has_single_rule(head) && rule.body.contains(&head.negative())
    }

    /// It negates `body` in place.
    pub(super) fn add_constraint(&mut self, body: &mut [Lit]) {
        for lit in body.iter_mut() {
            *lit = !*lit;
        }
        self.cdcl.add_clause(body);
    }

    fn add_definite_rule(&mut self, index: usize, rule: Rule<'_>, head: Atom, body: &[Lit]) {
        // The head of a single rule equals the body, so the two share a literal if they can. A shared
        // literal is first tried false, as an atom is. That of a mere body is first tried true.
        let is_single_rule = self.aliases.has_single_rule(head);
        let offered = if is_single_rule { self.lits.get(head) } else { None };
        let initial_phase = !is_single_rule;
        let support = if self.aliases.has_alias(head) {
            self.map(head.positive())
        } else if let Some(WeightSum { weights, .. }) = rule.sum {
            let lit = offered.unwrap_or_else(|| self.cdcl.new_lit(initial_phase));
            self.note_weight_body(index, weights, lit);
            lit
        } else {
            self.conjunction_with(body, offered, initial_phase)
        };
        if is_single_rule && self.lits.get(head).is_none() {
            self.lits.set(head, support);
            self.counts.equivalences += 1;
        }

        let head_lit = self.map(head.positive());
        if head_lit != support {
            self.cdcl.add_clause(&[!support, head_lit]);
            if is_single_rule {
                self.cdcl.add_clause(&[support, !head_lit]);
            }
        }
        if !is_single_rule {
            self.supports.push((head.index() as u32, support));
        }
        self.loops.note_support(index, head, support);
    }

    fn add_choice(&mut self, index: usize, heads: &[Atom], body: &[Lit]) {
        let support = self.conjunction(body);
        for &head in heads {
            self.map(head.positive());
            self.supports.push((head.index() as u32, support));
            self.loops.note_support(index, head, support);
        }
    }

    /// The rule supports a head atom if the body is true and the other head atoms are false.
    fn add_disjunction(&mut self, index: usize, heads: &[Atom], body: &[Lit]) {
        let mut heads = heads.to_vec();
        heads.sort_unstable();
        heads.dedup();
        heads.retain(|head| {
            let lit = self.map(head.positive());
            !self.cdcl.trail.is_false(lit)
        });
        let negated_heads: Vec<Lit> = heads.iter().map(|head| self.map(head.negative())).collect();
        let body = self.conjunction(body);
        let clause: Vec<Lit> = negated_heads.iter().chain([&body]).map(|&lit| !lit).collect();
        self.cdcl.add_clause(&clause);
        if body == Lit::FALSE {
            return;
        }

        // With very many supports, their exact form hardly ever propagates. The body alone is a weaker
        // support, and on a head cycle the minimality check makes up for that.
        let limit = self.cdcl.tuning.interval(MOST_EXACT_SUPPORTS);
        let is_weakened = heads.iter().all(|&head| self.loops.disjunctions_on_head_cycle(head) > limit);
        let supports =
            if is_weakened { vec![body; heads.len()] } else { self.all_but_each(body, &negated_heads) };
        for (&head, support) in heads.iter().zip(supports) {
            self.supports.push((head.index() as u32, support));
            self.note_disjunct(index, head, support, body);
        }
    }

    /// Adds for each atom the clause that it is false or has a true support.
    pub(super) fn require_supports(&mut self, open_atoms: impl Iterator<Item = Atom>) {
        let supports = Lists::from_pairs(self.program.atom_bound(), &std::mem::take(&mut self.supports));
        // No further conjunction is made, so their memory is freed.
        self.bodies = Bodies::default();
        let lazy_supports = self.lazy.take_supports();
        let mut clause = Vec::new();
        for atom in open_atoms {
            if self.aliases.has_single_rule(atom) {
                continue;
            }
            if self.lazy.contains(atom) {
                self.require_lazy_support(atom, supports.get(atom.index()), lazy_supports.get(atom.index()));
                continue;
            }
            clause.clear();
            clause.push(self.lits.of(atom.negative()));
            clause.extend_from_slice(supports.get(atom.index()));
            self.cdcl.add_clause(&clause);
        }
    }
}
