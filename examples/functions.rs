//! External functions: the grounder asks this program for the values of `@length` and `@prefixes`.

use wellset::{Call, CallbackError, Error, Options, Solver, Symbol, SymbolView};

const PROGRAM: &str = r#"
    word("solve"; "solid"; "sole").
    starts(Word,@prefixes(Word)) :- word(Word).
    common(Prefix) :- starts(_,Prefix), starts(Word,Prefix) : word(Word).
    longest(Prefix) :- common(Prefix), @length(Prefix) = #max { @length(Other) : common(Other) }.
    #show longest/1."#;

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    solver.add(PROGRAM)?;
    solver.ground_with(&[("base", &[])], &mut compute)?;
    if let Some(model) = solver.model()? {
        println!("{}", Vec::from_iter(model.texts()).join(" "));
    }
    Ok(())
}

/// The values of a call, or `None` if there is no such function.
fn compute(call: &mut Call<'_>) -> Result<Option<Vec<Symbol>>, CallbackError> {
    let Some(SymbolView::String(text)) = call.arguments().first().map(Symbol::view) else {
        return Err(format!("{}: @{} needs a string", call.location(), call.name()).into());
    };
    Ok(match call.name() {
        "length" => Some(vec![i64::try_from(text.chars().count())?.into()]),
        "prefixes" => Some(text.char_indices().map(|(end, _)| text[..end].into()).collect()),
        _ => None,
    })
}
