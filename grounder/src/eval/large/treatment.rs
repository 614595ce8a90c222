//! Carries out the verdict on a large rule.

use wellset_program::{Directive, ProgramLit};

use super::LargeRules;
use super::exclusions::Exclusions;
use super::factor::{Factoring, Instance, Techniques, Writer};
use super::lazy::LazyRule;
use super::verdict::{Means, Verdict, head_inputs};
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::{Task, check_size};
use crate::eval::instantiator::{Estimate, Instantiator};
use crate::eval::report::in_words;
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::rule::{AtomPattern, Goal, Head, Occurrence, Reg, Rule};
use crate::syntax::ast::DirectiveKind;

/// A join with at most so many candidates is run in full for its infos.
const SMALL_JOIN: f64 = 20_000.0;

/// Reports the undefined operations of a rule that is not grounded as it stands: all of them if it is small, and
/// else those that probes meet.
pub(crate) fn report_faults(
    instantiator: &mut Instantiator<'_>,
    rule: &Rule,
    estimate: &Estimate,
) -> EvalResult {
    instantiator.begin_statement(rule.span, || rule.head_atoms().map(|atom| atom.predicate).collect());
    instantiator.reporter.set_speculating(false);
    instantiator.groups.forget(&rule.body);
    let request = Request { goals: &rule.body, outputs: &rule.head.regs(), ..Request::default() };
    if estimate.candidates + estimate.weight_terms > SMALL_JOIN {
        instantiator.probe(&request)?;
    } else {
        let plan = instantiator.plan(&request);
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {}
        instantiator.recycle(join);
    }
    // Nested groups have been written, but not as the rule's own, which may need more of them.
    instantiator.groups.forget(&rule.body);
    Ok(())
}

/// Grounds a rule that is not recursive, as it stands.
fn ground_plainly(instantiator: &mut Instantiator<'_>, rule: &Rule) -> EvalResult {
    Task::for_rule(rule).run_in_full(instantiator, &mut Accumulators::default())?;
    settle_heads(instantiator, rule);
    Ok(())
}

fn settle_heads(instantiator: &mut Instantiator<'_>, rule: &Rule) {
    for atom in rule.head_atoms() {
        instantiator.store[atom.predicate].settle();
    }
}

impl Techniques {
    fn in_words(self) -> String {
        let all = [
            (self.sums, "bounds on sums"),
            (self.ladders, "inequalities over integers"),
            (self.cliques, "at-most-one constraints"),
            (self.ranges, "prefix atoms"),
            (self.disjunctions, "a split body"),
        ];
        let used: Vec<&str> = all.into_iter().filter(|&(is_used, _)| is_used).map(|(_, name)| name).collect();
        if used.is_empty() { "a split body".to_owned() } else { used.join(" and ") }
    }
}

impl LargeRules {
    /// Returns whether the verdict has a means. If not, the caller must ground the rule.
    pub fn treat(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        verdict: Verdict,
    ) -> EvalResult<bool> {
        let Verdict { estimate, means } = verdict;
        let Some(means) = means else {
            let treatment = format!("{}: grounded as it stands, since no means applies", estimate.in_words());
            instantiator.reporter.note_treatment(rule.span, treatment);
            return Ok(false);
        };
        report_faults(instantiator, rule, &estimate)?;
        let treatment = match means {
            Means::Rewrite(factoring) => {
                let rules_before = instantiator.emitter.rule_count();
                let techniques = self.rewrite(instantiator, rule, &factoring)?;
                if estimate.solutions > 0.0 {
                    declare_priority(instantiator, rule);
                }
                let rules = (instantiator.emitter.rule_count() - rules_before) as f64;
                format!("rewritten with {} (ground rules: {})", techniques.in_words(), in_words(rules))
            }
            Means::KeepLazy { goals, auxiliaries } => {
                for auxiliary in &auxiliaries {
                    ground_plainly(instantiator, auxiliary)?;
                }
                self.lazy.push(LazyRule { goals, origin: instantiator.emitter.origin_of_lazy(rule) });
                "kept lazy, as a join during the search".to_owned()
            }
        };
        instantiator.groups.forget_rule(rule);
        instantiator.reporter.note_treatment(rule.span, format!("{}: {treatment}", estimate.in_words()));
        self.treated.push(rule.clone());
        Ok(true)
    }

    fn rewrite(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        factoring: &Factoring,
    ) -> EvalResult<Techniques> {
        instantiator.reporter.warn_if_many_rules(factoring.size);
        if matches!(rule.head, Head::Constraint | Head::Atom(_)) || factoring.has_linear_weight() {
            return self.write(instantiator, rule, factoring);
        }
        // Any other head gets an auxiliary atom as its body.
        let (mut regs, weight) = head_inputs(rule, instantiator);
        regs.extend(weight);
        let atom = AtomPattern::over(instantiator.store.auxiliary(regs.len()), &regs, rule.span);
        let techniques =
            self.write(instantiator, &Rule { head: Head::Atom(atom.clone()), ..rule.clone() }, factoring)?;
        ground_plainly(
            instantiator,
            &Rule { body: vec![Goal::positive(atom, Occurrence::Complete)], ..rule.clone() },
        )?;
        Ok(techniques)
    }

    /// Writes a constraint, a normal rule, or a cost with a linear weight.
    fn write(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        factoring: &Factoring,
    ) -> EvalResult<Techniques> {
        let no_exclusions = Exclusions::default();
        let mut writer = Writer {
            exclusions: if self.uses_exclusions(rule, instantiator) {
                &self.exclusions
            } else {
                &no_exclusions
            },
            needs_support: matches!(rule.head, Head::Atom(_)),
            techniques: Techniques::default(),
            gates: &mut self.gates,
        };
        // To an explanation, an instance is a solution of the outer join.
        let outer_regs: Vec<Reg> = factoring.outer.iter().flat_map(Goal::regs).collect();
        let variables = rule.variables.iter().copied().filter(|(_, reg)| outer_regs.contains(reg)).collect();
        let collections = instantiator.collections();
        instantiator
            .emitter
            .begin_rule(&Rule { body: factoring.outer.clone(), variables, ..rule.clone() }, collections);
        instantiator.reporter.set_speculating(true);

        let mut row = Vec::new();
        writer.write(instantiator, factoring, &mut |instantiator, Instance { body, weight }| {
            row.clear();
            match (&rule.head, weight) {
                (Head::Atom(atom), _) => {
                    instantiator.build(&atom.arguments, &mut row);
                    instantiator.emitter.normal_rule(&mut instantiator.store[atom.predicate], &row, body);
                    check_size(instantiator, atom.predicate)?;
                }
                (Head::Directive { terms, .. }, Some(weight)) => {
                    instantiator.build(&terms[1..], &mut row);
                    instantiator.emitter.linear_cost(weight, &row, body, instantiator.symbols);
                }
                _ => instantiator.emitter.constraint(body, &instantiator.machine.bindings.registers),
            }
            Ok(())
        })?;
        instantiator.emitter.end_rule();
        settle_heads(instantiator, rule);
        Ok(writer.techniques)
    }
}

/// A cost that has instances gives the objective its priority, even if the rewriting has found that none can hold.
fn declare_priority(instantiator: &mut Instantiator<'_>, rule: &Rule) {
    if let Head::Directive { kind: DirectiveKind::Minimize, terms, .. } = &rule.head
        && let Some(priority) = instantiator.registers().constant(terms[1].reg)
        && let Some(priority) = instantiator.symbols.as_number(priority)
    {
        instantiator.emitter.sink().directive(Directive::Minimize {
            priority,
            lit: ProgramLit::FALSE,
            weight: 0,
        });
    }
}
