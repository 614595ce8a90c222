//! Orders and hashes nodes, without their locations. Programs sort nodes, so the order is clingo's.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::FixedState;
use pyo3::prelude::*;

use super::Depth;
use super::field::Field;
use super::node::Node;

/// By their kinds, and then attribute by attribute.
pub fn order(py: Python<'_>, left: &Node, right: &Node, depth: Depth) -> PyResult<Ordering> {
    if left.kind != right.kind || std::ptr::eq(left, right) {
        return Ok(left.kind.cmp(&right.kind));
    }
    for fields in left.fields.iter().zip(&right.fields) {
        let ordering = match fields {
            (Field::Number(left), Field::Number(right)) => left.cmp(right),
            (Field::Symbol(left), Field::Symbol(right)) => left.cmp(right),
            (Field::Text(left), Field::Text(right)) => left.cmp(right),
            (Field::Texts(left), Field::Texts(right)) => left.cmp(right),
            (left, right) => order_of_lists(py, left.children(), right.children(), depth)?,
        };
        if ordering.is_ne() {
            return Ok(ordering);
        }
    }
    Ok(Ordering::Equal)
}

fn order_of_lists(py: Python<'_>, left: &[Py<Node>], right: &[Py<Node>], depth: Depth) -> PyResult<Ordering> {
    for (left, right) in left.iter().zip(right) {
        let ordering = order(py, &*left.try_borrow(py)?, &*right.try_borrow(py)?, depth.next()?)?;
        if ordering.is_ne() {
            return Ok(ordering);
        }
    }
    Ok(left.len().cmp(&right.len()))
}

pub fn hash(py: Python<'_>, node: &Node) -> PyResult<u64> {
    let mut hasher = FixedState::default().build_hasher();
    add_to_hash(py, node, &mut hasher, Depth::default())?;
    Ok(hasher.finish())
}

fn add_to_hash(py: Python<'_>, node: &Node, hasher: &mut impl Hasher, depth: Depth) -> PyResult<()> {
    node.kind.hash(hasher);
    for field in &node.fields {
        match field {
            Field::Number(number) => number.hash(hasher),
            Field::Symbol(symbol) => symbol.hash(hasher),
            Field::Text(text) => text.hash(hasher),
            Field::Texts(texts) => texts.hash(hasher),
            _ => field.children().len().hash(hasher),
        }
        for child in field.children() {
            add_to_hash(py, &*child.try_borrow(py)?, hasher, depth.next()?)?;
        }
    }
    Ok(())
}
