//! Turns the built-in theory atoms of each step into constraints.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::fast::FixedState;
use indexmap::IndexMap;
use smallvec::{SmallVec, smallvec};

use super::problem::{Problem, ReadError};
use super::terms::Terms;
use super::variables::{Limits, Shown, ShownSignature, Variables};
use super::{
    Constraint, IntegerTheory, Integers, Interval, Keyword, Position, Range, Relation, Requirement, Summand,
    Variable,
};
use crate::theory::{Content, Element, TermId, Theory, TheoryAtom};
use crate::{Program, ProgramLit, Symbol, any_of};

/// Reads the steps of one program.
#[derive(Clone, Debug)]
pub struct Reader {
    theory: IntegerTheory,
    limits: Limits,
    variables: Variables,
    /// The greatest magnitude of a number in any constraint so far.
    magnitude: u64,
}

/// The first term of an element, and the literal under which it counts.
struct Member {
    term: TermId,
    condition: ProgramLit,
}

impl Reader {
    pub fn new(theory: IntegerTheory, limits: Limits) -> Self {
        Self { theory, limits, variables: Variables::default(), magnitude: 0 }
    }

    pub fn theory(&self) -> IntegerTheory {
        self.theory
    }

    pub fn name(&self, variable: Variable) -> &Symbol {
        &self.variables.names[variable.index()]
    }

    /// The name of each variable.
    pub fn names(&self) -> impl Iterator<Item = &Symbol> {
        self.variables.names.iter()
    }

    /// The variable with this name, if a step has had it.
    pub fn find(&self, name: &Symbol) -> Option<Variable> {
        self.variables.names.get_index_of(name).map(|index| Variable(index as u32))
    }

    /// What a model can show, in the order of the names. A variable stands once for each of its conditions.
    pub fn shown(&self) -> Vec<Shown> {
        self.variables.all_shown()
    }

    /// Reads the theory atoms of the program's step that have built-in names. It may add rules for their
    /// conditions. The atoms before `first_cost_atom` add nothing to the objective.
    pub fn read(&mut self, program: &mut Program, first_cost_atom: usize) -> Result<Integers, ReadError> {
        let theory = Arc::clone(&program.theory);
        let terms = Terms::new(&theory, self.theory);
        let mut step = Step {
            reader: self,
            theory: &theory,
            terms: &terms,
            heads: None,
            program,
            constraints: Vec::new(),
            objective: None,
        };
        for (index, atom) in theory.atoms().iter().enumerate() {
            step.read_atom(atom).map_err(|problem| ReadError { problem, atom: index })?;
            if index < first_cost_atom {
                step.objective = None;
            }
        }
        let Step { constraints, objective, .. } = step;
        Ok(Integers {
            theory: self.theory,
            variable_count: self.variables.names.len(),
            limits: (self.theory == IntegerTheory::Csp).then(|| self.limits.complete(self.magnitude)),
            constraints,
            objective,
        })
    }
}

/// The reading of one step.
struct Step<'a> {
    reader: &'a mut Reader,
    theory: &'a Theory,
    terms: &'a Terms<'a>,
    program: &'a mut Program,
    /// The atoms in the heads of the step's rules, once they are needed.
    heads: Option<FixedBitSet>,
    constraints: Vec<Constraint>,
    objective: Option<Vec<Summand>>,
}

impl Step<'_> {
    fn read_atom(&mut self, atom: &TheoryAtom) -> Result<(), Problem> {
        let content = &atom.content;
        let Some((keyword, position)) = self.theory.keyword(content) else { return Ok(()) };
        if self.reader.theory == IntegerTheory::Dl && keyword != Keyword::Diff {
            return Err(Problem::NeedsCsp);
        }
        let members = self.members(content)?;
        let requirement = match keyword {
            Keyword::Diff | Keyword::Sum | Keyword::Nsum => self.comparison(keyword, content, &members)?,
            Keyword::Dom => self.domain(content, &members)?,
            Keyword::Distinct | Keyword::Disjoint => self.intervals(keyword, &members)?,
            Keyword::Minimize | Keyword::Maximize => return self.add_costs(keyword, &members),
            Keyword::Show => return self.show(&members),
        };
        let lit = atom.atom.map_or(ProgramLit::TRUE, |atom| atom.positive());
        let is_strict = match position {
            Some(position) => position == Position::Body,
            None => keyword.is_comparison() && !self.is_head(lit),
        };
        let origin = atom.origin;
        self.constraints.push(Constraint { requirement, lit, is_strict, selector: ProgramLit::TRUE, origin });
        Ok(())
    }

    fn is_head(&mut self, lit: ProgramLit) -> bool {
        let all_heads = || self.program.rules().flat_map(|rule| rule.head).map(|atom| atom.index()).collect();
        self.heads.get_or_insert_with(all_heads).contains(lit.atom().index())
    }

    /// Elements with equal tuples are one member, which counts if any of their conditions is true.
    fn members(&mut self, content: &Content) -> Result<SmallVec<[Member; 2]>, Problem> {
        let mut conditions: IndexMap<&[TermId], SmallVec<[&[ProgramLit]; 1]>, FixedState> =
            IndexMap::default();
        for &element in &content.elements {
            let Element { tuple, condition } = self.theory.element(element);
            conditions.entry(tuple).or_default().push(condition);
        }
        let mut members = SmallVec::new();
        for (tuple, conditions) in conditions {
            let &term = tuple.first().ok_or(Problem::EmptyElement)?;
            members.push(Member { term, condition: any_of(self.program, conditions) });
        }
        Ok(members)
    }

    fn sum(&mut self, term: TermId, condition: ProgramLit) -> Result<Vec<Summand>, Problem> {
        let sum = self.terms.sum(term, condition, &mut self.reader.variables)?;
        for summand in &sum {
            self.note_number(summand.coefficient as i64);
        }
        Ok(sum)
    }

    fn linear_sum(&mut self, term: TermId, condition: ProgramLit) -> Result<Vec<Summand>, Problem> {
        let sum = self.sum(term, condition)?;
        if is_linear(&sum) { Ok(sum) } else { Err(Problem::NotLinear) }
    }

    fn number(&mut self, term: TermId, otherwise: Problem) -> Result<i64, Problem> {
        let number = self.terms.number(term, otherwise)?;
        self.note_number(number);
        Ok(number)
    }

    fn note_number(&mut self, number: i64) {
        self.reader.magnitude = self.reader.magnitude.max(number.unsigned_abs());
    }

    fn comparison(
        &mut self,
        keyword: Keyword,
        content: &Content,
        members: &[Member],
    ) -> Result<Requirement, Problem> {
        let guard = content.guard.ok_or(Problem::MissingGuard)?;
        let relation = self.terms.text(guard.operator).and_then(Relation::of_operator);
        let relation = relation.ok_or(Problem::MissingGuard)?;
        let mut sum = Vec::new();
        for member in members {
            sum.extend(self.sum(member.term, member.condition)?);
        }
        let right = negated(self.sum(guard.term, ProgramLit::TRUE)?);
        if keyword == Keyword::Diff {
            // If the element's condition is false, only the right side is left.
            let is_conditional = members.iter().any(|member| member.condition != ProgramLit::TRUE);
            let is_valid = members.len() <= 1
                && is_difference(sum.iter().chain(&right))
                && (!is_conditional || is_difference(right.iter()));
            if !is_valid {
                return Err(Problem::NotDifference);
            }
        }
        sum.extend(right);
        if keyword == Keyword::Sum && !is_linear(&sum) {
            return Err(Problem::NotLinear);
        }
        Ok(Requirement::Comparison { sum, relation })
    }

    fn domain(&mut self, content: &Content, members: &[Member]) -> Result<Requirement, Problem> {
        let guard = content.guard.filter(|guard| self.terms.text(guard.operator) == Some("="));
        let name = self.terms.symbol(guard.ok_or(Problem::MissingGuard)?.term)?;
        let variable = self.reader.variables.named(name);
        let mut ranges = Vec::new();
        for &Member { term, condition } in members {
            let [low, high] = self.terms.split(term, "..").unwrap_or([term, term]);
            let low = self.number(low, Problem::BadRange)?;
            let high = self.number(high, Problem::BadRange)?;
            ranges.push(Range { low, high, condition });
        }
        Ok(Requirement::Domain { variable, ranges })
    }

    fn intervals(&mut self, keyword: Keyword, members: &[Member]) -> Result<Requirement, Problem> {
        let mut intervals = Vec::new();
        for &Member { term, condition } in members {
            let (start, length) = if keyword == Keyword::Distinct {
                (term, 1)
            } else {
                let [start, length] = self.terms.split(term, "@").ok_or(Problem::BadInterval)?;
                (start, self.number(length, Problem::BadInterval)?)
            };
            let start = self.linear_sum(start, ProgramLit::TRUE)?;
            if length > 0 {
                intervals.push(Interval { start, length, condition });
            }
        }
        Ok(Requirement::Disjoint(intervals))
    }

    fn add_costs(&mut self, keyword: Keyword, members: &[Member]) -> Result<(), Problem> {
        let mut costs = self.objective.take().unwrap_or_default();
        for member in members {
            let sum = self.linear_sum(member.term, member.condition)?;
            costs.extend(if keyword == Keyword::Maximize { negated(sum) } else { sum });
        }
        self.objective = Some(costs);
        Ok(())
    }

    fn show(&mut self, members: &[Member]) -> Result<(), Problem> {
        let variables = &mut self.reader.variables;
        variables.has_show = true;
        for &Member { term, condition } in members {
            if let Some([name, arity]) = self.terms.split(term, "/") {
                let name = self.terms.symbol(name)?.clone();
                let arity = self.terms.number(arity, Problem::BadVariable)?;
                variables.shown_signatures.push(ShownSignature { name, arity, condition });
            } else {
                let name = self.terms.symbol(term)?;
                if name.as_number().is_some() {
                    return Err(Problem::BadVariable);
                }
                let variable = variables.named(name);
                variables.shown.push(Shown { variable, condition });
            }
        }
        Ok(())
    }
}

fn negated(mut sum: Vec<Summand>) -> Vec<Summand> {
    for summand in &mut sum {
        summand.coefficient = -summand.coefficient;
    }
    sum
}

fn is_linear(sum: &[Summand]) -> bool {
    sum.iter().all(|summand| summand.factors.len() <= 1)
}

/// Whether the variables of a sum are `u - v`, `u`, `-v` or none, once like terms are collected.
fn is_difference<'a>(sum: impl Iterator<Item = &'a Summand>) -> bool {
    let mut terms: SmallVec<[(Variable, i128); 4]> = smallvec![];
    for summand in sum {
        match summand.factors[..] {
            [] => {}
            [variable] => terms.push((variable, summand.coefficient)),
            _ => return false,
        }
    }
    terms.sort_unstable();
    let like_terms = terms.chunk_by(|one, next| one.0 == next.0);
    let totals = like_terms.map(|terms| terms.iter().map(|&(_, coefficient)| coefficient).sum::<i128>());
    let coefficients: SmallVec<[i128; 2]> = totals.filter(|&total| total != 0).collect();
    matches!(coefficients[..], [] | [1 | -1] | [1, -1] | [-1, 1])
}
