//! Fuzzes the smodels reader.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if !input.starts_with(b"asp ") {
        wellset_fuzz::exercise(input, |solver| solver.add_ground("fuzz", input.to_vec()));
    }
});
