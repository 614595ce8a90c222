//! The semantics of recursive aggregates that `--aggregates` chooses from.

/// When an aggregate that a model M satisfies also holds for a subset X of M.
///
/// M is stable if no proper subset satisfies the rules whose bodies hold for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Meaning {
    /// If it stands under `not`, or is true with its atoms read in X and each inner `not` in M
    /// (Ferraris 2011). This is clingo's meaning.
    #[default]
    Ferraris,
    /// If X satisfies it (Faber, Pfeifer and Leone 2011).
    Flp,
    /// If X has every atom that counts towards it in M (Gelfond and Zhang 2014).
    Gz,
    /// If every set from X to M satisfies it (Liu, Pontelli, Son and Truszczyński 2010).
    Lpst,
    /// Always (Kemp and Stuckey 1991).
    Ks,
    /// For the semantics that have no reduct: it is evaluated tuple by tuple in Kleene's three-valued logic.
    Kleene,
}

impl Meaning {
    /// Whether a `not` on or inside an aggregate is read in the subset, so that two of them cancel.
    pub fn negates_classically(self) -> bool {
        match self {
            Self::Flp | Self::Lpst | Self::Kleene => true,
            Self::Ferraris | Self::Gz | Self::Ks => false,
        }
    }
}
