//! Rules that are too large to ground as they stand.

mod features;
mod generate;
mod means;
mod properties;

/// What `--profile` says of each means.
const MEANS: [&str; 10] = [
    "a split body",
    "prefix atoms",
    "at-most-one constraints",
    "inequalities over integers",
    "bounds on sums",
    "kept lazy",
    "deferred, and derived",
    "unfolded",
    "comparisons of deferred sums",
    "grounded after all",
];
