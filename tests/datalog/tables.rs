//! `--facts`, `--write`, and facts from rows.

use std::collections::BTreeSet;
use std::fs;

use fastrand::Rng;
use wellset::{Error, Header, Solver, Symbol, TableOptions, write_table};

use crate::support::{Output, describe, options, run, seeds};

/// The facts of a table as text, and its messages.
fn read(bytes: impl Into<Vec<u8>>, header: Header) -> Result<(String, String), Error> {
    let mut solver = Solver::new(options(|_| {}));
    let mut table_options = TableOptions::default();
    table_options.header = header;
    solver.add_table_bytes("t", "t.csv", bytes.into(), &table_options)?;
    let messages = solver.take_warnings().iter().map(ToString::to_string).collect();
    solver.ground()?;
    Ok((describe(&solver.model()?.unwrap()), messages))
}

const CLEAN: &str = "name,city,age\nAnn,Zürich,34\n\"Bob, Jr.\",\"Bad\nKöln\",-51\n";
const FACTS: &str = r#"t("Ann","Zürich",34) t("Bob, Jr.","Bad\nKöln",-51)"#;

#[test]
fn a_table_is_the_same_however_it_was_saved() {
    assert_eq!(read(CLEAN, Header::Auto).unwrap(), (FACTS.to_owned(), String::new()));
    let separated_by =
        |separator: &str| CLEAN.replace(',', separator).replace(&format!("{separator} Jr"), ", Jr");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes))
    };
    let texts = [
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        separated_by(";"),
        separated_by("\t"),
        separated_by(" , "),
        format!("sep=;\r\n{}", separated_by(";")),
        format!("People\n\n{CLEAN}\n  \n,,\n"),
        format!("People,,\n,,\n{CLEAN}"),
        format!("People,,\n{CLEAN}"),
        format!("March 2024,,\n{CLEAN}"),
        format!("2024\n\n{CLEAN}"),
        format!("People,,\nDate:,2024-01-01,\n{CLEAN}"),
        CLEAN.replace("age\n", "age\n\n"),
        format!("# People\n# as of today\n{CLEAN}"),
        format!("People, by age\nExported;today\n\n{}", separated_by(";")),
        CLEAN.replace("34\n", "34\n\n,,\n"),
        CLEAN.replace("age\n", "age,,\n").replace("34\n", "34,,\n").replace("51\n", "51,,\n"),
        CLEAN.replace("34", "\"34\"").replace("Ann", "\"Ann\""),
        format!("{CLEAN}\u{1A}"),
    ];
    let windows_1252 = CLEAN.chars().map(|letter| letter as u8).collect();
    let others = [utf16(CLEAN, u16::to_be_bytes), utf16(&separated_by("\t"), u16::to_le_bytes), windows_1252];
    for bytes in texts.map(String::into_bytes).into_iter().chain(others) {
        for header in [Header::Auto, Header::Yes] {
            let context = String::from_utf8_lossy(&bytes).into_owned();
            assert_eq!(read(bytes.clone(), header).expect(&context).0, FACTS, "{context}");
        }
    }
    let windows_1251 = b"1;\xCC\xEE\xF1\xEA\xE2\xE0\n2;\xCD\xEE\xE2\xEE\xF1\xE8\xE1\xE8\xF0\xF1\xEA\n";
    let (facts, messages) = read(windows_1251, Header::Auto).unwrap();
    assert!(facts == r#"t(1,"Москва") t(2,"Новосибирск")"# && messages.contains("windows-1251"), "{facts}");
}

#[test]
fn types_and_headers_follow_the_columns_and_doubts_are_told() {
    for (text, header, facts, message) in [
        ("1,2\n3,-4", Header::Auto, "t(1,2) t(3,-4)", ""),
        ("1,2\n3,4", Header::Yes, "t(3,4)", ""),
        ("a,1\nb,2", Header::Auto, r#"t("a",1) t("b",2)"#, ""),
        ("id\n5000000000", Header::Auto, "t(5000000000)", ""),
        ("id\n007\n012", Header::Auto, r#"t("007") t("012")"#, ""),
        ("1\n007", Header::Auto, r#"t("007") t("1")"#, "t.csv:2:"),
        (
            "price\n1.50\n2",
            Header::Auto,
            r#"t("1.50") t("2")"#,
            r#"column 1 ("price") holds strings, since "1.50""#,
        ),
        ("a;b\n1,5;2", Header::Auto, r#"t("1,5",2)"#, "holds strings"),
        ("1,5;2,5", Header::Auto, r#"t("1,5","2,5")"#, "commas would too"),
        ("1\n99999999999999999999", Header::Auto, r#"t("1") t("99999999999999999999")"#, "64 bits"),
        ("1,2\n3,n/a\n4,5", Header::Auto, r#"t(1,"2") t(3,"n/a") t(4,"5")"#, "t.csv:2:"),
        ("id\n1", Header::No, r#"t("1") t("id")"#, "holds strings"),
        ("a,b\nc,", Header::Auto, r#"t("a","b") t("c","")"#, "takes it as data"),
        ("a,b\nc,d", Header::No, r#"t("a","b") t("c","d")"#, ""),
        ("id,2024\n1,2", Header::Auto, "t(1,2)", "takes it as one"),
        ("day\n2024-01-31", Header::Auto, r#"t("2024-01-31")"#, "takes it as one"),
        ("1,5\" disk\n2,\"Yes\" she said", Header::Auto, r#"t(1,"5\" disk") t(2,"\"Yes\" she said")"#, ""),
        ("1,a;b\n2,'tis", Header::Auto, r#"t(1,"a;b") t(2,"'tis")"#, ""),
        ("a,1\nb,2\nTotal,3", Header::Auto, r#"t("Total",3) t("a",1) t("b",2)"#, "the last row"),
        (",1,2\n,3,4", Header::Auto, "t(1,2) t(3,4)", "only columns 2 to 3"),
        ("Edges\n\n1,2", Header::No, "t(1,2)", "line 1 is skipped as a title"),
        ("Report, 2024\n\na,b,c\nd,e,f", Header::Yes, r#"t("d","e","f")"#, "as a title"),
        ("Staff,\na,b\nc,d", Header::Yes, r#"t("c","d")"#, "as a title"),
        ("a,,\n\nb,c,d", Header::No, r#"t("a","","") t("b","c","d")"#, ""),
        ("a,b,,\n\nc,d,e,f", Header::Auto, r#"t("a","b","","") t("c","d","e","f")"#, "as data"),
        ("k,v\na,3\n\nk,v\nb,4", Header::Auto, r#"t("a","3") t("b","4") t("k","v")"#, "holds strings"),
        ("a,n/a\nb,3", Header::Auto, r#"t("a","n/a") t("b","3")"#, "as data"),
        ("k,2019,2020\na,1,2", Header::Auto, r#"t("a",1,2) t("k",2019,2020)"#, "as data"),
        ("a,b\n", Header::Yes, "", ""),
        ("", Header::Auto, "", "no rows"),
    ] {
        let (found, messages) = read(text, header).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(found, facts, "{text}");
        assert!(
            messages.contains(message) && messages.is_empty() == message.is_empty(),
            "{text}: {messages}"
        );
    }
}

#[test]
fn a_faulty_table_is_an_error_with_its_line() {
    for (text, line, message) in [
        ("1,2\n3\n4,5", 2, "has 1 cell, but the table has 2"),
        ("1\n3,4\n4,5", 1, "has 1 cell"),
        ("1,2\n3,4,5", 2, "has 3 cells"),
        ("a,b\r\n\"x\r\ny\",1\r\n\r\nz,\r\n", 5, r#"column 2 ("b") holds numbers, but is empty"#),
        (",2\n3,4", 1, "is empty"),
        ("1,a\n2,\"b\n3,c\n", 2, "does not end with one"),
        ("1,a\n2,\"b\n3,\"c\"\n", 2, "does not end with one"),
        ("1\n2\0", 2, "binary"),
        ("PK\x03\x04", 1, "office document"),
    ] {
        let error = read(text, Header::Auto).unwrap_err().to_string();
        assert!(error.starts_with(&format!("t.csv:{line}:")) && error.contains(message), "{text}: {error}");
    }
}

#[test]
fn written_tables_read_back_unchanged() {
    const PIECES: &[&str] = &[
        "", "a", "é", "0", "12", "1.5", "-", "=", "+", "@", "'", "\"", ",", ";", "\t", "\n", "\r", " ",
        "\u{A0}", "\u{FEFF}", "e", "Mar", "TRUE", "sep=", "Total", "\\", "/", "\u{1A}",
    ];
    let folder = tempfile::tempdir().unwrap();
    for seed in seeds(1500) {
        let mut rng = Rng::with_seed(seed);
        let is_numeric: Vec<bool> = (0..rng.usize(1..5)).map(|_| rng.u8(0..3) == 0).collect();
        let cell = |rng: &mut Rng, is_numeric: bool| match is_numeric {
            true => Symbol::from(rng.i64(..) >> rng.u32(0..64)),
            false => {
                (0..rng.usize(0..4)).map(|_| *rng.choice(PIECES).unwrap()).collect::<String>().as_str().into()
            }
        };
        let rows: Vec<Vec<Symbol>> = (0..rng.usize(1..5))
            .map(|_| is_numeric.iter().map(|&kind| cell(&mut rng, kind)).collect())
            .collect();
        let path = folder.path().join(["t.csv", "t.tsv"][seed as usize % 2]);
        write_table(&path, rows.clone()).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        let mut solver = Solver::new(options(|_| {}));
        solver
            .add_table("t", &path, &TableOptions::default())
            .unwrap_or_else(|error| panic!("{text:?}: {error}"));
        let found = solver.into_updates().unwrap().rows(&format!("t/{}", is_numeric.len())).unwrap();
        assert_eq!(found, Vec::from_iter(BTreeSet::from_iter(rows)), "seed {seed}: {text:?}");
    }
}

/// The run, and what is in `out.csv` afterwards. That file had `old` in it.
fn write(predicate: &str, arguments: &[&str], program: &str) -> (Output, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    fs::write(&path, "old").unwrap();
    let output =
        run(&[&[format!("--write={predicate}:{}", path.display()).as_str()], arguments].concat(), program);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    (output, fs::read_to_string(path).unwrap())
}

#[test]
fn written_text_stays_text_in_a_spreadsheet() {
    let program = r#"p(1,"=1+1"). p(2,"007"). p(3,"1-2"). p(4,"a,b"). p(-5,f(x)). p(6,"true"). p(7,"Zoë"). p(8,"12 Main St")."#;
    let expected = "\u{FEFF}-5,f(x)\n1,'=1+1\n2,'007\n3,'1-2\n4,\"a,b\"\n6,'true\n7,Zoë\n8,12 Main St\n";
    assert_eq!(write("p/2", &[], program).1, expected);
}

#[test]
fn the_last_model_is_written_in_every_mode() {
    let choice = "1 { p(1..3) } 1. q(X+1) :- p(X). #maximize { X : p(X) }. #show p/1.";
    let steps = "#include <incmode>. #program step(t). p(t). #program check(t). :- query(t), t < 2.";
    for (predicate, arguments, program, expected) in [
        ("q/1", &[][..], choice, "4\n"),
        ("q/1", &["-t2", "--outf=2", "--verify"], choice, "4\n"),
        ("q/1", &["-q", "--lazy=always"], choice, "4\n"),
        ("p/1", &["-e", "brave", "--opt-mode=ignore"], choice, "1\n2\n3\n"),
        ("p/1", &["0"], "{ p(1) }. :- not p(1).", "1\n"),
        ("p/1", &[], steps, "1\n2\n"),
        ("-p/1", &[], "-p(1). p(2).", "1\n"),
        ("s/1", &[], "p(1). #show s(X) : p(X).", "1\n"),
        ("s/1", &[], "{ c }. :- c. #show s(1) : c.", ""),
        ("p/1", &[], "p(X) :- q(X). #defined q/1.", ""),
        ("p/2", &["--query=p(1,X)"], "q(1..2). p(X,X) :- q(X).", "1,1\n"),
        ("p/1", &["--semantics=well-founded"], "p(1). p(2) :- not p(2).", "1\n"),
    ] {
        let (output, text) = write(predicate, arguments, program);
        assert_eq!(text, expected, "{arguments:?} {program}: {output:?}");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    for (arguments, program, code, message) in [
        (&[][..], "p(1). :- p(1).", 20, "there is no model"),
        (&[], "q(1).", 128, "p/1, which the program does not have"),
        (&["--text"], "p(1).", 128, "needs a model"),
        (&["-e", "brave"], "{ p(1) }. #show.", 128, "only a shown predicate"),
        (&["--query=q(2)"], "p(1). q(1).", 128, "query's own"),
        (&["--write=p/1:-"], "p(1).", 128, "--outf=3"),
        (&["--write=p/1:/no/such/folder/out.csv"], "p(1).", 74, "cannot write '/no/such/folder/out.csv'"),
    ] {
        let (output, text) = write("p/1", arguments, program);
        assert!(text == "old" && output.code == code && output.stderr.contains(message), "{output:?}");
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out.csv"), "old").unwrap();
    let script = "cd \"$1\" && ulimit -f 1 && exec \"$2\" -q --write=p/1:out.csv";
    let arguments = ["-c", script, "sh", folder.path().to_str().unwrap(), crate::support::WELLSET];
    assert_eq!(crate::support::run_program("sh", &arguments, "p(1..9999).").code, 74);
    assert_eq!(fs::read_to_string(folder.path().join("out.csv")).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_command_reads_tables_and_explains_their_facts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edges.csv");
    fs::write(&path, "from,to\n1,2\n\n2,3\n").unwrap();
    let facts = |predicate: &str| format!("--facts={predicate}:{}", path.display());
    let program = "hop(X,Z) :- edge(X,Y), edge(Y,Z). #show hop/2. #program other.";
    assert_eq!(run(&[&facts("edge"), "--outf=2"], program).witnesses(), ["hop(1,3)"]);
    assert!(run(&[&facts("edge/2"), "--why=hop(1,3)"], program).stdout.contains("edges.csv:4"));
    assert!(run(&[&facts("edge"), "--text"], program).stdout.contains("edge(2,3)."));
    assert_eq!(run(&[&facts("edge/3")], program).code, 65);
    assert_eq!(run(&["--facts=edge:no-such.csv"], program).code, 65);
    assert_eq!(run(&[&facts("Edge")], program).code, 1);
    assert_eq!(run(&[&facts("edge"), "--write=hop/2:-", "--outf=3"], program).stdout, "1,3\n");
    fs::write(&path, b"1,Gy\xF5r").unwrap();
    let output = run(&[&facts("town"), "--encoding=cp1250", "--text"], "");
    assert_eq!((output.stdout.as_str(), output.stderr.as_str()), ("town(1,\"Győr\").\n", ""));
    fs::write(&path, b"\xEF\xBB\xBF1,a\n2,\xE9").unwrap();
    assert!(run(&[&facts("town")], "").stderr.contains("edges.csv:2:1-2: error"));
}

#[test]
fn rows_are_added_whole_or_not_at_all() {
    let mut solver = Solver::new(options(|_| {}));
    solver.add_rows("-p", [[Symbol::from(1), "a".into()]]).unwrap();
    assert!(solver.add_rows("q", [vec![1], vec![2, 3]]).unwrap_err().to_string().contains("row 2"));
    assert!(
        solver.add_rows("q", [[Symbol::from(1)], [Symbol::with_any_name("A b", Vec::new(), false)]]).is_err()
    );
    assert!(solver.add_rows("Q", [[1]]).is_err());
    solver.ground().unwrap();
    assert_eq!(describe(&solver.model().unwrap().unwrap()), r#"-p(1,"a")"#);
}
