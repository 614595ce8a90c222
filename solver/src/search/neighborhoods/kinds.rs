//! Learns which kinds of move pay, and how much each can free (Ropke and Pisinger 2006).

use fastrand::Rng;

use super::shapes::Shape;

/// The share of the atoms that a kind frees at first, and at least.
const FIRST_FREED: f64 = 0.1;
const LEAST_FREED: f64 = 1e-4;
/// By what factor that share changes after a move that has found no model.
const FREED_STEP: f64 = 1.1;
/// The reward for a model with the same costs. That for a better one is 1.
const PLATEAU_REWARD: f64 = 0.02;
/// Each kind counts as having this reward besides its own, so that all are tried.
const BASE_REWARD: f64 = 0.1;
/// By how much a kind's earlier moves count less after each of its moves.
const DECAY: f64 = 0.97;

/// What a move has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Better,
    Equal,
    /// The neighbourhood has no such model.
    Exhausted,
    OutOfTime,
}

/// A kind of move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    pub shape: Shape,
    /// Whether the search first tries the values of the incumbent, and not the cheapest.
    pub stays_close: bool,
    /// The share of the true guessed atoms that it frees.
    pub freed: f64,
    /// Those of its recent moves.
    reward: f64,
    ticks: f64,
}

impl Kind {
    pub fn all() -> Vec<Self> {
        let kind =
            |shape, stays_close| Self { shape, stays_close, freed: FIRST_FREED, reward: 0.0, ticks: 0.0 };
        Shape::ALL.into_iter().flat_map(|shape| [kind(shape, false), kind(shape, true)]).collect()
    }

    /// The index of a random kind. Its chance grows with its reward for each tick.
    pub fn pick(kinds: &[Self], random: &mut Rng) -> usize {
        let chances = kinds.iter().map(|kind| (kind.reward + BASE_REWARD) / (kind.ticks + 1.0));
        pick_weighted(chances, random)
    }

    pub fn note_move(&mut self, ending: Ending, ticks: u64) {
        self.reward *= DECAY;
        self.ticks = DECAY * self.ticks + ticks as f64;
        match ending {
            Ending::Better => self.reward += 1.0,
            Ending::Equal => self.reward += PLATEAU_REWARD,
            Ending::Exhausted => self.freed = (self.freed * FREED_STEP).min(1.0),
            Ending::OutOfTime => self.freed = (self.freed / FREED_STEP).max(LEAST_FREED),
        }
    }
}

/// The index of a random weight, with a chance in proportion to it.
pub(super) fn pick_weighted(weights: impl Iterator<Item = f64> + Clone, random: &mut Rng) -> usize {
    let mut point = random.f64() * weights.clone().sum::<f64>();
    for (index, weight) in weights.enumerate() {
        point -= weight;
        if point < 0.0 {
            return index;
        }
    }
    0
}
