//! `--updates`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::{Output, WELLSET, run};

const REACH: &str = "edge(1,2). reach(1). reach(Y) :- reach(X), edge(X,Y).\n:- reach(9).\n#show reach/1.";

fn follow(arguments: &[&str], updates: impl Into<Vec<u8>>) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("reach.lp");
    std::fs::write(&program, REACH).unwrap();
    run(&[&[program.to_str().unwrap(), "--updates=-"], arguments].concat(), updates)
}

#[test]
fn each_batch_is_answered_with_its_net_changes() {
    let updates = "\
+ edge(2,3).
- edge(7,7).


% later lines win
+ edge(3,4).
- edge(3,4).
- edge(2,3).\r
+edge(2,3). % back\r
\r
- reach(2).

-edge(1,2).
+ edge(1,3).";
    for arguments in [&[][..], &["--verify", "-t2", "--semantics=well-founded"]] {
        let output = follow(arguments, updates);
        assert_eq!(output.stdout, "+ reach(1).\n+ reach(2).\n\n+ reach(3).\n\n\n\n\n- reach(2).\n\n");
        assert_eq!((output.code, output.stderr.as_str()), (0, ""));
    }
}

#[test]
fn a_bad_line_or_batch_is_reported_and_changes_nothing() {
    let updates = b"\
edge(2,3).
+ edge(2,X).
+ edge(2,3)
+ a(\"\xE9\").
+ a. b.
+ edge(2,4).

+ edge(4,5).
+ edge(5,9).

+ edge(5,6).
";
    let output = follow(&[], updates);
    assert_eq!(output.stdout, "+ reach(1).\n+ reach(2).\n\n+ reach(4).\n\n\n\n");
    assert_eq!(output.code, 65);
    for expected in ["-:1:", "-:2:", "-:3:", "-:4:", "-:5:", "-:8:", "reach.lp:2:1", "with reach(9)"] {
        assert!(output.stderr.contains(expected), "{expected}: {}", output.stderr);
    }
    assert_eq!(follow(&[], "oops\n".repeat(50)).stderr.matches("is skipped").count(), 50);
}

#[test]
fn comments_are_written_as_in_a_program() {
    let updates = b"\
%* one *% + edge(2,3). %* two *%
+ edge(3,%* caf\xE9 *%4). %* These batches are left out:
+ edge(4,5).

%* nested *% % *%
+ edge(4,6).
*%
+ edge(4,\"%*\\\"%\"). % \xE9
";
    let output = follow(&[], updates);
    let added = "+ reach(3).\n+ reach(4).\n+ reach(\"%*\\\"%\").\n";
    assert_eq!(output.stdout, format!("+ reach(1).\n+ reach(2).\n\n{added}\n"));
    assert_eq!((output.code, output.stderr.as_str()), (0, ""));

    let output = follow(&[], "+ edge(2,3).\n%**** header\n+ edge(3,4).\n");
    assert_eq!((output.code, output.stdout.as_str()), (65, "+ reach(1).\n+ reach(2).\n\n+ reach(3).\n\n"));
    assert!(output.stderr.contains("-:2:") && output.stderr.contains("has no end"), "{}", output.stderr);
}

#[test]
fn the_first_fact_of_a_predicate_that_nothing_reads_is_named() {
    let output = follow(&[], "+ egde(1,2).\n+ egde(2,3).\n+ edge(1).\n\n+ egde(3,4).\n");
    let named = Vec::from_iter(output.stderr.split("no rule reads the predicate of ").skip(1));
    assert!(named.len() == 2 && named[0].starts_with("egde(1,2)"), "{}", output.stderr);
    assert!(named[1].starts_with("edge(1)") && output.code == 0, "{}", output.stderr);
}

#[test]
fn a_pipe_gets_each_answer_before_it_sends_more() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("reach.lp"), REACH).unwrap();
    std::fs::write(folder.path().join("edges.csv"), "from,to\n3,4\n").unwrap();
    let mut command = Command::new(WELLSET);
    command.args([
        "reach.lp",
        "--updates=-",
        "--facts=edge:edges.csv",
        "--write=edge/2:out.csv",
        "--time-limit=100",
    ]);
    let mut child =
        command.current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut answer = || Vec::from_iter(lines.by_ref().take_while(|line| !line.is_empty()));
    assert_eq!(answer(), ["+ reach(1).", "+ reach(2)."]);
    child.stdin.as_mut().unwrap().write_all(b"+ edge(2,3).\n\n").unwrap();
    assert_eq!(answer(), ["+ reach(3).", "+ reach(4)."]);
    assert!(child.wait().unwrap().success());
    assert_eq!(std::fs::read_to_string(folder.path().join("out.csv")).unwrap(), "1,2\n2,3\n3,4\n");
}

#[test]
fn a_file_of_updates_can_be_in_utf_16() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        Vec::from_iter("\u{FEFF}+ edge(2,3).\r\n".encode_utf16().flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    let option = format!("--updates={}", file.path().display());
    assert!(run(&[&option], REACH).stdout.ends_with("\n\n+ reach(3).\n\n"));
    let without_model = run(&[&option], "a. :- a.");
    assert_eq!((without_model.code, without_model.stdout.as_str()), (20, ""));
    assert_eq!(run(&[&option], "{ a }.").code, 65);
}

#[test]
fn options_that_do_not_fit_are_refused() {
    for option in [
        "--outf=2",
        "--text",
        "--analyze",
        "--query=reach(X)",
        "--why=reach(1)",
        "--profile",
        "--semantics=fitting",
        "-",
    ] {
        let output = follow(&[option], "");
        assert!(output.code == 128 && output.stderr.contains("updates"), "{option}: {output:?}");
    }
}
