//! Writes theory atoms as clingo prints them. Terms can be of any depth, so a stack replaces recursion.

use super::{Bracket, Content, ElementId, Term, TermId, Theory};
use crate::ProgramLit;

/// What is still to be written.
enum Piece<'a> {
    Term(TermId),
    Text(&'a str),
}

/// Whether a function with this name is written as an operator.
fn is_operator(name: &str) -> bool {
    name == "not" || name.starts_with(|first: char| "/!<=>+-*\\?&@|:;~^.".contains(first))
}

/// Appends the terms with commas between them.
fn push_list(pieces: &mut Vec<Piece<'_>>, terms: &[TermId]) {
    for (index, &term) in terms.iter().enumerate() {
        if index > 0 {
            pieces.push(Piece::Text(","));
        }
        pieces.push(Piece::Term(term));
    }
}

impl Theory {
    /// Appends a term to `out`. Each operation gets parentheses.
    pub fn write_term(&self, term: TermId, out: &mut String) {
        // The last is written first.
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop() {
            let first_new = pending.len();
            match piece {
                Piece::Text(text) => out.push_str(text),
                Piece::Term(term) => match self.term(term) {
                    Term::Number(number) if *number < 0 => out.push_str(&format!("({number})")),
                    Term::Number(number) => out.push_str(itoa::Buffer::new().format(*number)),
                    Term::Name(name) => out.push_str(name),
                    Term::Function { name, arguments } => self.push_function(&mut pending, *name, arguments),
                    Term::Sequence { bracket, members } => {
                        let (opening, closing) = match bracket {
                            Bracket::Tuple if members.len() == 1 => ("(", ",)"),
                            Bracket::Tuple => ("(", ")"),
                            Bracket::Set => ("{", "}"),
                            Bracket::List => ("[", "]"),
                        };
                        pending.push(Piece::Text(opening));
                        push_list(&mut pending, members);
                        pending.push(Piece::Text(closing));
                    }
                },
            }
            pending[first_new..].reverse();
        }
    }

    /// Appends the pieces of a function or an operation.
    fn push_function<'a>(&'a self, pieces: &mut Vec<Piece<'a>>, name: TermId, arguments: &[TermId]) {
        if let Term::Name(operator) = self.term(name)
            && is_operator(operator)
            && let [.., right] = *arguments
            && arguments.len() <= 2
        {
            let space = if operator == "not" { " " } else { "" };
            pieces.push(Piece::Text("("));
            if let [left, _] = *arguments {
                pieces.extend([Piece::Term(left), Piece::Text(space)]);
            }
            pieces.extend([Piece::Text(operator), Piece::Text(space), Piece::Term(right)]);
        } else {
            pieces.extend([Piece::Term(name), Piece::Text("(")]);
            push_list(pieces, arguments);
        }
        pieces.push(Piece::Text(")"));
    }

    /// Appends an element to `out`. `spell` gives the text of a literal.
    pub fn write_element(
        &self,
        element: ElementId,
        spell: &mut dyn FnMut(ProgramLit) -> String,
        out: &mut String,
    ) {
        let element = self.element(element);
        for (index, &term) in element.tuple.iter().enumerate() {
            if index > 0 {
                out.push(',');
            }
            self.write_term(term, out);
        }
        if element.tuple.is_empty() || !element.condition.is_empty() {
            let literals: Vec<String> = element.condition.iter().map(|&lit| spell(lit)).collect();
            out.push_str(": ");
            out.push_str(&literals.join(","));
        }
    }

    /// A built-in theory atom much as the source has it: under its keyword, and with only the first term of
    /// each element. A text of more than `longest` letters loses its middle.
    pub fn source_text(&self, content: &Content, longest: usize) -> String {
        let mut out = format!("&{} {{ ", self.keyword(content).map_or("", |(keyword, _)| keyword.name()));
        let terms = content.elements.iter().filter_map(|&element| self.element(element).tuple.first());
        for (index, &term) in terms.enumerate() {
            if index > 0 {
                out.push_str("; ");
            }
            self.write_term(term, &mut out);
        }
        out.push_str(" }");
        for term in content.guard.iter().flat_map(|guard| [guard.operator, guard.term]) {
            out.push(' ');
            self.write_term(term, &mut out);
        }
        let letters: Vec<char> = out.chars().collect();
        if letters.len() <= longest {
            return out;
        }
        let kept = longest / 2;
        format!(
            "{} ... {}",
            String::from_iter(&letters[..kept]),
            String::from_iter(&letters[letters.len() - kept..])
        )
    }

    /// The text of a theory atom. `spell` gives the text of a literal.
    pub fn atom_text(&self, content: &Content, spell: &mut dyn FnMut(ProgramLit) -> String) -> String {
        let mut out = String::from("&");
        self.write_term(content.name, &mut out);
        out.push('{');
        for (index, &element) in content.elements.iter().enumerate() {
            if index > 0 {
                out.push(';');
            }
            self.write_element(element, spell, &mut out);
        }
        out.push('}');
        if let Some(guard) = content.guard {
            self.write_term(guard.operator, &mut out);
            if matches!(self.term(guard.operator), Term::Name(operator) if operator == "not") {
                out.push(' ');
            }
            self.write_term(guard.term, &mut out);
        }
        out
    }
}
