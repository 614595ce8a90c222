//! `wellset::cli::run`: the command line, called from inside another program.
//!
//! It writes to the real standard streams, and threads and signal handlers belong to the whole process.
//! So each test starts this test binary again, and makes its calls there.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const IS_CHILD: &str = "WELLSET_TEST_IS_CHILD";

fn is_child() -> bool {
    std::env::var_os(IS_CHILD).is_some()
}

/// A command that runs only the named test of this file.
fn child(test: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", &format!("embedded::{test}"), "--nocapture"]).env(IS_CHILD, "1");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Calls the command on a program, and returns the exit code.
fn call(options: &[&str], program: &str) -> u8 {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, program).unwrap();
    wellset::cli::run([&["wellset", file.path().to_str().unwrap()], options].concat())
}

/// What a call must leave as it was. On a system without `/proc`, nothing is known.
#[derive(Debug, PartialEq)]
struct ProcessState {
    threads: String,
    /// A bit for each of the standard signals. The C library keeps higher ones for its threads.
    caught_signals: u64,
}

fn process_state() -> Option<ProcessState> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let field = |label| status.lines().find_map(|line| line.strip_prefix(label)).map(str::trim);
    let caught_signals = u64::from_str_radix(field("SigCgt:")?, 16).ok()? % (1 << 31);
    Some(ProcessState { threads: field("Threads:")?.to_owned(), caught_signals })
}

#[test]
fn every_kind_of_run_returns_and_leaves_nothing_behind() {
    if !is_child() {
        let output = child("every_kind_of_run_returns_and_leaves_nothing_behind").output().unwrap();
        let stdout = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && stdout.contains("all calls returned"), "{output:?}");
        for expected in ["\nfirst\nSATISFIABLE\n", "TIME LIMIT   : 1\n", "MEMORY LIMIT : 1\n", "\nwritten.\n"]
        {
            assert_eq!(stdout.matches(expected).count(), 2, "{expected:?} in {stdout}");
        }
        return;
    }
    let before = process_state();
    for _ in 0..2 {
        assert_eq!(call(&["0"], "first."), 30);
        assert_eq!(call(&["--outf=2"], ":- not a."), 20);
        assert_eq!(call(&["-q", "0", "-t", "2"], "{ p(1..10) }."), 30);
        assert_eq!(call(&["-q", "--time-limit=0.2"], "p(0). p(X+1) :- p(X)."), 1);
        assert_eq!(call(&["-q", "--memory-limit=1"], "p(0). p(X+1) :- p(X)."), wellset::cli::OUT_OF_MEMORY);
        assert_eq!(call(&["--text"], "written."), 0);
        assert_eq!(call(&["--analyze"], "a."), 0);
        assert_eq!(call(&["--help"], ""), 0);
        assert_eq!(call(&[], "a :- ("), 65);
        assert_eq!(call(&["--no-such-option"], ""), 1);
        assert_eq!(call(&["--text", "--mode=clasp"], ""), 128);
    }
    // The system can list a thread for a moment after it has been joined.
    let deadline = Instant::now() + Duration::from_secs(10);
    while process_state() != before && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert_eq!(process_state(), before);
    println!("all calls returned");
}

#[test]
fn each_call_has_its_own_verbosity() {
    if is_child() {
        for verbosity in ["-V1", "-V2", "-V1", "-V4", "-V2"] {
            assert_eq!(call(&[verbosity], "{ a }. b :- a."), 10);
            eprintln!("end of call");
        }
        return;
    }
    let output = child("each_call_has_its_own_verbosity").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let stderr = String::from_utf8(output.stderr).unwrap();
    let calls_that_log = |phase| -> Vec<bool> {
        stderr.split_terminator("end of call\n").map(|log| log.contains(phase)).collect()
    };
    assert_eq!(calls_that_log("s  search"), [false, true, false, true, true], "{stderr}");
    assert_eq!(calls_that_log("s  component"), [false, false, false, true, false], "{stderr}");
}

#[test]
fn a_closed_pipe_is_an_error_that_the_caller_survives() {
    const SURVIVED: i32 = 42;
    if is_child() {
        assert_eq!(call(&["0"], "{ p(1..1000) }."), 74);
        assert_eq!(call(&["--mode=gringo"], "{ p(1..1000) }."), 74);
        // The test harness could not print its verdict any more.
        std::process::exit(SURVIVED);
    }
    let mut child = child("a_closed_pipe_is_an_error_that_the_caller_survives").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 1000]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(SURVIVED), "{output:?}");
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("cannot write the output").count(), 2);
}

#[test]
fn an_application_is_not_handed_over_to_python() {
    struct Own;
    impl wellset::cli::Application for Own {}

    if is_child() {
        let file = std::env::var("PROGRAM").unwrap();
        wellset::cli::run_application_as_process(["own", &file], &mut Own, |code| {
            std::process::exit(code.into())
        });
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "#script (python)\npass\n#end.").unwrap();
    let output =
        child("an_application_is_not_handed_over_to_python").env("PROGRAM", file.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(65));
    assert!(String::from_utf8_lossy(&output.stderr).contains("scripts are off until they are enabled"));
}
