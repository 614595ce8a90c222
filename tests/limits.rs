//! Inputs of extreme shape, on a test thread's small stack. Anything quadratic would not finish.

use wellset::{Error, Options};

use crate::support::{answers, grounded, run};

const SIZE: usize = 100_000;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn list(depth: usize, end: &str) -> String {
    format!("{}{end}{}", "c(1,".repeat(depth), ")".repeat(depth))
}

#[test]
fn deep_terms_are_read_built_compared_and_printed() {
    let deep = list(SIZE, "nil");
    let built = format!("l(0,nil). l(N+1,c(1,T)) :- l(N,T), N < {SIZE}. #const k = 1.");
    assert!(
        answers(&format!(
            "{built} p({deep}). q(T) :- p(T), l({SIZE},T), T < {}. #show q/1.",
            list(SIZE, "z")
        )) == [format!("q({deep})")]
    );
    assert_eq!(
        answers(&format!("p({}). q(X) :- p({}). #show q/1.", list(990, "a"), list(990, "X"))),
        ["q(a)"]
    );
}

#[test]
fn a_deep_term_with_variables_or_operators_is_refused() {
    for term in [list(SIZE, "X"), "1+".repeat(SIZE) + "1", "-".repeat(SIZE) + "X", "(".repeat(SIZE) + "X"] {
        let error = grounded(&format!("p({term}) :- q(X)."), &Options::default()).err().unwrap();
        assert!(matches!(error, Error::Input(_)) && error.to_string().contains("nested more than 1000 deep"));
    }
}

#[test]
fn long_bodies_chains_and_loops_are_solved() {
    let body = joined(SIZE, ",", |n| format!("p({n})"));
    assert_eq!(
        answers(&format!("{{ p(0..{SIZE}) }}. a :- {body}. :- not a. :- p({SIZE}). #show a/0.")),
        ["a"]
    );
    let path = joined(SIZE, ",", |n| format!("e(X{n},X{})", n + 1));
    assert_eq!(answers(&format!("e(1,1). a :- {path}. #show a/0.")), ["a"]);
    let wide = joined(SIZE, ",", |n| format!("p(Y,{n})"));
    assert_eq!(
        answers(&format!(
            "p(1..2,0). p(Y,X+1) :- p(Y,X), 0 <= X < {SIZE}/Y. p(Y,-1) :- {wide}. q(Y) :- p(Y,-1). #show q/1."
        )),
        ["q(1)"]
    );
    let chain = joined(SIZE, "", |n| format!("p{}(X) :- p{n}(X).", n + 1));
    assert_eq!(
        answers(&format!("{{ p0(1) }}. {chain} #show p{SIZE}/1.")),
        [String::new(), format!("p{SIZE}(1)")]
    );
    assert_eq!(
        answers(&format!("{{ a }}. p(0) :- a. p((X+1)\\{SIZE}) :- p(X). #show. #show x : p(7).")),
        ["", "x"]
    );
}

#[test]
fn a_long_chain_of_included_files_is_read() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..3000 {
        std::fs::write(
            folder.path().join(format!("{number}.lp")),
            format!("#include \"{}.lp\". p({number}).", (number + 1) % 3000),
        )
        .unwrap();
    }
    let main = format!(
        "#include \"{}\". n(N) :- N = #count {{ X : p(X) }}. #show n/1.",
        folder.path().join("0.lp").display()
    );
    assert_eq!(answers(&main), ["n(3000)"]);
}

#[test]
fn a_huge_atom_number_takes_no_memory() {
    let output =
        run(&["--outf=2", "--memory-limit=100"], "asp 1 0 0\n1 0 1 2000000000 0 0\n4 1 a 1 2000000000\n0\n");
    assert_eq!(output.witnesses(), ["a"]);
}

#[test]
fn arithmetic_at_the_edges_is_an_error() {
    let edges = "hi(9223372036854775807). lo(-9223372036854775808).";
    for term in ["H+1", "L-1", "-L", "|L|", "L/-1", "H*2", "2**63", "9223372036854775808"] {
        let error =
            grounded(&format!("{edges} p({term}) :- hi(H), lo(L)."), &Options::default()).err().unwrap();
        assert!(error.to_string().contains("integer overflow"), "{term}");
    }
    assert_eq!(
        answers(&format!(
            "{edges} p(H-1..H; L..L+1; L\\-1) :- hi(H), lo(L). n(N) :- N = #count {{ X : p(X) }}. #show n/1."
        )),
        ["n(5)"]
    );
}
