//! The command line: arguments, layouts, exit codes, and how a run can end.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{WELLSET, run, run_program};

/// Standard output without the lines that hold times.
fn printed(arguments: &[&str], text: &str) -> String {
    let output = run(&[arguments, &["--no-answer-time"]].concat(), text).stdout;
    output.lines().filter(|line| !line.contains("Time ")).map(|line| format!("{line}\n")).collect()
}

#[test]
fn text_output_has_clingo_s_layout() {
    let expected = "Reading from stdin\nSolving...\nAnswer: 1\na\nOptimization: 2\nOPTIMUM FOUND\n\n\
        Models       : 1\n  Optimum    : yes\nOptimization : 2\nCalls        : 1\n";
    assert_eq!(
        printed(&[], "a. :~ a. [2]"),
        format!("wellset version {}\n{expected}", env!("CARGO_PKG_VERSION"))
    );
    assert!(run(&[], "a.").stdout.contains("Answer: 1 (Time: 0."));
}

#[test]
fn the_other_layouts_follow_their_options() {
    assert_eq!(printed(&["-V0", "--outf=1"], "a. b. :~ a. [2]"), "ANSWER\na. b.\nCOST 2\nOPTIMUM\n");
    assert_eq!(printed(&["-V0", "--outf=1"], ":- ."), "INCONSISTENT\n");
    assert_eq!(printed(&["--outf=3", "--stats"], "a."), "");
    assert_eq!(printed(&["-V0", "--out-atomf=<%s>", "--out-ifs=\\n"], "a. b."), "<a>\n<b>\nSATISFIABLE\n");
    assert_eq!(printed(&["-V0", "--out-hide-aux", "--show-preds=a/0,_b/0"], "a. _b. c."), "a\nSATISFIABLE\n");
    assert_eq!(
        printed(&["-V0", "--semantics=well-founded"], "a. b :- not b."),
        "a\nUndefined: b\nSATISFIABLE\n"
    );
    assert_eq!(
        printed(&["-V0", "-q1", "-e", "brave"], "{ a }. b."),
        "a b\nConsequences: [2;2]\nSATISFIABLE\n"
    );
}

#[test]
fn quiet_levels_choose_the_models() {
    let count = |arguments: &[&str]| {
        printed(arguments, "1 { a; b; c }. :~ a. [1,a] :~ b. [1,b] :~ c. [2,c]").matches("Answer:").count()
    };
    assert_eq!(
        [
            count(&["-q"]),
            count(&["-q1"]),
            count(&["-q1", "--opt-mode=OptN"]),
            count(&["--opt-mode=enum,2", "0"])
        ],
        [0, 1, 2, 4]
    );
}

#[test]
fn statistics_count_real_work() {
    let pigeons = "{ in(P,1..4) } = 1 :- P = 1..5. :- H = 1..4, 2 { in(_,H) }.";
    assert!(
        run(&["--stats", "--outf=2"], pigeons).json()["Stats"]["Core"]["Conflicts"].as_u64().unwrap() > 10
    );
    let more_pigeons = "{ in(P,1..14) } = 1 :- P = 1..15. :- H = 1..14, 2 { in(_,H) }.";
    let more = &run(&["--stats", "--outf=2"], more_pigeons).json()["Stats"]["More"];
    assert!(more["CutPlanes"].as_u64().unwrap() + more["HallSets"].as_u64().unwrap() > 0, "{more}");
    assert!(printed(&["--stats"], pigeons).contains("\nTight        : Yes\n"));
    assert_eq!(run(&["--solve-limit=3"], pigeons).code, 0);
}

#[test]
fn exit_codes_are_clingo_s() {
    let code = |arguments: &[&str], text: &str| run(arguments, text).code;
    assert_eq!(
        [code(&[], "{ a }."), code(&[], ":- ."), code(&["0"], "{ a }."), code(&[], "a."), code(&[], "a")],
        [10, 20, 30, 30, 65]
    );
    assert_eq!(
        [
            code(&["no-such.lp"], ""),
            code(&["-", "no-such.lp"], ""),
            code(&["--text"], ":- ."),
            code(&["--text", "--mode=clasp"], "")
        ],
        [65, 128, 0, 128]
    );
    assert_eq!(code(&["--opt-stop=5"], "{ a }. :~ a. [1]"), 10);
    assert_eq!(code(&["-c", "imax=0"], "#include <incmode>."), 0);
}

#[test]
fn arguments_are_taken_as_clingo_takes_them() {
    for arguments in [
        &["-n 0"][..],
        &["-n0"],
        &["--models", "0"],
        &["--model=0"],
        &["0", "--enum=RECORD", "--opt-strat=usc,stratify", "--se=3"],
        &["0", "--configuration=tweety", "--no-backprop", "-r", "L,60", "--sat-prepro", "--stats"],
    ] {
        assert_eq!(run(&[arguments, &["--outf=2"]].concat(), "{ a }.").witnesses().len(), 2, "{arguments:?}");
    }
    assert_eq!(printed(&["-V0", "-c n=2+3", "-f", "-"], "p(n)."), "p(5)\nSATISFIABLE\n");
    for (arguments, expected) in [
        (&["--mod=0"][..], "ambiguous option"),
        (&["--frobnicate"], "unknown option"),
        (&["0", "-n1"], "multiple occurrences"),
        (&["-e", "bra"], "invalid value"),
        (&["--lemma-out=x"], "'lemma-out' is not supported"),
        (&["--configuration=file.cfg"], "invalid value"),
    ] {
        let output = run(arguments, "");
        assert!(
            output.code == 1 && output.stdout.is_empty() && output.stderr.contains(expected),
            "{output:?}"
        );
    }
}

#[test]
fn short_help_fits_a_screen() {
    assert!(run(&["--help"], "").stdout.lines().count() <= 24);
    assert!(run(&["--help=2"], "").stdout.contains("--dom-mod"));
}

#[test]
fn the_binary_s_name_picks_a_mode() {
    let folder = tempfile::tempdir().unwrap();
    let [gringo, clasp] = ["gringo", "clasp"].map(|name| folder.path().join(name));
    for link in [&gringo, &clasp] {
        std::os::unix::fs::symlink(WELLSET, link).unwrap();
    }
    let ground = run_program(&gringo, &["--output=smodels"], "{ a }.").stdout;
    assert_eq!(run_program(&clasp, &["0", "--outf=2"], ground).witnesses(), ["", "a"]);
    assert!(run_program(&gringo, &[], "a.").stdout.starts_with("asp 1 0 0\n"));
}

#[test]
fn heuristic_statements_pick_the_first_model() {
    let text =
        "1 { a; b; c } 1. #heuristic a. [1,true] #heuristic c : d. [2,true] { d }. #heuristic d. [3,S]";
    assert_eq!(printed(&["-V0", "--heuristic=Domain"], &text.replace('S', "true")), "c d\nSATISFIABLE\n");
    assert_eq!(printed(&["-V0", "--heuristic=Domain"], &text.replace('S', "false")), "a\nSATISFIABLE\n");
}

#[test]
fn incmode_stops_as_its_constants_say() {
    let calls = |constants: &str| {
        run(&["--outf=2"], format!("#include <incmode>. {constants} #program check(t). :- query(t), t != 2."))
            .json()["Calls"]
            .clone()
    };
    assert_eq!(
        [
            calls(""),
            calls("#const imin = 5. #const imax = 7."),
            calls("#const istop = \"UNSAT\"."),
            calls("#const imax = 2.")
        ],
        [3, 7, 1, 2]
    );
    assert!(
        run(&["-c", "imin=3"], "#include <incmode>. #program step(t). { a }.")
            .stderr
            .contains("redefinition of atom a")
    );
}

/// Standard input stays open if there is no text.
fn start(arguments: &[&str], text: Option<&str>) -> Child {
    let mut child = Command::new(WELLSET)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    if let Some(text) = text {
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    }
    child
}

#[test]
fn a_signal_ends_every_phase_with_complete_json() {
    let schur = "{ in(N,1..5) } 1 :- N = 1..161. :- in(A,C), in(B,C), in(A+B,C), A <= B. \
        #maximize { 1,N : in(N,_) }.";
    let saturated = "in(P,H) | out(P,H) :- P = 1..15, H = 1..14. w :- P = 1..15, out(P,H) : H = 1..14. \
        w :- in(P,H), in(Q,H), P < Q.
        in(1..15,1..14) :- w. out(1..15,1..14) :- w. :- not w.";
    for (text, code) in
        [(None, 1), (Some("p(0). p(X+1) :- p(X)."), 1), (Some(saturated), 1), (Some(schur), 11)]
    {
        let mut child = start(&["--outf=2", "-q1", "--opt-strategy=bb"], text);
        let (mut stdout, mut report) = (child.stdout.take().unwrap(), vec![0]);
        let _open_input = child.stdin.take();
        stdout.read_exact(&mut report).unwrap();
        std::thread::sleep(Duration::from_millis(700));
        assert!(Command::new("kill").arg(child.id().to_string()).status().unwrap().success());
        let signalled = Instant::now();
        stdout.read_to_end(&mut report).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code), "{text:?}");
        // The promise is half a second; this only tells a stop from a hang on a loaded machine.
        assert!(signalled.elapsed() < Duration::from_secs(10));
        let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
        assert_eq!(
            (report["INTERRUPTED"].as_u64(), report["Call"][0]["Witnesses"][0].is_object()),
            (Some(1), code == 11)
        );
    }
}

#[test]
fn the_time_limit_is_reported() {
    let output = run(&["--time-limit=1", "-q", "0"], "{ p(1..100) }.");
    assert!(output.code == 11 && output.stdout.contains("TIME LIMIT   : 1\n"), "{output:?}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_and_a_full_disk_does_not() {
    for arguments in [&["0"][..], &["--mode=gringo"]] {
        let mut child = start(arguments, Some("{ p(1..100000) }."));
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (std::os::unix::process::ExitStatusExt::signal(&output.status), output.stderr.len()),
            (Some(13), 0)
        );
        if let Ok(full) = std::fs::File::options().write(true).open("/dev/full") {
            assert_eq!(
                Command::new(WELLSET)
                    .args(arguments)
                    .stdin(Stdio::null())
                    .stdout(full)
                    .stderr(Stdio::null())
                    .status()
                    .unwrap()
                    .code(),
                Some(74)
            );
        }
    }
}

#[test]
fn the_man_page_and_the_completions_know_the_options() {
    assert!(run(&["--man"], "").stdout.contains(r"\-\-memory\-limit"));
    for shell in ["bash", "zsh", "fish"] {
        let script = run(&["--completions", shell], "").stdout;
        assert!(script.contains("aggregates") && script.contains("partial-stable"), "{shell}");
    }
}
