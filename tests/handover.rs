//! The command hands a run with a Python script to an interpreter. A shell script stands in for that here.

use std::os::unix::fs::PermissionsExt;

use crate::support::WELLSET;

const PROGRAM: &str = "a.\n#script (python)\npass\n#end.";

/// Runs the command with an interpreter that claims this version, and prints its arguments and its input.
fn run_with_package(version: Option<&str>) -> std::process::Output {
    let folder = tempfile::tempdir().unwrap();
    let interpreter = folder.path().join("python");
    if let Some(version) = version {
        let script = format!(
            "#!/bin/sh\ncase \"$2\" in *RELEASE*) echo {version};; \
             *) echo \"arguments: $5\"; tail -c +18 \"${{4#*=}}\"; exit 42;; esac\n"
        );
        // Another process writes it, since a file that this one has open could not be run.
        assert_cmd::Command::new("tee").arg(&interpreter).write_stdin(script).assert().success();
        std::fs::set_permissions(&interpreter, std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = assert_cmd::Command::new(WELLSET);
    command.env("WELLSET_PYTHON", interpreter).arg("--models=3").write_stdin(PROGRAM).output().unwrap()
}

#[test]
fn the_package_gets_the_arguments_and_the_standard_input() {
    let output = run_with_package(Some(env!("CARGO_PKG_VERSION")));
    assert_eq!(output.status.code(), Some(42), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stdout).ends_with(&format!("arguments: --models=3\n{PROGRAM}")));
}

#[test]
fn without_a_package_of_its_version_the_command_says_how_to_get_one() {
    for (version, finding) in [(None, "python cannot be started"), (Some("0.0.0"), "has version 0.0.0")] {
        let output = run_with_package(version);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(65));
        assert!(stderr.contains("-:2:1-4:6: error: python support not available"), "{stderr}");
        assert!(stderr.contains(finding) && stderr.contains("pip install"), "{stderr}");
    }
}
