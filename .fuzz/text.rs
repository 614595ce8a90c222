//! Fuzzes the parser and the grounder.

#![no_main]

const INCLUDE: &[u8] = b"#include";

/// Whether the input might include a file. Zero bytes are skipped, so this sees through UTF-16 too.
fn may_include(input: &[u8]) -> bool {
    let bytes: Vec<u8> = input.iter().copied().filter(|&byte| byte != 0).collect();
    bytes.windows(INCLUDE.len()).any(|word| word == INCLUDE)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // The fuzzer must not open files, since some, such as devices, never end.
    if !may_include(input) {
        wellset_fuzz::exercise(input, |solver| solver.add_bytes("fuzz", input.to_vec()));
    }
});
