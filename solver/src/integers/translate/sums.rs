//! Turns the program's sums into linear ones. A product and a conditional term each get a variable.

use wellset_program::integers::Summand;

use super::{Overflow, Translator};
use crate::assignment::Lit;
use crate::integers::propagator::Valuation;
use crate::integers::view::{Bound, Int, Sum, Term, View};

/// What a variable of the translation stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Definition {
    /// 1 if the literal is true, and else 0.
    Indicator(Lit),
    /// The view if the literal is true, and else 0.
    Conditional(Lit, View),
    Product(View, View),
    Sum(Sum),
}

impl Definition {
    fn operands(&self) -> Vec<View> {
        match self {
            Self::Indicator(_) => Vec::new(),
            Self::Conditional(_, view) => vec![*view],
            Self::Product(left, right) => vec![*left, *right],
            Self::Sum(sum) => sum.terms.iter().map(|term| term.view).collect(),
        }
    }
}

impl Translator<'_> {
    /// The sum, with its like terms collected.
    pub(super) fn sum_of(&mut self, summands: &[Summand]) -> Result<Sum, Overflow> {
        let mut sum = Sum::default();
        for summand in summands {
            let condition = self.lit(summand.condition);
            if self.cdcl.trail.is_false(condition) {
                continue;
            }
            let is_certain = self.cdcl.trail.is_true(condition);
            match self.product_of(summand)? {
                None if is_certain => sum.constant += summand.coefficient,
                None => sum.add(summand.coefficient, self.indicator(condition)),
                Some(view) if is_certain => sum.add(summand.coefficient, view),
                Some(view) => {
                    sum.add(summand.coefficient, self.defined(Definition::Conditional(condition, view))?)
                }
            }
        }
        sum.collect_like_terms();
        Ok(sum)
    }

    /// The product of a summand's variables, if it has any.
    fn product_of(&mut self, summand: &Summand) -> Result<Option<View>, Overflow> {
        let mut factors = summand.factors.clone();
        factors.sort_unstable();
        let mut product = None;
        for factor in factors {
            let view = self.known.views[factor.index()];
            product = Some(match product {
                None => view,
                Some(earlier) => self.defined(Definition::Product(earlier, view))?,
            });
        }
        Ok(product)
    }

    /// A variable that is 1 if an open literal is true, and else 0.
    pub(super) fn indicator(&mut self, lit: Lit) -> View {
        self.defined(Definition::Indicator(lit)).expect("0 and 1 do not overflow")
    }

    /// A view and an offset whose sum equals this one.
    pub(super) fn as_shifted_view(&mut self, sum: &Sum) -> Result<(View, Int), Overflow> {
        self.plugin().range_of(sum).ok_or(Overflow)?;
        let view = match sum.terms[..] {
            [] => View::ORIGIN,
            [Term { view, coefficient: 1 }] => view,
            _ => self.defined(Definition::Sum(Sum { terms: sum.terms.clone(), constant: 0 }))?,
        };
        Ok((view, sum.constant))
    }

    /// The variable for a definition, which is added if it is new.
    fn defined(&mut self, definition: Definition) -> Result<View, Overflow> {
        if let Some(&view) = self.known.definitions.get(&definition) {
            return Ok(view);
        }
        let view = match definition {
            Definition::Indicator(lit) => {
                let view = self.new_variable(0, 1);
                self.adopt_order_lit(Bound { view, value: 1 }, lit);
                view
            }
            Definition::Conditional(lit, original) => {
                let view = self
                    .new_variable(self.plugin().lower(original).min(0), self.plugin().upper(original).max(0));
                self.require_zero(lit, &Sum::of(view).minus(original))?;
                self.require_zero(!lit, &Sum::of(view))?;
                view
            }
            Definition::Product(left, right) => {
                let (plugin, trail) = self.plugin_mut();
                plugin.add_product(left, right, trail).ok_or(Overflow)?
            }
            Definition::Sum(ref sum) => {
                let (least, greatest) = self.plugin().range_of(sum).ok_or(Overflow)?;
                let view = self.new_variable(least, greatest);
                self.require_zero(Lit::TRUE, &sum.clone().minus(view))?;
                view
            }
        };
        self.plugin_mut().0.mark_derived_range(view, definition.operands().into_iter());
        self.known.definitions.insert(definition, view);
        Ok(view)
    }

    fn new_variable(&mut self, least: Int, greatest: Int) -> View {
        self.plugin_mut().0.add_variable(least, greatest, Valuation::NearZero)
    }
}
