//! Every option, once. Parsing, `--help`, the man page and the completions all read these tables.
//!
//! To add an option, add a row here, and a function in `readers/` that stores its value.
//!
//! If a help text is a list of keywords, or ends in one after a colon, the completions offer them.

use super::readers::{data, general, integers, output, search, solver};
use super::settings::Manual;
use super::spec::{Spec, Takes, clingo, ignored, own, refused, tuning};
use crate::cli::report::FormatKind;

/// All options that are recognised.
pub fn all() -> impl Iterator<Item = &'static Spec<'static>> {
    implemented().chain(IGNORED).chain(THEORY_TUNING).chain(REFUSED)
}

/// The options that have an effect, in the order in which they are documented.
pub fn implemented() -> impl Iterator<Item = &'static Spec<'static>> {
    BASIC.iter().chain(ADVANCED)
}

/// The options that `--help` lists.
pub const BASIC: &[Spec<'_>] = &[
    clingo("models", "Compute at most N models; 0 for all").short('n').value("N", search::models),
    clingo("const", "Replace the constant ID by TERM")
        .short('c')
        .repeatable()
        .value("ID=TERM", general::constant),
    own("semantics", "stable, well-founded, fitting, supported, partial-stable, stratified, inflationary, founded, constraint")
        .value("NAME", solver::semantics),
    own("aggregates", "Meaning of recursive aggregates: ferraris, flp, gz, lpst, mr, ks")
        .value("NAME", solver::aggregates),
    own("query", "Print the true instances of ATOM, grounding only what they need")
        .value("ATOM", general::query),
    own("count", "Print the exact number of models, without listing them")
        .for_command()
        .flag(|args| args.counts = true),
    own("probability", "Print how likely each instance of ATOM is, with rules like 0.3::a.")
        .for_command()
        .repeatable()
        .value("ATOM", general::probability),
    clingo("enum-mode", "auto, bt, record, domRec, brave, cautious")
        .short('e')
        .value("MODE", search::enum_mode),
    clingo("opt-mode", "opt, optN, enum, ignore").value("MODE[,BOUND..]", search::opt_mode),
    clingo("parallel-mode", "Ground and search with N threads")
        .short('t')
        .value("N[,MODE]", solver::parallel_mode),
    clingo("time-limit", "Stop after this time; 0 for no limit")
        .for_command()
        .value("SECONDS", general::time_limit),
    clingo("outf", FormatKind::OUTF_HELP).for_command().value("N", output::format),
    clingo("quiet", "Print all (0), the last (1) or no (2) models, costs and calls")
        .for_command()
        .short('q')
        .value("M,C,K", output::quiet)
        .implied("2,2,2"),
    own("analyze", "Report the program's properties, or draw its dependencies")
        .for_command()
        .value("dot", output::analyze)
        .implied("text"),
    own("compare", "Run every semantics and reduct, and group them by their answers")
        .for_command()
        .flag(|args| args.compare = true),
    own("explain", "Without a model, name constraints that cannot hold together")
        .flag(|args| args.explains = true),
    own("why", "Say why ATOM is true, false or undefined in each model")
        .for_command()
        .repeatable()
        .value("ATOM", output::why),
    clingo("text", "Print the ground program as text").for_command().flag(|args| args.text = true),
    clingo("help", "Print this help; --help=2 lists every option")
        .for_command()
        .short('h')
        .value("N", general::help)
        .implied("1"),
];

/// The options that `--help=2` adds.
const ADVANCED: &[Spec<'_>] = &[
    clingo("version", "Print the version").for_command().short('v').flag(|args| args.version = true),
    clingo("stats", "Print statistics").short('s').value("N", output::stats).implied("1"),
    own("profile", "Report the rules that slow grounding or search")
        .flag(|args| args.options.profiles = true),
    clingo("project", "One model for each projection: auto, show, project, no")
        .value("MODE", search::project)
        .implied("auto"),
    clingo("opt-stop", "Stop at the first model that costs no more").value("BOUND..", search::opt_stop),
    clingo("opt-strategy", "bb (branch-and-bound) or usc (cores); by default, both in turns")
        .value("NAME", search::opt_strategy),
    own("facts", "Read the rows of a CSV or TSV file as facts, as in edge:edges.csv")
        .for_command()
        .repeatable()
        .value("NAME:FILE", data::facts),
    own("header", "Whether the first row of those files is a header: auto, yes, no")
        .for_command()
        .value("ANSWER", data::header),
    own("encoding", "Their encoding if it is not Unicode, such as windows-1250")
        .for_command()
        .value("NAME", data::encoding),
    own("write", "Write a predicate of the last model, as in path/2:out.csv")
        .for_command()
        .repeatable()
        .value("NAME/ARITY:FILE", data::write),
    own("updates", "Keep the model current as FILE, or -, adds and removes facts")
        .for_command()
        .value("FILE", data::updates),
    own("theory", "Read theory atoms as clingo-dl or clingcon does: auto, dl, csp")
        .value("NAME", integers::theory),
    own("minimize-variable", "Minimise this integer variable, which is at most MAX")
        .value("VAR[,MAX]", integers::minimize_variable),
    own("min-int", "The least value of integer variables under --theory=csp").value("N", integers::min_int),
    own("max-int", "Their greatest value").value("N", integers::max_int),
    clingo("heuristic", "Domain obeys #heuristic; other names change nothing")
        .value("NAME", solver::heuristic),
    clingo("dom-mod", "A domain heuristic for whole kinds of atoms").value("MOD[,PICK]", solver::dom_mod),
    clingo("seed", "Vary the search").value("N", solver::seed),
    clingo("rand-freq", "Make this share of decisions at random").value("P", solver::rand_freq),
    clingo("sign-def", "The value tried first: asp, pos, neg, rnd").value("SIGN", solver::sign_def),
    clingo("solve-limit", "Give up after N conflicts or M restarts").value("N[,M]", search::solve_limit),
    clingo("configuration", "Accepted for clasp's named presets; changes nothing")
        .value("PRESET", solver::configuration),
    clingo("single-shot", "In a library, promise one grounding and one search")
        .flag(|args| args.options.single_shot = true),
    clingo("supp-models", "Supported models of the program as grounded for stable ones")
        .flag(|args| args.options.accepts_supported = true),
    own("why-format", "With dot, print only the graphs of --why, for Graphviz")
        .for_command()
        .value("text|dot", output::why_format),
    own("memory-limit", "Stop with exit code 33 at this resident size")
        .for_command()
        .value("MIB", general::memory_limit),
    own("magic", "With no, a query grounds the whole program").value("yes|no", solver::magic),
    own("lazy", "When to rewrite or defer a rule instead of grounding it")
        .value("auto|never|always", solver::lazy),
    own("verify", "Check each model against the definition before printing it")
        .flag(|args| args.options.verify = true),
    clingo("mode", "clingo, gringo (only ground), clasp (solve aspif or smodels)")
        .for_command()
        .value("MODE", general::mode),
    clingo("output", "Print the ground program: intermediate, text, reify, smodels")
        .for_command()
        .short('o')
        .value("FORMAT", output::ground_format),
    clingo("pre", "Print the ground program: aspif, smodels")
        .for_command()
        .value("FORMAT", output::pre)
        .implied("aspif"),
    clingo("parse-ext", "Read _edge atoms of smodels input as #edge; the default")
        .flag(|args| args.options.ignores_edge_atoms = false),
    clingo("no-parse-ext", "Read them as ordinary atoms").flag(|args| args.options.ignores_edge_atoms = true),
    clingo("preserve-facts", "With symtab, give each shown fact an atom; body and all are not supported")
        .value("none|symtab", solver::preserve_facts),
    clingo("reify-sccs", "Add scc/2 to reified output").for_command().flag(|args| args.reify_sccs = true),
    clingo("reify-steps", "Add step numbers to reified output")
        .for_command()
        .flag(|args| args.reify_steps = true),
    clingo("file", "Read this file too").for_command().short('f').file(),
    clingo(
        "warn",
        "none, all, or [no-] atom-undefined, operation-undefined, file-included, global-variable, other",
    )
    .short('W')
    .repeatable()
    .value("CLASS", general::warn),
    clingo("verbose", "0 prints only answers; 2 and up report phases on standard error")
        .short('V')
        .value("N", output::verbose)
        .implied("3"),
    clingo("out-atomf", "Print each atom in place of %s").for_command().value("FORMAT", output::atom_format),
    clingo("out-ifs", "Separate atoms by this character").for_command().value("CHAR", output::separator),
    clingo("out-hide-aux", "Hide atoms whose names start with _")
        .for_command()
        .flag(|args| args.style.hides_auxiliary = true),
    clingo("show-preds", "Show these predicates, as #show does").value("P/N,..", output::show_preds),
    own("completions", "Print a completion script: bash, zsh, fish, elvish, powershell")
        .for_command()
        .value("SHELL", general::completions),
    own("man", "Print the man page").for_command().flag(|args| args.manual = Some(Manual::Page)),
    own("no-answer-time", "Leave the time out of Answer: lines, for older clients")
        .for_command()
        .flag(|args| args.style.has_answer_time = false),
];

// The value of an ignored option is neither documented nor read.
const VALUE: Takes<'_> = Takes::Value { placeholder: "" };
const OPTIONAL: Takes<'_> = Takes::Optional { placeholder: "", implied: "" };

/// The options that tune clasp's search. They are accepted so that existing command lines keep working.
pub const IGNORED: &[Spec<'_>] = &[
    ignored("tester", VALUE),
    ignored("fast-exit", Takes::Nothing),
    ignored("share", VALUE),
    ignored("global-restarts", VALUE),
    ignored("distribute", VALUE),
    ignored("integrate", VALUE),
    ignored("update-mode", VALUE),
    ignored("sat-prepro", OPTIONAL),
    ignored("trans-ext", VALUE),
    ignored("eq", VALUE),
    ignored("backprop", Takes::Switch),
    ignored("no-gamma", Takes::Nothing),
    ignored("eq-dfs", Takes::Nothing),
    ignored("learn-explicit", Takes::Nothing),
    ignored("opt-usc-shrink", VALUE),
    ignored("opt-heuristic", OPTIONAL),
    ignored("restart-on-model", Takes::Switch),
    ignored("lookahead", OPTIONAL),
    ignored("init-moms", Takes::Switch),
    ignored("score-res", VALUE),
    ignored("score-other", VALUE),
    ignored("sign-fix", Takes::Switch),
    ignored("sign-def-disj", VALUE),
    ignored("berk-huang", Takes::Switch),
    ignored("vsids-acids", Takes::Switch),
    ignored("vsids-progress", VALUE),
    ignored("nant", Takes::Switch),
    ignored("save-progress", OPTIONAL),
    ignored("init-watches", VALUE),
    ignored("acyc-prop", OPTIONAL),
    ignored("partial-check", OPTIONAL),
    ignored("rand-prob", VALUE),
    ignored("no-lookback", Takes::Nothing),
    ignored("forget-on-step", VALUE),
    ignored("strengthen", VALUE),
    ignored("otfs", OPTIONAL),
    ignored("update-lbd", VALUE),
    ignored("update-act", Takes::Nothing),
    ignored("reverse-arcs", OPTIONAL),
    ignored("contraction", VALUE),
    ignored("loops", VALUE),
    ignored("restarts", VALUE).short('r'),
    ignored("reset-restarts", VALUE),
    ignored("local-restarts", Takes::Switch),
    ignored("counter-restarts", VALUE),
    ignored("block-restarts", VALUE),
    ignored("shuffle", VALUE),
    ignored("deletion", VALUE).short('d'),
    ignored("del-grow", VALUE),
    ignored("del-cfl", VALUE),
    ignored("del-init", VALUE),
    ignored("del-estimate", OPTIONAL),
    ignored("del-max", VALUE),
    ignored("del-glue", VALUE),
    ignored("del-on-restart", VALUE),
    ignored("opt-sat", Takes::Nothing),
];

/// The options that tune clingo-dl and clingcon. They are accepted and ignored too.
pub const THEORY_TUNING: &[Spec<'_>] = &[
    tuning("propagate", VALUE),
    tuning("propagate-root", VALUE),
    tuning("propagate-budget", VALUE),
    tuning("add-mutexes", VALUE),
    tuning("sort-edges", VALUE),
    tuning("dl-heuristic", VALUE),
    tuning("compute-components", Takes::Switch),
    tuning("minimize-factor", VALUE),
    tuning("no-rdl", Takes::Nothing),
    tuning("shift-constraints", Takes::Switch),
    tuning("sort-constraints", Takes::Switch),
    tuning("translate-clauses", VALUE),
    tuning("literals-only", Takes::Switch),
    tuning("translate-pb", VALUE),
    tuning("translate-distinct", VALUE),
    tuning("translate-opt", VALUE),
    tuning("add-order-clauses", Takes::Switch),
    tuning("order-heuristic", VALUE),
    tuning("sign-value", VALUE),
    tuning("refine-reasons", VALUE),
    tuning("refine-introduce", VALUE),
    tuning("propagate-chain", VALUE),
    tuning("split-all", VALUE),
    tuning("check-solution", Takes::Switch),
    tuning("check-state", Takes::Switch),
];

/// The options that expose the internals of clasp or gringo, or ask for real numbers. Ignoring them would mislead.
pub const REFUSED: &[Spec<'_>] = &[
    refused("lemma-in"),
    refused("lemma-out"),
    refused("lemma-out-lbd"),
    refused("lemma-out-max"),
    refused("lemma-out-dom"),
    refused("lemma-out-txt"),
    refused("hcc-out"),
    refused("print-portfolio"),
    refused("compute"),
    refused("no-ufs-check"),
    refused("output-debug"),
    refused("parse-maxsat"),
    refused("rewrite-minimize"),
    refused("keep-facts"),
    Spec { help: "it has no real numbers; scale them to integers", ..refused("rdl") },
];
