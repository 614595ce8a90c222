//! Writes nodes as clingo does. The library prints well-formed trees alike, but here any node may stand
//! anywhere.

use std::fmt::Write;

use pyo3::prelude::*;
use wellset::ast::{
    AggregateFunction, BinaryOperator, ComparisonOperator, Fixity, Placement, SequenceKind, Sign,
    UnaryOperator,
};

use super::Depth;
use super::field::Field;
use super::node::Node;
use super::schema::{Kind, Numbered};
use crate::errors::runtime_error;

pub fn text(py: Python<'_>, node: &Node) -> PyResult<String> {
    let mut output = Output::default();
    Printer { py, node, depth: Depth::default(), output: &mut output }.print();
    output.failure.map_or(Ok(output.text), Err)
}

#[derive(Default)]
struct Output {
    text: String,
    /// After a failure, no further child is entered.
    failure: Option<PyErr>,
}

/// Writes one node. Its methods name the node's attributes.
struct Printer<'a> {
    py: Python<'a>,
    node: &'a Node,
    depth: Depth,
    output: &'a mut Output,
}

impl<'a> Printer<'a> {
    fn print(&mut self) -> &mut Self {
        let kind = self.node.kind;
        match kind {
            Kind::Id | Kind::Variable => self.value("name"),
            Kind::SymbolicTerm | Kind::SymbolicAtom => self.value("symbol"),
            Kind::UnaryOperation => {
                let is_absolute = self.number("operator_type") == UnaryOperator::Absolute.number();
                self.spelled::<UnaryOperator>("operator_type").value("argument").put_if(is_absolute, "|")
            }
            Kind::BinaryOperation => {
                self.put("(").value("left").spelled::<BinaryOperator>("operator_type").value("right").put(")")
            }
            Kind::Interval => self.put("(").value("left").put("..").value("right").put(")"),
            Kind::Function => {
                let is_bare = self.is_empty("arguments") && !self.is_empty("name");
                self.function_name().put_if(!is_bare, "(").arguments().put_if(!is_bare, ")")
            }
            Kind::Pool => self.pool(),
            Kind::BooleanConstant if self.number("value") == 0 => self.put("#false"),
            Kind::BooleanConstant => self.put("#true"),
            Kind::Comparison => self.value("term").value("guards"),
            Kind::Guard => self.comparison().value("term"),
            Kind::Literal => self.spelled::<Sign>("sign").value("atom"),
            Kind::ConditionalLiteral => self.value("literal").list(": ", "condition", ", "),
            Kind::Aggregate => self.left_guard().elements().value("right_guard"),
            Kind::BodyAggregate | Kind::HeadAggregate => {
                self.left_guard().spelled::<AggregateFunction>("function").put(" ");
                self.elements().value("right_guard")
            }
            Kind::BodyAggregateElement | Kind::TheoryAtomElement => {
                self.list("", "terms", ",").list(": ", "condition", ", ")
            }
            Kind::HeadAggregateElement => self.list("", "terms", ",").put(": ").value("condition"),
            Kind::Disjunction => self.list("", "elements", "; "),

            Kind::TheorySequence => self.theory_sequence(),
            Kind::TheoryFunction => {
                let has_arguments = !self.is_empty("arguments");
                self.value("name").list("(", "arguments", ",").put_if(has_arguments, ")")
            }
            Kind::TheoryUnparsedTermElement => {
                let has_operators = !self.is_empty("operators");
                self.list("", "operators", " ").put_if(has_operators, " ").value("term")
            }
            Kind::TheoryUnparsedTerm => self.unparsed_term(),
            Kind::TheoryGuard => self.value("operator_name").put(" ").value("term"),
            Kind::TheoryAtom => self.put("&").value("term").put(" ").elements().list(" ", "guard", ""),
            Kind::TheoryOperatorDefinition => {
                self.value("name").put(" : ").value("priority").put(", ").spelled::<Fixity>("operator_type")
            }
            Kind::TheoryTermDefinition => {
                self.value("name").put(" {\n  ").list("", "operators", ";\n").put("\n}")
            }
            Kind::TheoryGuardDefinition => {
                self.put("{").list(" ", "operators", ", ").put(" }, ").value("term")
            }
            Kind::TheoryAtomDefinition => {
                self.put("&").value("name").put("/").value("arity").put(": ").value("term");
                self.list(", ", "guard", "").put(", ").spelled::<Placement>("atom_type")
            }
            Kind::TheoryDefinition => self.theory_definition(),

            Kind::Rule => self.value("head").list(" :- ", "body", "; ").put("."),
            Kind::Definition => {
                let overrides = self.number("is_default") == 0;
                self.put("#const ").value("name").put(" = ").value("value").put(".");
                self.put_if(overrides, " [override]")
            }
            Kind::ShowSignature if self.is_empty("name") => self.put("#show."),
            Kind::ShowSignature => self.put("#show ").signature(),
            Kind::ProjectSignature => self.put("#project ").signature(),
            Kind::Defined => self.put("#defined ").signature(),
            Kind::ShowTerm => self.put("#show ").value("term").condition(),
            Kind::Minimize => {
                self.put(":~ ").list("", "body", "; ").put(". [");
                self.value("weight").put("@").value("priority").list(",", "terms", ",").put("]")
            }
            Kind::Script => self.put("#script (").value("name").put(")").value("code").put("#end."),
            Kind::Program => {
                let has_parameters = !self.is_empty("parameters");
                self.put("#program ").value("name").list("(", "parameters", ", ");
                self.put_if(has_parameters, ")").put(".")
            }
            Kind::External => {
                self.put("#external ").value("atom").condition().put(" [").value("external_type").put("]")
            }
            Kind::Edge => self.put("#edge (").value("node_u").put(",").value("node_v").put(")").condition(),
            Kind::Heuristic => {
                self.put("#heuristic ").value("atom").condition();
                self.put(" [").value("bias").put("@").value("priority").put(",").value("modifier").put("]")
            }
            Kind::ProjectAtom => self.put("#project ").value("atom").condition(),
            Kind::Comment => self.value("value"),
        }
    }

    fn function_name(&mut self) -> &mut Self {
        let is_call = self.number("external") != 0;
        self.put_if(is_call, "@").value("name")
    }

    fn arguments(&mut self) -> &mut Self {
        let is_tuple_of_one = self.is_empty("name") && self.children("arguments").len() == 1;
        self.list("", "arguments", ",").put_if(is_tuple_of_one, ",")
    }

    /// Functions of one name are written as `f(a;b)`.
    fn pool(&mut self) -> &mut Self {
        let alternatives = self.children("arguments");
        if alternatives.len() < 2 {
            return self.value("arguments").put_if(alternatives.is_empty(), "(1/0)()");
        }
        let full_name = |node: &Py<Node>| match &node.try_borrow(self.py).ok()?.fields[..] {
            [_, Field::Text(name), Field::Nodes(_), Field::Number(external)] => {
                Some((name.clone(), *external != 0))
            }
            _ => None,
        };
        let first = full_name(&alternatives[0]);
        if first.is_none() || alternatives.iter().any(|alternative| full_name(alternative) != first) {
            return self.put("(").list("", "arguments", ";").put(")");
        }
        self.enter(&alternatives[0], |function| _ = function.function_name());
        for (index, alternative) in alternatives.iter().enumerate() {
            self.put(if index == 0 { "(" } else { ";" });
            self.enter(alternative, |function| _ = function.arguments());
        }
        self.put(")")
    }

    fn comparison(&mut self) -> &mut Self {
        self.put(" ").spelled::<ComparisonOperator>("comparison").put(" ")
    }

    fn left_guard(&mut self) -> &mut Self {
        for guard in self.children("left_guard") {
            self.enter(guard, |guard| _ = guard.value("term").comparison());
        }
        self
    }

    fn elements(&mut self) -> &mut Self {
        self.put("{").list(" ", "elements", "; ").put(" }")
    }

    /// The body of a directive, with its period.
    fn condition(&mut self) -> &mut Self {
        self.list(" : ", "body", "; ").put(".")
    }

    fn signature(&mut self) -> &mut Self {
        let is_negated = self.number("positive") == 0;
        self.put_if(is_negated, "-").value("name").put("/").value("arity").put(".")
    }

    fn theory_sequence(&mut self) -> &mut Self {
        let (kind, brackets) = SequenceKind::numbered(self.number("sequence_type")).unzip();
        let (opening, closing) = brackets.map_or(("", ""), |brackets| brackets.split_at(1));
        let is_tuple_of_one = kind == Some(SequenceKind::Tuple) && self.children("terms").len() == 1;
        self.put(opening).list("", "terms", ",").put_if(is_tuple_of_one, ",").put(closing)
    }

    fn unparsed_term(&mut self) -> &mut Self {
        let mut is_bare = false;
        if let [only] = self.children("elements") {
            self.enter(only, |element| is_bare = element.is_empty("operators"));
        }
        self.put_if(!is_bare, "(").list("", "elements", " ").put_if(!is_bare, ")")
    }

    fn theory_definition(&mut self) -> &mut Self {
        self.put("#theory ").value("name").put(" {");
        let mut separator = "\n  ";
        for term in self.children("terms") {
            self.put(separator).enter(term, |term| {
                term.value("name").put(" {\n    ").list("", "operators", ";\n    ").put("\n  }");
            });
            separator = ";\n  ";
        }
        self.list(separator, "atoms", ";\n  ").put("\n}.")
    }

    fn put(&mut self, text: &str) -> &mut Self {
        self.output.text.push_str(text);
        self
    }

    fn put_if(&mut self, is_wanted: bool, text: &str) -> &mut Self {
        if is_wanted { self.put(text) } else { self }
    }

    /// Writes an operator or the like, or nothing if its number is not valid.
    fn spelled<T: Numbered>(&mut self, attribute: &str) -> &mut Self {
        let spelling = T::numbered(self.number(attribute)).map_or("", |(_, spelling)| spelling);
        self.put(spelling)
    }

    fn value(&mut self, attribute: &str) -> &mut Self {
        match self.field(attribute) {
            Some(Field::Number(number)) => _ = write!(self.output.text, "{number}"),
            Some(Field::Symbol(symbol)) => _ = write!(self.output.text, "{symbol}"),
            Some(Field::Text(text)) => _ = self.put(text),
            _ => _ = self.list("", attribute, ""),
        }
        self
    }

    /// Writes `lead` before the first item and `separator` before each other one.
    fn list(&mut self, lead: &str, attribute: &str, separator: &str) -> &mut Self {
        let before = |index| if index == 0 { lead } else { separator };
        if let Some(Field::Texts(texts)) = self.field(attribute) {
            for (index, text) in texts.iter().enumerate() {
                self.put(before(index)).put(text);
            }
        }
        for (index, child) in self.children(attribute).iter().enumerate() {
            self.put(before(index)).enter(child, |child| _ = child.print());
        }
        self
    }

    fn enter(&mut self, child: &Py<Node>, print: impl FnOnce(&mut Printer<'_>)) {
        if self.output.failure.is_some() {
            return;
        }
        match self.depth.next().and_then(|depth| Ok((depth, child.try_borrow(self.py)?))) {
            Ok((depth, node)) => print(&mut Printer { py: self.py, node: &node, depth, output: self.output }),
            Err(failure) => self.output.failure = Some(failure),
        }
    }

    fn field(&mut self, attribute: &str) -> Option<&'a Field> {
        let field = self.node.field(attribute);
        if field.is_none() {
            let message = format!("invalid ast: a {:?} stands where '{attribute}' is needed", self.node.kind);
            self.output.failure.get_or_insert(runtime_error(message));
        }
        field
    }

    fn number(&mut self, attribute: &str) -> i64 {
        if let Some(&Field::Number(number)) = self.field(attribute) { number } else { 0 }
    }

    fn children(&mut self, attribute: &str) -> &'a [Py<Node>] {
        self.field(attribute).map_or(&[], Field::children)
    }

    fn is_empty(&mut self, attribute: &str) -> bool {
        match self.field(attribute) {
            Some(Field::Text(text)) => text.is_empty(),
            Some(Field::Texts(texts)) => texts.is_empty(),
            _ => self.children(attribute).is_empty(),
        }
    }
}
