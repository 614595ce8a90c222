//! Groups the meanings by their answers, and picks the answers that tell the groups apart.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Cut, Group, Meaning};
use crate::{Model, Symbol};

/// What makes two models the same answer. Texts are given by their numbers, ascending.
#[derive(PartialEq, Eq, Hash)]
struct Answer {
    shown: Vec<u32>,
    undefined: Vec<u32>,
    costs: Vec<i64>,
    assignment: Vec<(Symbol, i64)>,
}

/// Numbers the answers of all runs.
#[derive(Default)]
pub(super) struct Answers {
    texts: HashMap<String, u32>,
    numbers: HashMap<Answer, usize>,
    /// By number, the first model with that answer.
    models: Vec<Model>,
}

impl Answers {
    pub fn number(&mut self, model: Model) -> usize {
        let answer = Answer {
            shown: self.numbers_of(model.texts()),
            undefined: self.numbers_of(model.undefined_texts().into_iter().flatten()),
            costs: model.costs().to_vec(),
            assignment: model.assignment().map(|(variable, value)| (variable.clone(), value)).collect(),
        };
        *self.numbers.entry(answer).or_insert_with(|| {
            self.models.push(Model { consequences: None, ..model });
            self.models.len() - 1
        })
    }

    fn numbers_of<'t>(&mut self, texts: impl Iterator<Item = &'t str>) -> Vec<u32> {
        let mut numbers = Vec::new();
        for text in texts {
            let next = self.texts.len() as u32;
            numbers.push(*self.texts.entry_ref(text).or_insert(next));
        }
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

/// The answers that one run has found, by their numbers.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Listing {
    pub answers: BTreeSet<usize>,
    pub cut: Option<Cut>,
}

impl Listing {
    /// Whether it has an answer. `None` if a run that was cut short may still have it.
    fn has(&self, answer: usize) -> Option<bool> {
        let is_listed = self.answers.contains(&answer);
        (is_listed || self.cut.is_none()).then_some(is_listed)
    }

    fn differs_in(&self, answer: usize, other: &Self) -> bool {
        self.has(answer).zip(other.has(answer)).is_some_and(|(own, others)| own != others)
    }

    /// Few answers in which it differs from each of the others, as far as that is known. Of those that tell it
    /// from as many, its own come first.
    fn distinguishing_answers(&self, mut others: Vec<&Self>, answer_count: usize) -> Vec<usize> {
        let mut picked = Vec::new();
        loop {
            let gain = |answer: usize| others.iter().filter(|other| self.differs_in(answer, other)).count();
            let best = (0..answer_count).rev().max_by_key(|&answer| (gain(answer), self.has(answer)));
            let Some(best) = best.filter(|&best| gain(best) > 0) else { return picked };
            others.retain(|other| !self.differs_in(best, other));
            picked.push(best);
        }
    }
}

pub(super) fn groups(listings: &[(Meaning, &Listing)], answers: &Answers) -> Vec<Group> {
    let mut distinct: Vec<&Listing> = Vec::new();
    for (_, listing) in listings {
        if !distinct.contains(listing) {
            distinct.push(listing);
        }
    }
    let models_of =
        |numbers: Vec<usize>| numbers.into_iter().map(|number| answers.models[number].clone()).collect();
    let mut groups = Vec::new();
    for &listing in &distinct {
        let members = listings.iter().filter(|(_, other)| *other == listing);
        let distinguishing = listing.distinguishing_answers(distinct.clone(), answers.models.len());
        let (has, lacks) = distinguishing.into_iter().partition(|answer| listing.answers.contains(answer));
        groups.push(Group {
            meanings: members.map(|&(meaning, _)| meaning).collect(),
            models: models_of(listing.answers.iter().copied().collect()),
            cut: listing.cut,
            has: models_of(has),
            lacks: models_of(lacks),
        });
    }
    groups
}
