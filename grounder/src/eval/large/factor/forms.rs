//! Linear forms over the coordinates of blocks, and bounds on them.

use smallvec::{SmallVec, smallvec};

use crate::term::gcd;

/// Stands for a missing end of a bound. It is far beyond all values, and far from an overflow.
pub(super) const UNBOUNDED: i128 = 1 << 100;

/// One coordinate of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Axis {
    pub block: usize,
    pub coordinate: usize,
}

/// A sum of multiples of coordinates. It is sorted by axis, and no coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Form(pub SmallVec<[(Axis, i128); 2]>);

impl Form {
    /// The blocks that it reads, ascending.
    pub fn blocks(&self) -> impl Iterator<Item = usize> {
        self.0.chunk_by(|one, other| one.0.block == other.0.block).map(|terms| terms[0].0.block)
    }

    /// The terms of one block.
    pub fn part(&self, block: usize) -> Self {
        Self(self.0.iter().copied().filter(|(axis, _)| axis.block == block).collect())
    }

    /// What the terms of one block add up to at these coordinates.
    pub fn value(&self, block: usize, coordinates: &[i128]) -> i128 {
        let own = self.0.iter().filter(|(axis, _)| axis.block == block);
        own.map(|(axis, coefficient)| coefficient * coordinates[axis.coordinate]).sum()
    }

    /// Makes the coefficients coprime and the first one positive. Returns the factor that it has taken out.
    pub fn normalize(&mut self) -> i128 {
        let divisor = self.0.iter().fold(0, |divisor, &(_, coefficient)| gcd(divisor, coefficient));
        let factor = divisor * self.0[0].1.signum();
        if factor != 1 {
            self.0.iter_mut().for_each(|(_, coefficient)| *coefficient /= factor);
        }
        factor
    }
}

/// A form plus a constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Affine {
    pub form: Form,
    pub constant: i128,
}

impl Affine {
    pub fn constant(constant: i128) -> Self {
        Self { form: Form::default(), constant }
    }

    pub fn of(axis: Axis) -> Self {
        Self { form: Form(smallvec![(axis, 1)]), constant: 0 }
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: i128, other: &Self) -> Self {
        self.constant += factor * other.constant;
        let terms = &mut self.form.0;
        for &(axis, coefficient) in &other.form.0 {
            match terms.binary_search_by_key(&axis, |&(axis, _)| axis) {
                Ok(place) => terms[place].1 += factor * coefficient,
                Err(place) => terms.insert(place, (axis, factor * coefficient)),
            }
        }
        terms.retain(|(_, coefficient)| *coefficient != 0);
        self
    }

    pub fn times(&self, factor: i128) -> Self {
        Self::default().plus(factor, self)
    }
}

/// Says that a normalised form lies from `low` to `high`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Bound {
    pub form: Form,
    pub low: i128,
    pub high: i128,
}

impl Bound {
    pub fn is_equation(&self) -> bool {
        self.low == self.high
    }
}

/// A conjunction of bounds on different forms.
#[derive(Clone, Debug, Default)]
pub(super) struct Region(pub Vec<Bound>);

impl Region {
    /// Requires that a value lies from `low` to `high`. Returns false if that empties the region.
    #[must_use]
    pub fn require(&mut self, value: Affine, low: i128, high: i128) -> bool {
        let Affine { mut form, constant } = value;
        if form.0.is_empty() {
            return (low..=high).contains(&constant);
        }
        let factor = form.normalize();
        let shifted = |end: i128| if end.abs() == UNBOUNDED { end } else { end - constant };
        let (mut low, mut high) =
            if factor > 0 { (shifted(low), shifted(high)) } else { (-shifted(high), -shifted(low)) };
        if factor.abs() > 1 {
            low = if low == -UNBOUNDED { low } else { -(-low).div_euclid(factor.abs()) };
            high = if high == UNBOUNDED { high } else { high.div_euclid(factor.abs()) };
        }
        let Some(known) = self.0.iter_mut().find(|bound| bound.form == form) else {
            self.0.push(Bound { form, low, high });
            return low <= high;
        };
        known.low = known.low.max(low);
        known.high = known.high.min(high);
        known.low <= known.high
    }

    /// The least that a value can be within it, if one of its bounds says that.
    pub fn least(&self, value: &Affine) -> Option<i128> {
        let mut form = Some(value.form.clone()).filter(|form| !form.0.is_empty())?;
        let factor = form.normalize();
        let bound = self.0.iter().find(|bound| bound.form == form)?;
        let end = if factor > 0 { bound.low } else { bound.high };
        (end.abs() < i128::from(i64::MAX)).then(|| factor * end + value.constant)
    }

    /// What is left of it once a block has these coordinates. `None` if nothing is.
    pub fn at(&self, block: usize, coordinates: &[i128]) -> Option<Self> {
        let mut rest = Self(Vec::with_capacity(self.0.len()));
        for Bound { form, low, high } in &self.0 {
            let others = Form(form.0.iter().copied().filter(|(axis, _)| axis.block != block).collect());
            if !rest.require(Affine { form: others, constant: form.value(block, coordinates) }, *low, *high) {
                return None;
            }
        }
        Some(rest)
    }
}
