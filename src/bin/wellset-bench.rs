//! The `wellset-bench` command. The runner itself is the crate in `runner/`.

fn main() -> std::process::ExitCode {
    wellset_runner::main()
}
