//! Each mistake is reported at its place, in the user's words, with a hint.

use crate::support::run;

#[track_caller]
fn assert_error(text: &str, header: &str, hint: &str) {
    let output = run(&[], text);
    assert!(
        output.code == 65 && output.stderr.starts_with(header) && output.stderr.contains(hint),
        "{}",
        output.stderr
    );
    assert!(output.stdout.contains("\nUNKNOWN\n"));
}

#[test]
fn an_unsafe_variable_is_named_and_marked() {
    let expected = "-:1:1-25: error: unsafe variables in:
  p(X,Y) :- q(X), Y > X+1.
  1 | p(X,Y) :- q(X), Y > X+1.
    |     ^
  'Y' is unsafe";
    assert_error("p(X,Y) :- q(X), Y > X+1.", expected, "positive atom");
}

#[test]
fn common_slips_get_their_hint() {
    assert_error(
        "a :- b\nc :- d.",
        "-:1:7-7: error: syntax error, unexpected <IDENTIFIER>",
        "a period is missing",
    );
    assert_error("p(1.5).", "-:1:4-5: error: syntax error", "decimals are not supported");
    assert_error("p(X) :- X = 1.5.", "-:1:16-17: error: syntax error", "decimals are not supported");
    assert_error("#shwo a/0.", "-:1:1-6: error: lexer error", "did you mean #show?");
    assert_error("Parent(a).", "-:1:7-8: error: syntax error", "lower-case");
    assert_error("a v b.", "-:1:3-4: error: syntax error", "disjunction is written");
    assert_error("p(\"C:\\temp\").", "-:1:3-4: error: lexer error", "escapes");
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    assert_error(
        "a.\n#script (lua)\nx = 1.5\n#end.",
        "-:2:1-13: error: lua support not available",
        "#script",
    );
    assert_error("&max { x } > 1.", "-:1:2-15: error: no definition found for theory atom:", "max/0");
    assert_error("p(@f(1)).", "-:1:3-8: error: external function is not defined: @f", "");
}

#[test]
fn overflow_is_an_error_and_never_a_wrapped_value() {
    for text in [
        "p(9223372036854775807+1).",
        "p(9223372036854775808).",
        "p(2**63).",
        "p(|-9223372036854775808|).",
        "p(-9223372036854775808 / -1).",
        "p(S) :- S = #sum { 9223372036854775807,1; 1,2 }.",
        "#const n = 2**64. p(n).",
    ] {
        assert_error(text, "-:1:", "integer overflow");
    }
    assert_error("{ a; b }. #minimize { 2**62,1 : a; 2**62,2 : b }.", "<cmd>: error", "integer overflow");
    assert_eq!(
        run(&["-V0"], "p(-9223372036854775808, (-2)**63, 1**(2**62)).").stdout,
        "p(-9223372036854775808,-9223372036854775808,1)\nSATISFIABLE\n"
    );
}

#[test]
fn all_errors_of_a_file_show_in_one_run_up_to_twenty() {
    let count = |text: String| run(&[], text).stderr.matches(": error: ").count();
    assert_eq!(count("a(. b. c :- . d e. f(X) :- ,.".into()), 3);
    assert_eq!(count("p(X). q(Y).".into()), 2);
    assert_eq!(count("a(.\n".repeat(50)), 20);
}

#[test]
fn an_atom_that_nothing_derives_gets_a_suggestion() {
    let stderr = run(&[], "edge(1,2). a :- egde(1,2). b :- edge(1). #defined c/0. d :- c.").stderr;
    assert!(
        stderr.starts_with("-:1:17-26: info: atom does not occur in any rule head:\n  egde(1,2)\n"),
        "{stderr}"
    );
    assert_eq!((stderr.matches("did you mean edge/2?").count(), stderr.matches("info:").count()), (2, 2));
}

#[test]
fn warnings_can_be_switched_off_by_class() {
    let text = "a :- b. p(1/0).";
    let count = |flags: &[&str]| run(flags, text).stderr.matches("info:").count();
    assert_eq!(
        [
            count(&[]),
            count(&["-Wno-atom-undefined"]),
            count(&["-W", "none"]),
            count(&["-Wnone", "--warn=operation-undefined"])
        ],
        [2, 1, 0, 1]
    );
}

#[test]
fn includes_are_found_beside_the_file_and_on_the_path_and_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    write("main.lp", "#include \"beside.lp\". #include \"onpath.lp\". a.");
    write("beside.lp", "#include \"main.lp\". b.");
    write("lib/onpath.lp", "c.");
    let mut command = assert_cmd::Command::new(crate::support::WELLSET);
    let output = command
        .arg("-V0")
        .arg(folder.path().join("main.lp"))
        .env("CLINGOPATH", folder.path().join("lib"))
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "b c a\nSATISFIABLE\n");
    assert!(String::from_utf8_lossy(&output.stderr).contains("warning: already included file:"));
}
