//! The parser and the grounder.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // The fuzzer must not open files, of which some, such as devices, never end.
    if !input.iter().copied().filter(|&byte| byte != 0).collect::<Vec<u8>>().windows(8).any(|word| word == b"#include") {
        wellset_fuzz::exercise(input, |solver| solver.add_bytes("fuzz", input.to_vec()));
    }
});
