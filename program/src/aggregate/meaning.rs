//! The semantics of recursive aggregates that `--aggregates` chooses from.

/// How an aggregate is read in the reduct.
///
/// A model M is stable if no proper subset X satisfies the rules whose bodies hold in M. Each variant
/// says under which condition an aggregate that is true in M also holds in X.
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
    /// If some subset of X satisfies it (Marek and Remmel 2004).
    Mr,
    /// It holds in every X (Kemp and Stuckey 1991).
    Ks,
    /// For the semantics that have no reduct: it is evaluated tuple by tuple in Kleene's three-valued logic.
    Kleene,
}

impl Meaning {
    /// Whether a `not` on or inside an aggregate is read in the subset, so that two of them cancel.
    pub fn negates_classically(self) -> bool {
        match self {
            Self::Flp | Self::Lpst | Self::Mr | Self::Kleene => true,
            Self::Ferraris | Self::Gz | Self::Ks => false,
        }
    }
}
