//! Visits the nodes of a tree, to read them or to change them.

use super::{
    Atom, BodyLiteral, ConditionalLiteral, Head, Literal, Statement, StatementKind, Term, TermKind,
    TheoryAtom, TheoryTerm, TheoryTermKind,
};

/// How a walk goes on after a node. A visitor that returns `()` always enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Walk {
    /// The node's children come next. If the visitor has changed the node, they are its new ones.
    Enter,
    /// The node's children are left out.
    Skip,
}

impl From<()> for Walk {
    fn from((): ()) -> Self {
        Self::Enter
    }
}

/// Defines an enumeration of references to nodes, and the children of each. With `mut`, they are mutable.
macro_rules! references {
    ($(#[$attribute:meta])* $node:ident $(, $mut:tt)?) => {
        $(#[$attribute])*
        #[non_exhaustive]
        pub enum $node<'a> {
            /// A whole statement.
            Statement(&'a $($mut)? Statement),
            /// The head of a rule.
            Head(&'a $($mut)? Head),
            /// One conjunct of a body.
            BodyLiteral(&'a $($mut)? BodyLiteral),
            /// A conditional literal, in any place.
            ConditionalLiteral(&'a $($mut)? ConditionalLiteral),
            /// A literal that is neither an aggregate nor a theory atom, in any place.
            Literal(&'a $($mut)? Literal),
            /// A symbolic atom. The children of a classical negation or a pool are atoms again, and those of
            /// a function are terms.
            Atom(&'a $($mut)? Term),
            /// A term that is not a symbolic atom.
            Term(&'a $($mut)? Term),
            /// A theory atom. Its name is a term.
            TheoryAtom(&'a $($mut)? TheoryAtom),
            /// A term in the elements or the guard of a theory atom.
            TheoryTerm(&'a $($mut)? TheoryTerm),
            /// The name of a variable. It is the only child of its term or theory term.
            Variable(&'a $($mut)? String),
        }

        impl<'a> $node<'a> {
            /// Appends the children in the order in which they are printed.
            fn push_children(self, out: &mut Vec<Self>) {
                match self {
                    Self::Statement(statement) => Self::push_of_statement(statement, out),
                    Self::Head(head) => Self::push_of_head(head, out),
                    Self::BodyLiteral(literal) => Self::push_of_body_literal(literal, out),
                    Self::ConditionalLiteral(ConditionalLiteral { literal, condition, .. }) => {
                        out.push(Self::Literal(literal));
                        Self::push_all(condition, Self::Literal, out);
                    }
                    Self::Literal(Literal { atom, .. }) => match atom {
                        Atom::Symbolic(atom) => out.push(Self::Atom(atom)),
                        Atom::Comparison { first, guards } => {
                            out.push(Self::Term(first));
                            Self::push_guards(guards, out);
                        }
                        Atom::Boolean(_) => {}
                    },
                    Self::Atom(atom) => Self::push_of_term(atom, Self::Atom, out),
                    Self::Term(term) => Self::push_of_term(term, Self::Term, out),
                    Self::TheoryAtom(TheoryAtom { name, elements, guard, .. }) => {
                        out.push(Self::Term(name));
                        for element in elements {
                            Self::push_all(&$($mut)? element.terms, Self::TheoryTerm, out);
                            Self::push_all(&$($mut)? element.condition, Self::Literal, out);
                        }
                        Self::push_all(guard, |guard| Self::TheoryTerm(&$($mut)? guard.term), out);
                    }
                    Self::TheoryTerm(TheoryTerm { kind, .. }) => match kind {
                        TheoryTermKind::Symbol(_) => {}
                        TheoryTermKind::Variable(name) => out.push(Self::Variable(name)),
                        TheoryTermKind::Function { arguments: terms, .. }
                        | TheoryTermKind::Sequence { terms, .. } => {
                            Self::push_all(terms, Self::TheoryTerm, out);
                        }
                        TheoryTermKind::Unparsed(operands) => {
                            Self::push_all(operands, |operand| Self::TheoryTerm(&$($mut)? operand.term), out);
                        }
                    },
                    Self::Variable(_) => {}
                }
            }

            fn push_all<I: IntoIterator>(items: I, node: impl FnMut(I::Item) -> Self, out: &mut Vec<Self>) {
                out.extend(items.into_iter().map(node));
            }

            fn push_guards(guards: impl IntoIterator<Item = &'a $($mut)? super::Guard>, out: &mut Vec<Self>) {
                Self::push_all(guards, |guard| Self::Term(&$($mut)? guard.term), out);
            }

            /// `same` makes the nodes below a negation or a pool.
            fn push_of_term(
                term: &'a $($mut)? Term,
                same: fn(&'a $($mut)? Term) -> Self,
                out: &mut Vec<Self>,
            ) {
                match &$($mut)? term.kind {
                    TermKind::Symbol(_) => {}
                    TermKind::Variable(name) => out.push(Self::Variable(name)),
                    TermKind::Unary { operand, .. } => out.push(same(operand)),
                    TermKind::Pool(alternatives) => Self::push_all(alternatives, same, out),
                    TermKind::Binary { left, right, .. } | TermKind::Interval { low: left, high: right } => {
                        out.extend([Self::Term(left), Self::Term(right)]);
                    }
                    TermKind::Function { arguments, .. } | TermKind::Call { arguments, .. } => {
                        Self::push_all(arguments, Self::Term, out);
                    }
                }
            }

            fn push_of_set(aggregate: &'a $($mut)? super::SetAggregate, out: &mut Vec<Self>) {
                Self::push_guards(&$($mut)? aggregate.left_guard, out);
                Self::push_all(&$($mut)? aggregate.elements, Self::ConditionalLiteral, out);
                Self::push_guards(&$($mut)? aggregate.right_guard, out);
            }

            fn push_of_head(head: &'a $($mut)? Head, out: &mut Vec<Self>) {
                match head {
                    Head::Literal(literal) => out.push(Self::Literal(literal)),
                    Head::Disjunction(disjunction) => {
                        Self::push_all(&$($mut)? disjunction.elements, Self::ConditionalLiteral, out);
                    }
                    Head::SetAggregate(aggregate) => Self::push_of_set(aggregate, out),
                    Head::Aggregate(aggregate) => {
                        Self::push_guards(&$($mut)? aggregate.left_guard, out);
                        for element in &$($mut)? aggregate.elements {
                            Self::push_all(&$($mut)? element.terms, Self::Term, out);
                            out.push(Self::ConditionalLiteral(&$($mut)? element.literal));
                        }
                        Self::push_guards(&$($mut)? aggregate.right_guard, out);
                    }
                    Head::Theory(atom) => out.push(Self::TheoryAtom(atom)),
                }
            }

            fn push_of_body_literal(literal: &'a $($mut)? BodyLiteral, out: &mut Vec<Self>) {
                match literal {
                    BodyLiteral::Literal(literal) => out.push(Self::Literal(literal)),
                    BodyLiteral::Conditional(literal) => out.push(Self::ConditionalLiteral(literal)),
                    BodyLiteral::SetAggregate(Literal { atom, .. }) => Self::push_of_set(atom, out),
                    BodyLiteral::Aggregate(Literal { atom: aggregate, .. }) => {
                        Self::push_guards(&$($mut)? aggregate.left_guard, out);
                        for element in &$($mut)? aggregate.elements {
                            Self::push_all(&$($mut)? element.terms, Self::Term, out);
                            Self::push_all(&$($mut)? element.condition, Self::Literal, out);
                        }
                        Self::push_guards(&$($mut)? aggregate.right_guard, out);
                    }
                    BodyLiteral::Theory(Literal { atom, .. }) => out.push(Self::TheoryAtom(atom)),
                }
            }

            fn push_of_statement(statement: &'a $($mut)? Statement, out: &mut Vec<Self>) {
                match &$($mut)? statement.kind {
                    StatementKind::Rule { head, body } => {
                        out.push(Self::Head(head));
                        Self::push_all(body, Self::BodyLiteral, out);
                    }
                    StatementKind::Definition { value, .. } => out.push(Self::Term(value)),
                    StatementKind::ShowTerm { term, body } => {
                        out.push(Self::Term(term));
                        Self::push_all(body, Self::BodyLiteral, out);
                    }
                    StatementKind::Minimize { weight, priority, terms, body } => {
                        Self::push_all(body, Self::BodyLiteral, out);
                        Self::push_all([weight, priority], Self::Term, out);
                        Self::push_all(terms, Self::Term, out);
                    }
                    StatementKind::External { atom, body, value } => {
                        out.push(Self::Atom(atom));
                        Self::push_all(body, Self::BodyLiteral, out);
                        out.push(Self::Term(value));
                    }
                    StatementKind::Edge { from, to, body } => {
                        Self::push_all([from, to], Self::Term, out);
                        Self::push_all(body, Self::BodyLiteral, out);
                    }
                    StatementKind::Heuristic { atom, body, bias, priority, modifier } => {
                        out.push(Self::Atom(atom));
                        Self::push_all(body, Self::BodyLiteral, out);
                        Self::push_all([bias, priority, modifier], Self::Term, out);
                    }
                    StatementKind::ProjectAtom { atom, body } => {
                        out.push(Self::Atom(atom));
                        Self::push_all(body, Self::BodyLiteral, out);
                    }
                    StatementKind::ProbabilisticRule { chance, atom, body } => {
                        out.push(Self::Term(chance));
                        out.push(Self::Atom(atom));
                        Self::push_all(body, Self::BodyLiteral, out);
                    }
                    StatementKind::Query(atom) => out.push(Self::Atom(atom)),
                    StatementKind::ShowSignature(_)
                    | StatementKind::Defined(_)
                    | StatementKind::Declaration(..)
                    | StatementKind::Script { .. }
                    | StatementKind::Program { .. }
                    | StatementKind::ProjectSignature(_)
                    | StatementKind::Theory(_)
                    | StatementKind::Incmode
                    | StatementKind::Comment { .. }
                    | StatementKind::Aspif(_) => {}
                }
            }

            /// Puts the children on a stack, so that the first is on top.
            fn enter(self, stack: &mut Vec<Self>) {
                let first = stack.len();
                self.push_children(stack);
                stack[first..].reverse();
            }
        }
    };
}

references! {
    /// A node that a walk has reached. See [`Statement::walk`].
    #[derive(Clone, Copy, Debug)]
    Node
}

references! {
    /// A node that a walk has reached, and that may be changed. See [`Statement::walk_mut`].
    #[derive(Debug)]
    NodeMut, mut
}

impl<'a> Node<'a> {
    /// Visits this node and all below it, each before its children and from left to right.
    pub fn walk<Next: Into<Walk>>(self, mut visit: impl FnMut(Self) -> Next) {
        let mut stack = vec![self];
        while let Some(node) = stack.pop() {
            if visit(node).into() == Walk::Enter {
                node.enter(&mut stack);
            }
        }
    }
}

impl NodeMut<'_> {
    /// As [`Node::walk`]. A visitor that puts a node inside a new one must [skip](Walk::Skip) that, or it
    /// meets the node again.
    pub fn walk<Next: Into<Walk>>(self, mut visit: impl FnMut(NodeMut<'_>) -> Next) {
        let mut stack = vec![self];
        while let Some(mut node) = stack.pop() {
            if visit(node.reborrow()).into() == Walk::Enter {
                node.enter(&mut stack);
            }
        }
    }

    fn reborrow(&mut self) -> NodeMut<'_> {
        match self {
            Self::Statement(statement) => NodeMut::Statement(statement),
            Self::Head(head) => NodeMut::Head(head),
            Self::BodyLiteral(literal) => NodeMut::BodyLiteral(literal),
            Self::ConditionalLiteral(literal) => NodeMut::ConditionalLiteral(literal),
            Self::Literal(literal) => NodeMut::Literal(literal),
            Self::Atom(atom) => NodeMut::Atom(atom),
            Self::Term(term) => NodeMut::Term(term),
            Self::TheoryAtom(atom) => NodeMut::TheoryAtom(atom),
            Self::TheoryTerm(term) => NodeMut::TheoryTerm(term),
            Self::Variable(name) => NodeMut::Variable(name),
        }
    }
}

impl Statement {
    /// Visits the statement and its nodes, each before its children and from left to right.
    pub fn walk<'a, Next: Into<Walk>>(&'a self, visit: impl FnMut(Node<'a>) -> Next) {
        Node::Statement(self).walk(visit);
    }

    /// As [`Self::walk`], with nodes that may be changed. See [`NodeMut::walk`].
    pub fn walk_mut<Next: Into<Walk>>(&mut self, visit: impl FnMut(NodeMut<'_>) -> Next) {
        NodeMut::Statement(self).walk(visit);
    }
}
