//! The class `AST`.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use pyo3::basic::CompareOp;
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};

use super::field::Field;
use super::schema::{Kind, Shape};
use super::{Depth, compare, print};
use crate::convert::{Members, Truth};

static AST_TYPE: Members = Members::of("wellset._ast_types", "ASTType");

/// A node of a syntax tree. Its attributes are the parameters of the function that is named as its
/// `ast_type`.
///
/// Nodes are mutable, and a change shows in every node that has this one as a child. `==`, `<` and `hash`
/// ignore locations. `str` gives the node in the language of programs.
#[pyclass(weakref, name = "AST", module = "wellset.ast")]
pub struct Node {
    pub kind: Kind,
    /// One for each attribute of the kind, and of its shape.
    pub fields: Vec<Field>,
}

impl Node {
    /// The attribute of this name, if the kind has one.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.kind.position_of(name).map(|position| &self.fields[position])
    }

    fn copy(&self, py: Python<'_>) -> Self {
        Self { kind: self.kind, fields: self.fields.iter().map(|field| field.copy(py)).collect() }
    }

    fn deep_copy(&self, py: Python<'_>, depth: Depth) -> PyResult<Self> {
        let mut copy = self.copy(py);
        for child in copy.fields.iter_mut().flat_map(Field::children_mut) {
            let own = child.try_borrow(py)?.deep_copy(py, depth.next()?)?;
            *child = Py::new(py, own)?;
        }
        Ok(copy)
    }

    fn contains_pool(&self, py: Python<'_>, depth: Depth) -> PyResult<bool> {
        for child in self.fields.iter().flat_map(Field::children) {
            if child.try_borrow(py)?.contains_pool(py, depth.next()?)? {
                return Ok(true);
            }
        }
        Ok(self.kind == Kind::Pool)
    }

    fn attribute(&self, position: usize) -> PyResult<&Field> {
        self.fields.get(position).ok_or_else(invalid_index)
    }
}

/// Dropping a node drops its children. Beyond a small depth they wait in a list, so that the stack stays
/// small.
impl Drop for Node {
    fn drop(&mut self) {
        const MOST_NESTED: u32 = 32;
        thread_local! {
            static NESTED: Cell<u32> = const { Cell::new(0) };
            static WAITING: RefCell<Vec<Vec<Field>>> = const { RefCell::new(Vec::new()) };
        }
        let fields = std::mem::take(&mut self.fields);
        let nested = NESTED.get();
        if nested >= MOST_NESTED {
            _ = WAITING.try_with(|waiting| waiting.borrow_mut().push(fields));
            return;
        }
        NESTED.set(nested + 1);
        drop(fields);
        while nested == 0
            && let Ok(Some(fields)) = WAITING.try_with(|waiting| waiting.borrow_mut().pop())
        {
            drop(fields);
        }
        NESTED.set(nested);
    }
}

fn invalid_index() -> PyErr {
    PyIndexError::new_err("invalid index")
}

/// The attribute at a position. A sequence is a view, through which the node can be changed.
pub fn value<'py>(node: &Bound<'py, Node>, position: usize) -> PyResult<Bound<'py, PyAny>> {
    static NODES: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static TEXTS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = node.py();
    let shape = node.try_borrow()?.kind.attributes()[position].1;
    match shape {
        Shape::Nodes => NODES.import(py, "wellset._ast_sequences", "ASTSequence")?.call1((node, position)),
        Shape::Texts => TEXTS.import(py, "wellset._ast_sequences", "StrSequence")?.call1((node, position)),
        _ => Node::plain_value(node, position),
    }
}

/// The names that belong to a kind, as Python's strings.
struct Names {
    keys: Vec<Py<PyString>>,
    child_keys: Vec<Py<PyString>>,
    visitor: Py<PyString>,
}

fn names(py: Python<'_>, kind: Kind) -> &Names {
    static NAMES: PyOnceLock<Vec<Names>> = PyOnceLock::new();
    let of_kind = |kind: &Kind| {
        let interned = |name: &str| PyString::intern(py, name).unbind();
        let attributes = kind.attributes().iter();
        let children = attributes
            .clone()
            .filter(|(_, shape)| matches!(shape, Shape::Node | Shape::Optional | Shape::Nodes));
        Names {
            keys: attributes.map(|(name, _)| interned(name)).collect(),
            child_keys: children.map(|(name, _)| interned(name)).collect(),
            visitor: interned(&format!("visit_{kind:?}")),
        }
    };
    &NAMES.get_or_init(py, || Kind::ALL.iter().map(of_kind).collect())[kind as usize]
}

/// A node of the named kind, with one value for each attribute.
#[pyfunction]
#[pyo3(signature = (kind, *values))]
pub fn make_node(kind: &str, values: &Bound<'_, PyTuple>) -> PyResult<Node> {
    let Some(kind) = Kind::named(kind).filter(|kind| kind.attributes().len() == values.len()) else {
        return Err(PyTypeError::new_err("no kind of node has this name and these attributes"));
    };
    let fields = values.iter().zip(kind.attributes()).map(|(value, &(_, shape))| Field::of(&value, shape));
    Ok(Node { kind, fields: fields.collect::<PyResult<_>>()? })
}

#[pymethods]
impl Node {
    /// The kind of the node.
    #[getter]
    fn ast_type<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let kind = this.try_borrow()?.kind;
        AST_TYPE.get(this.py(), kind as usize)
    }

    /// The names of the attributes that hold nodes.
    #[getter]
    fn child_keys<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, &names(py, self.kind).child_keys)
    }

    /// The name of a transformer's method for this kind.
    #[getter(_visitor)]
    fn visitor(&self, py: Python<'_>) -> Py<PyString> {
        names(py, self.kind).visitor.clone_ref(py)
    }

    /// The names of the attributes.
    fn keys<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, &names(py, self.kind).keys)
    }

    /// The values of the attributes.
    fn values<'py>(this: &Bound<'py, Self>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let count = this.try_borrow()?.fields.len();
        (0..count).map(|position| value(this, position)).collect()
    }

    /// The name and the value of each attribute.
    fn items<'py>(this: &Bound<'py, Self>) -> PyResult<Vec<(&'static str, Bound<'py, PyAny>)>> {
        let keys = this.try_borrow()?.kind.attributes().iter().map(|&(name, _)| name);
        Ok(keys.zip(Self::values(this)?).collect())
    }

    /// A copy with these attributes changed, or without any the node itself. Unknown names are ignored.
    #[pyo3(signature = (**kwargs))]
    fn update<'py>(
        this: &Bound<'py, Self>,
        kwargs: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, Self>> {
        let Some(changes) = kwargs else { return Ok(this.clone()) };
        let py = this.py();
        let mut copy = this.try_borrow()?.copy(py);
        for (position, key) in names(py, copy.kind).keys.iter().enumerate() {
            if let Some(value) = changes.get_item(key)? {
                copy.fields[position] = Field::of(&value, copy.kind.attributes()[position].1)?;
            }
        }
        Bound::new(py, copy)
    }

    /// The nodes that this one stands for, with its pools resolved.
    ///
    /// `condition` says whether to resolve those in the condition of a conditional literal that is this node,
    /// and `other` whether to resolve all others.
    #[pyo3(signature = (other = Truth(true), condition = Truth(true)))]
    #[pyo3(text_signature = "($self, other=True, condition=True)")]
    fn unpool<'py>(this: &Bound<'py, Self>, other: Truth, condition: Truth) -> PyResult<Bound<'py, PyAny>> {
        static UNPOOL: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        UNPOOL.import(this.py(), "wellset._ast_pools", "unpool")?.call1((this, other.0, condition.0))
    }

    #[pyo3(name = "_has_pool")]
    fn has_pool(&self, py: Python<'_>) -> PyResult<bool> {
        self.contains_pool(py, Depth::default())
    }

    /// The attribute at a position, with a new list for a sequence.
    #[pyo3(name = "_value")]
    fn plain_value<'py>(this: &Bound<'py, Self>, position: usize) -> PyResult<Bound<'py, PyAny>> {
        let field = this.try_borrow()?.attribute(position)?.copy(this.py());
        field.into_python(this.py())
    }

    /// The length of the sequence at a position.
    #[pyo3(name = "_length")]
    fn length(&self, position: usize) -> PyResult<usize> {
        Ok(match self.attribute(position)? {
            Field::Texts(texts) => texts.len(),
            field => field.children().len(),
        })
    }

    /// An item of the sequence at a position.
    #[pyo3(name = "_item")]
    fn item<'py>(&self, py: Python<'py>, position: usize, index: usize) -> PyResult<Bound<'py, PyAny>> {
        let item = match self.attribute(position)? {
            Field::Texts(texts) => texts.get(index).map(|text| PyString::new(py, text).into_any()),
            field => field.children().get(index).map(|child| child.bind(py).clone().into_any()),
        };
        item.ok_or_else(invalid_index)
    }

    /// Replaces the items from `start` to `stop` of the sequence at a position.
    #[pyo3(name = "_splice")]
    fn splice(
        this: &Bound<'_, Self>,
        position: usize,
        start: usize,
        stop: usize,
        items: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let &(_, shape) = this.try_borrow()?.kind.attributes().get(position).ok_or_else(invalid_index)?;
        let items = Field::of(items, shape)?;
        let mut node = this.try_borrow_mut()?;
        if start > stop || stop > node.length(position)? {
            return Err(invalid_index());
        }
        match (&mut node.fields[position], items) {
            (Field::Texts(old), Field::Texts(new)) => drop(old.splice(start..stop, new)),
            (Field::Nodes(old), Field::Nodes(new)) => drop(old.splice(start..stop, new)),
            _ => return Err(invalid_index()),
        }
        Ok(())
    }

    fn __richcmp__(&self, py: Python<'_>, other: &Self, comparison: CompareOp) -> PyResult<bool> {
        let ordering: Ordering = compare::order(py, self, other, Depth::default())?;
        Ok(comparison.matches(ordering))
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<u64> {
        compare::hash(py, self)
    }

    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        print::text(py, self)
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        let kind = this.try_borrow()?.kind;
        let mut arguments = Vec::new();
        for position in 0..kind.attributes().len() {
            arguments.push(Self::plain_value(this, position)?.repr()?.to_string());
        }
        Ok(format!("ast.{kind:?}({})", arguments.join(", ")))
    }

    fn __copy__(&self, py: Python<'_>) -> Self {
        self.copy(py)
    }

    fn __deepcopy__(&self, py: Python<'_>, _memo: &Bound<'_, PyAny>) -> PyResult<Self> {
        self.deep_copy(py, Depth::default())
    }
}
