//! Files as people save them.

use crate::support::run;

const CLEAN: &str = "% Straße, \"quoted\n%* größer\n*% p(\"é%\"). q :- p(_).\nr. % end";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_to_save_a_program_gives_its_answer() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('\n', "\u{2028}").into(),
        CLEAN.replace(' ', "\u{A0}").into(),
        CLEAN.replace("r.", "\u{FEFF}r.\u{200B}").into(),
        format!("{CLEAN}\n\x1a").into(),
        [b"% Stra\xdfe \"\r%* \xf6 *%\xa0".as_slice(), CLEAN.as_bytes()].concat(),
    ];
    for bytes in variants {
        assert_eq!(run(&["--outf=2"], bytes.clone()).witnesses(), ["p(\"é%\") q r"], "{bytes:?}");
    }
    let aspif = run(&["--mode=gringo"], CLEAN).stdout;
    for bytes in [
        utf16(&format!("\u{FEFF}{aspif}").replace('\n', "\r\n"), u16::to_le_bytes),
        aspif.replace('\n', "\r").into(),
    ] {
        assert_eq!(run(&["--outf=2"], bytes).witnesses(), ["p(\"é%\") q r"]);
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause_and_its_cure() {
    let cases: [(&[u8], &str, &str); 9] = [
        (b"a.\np(\"caf\xe9\").", "-:2:", "iconv"),
        ("p(“a”).".as_bytes(), "typographic quote", "plain double quotes"),
        ("p(−1).".as_bytes(), "typographic dash", "plain minus"),
        ("größe(1).".as_bytes(), "only ASCII letters", "respell"),
        (b"\x1f\x8b\x08\0", "gzip", "zcat"),
        (b"BZh11AY&SY", "bzip2", "bzcat"),
        (b"\x7fELF\x02\x01\0\0\x03", "binary", "plain text"),
        (b"\xff\xfea\0.", "UTF-16", "UTF-8"),
        (b"%PDF-1.7\n", "PDF", "plain text"),
    ];
    for (bytes, cause, cure) in cases {
        let output = run(&[], bytes);
        assert!(
            output.code == 65 && output.stderr.contains(cause) && output.stderr.contains(cure),
            "{output:?}"
        );
    }
    assert!(run(&[env!("CARGO_MANIFEST_DIR")], "").stderr.contains("it is a directory"));
}

#[test]
fn strings_survive_every_format() {
    let atom = "p(\"\\\" \\\\ \\n \t \r \u{1} \u{2028} é 😀 % .\")";
    let text = format!("{{ {atom} }} = 1.");
    assert_eq!(run(&["--outf=2"], text.clone()).witnesses(), [atom]);
    assert_eq!(run(&["-V0"], text.clone()).stdout, format!("{atom}\nSATISFIABLE\n"));
    for (format, mode) in [("text", "clingo"), ("intermediate", "clasp"), ("smodels", "clasp")] {
        let written = run(&["--output", format], text.clone()).stdout;
        assert_eq!(run(&["--outf=2", "--mode", mode], written).witnesses(), [atom], "{format}");
    }
    let reified = run(&["--output=reify"], text).stdout + "#show. #show T : output(T,_).";
    assert_eq!(run(&["--outf=2"], reified).witnesses(), [atom]);
}
