//! The value of each option, read into the settings. `None` rejects it.

use std::time::Duration;

use crate::{
    Aggregates, DiagnosticKind, DomainDefaults, Enumeration, GroundFormat, Optimization, Projection,
    Semantics, Sign, Strategy,
};

use super::manual::Manual;
use super::{Args, Depiction, Format, Mode, Print};

/// Keywords ignore case, but cannot be shortened.
fn keyword<T: Copy>(text: &str, options: &[(&str, T)]) -> Option<T> {
    options.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim())).map(|&(_, value)| value)
}

fn one_of(text: &str, names: &[&str]) -> Option<u32> {
    names.iter().position(|name| name.eq_ignore_ascii_case(text.trim())).map(|place| place as u32)
}

fn list<T: std::str::FromStr>(text: &str) -> Option<Vec<T>> {
    text.split(',').map(|item| item.trim().parse().ok()).collect()
}

fn head_and_rest(text: &str) -> (&str, Option<&str>) {
    text.split_once(',').map_or((text, None), |(head, rest)| (head, Some(rest)))
}

pub const SEMANTICS: [(&str, Semantics); 7] = [
    ("stable", Semantics::Stable),
    ("well-founded", Semantics::WellFounded),
    ("fitting", Semantics::Fitting),
    ("supported", Semantics::Supported),
    ("partial-stable", Semantics::PartialStable),
    ("stratified", Semantics::Stratified),
    ("inflationary", Semantics::Inflationary),
];

const WARNINGS: [(&str, DiagnosticKind); 5] = [
    ("atom-undefined", DiagnosticKind::AtomUndefined),
    ("operation-undefined", DiagnosticKind::OperationUndefined),
    ("file-included", DiagnosticKind::FileIncluded),
    ("global-variable", DiagnosticKind::GlobalVariable),
    ("other", DiagnosticKind::Other),
];

impl Args {
    pub(super) fn set(&mut self, name: &str, value: &str) -> Option<()> {
        match name {
            "help" => self.help = Some(value.parse().ok().filter(|level| (1..=3).contains(level))?),
            "version" => self.version = true,
            "man" => self.manual = Some(Manual::Page),
            "completions" => {
                self.manual = Some(Manual::Completions(value.to_ascii_lowercase().parse().ok()?))
            }
            "explain" => self.explains = true,
            "why" => self.why.push(value.trim_end_matches('.').to_owned()),
            "profile" => self.options.profiles = true,
            "why-format" => {
                self.why_format = Some(keyword(value, &[("text", Depiction::Text), ("dot", Depiction::Dot)])?)
            }
            "memory-limit" => self.memory_limit = Some(value.parse().ok()?).filter(|&limit| limit > 0),
            "query" => self.query = Some(value.to_owned()),
            "const" => self.constants.push(value.to_owned()),
            "time-limit" => {
                self.time_limit = Some(Duration::try_from_secs_f64(value.parse().ok()?).ok()?)
                    .filter(|limit| !limit.is_zero())
            }
            "warn" => self.set_warning(value)?,
            "show-preds" => {
                self.shown_predicates = value
                    .split([',', ' '])
                    .filter(|name| !name.is_empty())
                    .map(|name| name.contains('/').then(|| name.to_owned()))
                    .collect::<Option<_>>()?
            }
            "mode" => {
                self.mode = Some(keyword(
                    value,
                    &[("clingo", Mode::Clingo), ("gringo", Mode::Gringo), ("clasp", Mode::Clasp)],
                )?)
            }
            "text" => self.text = true,
            "analyze" => {
                self.analysis = Some(keyword(value, &[("text", Depiction::Text), ("dot", Depiction::Dot)])?)
            }
            "pre" => {
                self.pre = Some(keyword(
                    value,
                    &[("aspif", GroundFormat::Aspif), ("smodels", GroundFormat::Smodels)],
                )?)
            }
            "reify-sccs" => self.reify.0 = true,
            "reify-steps" => self.reify.1 = true,
            "output" => {
                let reified = GroundFormat::Reified { components: false, steps: false };
                self.output = Some(keyword(
                    value,
                    &[
                        ("intermediate", GroundFormat::Aspif),
                        ("text", GroundFormat::Text),
                        ("smodels", GroundFormat::Smodels),
                        ("reify", reified),
                    ],
                )?);
            }
            "outf" | "quiet" | "verbose" | "stats" | "out-atomf" | "out-ifs" | "out-hide-aux"
            | "no-answer-time" => self.set_style(name, value)?,
            "models" | "enum-mode" | "project" | "opt-mode" | "opt-stop" | "opt-strategy" | "solve-limit" => {
                self.set_search(name, value)?
            }
            _ => self.set_solver(name, value)?,
        }
        Some(())
    }

    fn set_warning(&mut self, value: &str) -> Option<()> {
        let value = value.to_ascii_lowercase();
        match (value.as_str(), value.strip_prefix("no-")) {
            ("all", _) => self.silenced.clear(),
            ("none", _) => self.silenced.extend(WARNINGS.map(|(_, kind)| kind)),
            (_, Some(class)) => self.silenced.push(keyword(class, &WARNINGS)?),
            (class, None) => {
                let kind = keyword(class, &WARNINGS)?;
                self.silenced.retain(|&other| other != kind);
            }
        }
        Some(())
    }

    fn set_style(&mut self, name: &str, value: &str) -> Option<()> {
        let style = &mut self.style;
        match name {
            "outf" => {
                style.format = keyword(
                    value,
                    &[
                        ("0", Format::Text),
                        ("1", Format::Competition),
                        ("2", Format::Json),
                        ("3", Format::Silent),
                    ],
                )?
            }
            "quiet" => {
                let levels: Vec<Print> = list::<usize>(value)?
                    .into_iter()
                    .map(|level| [Print::All, Print::Last, Print::None].get(level).copied())
                    .collect::<Option<_>>()?;
                style.quiet = (levels.len() <= 3).then(|| {
                    [levels[0], *levels.get(1).unwrap_or(&levels[0]), *levels.get(2).unwrap_or(&Print::None)]
                });
                style.quiet?;
            }
            "verbose" => style.verbosity = value.parse().ok()?,
            "stats" => {
                style.stats = list::<u8>(value)
                    .filter(|levels| levels.len() <= 2 && levels.iter().all(|&level| level <= 2))?[0]
                    > 0
            }
            "out-atomf" => {
                let (before, after) = value.split_once("%s").or_else(|| value.split_once("%0"))?;
                style.atom_format =
                    Some([before, after].map(|part| part.replace("\\n", "\n").replace("%%", "%")));
            }
            "out-ifs" => {
                style.separator = Some(
                    keyword(value, &[("\\n", '\n'), ("\\t", '\t'), ("\\v", '\x0b'), ("\\\\", '\\')])
                        .or_else(|| value.parse().ok())?,
                )
            }
            "out-hide-aux" => style.hides_auxiliary = true,
            _ => style.has_answer_time = false,
        }
        Some(())
    }

    fn set_search(&mut self, name: &str, value: &str) -> Option<()> {
        let (solve, (head, rest)) = (&mut self.solve, head_and_rest(value));
        match name {
            "models" => self.models = if value == "-1" { None } else { Some(value.parse().ok()?) },
            "enum-mode" => {
                use Enumeration::{Brave, Cautious, Models, Preferred};
                let modes = [
                    ("auto", Models),
                    ("bt", Models),
                    ("record", Models),
                    ("domRec", Preferred),
                    ("brave", Brave),
                    ("cautious", Cautious),
                    ("query", Cautious),
                ];
                solve.enumeration = keyword(value, &modes)?;
            }
            "project" => {
                let named = keyword(
                    head,
                    &[
                        ("auto", Projection::Automatic),
                        ("show", Projection::Shown),
                        ("project", Projection::Declared),
                        ("no", Projection::None),
                    ],
                );
                solve.projection = named.or_else(|| {
                    head.parse::<u8>()
                        .ok()
                        .map(|code| if code == 0 { Projection::None } else { Projection::Automatic })
                })?;
            }
            "opt-mode" => {
                use Optimization::{AllOptimal, Bounded, Ignore, Improve};
                solve.optimization = keyword(
                    head,
                    &[("opt", Improve), ("optN", AllOptimal), ("enum", Bounded), ("ignore", Ignore)],
                )?;
                solve.bound = rest.map_or(Some(Vec::new()), list)?;
            }
            "opt-stop" => {
                solve.good_enough = if value.eq_ignore_ascii_case("no") { None } else { Some(list(value)?) }
            }
            "opt-strategy" => {
                let numbered = || {
                    head.parse::<u8>()
                        .ok()
                        .filter(|&code| code < 20)
                        .map(|code| if code < 4 { Strategy::BranchAndBound } else { Strategy::CoreGuided })
                };
                solve.strategy =
                    keyword(head, &[("bb", Strategy::BranchAndBound), ("usc", Strategy::CoreGuided)])
                        .or_else(numbered)?;
            }
            _ => {
                let limit = |text: &str| {
                    if one_of(text, &["umax", "-1", "no"]).is_some() {
                        Some(None)
                    } else {
                        text.trim().parse().ok().map(Some)
                    }
                };
                (solve.conflict_limit, solve.restart_limit) = (limit(head)?, rest.map_or(Some(None), limit)?);
            }
        }
        Some(())
    }

    fn set_solver(&mut self, name: &str, value: &str) -> Option<()> {
        let (options, (head, rest)) = (&mut self.options, head_and_rest(value));
        match name {
            "semantics" => options.semantics = keyword(value, &SEMANTICS)?,
            "aggregates" => {
                use Aggregates::{Ferraris, Flp, Gz, Ks, Lpst};
                options.aggregates = keyword(
                    value,
                    &[("ferraris", Ferraris), ("flp", Flp), ("gz", Gz), ("lpst", Lpst), ("ks", Ks)],
                )?;
            }
            "supp-models" => options.accepts_supported = true,
            "parse-ext" => options.ignores_edge_atoms = false,
            "no-parse-ext" => options.ignores_edge_atoms = true,
            "verify" => options.verify = true,
            "magic" => options.disables_magic = keyword(value, &[("yes", false), ("no", true)])?,
            "seed" => options.seed = value.parse::<i64>().ok()? as u64,
            "rand-freq" => {
                options.random_frequency = keyword(value, &[("no", 0.0)])
                    .or_else(|| value.parse().ok())
                    .filter(|share| (0.0..=1.0).contains(share))?
            }
            "sign-def" => {
                options.sign = keyword(
                    value,
                    &[
                        ("asp", Sign::Minimal),
                        ("pos", Sign::Positive),
                        ("neg", Sign::Negative),
                        ("rnd", Sign::Random),
                    ],
                )?
            }
            "heuristic" => {
                self.uses_domain =
                    one_of(head, &["domain", "berkmin", "vmtf", "vsids", "unit", "none", "auto"])? == 0
            }
            "configuration" => {
                _ = one_of(
                    value,
                    &["auto", "frumpy", "jumpy", "tweety", "handy", "crafty", "trendy", "many"],
                )?
            }
            "parallel-mode" => {
                rest.map_or(Some(0), |mode| one_of(mode, &["compete", "split"]))?;
                options.threads = head.trim().parse().ok().filter(|threads| (1..=64).contains(threads))?;
            }
            "dom-mod" => {
                let modifier =
                    one_of(head, &["no", "level", "pos", "true", "neg", "false", "init", "factor"])
                        .or_else(|| head.parse().ok())?;
                let pick = |name: &str| {
                    one_of(name, &["all", "scc", "hcc", "disj", "opt", "show"])
                        .map(|place| (1 << place) >> 1)
                        .or_else(|| name.parse().ok())
                };
                let picks = rest
                    .into_iter()
                    .flat_map(|rest| rest.split(','))
                    .try_fold(0, |all, name| Some(all | pick(name)?))?;
                self.domain_defaults = DomainDefaults::from_codes(modifier, picks)?;
            }
            _ => unreachable!("the option table and its readers agree"),
        }
        Some(())
    }
}
