//! Every option, once. Parsing, `--help`, the man page and the completions all read this table.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    Nothing,
    /// Nothing, and `--no-NAME` is accepted too.
    Switch,
    Value(&'static str),
    /// The value must be attached; without one, it is the second text.
    Optional(&'static str, &'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    /// Implemented, and listed from this level of `--help` on.
    Listed(u8),
    /// Tunes clasp's search and cannot change a result: accepted and ignored.
    Tuning,
    Refused,
}

#[derive(Clone, Copy, Debug)]
pub struct Spec {
    pub name: &'static str,
    pub short: Option<char>,
    pub takes: Takes,
    pub support: Support,
    /// A prefix that fits one of clingo's options never means one of wellset's own.
    pub is_clingos: bool,
    pub help: &'static str,
}

use Takes::{Nothing, Optional, Switch, Value};

const fn clingo(name: &'static str, short: char, takes: Takes, level: u8, help: &'static str) -> Spec {
    Spec {
        name,
        short: if short == ' ' { None } else { Some(short) },
        takes,
        support: Support::Listed(level),
        is_clingos: true,
        help,
    }
}

const fn own(name: &'static str, takes: Takes, level: u8, help: &'static str) -> Spec {
    Spec { is_clingos: false, ..clingo(name, ' ', takes, level, help) }
}

const IMPLEMENTED: &[Spec] = &[
    clingo("models", 'n', Value("N"), 1, "Compute at most N models; 0 for all"),
    clingo("const", 'c', Value("ID=TERM"), 1, "Replace the constant ID by TERM"),
    own(
        "semantics",
        Value("NAME"),
        1,
        "stable, well-founded, fitting, supported, partial-stable, stratified, inflationary",
    ),
    own("aggregates", Value("NAME"), 1, "Meaning of recursive aggregates: ferraris, flp, gz, lpst, ks"),
    own("query", Value("ATOM"), 1, "Print the instances of ATOM that hold, grounding only what they need"),
    clingo("enum-mode", 'e', Value("MODE"), 1, "auto, bt, record, domRec, brave, cautious"),
    clingo("opt-mode", ' ', Value("MODE[,BOUND..]"), 1, "opt, optN, enum, ignore"),
    clingo("parallel-mode", 't', Value("N[,MODE]"), 1, "Search with N threads"),
    clingo("time-limit", ' ', Value("SECONDS"), 1, "Stop after this time; 0 for no limit"),
    clingo("outf", ' ', Value("N"), 1, "Output: 0 text, 1 competition, 2 JSON, 3 none"),
    clingo(
        "quiet",
        'q',
        Optional("M,C,K", "2,2,2"),
        1,
        "Print all (0), the last (1) or no (2) models, costs and calls",
    ),
    own("analyze", Optional("dot", "text"), 1, "Report the program's properties, or draw its dependencies"),
    own("explain", Nothing, 1, "Without a model, name constraints that cannot hold together"),
    own("why", Value("ATOM"), 1, "Say why ATOM is true, false or undefined in each model"),
    own("profile", Nothing, 1, "Report the costliest rules on standard error"),
    clingo("text", ' ', Nothing, 1, "Print the ground program as text"),
    clingo("help", 'h', Optional("N", "1"), 1, "Print this help; --help=2 lists every option"),
    clingo("version", 'v', Nothing, 2, "Print the version"),
    clingo("stats", 's', Optional("N", "1"), 2, "Print statistics"),
    clingo(
        "project",
        ' ',
        Optional("MODE", "auto"),
        2,
        "One model for each projection: auto, show, project, no",
    ),
    clingo("opt-stop", ' ', Value("BOUND.."), 2, "Stop at the first model that costs no more"),
    clingo(
        "opt-strategy",
        ' ',
        Value("NAME"),
        2,
        "bb (branch-and-bound) or usc (cores); by default, both in turns",
    ),
    clingo("heuristic", ' ', Value("NAME"), 2, "Domain obeys #heuristic; other names change nothing"),
    clingo("dom-mod", ' ', Value("MOD[,PICK]"), 2, "A domain heuristic for whole kinds of atoms"),
    clingo("seed", ' ', Value("N"), 2, "Vary the search"),
    clingo("rand-freq", ' ', Value("P"), 2, "Make this share of decisions at random"),
    clingo("sign-def", ' ', Value("SIGN"), 2, "The value tried first: asp, pos, neg, rnd"),
    clingo("solve-limit", ' ', Value("N[,M]"), 2, "Give up after N conflicts or M restarts"),
    clingo("configuration", ' ', Value("PRESET"), 2, "Accepted for clasp's named presets; changes nothing"),
    clingo("supp-models", ' ', Nothing, 2, "Supported models of the program as grounded for stable ones"),
    own("why-format", Value("text|dot"), 2, "With dot, print only the graphs of --why, for Graphviz"),
    own("memory-limit", Value("MIB"), 2, "Stop with exit code 33 at this resident size"),
    own("magic", Value("yes|no"), 2, "With no, a query grounds the whole program"),
    own("verify", Nothing, 2, "Check each model against the definition before printing it"),
    clingo("mode", ' ', Value("MODE"), 2, "clingo, gringo (only ground), clasp (solve aspif or smodels)"),
    clingo("output", 'o', Value("FORMAT"), 2, "Print the ground program: intermediate, text, reify, smodels"),
    clingo("pre", ' ', Optional("FORMAT", "aspif"), 2, "Print the ground program: aspif, smodels"),
    clingo("parse-ext", ' ', Nothing, 2, "Read _edge atoms of smodels input as #edge; the default"),
    clingo("no-parse-ext", ' ', Nothing, 2, "Read them as ordinary atoms"),
    clingo("reify-sccs", ' ', Nothing, 2, "Add scc/2 to reified output"),
    clingo("reify-steps", ' ', Nothing, 2, "Add step numbers to reified output"),
    clingo("file", 'f', Value("FILE"), 2, "Read this file too"),
    clingo(
        "warn",
        'W',
        Value("CLASS"),
        2,
        "none, all, or [no-] atom-undefined, operation-undefined, file-included, global-variable, other",
    ),
    clingo(
        "verbose",
        'V',
        Optional("N", "3"),
        2,
        "0 prints only answers; 2 and up report phases on standard error",
    ),
    clingo("out-atomf", ' ', Value("FORMAT"), 2, "Print each atom in place of %s"),
    clingo("out-ifs", ' ', Value("CHAR"), 2, "Separate atoms by this character"),
    clingo("out-hide-aux", ' ', Nothing, 2, "Hide atoms whose names start with _"),
    clingo("show-preds", ' ', Value("P/N,.."), 2, "Show these predicates, as #show does"),
    own("completions", Value("SHELL"), 2, "Print a completion script: bash, zsh, fish, elvish, powershell"),
    own("man", Nothing, 2, "Print the man page"),
    own("no-answer-time", Nothing, 2, "Leave the time out of Answer: lines, for older clients"),
];

const TUNING: &[(&str, Takes)] = &[
    ("tester", Value("")),
    ("fast-exit", Nothing),
    ("single-shot", Nothing),
    ("share", Value("")),
    ("global-restarts", Value("")),
    ("distribute", Value("")),
    ("integrate", Value("")),
    ("update-mode", Value("")),
    ("sat-prepro", Optional("", "")),
    ("trans-ext", Value("")),
    ("eq", Value("")),
    ("backprop", Switch),
    ("no-gamma", Nothing),
    ("eq-dfs", Nothing),
    ("learn-explicit", Nothing),
    ("opt-usc-shrink", Value("")),
    ("opt-heuristic", Optional("", "")),
    ("restart-on-model", Switch),
    ("lookahead", Optional("", "")),
    ("init-moms", Switch),
    ("score-res", Value("")),
    ("score-other", Value("")),
    ("sign-fix", Switch),
    ("sign-def-disj", Value("")),
    ("berk-huang", Switch),
    ("vsids-acids", Switch),
    ("vsids-progress", Value("")),
    ("nant", Switch),
    ("save-progress", Optional("", "")),
    ("init-watches", Value("")),
    ("acyc-prop", Optional("", "")),
    ("partial-check", Optional("", "")),
    ("rand-prob", Value("")),
    ("no-lookback", Nothing),
    ("forget-on-step", Value("")),
    ("strengthen", Value("")),
    ("otfs", Optional("", "")),
    ("update-lbd", Value("")),
    ("update-act", Nothing),
    ("reverse-arcs", Optional("", "")),
    ("contraction", Value("")),
    ("loops", Value("")),
    ("restarts", Value("")),
    ("reset-restarts", Value("")),
    ("local-restarts", Switch),
    ("counter-restarts", Value("")),
    ("block-restarts", Value("")),
    ("shuffle", Value("")),
    ("deletion", Value("")),
    ("del-grow", Value("")),
    ("del-cfl", Value("")),
    ("del-init", Value("")),
    ("del-estimate", Optional("", "")),
    ("del-max", Value("")),
    ("del-glue", Value("")),
    ("del-on-restart", Value("")),
    ("opt-sat", Nothing),
];

const REFUSED: &[&str] = &[
    "lemma-in",
    "lemma-out",
    "lemma-out-lbd",
    "lemma-out-max",
    "lemma-out-dom",
    "lemma-out-txt",
    "hcc-out",
    "print-portfolio",
    "compute",
    "no-ufs-check",
    "output-debug",
    "parse-maxsat",
    "rewrite-minimize",
    "preserve-facts",
    "keep-facts",
];

pub fn specs() -> impl Iterator<Item = Spec> + Clone {
    let short = |name: &str| match name {
        "restarts" => 'r',
        "deletion" => 'd',
        _ => ' ',
    };
    let tuning = TUNING.iter().map(move |&(name, takes)| Spec {
        support: Support::Tuning,
        ..clingo(name, short(name), takes, 0, "")
    });
    let refused =
        REFUSED.iter().map(|&name| Spec { support: Support::Refused, ..clingo(name, ' ', Switch, 0, "") });
    IMPLEMENTED.iter().copied().chain(tuning).chain(refused)
}
