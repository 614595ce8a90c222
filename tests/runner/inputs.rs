//! Finding and unpacking instances, and the failures that are the runner's own.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;

use liblzma::stream::{Check, Filters, LzmaOptions, Stream};

use super::{BENCH, Bench, Running, assert_ends, wait_until};
use crate::support::WELLSET;

const START: &[u8] = b"option(7). opt";
const END: &[u8] = b"ion(3).\n";
const MIB: usize = 1 << 20;

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(text: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::default());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn xz_with(text: &[u8], filters: &mut Filters, check: Check) -> Vec<u8> {
    filters.lzma2(&LzmaOptions::new_preset(0).unwrap());
    let stream = Stream::new_stream_encoder(filters, check).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn xz(text: &[u8]) -> Vec<u8> {
    xz_with(text, &mut Filters::new(), Check::Crc64)
}

type Pack = fn(&[u8]) -> Vec<u8>;

const FORMATS: [(&str, Pack); 3] = [("gz", gzip), ("bz2", bzip2), ("xz", xz)];

#[test]
fn every_valid_form_of_archive_is_unpacked_whole() {
    let bench = Bench::new(0);
    let text = [START, END].concat();
    let mut files = Vec::new();
    for (ending, pack) in FORMATS {
        for (name, bytes) in [
            ("single", pack(&text)),
            ("several", [pack(START), pack(b""), pack(END)].concat()),
            ("padded", [pack(&text), vec![0; 20_000]].concat()),
            ("spaced", [pack(START), vec![0; 512], pack(END), vec![0; 4]].concat()),
        ] {
            files.push((format!("{name}.lp.{ending}"), bytes));
        }
    }
    for (name, bytes) in [
        ("odd-padding.asp.GZ", [gzip(&text), vec![0]].concat()),
        ("sha256.lp.xz", xz_with(&text, &mut Filters::new(), Check::Sha256)),
        ("crc32.lp.xz", xz_with(&text, &mut Filters::new(), Check::Crc32)),
        ("unchecked.lp.xz", xz_with(&text, &mut Filters::new(), Check::None)),
        ("delta.lp.xz", xz_with(&text, Filters::new().delta_properties(&[3]).unwrap(), Check::Crc64)),
        ("x86.lp.xz", xz_with(&text, Filters::new().x86(), Check::Crc64)),
        ("arm64.lp.xz", xz_with(&text, Filters::new().arm64(), Check::Crc64)),
    ] {
        files.push((name.to_owned(), bytes));
    }
    for (name, bytes) in &files {
        bench.write(&format!("set/pick/instances/{name}"), bytes);
    }
    assert_ends(&bench.run("out", &[]), 0, &[]);
    assert_eq!(bench.fields("out", &["status", "cost"]), vec!["optimum [3]"; files.len()]);
}

#[test]
fn a_damaged_archive_is_the_runners_error_and_is_tried_again() {
    let bench = Bench::new(1);
    let mut damaged = Vec::new();
    for (ending, pack) in FORMATS {
        let whole = pack(b"option(3). option(4). option(5). option(6).");
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 0x10;
        for (name, bytes) in [
            ("empty", Vec::new()),
            ("zeros", vec![0; 64]),
            ("plain", b"option(3).".to_vec()),
            ("cut", whole[..whole.len() - 2].to_vec()),
            ("cut-later", [&whole, &whole[..12]].concat()),
            ("flipped", flipped),
            ("trailed", [&whole, &b"\0\0\0\0option(1)."[..]].concat()),
        ] {
            let name = format!("set/pick/{name}.lp.{ending}");
            bench.write(&name, bytes);
            damaged.push((name, whole.clone()));
        }
    }
    let output = bench.run("out", &[]);
    assert_ends(&output, 2, &["21 runs left no result"]);
    assert_eq!(bench.fields("out", &["instance", "status"]), ["1.lp optimum"]);
    for (name, whole) in &damaged {
        assert_ends(&output, 2, &[&format!("{name}: ")]);
        bench.write(name, whole);
    }
    assert_ends(&bench.run("out", &[]), 0, &["21 runs to do, 1 done before"]);
    assert_eq!(bench.fields("out", &["status"]), ["optimum"; 22]);
}

#[test]
fn a_disk_that_fills_up_is_the_runners_error() {
    let bench = Bench::new(0);
    bench.write("set/pick/big.lp.gz", gzip(&[&vec![b' '; MIB], START, END].concat()));
    let limited = format!("trap '' XFSZ; ulimit -f 64; exec {BENCH} run set --out out");
    let output = Running::start(&mut bench.command("sh", &["-c", &limited])).finish();
    assert_ends(&output, 2, &["cannot unpack", "big.lp.gz: cannot write"]);
    assert_ends(&bench.run("out", &[]), 0, &[]);
    assert_eq!(bench.fields("out", &["status", "cost"]), ["optimum [3]"]);
}

#[test]
fn unpacking_does_not_hold_the_instance_in_memory() {
    let bench = Bench::new(0);
    bench.write("set/pick/big.lp.xz", xz(&vec![b' '; 64 * MIB]));
    let runner = bench.start("out", &[&bench.solver("waits", "wc -c < $2 > size; sleep 100")]);
    wait_until(|| bench.read("size").trim() == (64 * MIB).to_string());
    let status = fs::read_to_string(format!("/proc/{}/status", runner.child.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let kibibytes: usize = peak.trim_end_matches("kB").trim().parse().unwrap();
    assert!(kibibytes * 1024 < 32 * MIB, "{peak}");
}

#[test]
fn an_interrupt_ends_the_unpacking() {
    let bench = Bench::new(0);
    // A chain of empty members takes long to unpack and needs no disk.
    bench.write("set/pick/long.lp.bz2", bzip2(b"").repeat(2_000_000));
    let runner = bench.start("out", &[&bench.solver("notes", ": > called")]);
    wait_until(|| bench.has("out/scratch"));
    assert_ends(&runner.end_with("INT"), 130, &[]);
    assert!(!bench.has("called") && bench.records("out").is_empty());
}

#[test]
fn a_solver_that_cannot_be_started_has_not_crashed() {
    let bench = Bench::new(1);
    let program = bench.write("program", "#!/bin/sh\necho UNSATISFIABLE; exit 20");
    fs::set_permissions(&program, fs::Permissions::from_mode(0o644)).unwrap();
    assert_ends(&bench.run("out", &["--solver=s=./program"]), 2, &["s on pick/1.lp: cannot start"]);
    fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
    assert_ends(&bench.run("out", &["--solver=s=./program"]), 0, &[]);
    assert_eq!(bench.fields("out", &["status"]), ["unsatisfiable"]);
}

#[test]
fn a_reference_that_cannot_be_started_leaves_the_run_to_be_made_again() {
    let bench = Bench::new(1);
    let program = bench.write("reference", format!("#!/bin/sh\nexec '{WELLSET}' \"$@\""));
    fs::set_permissions(&program, fs::Permissions::from_mode(0o644)).unwrap();
    assert_ends(&bench.run("out", &["--check=./reference"]), 2, &["cannot check the answer: cannot start"]);
    fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
    assert_ends(&bench.run("out", &["--check=./reference"]), 0, &[]);
    assert_eq!(bench.fields("out", &["check"]), ["confirmed"]);
}

#[test]
fn a_file_that_cannot_be_handed_over_is_not_the_solvers_fault() {
    let bench = Bench::new(2);
    fs::write(bench.0.path().join(OsStr::from_bytes(b"set/pick/\xff.lp")), "option(1).").unwrap();
    let solver = bench.solver("removes", "rm -f set/pick/2.lp; echo UNSATISFIABLE; exit 20");
    assert_ends(&bench.run("out", &[&solver]), 2, &["pick/2.lp: cannot read", "is not UTF-8"]);
    assert_eq!(bench.fields("out", &["instance"]), ["1.lp"]);
}

#[test]
fn files_that_are_left_out_are_explained() {
    let bench = Bench::new(1);
    for name in ["set/pick/notes.md", "set/pick/encoding-old.lp", "set/other/1.lp"] {
        bench.write(name, "");
    }
    let reasons = ["notes.md: its name", "encoding-old.lp: another encoding", "other: it has no encoding.lp"];
    assert_ends(&bench.run("out", &[]), 0, &reasons);
}
