//! The constraints as a graph with coloured vertices and labelled edges (Aloul et al. 2003).
//!
//! Each literal is a vertex, with its index as its number. A binary clause is an edge, and each other
//! constraint is a vertex with edges to its literals.

use hashbrown::HashMap;
use wellset_program::{Lists, Weight};

use crate::assignment::{Lit, Trail, Var, WeightedLit};
use crate::cdcl::Cdcl;
use crate::objective::Objective;

pub(super) type Vertex = u32;

/// What tells a vertex apart from the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Color {
    Literal,
    /// A vertex that every symmetry leaves in its place.
    Pinned(Vertex),
    Clause,
    /// A weight constraint with this bound.
    Sum(Weight),
    /// A rule body on a positive cycle, with its bound if it has weights.
    Support(Option<Weight>),
    CyclicAtom,
}

/// What an edge stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Label {
    Member,
    Negation,
    Guard,
    Head,
    Weighted(Weight),
}

/// One end of an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arc {
    pub to: Vertex,
    pub label: u32,
}

/// A graph in the form that is cheapest to make.
#[derive(Debug, Default)]
pub(super) struct Drawing {
    var_count: usize,
    /// The literals that no symmetry moves, nor their negations.
    pinned: Vec<Lit>,
    binaries: Vec<[Lit; 2]>,
    /// The colours of the vertices after the literals, and their edges.
    colors: Vec<Color>,
    arcs: Lists<Arc>,
    /// The numbers of the labels, but for that of [`Label::Member`], which is 0.
    labels: HashMap<Label, u32>,
}

pub(super) struct Graph {
    pub lit_count: usize,
    /// By vertex, the number of its colour.
    pub colors: Vec<u32>,
    /// By vertex.
    pub arcs: Lists<Arc>,
}

/// A fixed literal is drawn as the constant with its value.
fn vertex_of(lit: Lit, trail: &Trail) -> Vertex {
    if trail.is_open(lit) { lit.0 } else { Lit::TRUE.negated_if(trail.is_false(lit)).0 }
}

impl Drawing {
    /// At level 0 and at the fixpoint. There must be no plugin.
    pub fn of(cdcl: &Cdcl, objective: Option<&Objective>) -> Self {
        let trail = &cdcl.trail;
        let mut drawing =
            Self { var_count: trail.var_count(), pinned: trail.lits.clone(), ..Self::default() };
        drawing.number(Label::Negation);
        drawing
            .binaries
            .extend(cdcl.binary_clauses().filter(|binary| binary.iter().all(|&lit| trail.is_open(lit))));
        for clause in cdcl.long_clauses().filter(|clause| !clause.iter().any(|&lit| trail.is_true(lit))) {
            let open = clause.iter().filter(|&&lit| trail.is_open(lit));
            drawing.add_vertex(Color::Clause, open.map(|lit| Arc { to: lit.0, label: 0 }));
        }
        drawing.draw_sums(cdcl);
        drawing.draw_supports(cdcl);
        for level in objective.iter().flat_map(|objective| &objective.levels) {
            let arcs = drawing.weighted(&level.terms, trail);
            drawing.add_vertex(Color::Pinned(drawing.next_vertex()), arcs);
        }
        drawing
    }

    fn next_vertex(&self) -> Vertex {
        (2 * self.var_count + self.colors.len()) as Vertex
    }

    fn add_vertex(&mut self, color: Color, arcs: impl IntoIterator<Item = Arc>) {
        self.colors.push(color);
        self.arcs.push(arcs);
    }

    fn number(&mut self, label: Label) -> u32 {
        let next = self.labels.len() as u32 + 1;
        if label == Label::Member { 0 } else { *self.labels.entry(label).or_insert(next) }
    }

    fn arc(&mut self, to: Vertex, label: Label) -> Arc {
        Arc { to, label: self.number(label) }
    }

    fn weighted(&mut self, terms: &[WeightedLit], trail: &Trail) -> Vec<Arc> {
        terms.iter().map(|term| self.arc(vertex_of(term.lit, trail), Label::Weighted(term.weight))).collect()
    }

    fn draw_sums(&mut self, cdcl: &Cdcl) {
        let weights = &cdcl.propagators.weights;
        for sum in
            (0..weights.len() as u32).filter_map(|constraint| weights.remainder(constraint, &cdcl.trail))
        {
            let mut arcs = self.weighted(&sum.terms, &cdcl.trail);
            if cdcl.trail.is_open(sum.guard) {
                arcs.push(self.arc(sum.guard.0, Label::Guard));
            }
            self.add_vertex(Color::Sum(sum.bound), arcs);
        }
        for (terms, order_lits) in cdcl.propagators.order_encodings.sums() {
            let sum = self.next_vertex();
            let arcs = self.weighted(terms, &cdcl.trail);
            self.add_vertex(Color::Sum(0), arcs);
            for order_lit in order_lits {
                let arcs = [
                    self.arc(vertex_of(order_lit.lit, &cdcl.trail), Label::Guard),
                    self.arc(sum, Label::Head),
                ];
                self.add_vertex(Color::Sum(order_lit.bound), arcs);
            }
        }
    }

    /// Draws what the check for unfounded sets reads. Two atoms can share a literal, so each has its own vertex.
    fn draw_supports(&mut self, cdcl: &Cdcl) {
        let sources = &cdcl.propagators.unfounded_sets.source_pointers;
        let vertex_of = |lit: Lit| vertex_of(lit, &cdcl.trail);
        let first_atom = self.next_vertex();
        for lit in sources.atom_lits() {
            self.add_vertex(Color::CyclicAtom, [Arc { to: vertex_of(lit), label: 0 }]);
        }
        for support in sources.views().filter(|support| !cdcl.trail.is_false(support.lit)) {
            let mut arcs = vec![self.arc(vertex_of(support.lit), Label::Guard)];
            arcs.extend(support.heads.iter().map(|&node| self.arc(first_atom + node, Label::Head)));
            arcs.extend(support.inner_atoms.iter().map(|&node| Arc { to: first_atom + node, label: 0 }));
            for term in support.terms {
                let to = term.inner.map_or(vertex_of(term.lit), |node| first_atom + node);
                arcs.push(self.arc(to, Label::Weighted(term.weight)));
            }
            self.add_vertex(Color::Support(support.bound), arcs);
        }
    }

    pub fn to_graph(&self) -> Graph {
        let lit_count = 2 * self.var_count;
        let mut colors = vec![Color::Literal; lit_count];
        for lit in self.pinned.iter().flat_map(|&lit| [lit, !lit]) {
            colors[lit.index()] = Color::Pinned(lit.0);
        }
        colors.extend(&self.colors);
        let mut numbers = HashMap::new();
        let number = |color: Color| {
            let next = numbers.len() as u32;
            *numbers.entry(color).or_insert(next)
        };
        let colors: Vec<u32> = colors.into_iter().map(number).collect();

        let negation = self.labels[&Label::Negation];
        let arcs = Lists::build(colors.len(), |lists| {
            let mut connect = |from: Vertex, Arc { to, label }| {
                lists.add(from as usize, Arc { to, label });
                lists.add(to as usize, Arc { to: from, label });
            };
            for var in (0..self.var_count as u32).map(Var) {
                connect(var.lit(true).0, Arc { to: var.lit(false).0, label: negation });
            }
            for [first, second] in &self.binaries {
                connect(first.0, Arc { to: second.0, label: 0 });
            }
            for (vertex, arcs) in (lit_count as Vertex..).zip(self.arcs.iter()) {
                for &arc in arcs {
                    connect(vertex, arc);
                }
            }
        });
        Graph { lit_count, colors, arcs }
    }
}
