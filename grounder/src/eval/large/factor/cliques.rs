//! Recognises when two copies of one family conflict in cliques, so that at-most-one can replace the pairs.
//!
//! The equations of a region sort the points into buckets. In `queen(R,C), queen(S,D), R < S, R+C = S+D` those are
//! the diagonals. If any two points of a bucket meet the other bounds in some order, and no point meets them with
//! itself, then the region has a true pair exactly if a bucket has two true points.

use smallvec::SmallVec;
use wellset_program::ProgramLit;

use super::families::{Families, FamilyId, Point};
use super::forms::{Bound, Region, UNBOUNDED};

/// A literal with its coordinates in each of the two blocks.
struct Vertex<'p> {
    first: &'p Point,
    second: &'p Point,
    /// The values of the equations' forms.
    bucket: SmallVec<[i128; 2]>,
}

/// The cliques of more than one literal, if they cover the region exactly.
pub(super) fn find(
    families: &Families<'_>,
    pair: [(usize, FamilyId); 2],
    region: &Region,
) -> Option<Vec<Vec<ProgramLit>>> {
    let blocks = pair.map(|(block, _)| block);
    if families.len(pair[0].1) != families.len(pair[1].1) {
        return None;
    }
    let [firsts, seconds] = pair.map(|(_, family)| {
        let mut points: Vec<&Point> = families.points(family).collect();
        points.sort_by_key(|point| point.lit);
        points
    });
    if firsts.windows(2).any(|neighbours| neighbours[0].lit == neighbours[1].lit) {
        return None;
    }
    let (equations, inequalities): (Vec<&Bound>, Vec<&Bound>) =
        region.0.iter().partition(|bound| bound.is_equation());
    let mut vertices = Vec::with_capacity(firsts.len());
    for (first, second) in firsts.into_iter().zip(seconds) {
        let meets = |bound: &&Bound| {
            let value = bound.form.value(blocks[0], &first.coordinates)
                + bound.form.value(blocks[1], &second.coordinates);
            (bound.low..=bound.high).contains(&value)
        };
        if first.lit != second.lit || !equations.iter().all(meets) || inequalities.iter().all(meets) {
            return None;
        }
        let bucket =
            equations.iter().map(|equation| equation.form.value(blocks[0], &first.coordinates)).collect();
        vertices.push(Vertex { first, second, bucket });
    }

    let is_same_bucket = |one: &Vertex<'_>, other: &Vertex<'_>| one.bucket == other.bucket;
    for order in &inequalities {
        let direction = if order.high == UNBOUNDED { -1 } else { 1 };
        let rank = |vertex: &Vertex<'_>| direction * order.form.value(blocks[0], &vertex.first.coordinates);
        vertices.sort_by_cached_key(|vertex| (vertex.bucket.clone(), rank(vertex)));
        let is_clique =
            |bucket: &[Vertex<'_>]| inequalities.iter().all(|bound| holds_in_order(bucket, blocks, bound));
        if vertices.chunk_by(is_same_bucket).all(is_clique) {
            let cliques = vertices.chunk_by(is_same_bucket).filter(|bucket| bucket.len() > 1);
            return Some(
                cliques.map(|bucket| bucket.iter().map(|vertex| vertex.first.lit).collect()).collect(),
            );
        }
    }
    None
}

/// Whether each vertex, as the first block, meets a bound with each later one as the second.
fn holds_in_order(vertices: &[Vertex<'_>], blocks: [usize; 2], bound: &Bound) -> bool {
    let mut least = i128::MAX;
    let mut greatest = i128::MIN;
    vertices.windows(2).all(|neighbours| {
        let earlier = bound.form.value(blocks[0], &neighbours[0].first.coordinates);
        least = least.min(earlier);
        greatest = greatest.max(earlier);
        let later = bound.form.value(blocks[1], &neighbours[1].second.coordinates);
        least + later >= bound.low && greatest + later <= bound.high
    })
}
