//! Bounds propagation for the product of two variables (Schulte and Stuckey 2005).

use super::bounds::{Bounds, Premise};
use super::domains::{Domains, Failure};
use crate::integers::view::{Bound, Int, View, divide_up};
use crate::propagators::Context;

/// `result` is `left` times `right`. The products of their bounds do not overflow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub left: View,
    pub right: View,
    pub result: View,
}

fn at_least(view: View, value: Int) -> Premise {
    Premise::Bound(Bound { view, value })
}

/// The least product of values within the bounds.
pub(super) fn least_product(left: View, right: View, bounds: &Bounds) -> Option<Int> {
    let mut least = Int::MAX;
    for one in [bounds.lower(left), bounds.upper(left)] {
        for other in [bounds.lower(right), bounds.upper(right)] {
            least = least.min(one.checked_mul(other)?);
        }
    }
    Some(least)
}

/// The bounds, and the means to raise them.
struct Narrowing<'a, 'c> {
    domains: &'a mut Domains,
    context: &'a mut Context<'c>,
}

impl Narrowing<'_, '_> {
    fn lower(&self, view: View) -> Int {
        self.domains.bounds.lower(view)
    }

    fn upper(&self, view: View) -> Int {
        self.domains.bounds.upper(view)
    }

    /// Makes a bound true, because of the present lower bounds of the views in `because`, and of `signs`.
    fn infer(&mut self, bound: Bound, because: &[View], signs: &[Premise]) -> Result<(), Failure> {
        if bound.value <= self.lower(bound.view) {
            return Ok(());
        }
        let bounds: Vec<Premise> = because.iter().map(|&view| self.domains.bounds.premise(view)).collect();
        let cause = self.domains.bounds.store(bounds.into_iter().chain(signs.iter().copied()));
        self.domains.raise(bound, cause, self.context)
    }

    /// Bounds the result from below.
    fn multiply(&mut self, Product { left, right, result }: Product) -> Result<(), Failure> {
        for (left, right) in [(left, right), (-left, -right)] {
            if self.lower(left) >= 0 && self.lower(right) >= 0 {
                let value = self.lower(left) * self.lower(right);
                return self.infer(Bound { view: result, value }, &[left, right], &[]);
            }
        }
        let value = least_product(left, right, &self.domains.bounds).expect("the products do not overflow");
        self.infer(Bound { view: result, value }, &[left, -left, right, -right], &[])
    }

    /// Bounds `left` from below.
    fn divide(&mut self, Product { left, right, result }: Product) -> Result<(), Failure> {
        let least = self.lower(result);
        if least > 0 && self.lower(right) >= 0 && self.upper(right) > 0 {
            let value = divide_up(least, self.upper(right));
            self.infer(Bound { view: left, value }, &[result, -right], &[at_least(right, 0)])?;
        } else if least <= 0 && self.lower(right) > 0 {
            let value = divide_up(least, self.lower(right));
            self.infer(Bound { view: left, value }, &[result, right], &[])?;
        }
        if least > 0 {
            // Neither factor is 0, so neither is further from 0 than the result.
            let nonzero = at_least(result, 1);
            self.infer(Bound { view: left, value: -self.upper(result) }, &[-result], &[nonzero])?;
            if self.lower(left) == 0 {
                self.infer(Bound { view: left, value: 1 }, &[left], &[nonzero])?;
            }
        }
        Ok(())
    }

    /// Bounds `root` from below by its square.
    fn take_root(&mut self, root: View, square: View) -> Result<(), Failure> {
        self.infer(Bound { view: root, value: -self.upper(square).max(0).isqrt() }, &[-square], &[])?;
        if self.lower(square) > 0 {
            let least = (self.lower(square) - 1).isqrt() + 1;
            if self.lower(root) > -least {
                self.infer(Bound { view: root, value: least }, &[square], &[at_least(root, 1 - least)])?;
            }
        }
        Ok(())
    }
}

impl Product {
    /// Each rule is stated for one sign of each factor, and applied to all equivalent products.
    pub fn propagate(self, domains: &mut Domains, context: &mut Context<'_>) -> Result<(), Failure> {
        context.counts.ticks += 8;
        let Self { left, right, result } = self;
        let mut narrowing = Narrowing { domains, context };
        narrowing.multiply(self)?;
        narrowing.multiply(Self { left: -left, right, result: -result })?;
        for (left, right) in [(left, right), (right, left)] {
            narrowing.divide(Self { left, right, result })?;
            narrowing.divide(Self { left: -left, right: -right, result })?;
            narrowing.divide(Self { left: -left, right, result: -result })?;
            narrowing.divide(Self { left, right: -right, result: -result })?;
        }
        if left == right {
            narrowing.take_root(left, result)?;
            narrowing.take_root(-left, result)?;
        }
        Ok(())
    }
}
