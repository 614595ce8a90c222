//! End-to-end and property tests, in one binary so that they link once.

mod calls;
mod cases;
mod command;
mod diagnostics;
mod encodings;
mod equations;
mod explanations;
mod formats;
mod heuristics;
mod instances;
mod joins;
mod language;
mod library;
mod limits;
mod naive;
mod ordered;
mod output;
mod properties;
mod queries;
mod random;
mod reasoning;
mod runner;
mod search;
mod steps;
mod support;
mod work;
