//! The table of names, strings, large integers and compound terms.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use wellset_program::Texts;

use super::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(u32);

impl Name {
    /// The empty name, which tuples have.
    pub const TUPLE: Self = Self(0);
}

/// What two function terms must share to unify; also what identifies a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Functor {
    pub name: Name,
    pub arity: u32,
    pub negative: bool,
}

impl Functor {
    pub fn new(name: Name, arity: usize) -> Self {
        Self { name, arity: arity as u32, negative: false }
    }

    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    #[inline]
    fn header(self) -> [Value; 2] {
        [Value(self.arity << 3 | u32::from(self.negative) << 2 | FUNCTION), Value(self.name.0)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    Infimum,
    Number(i64),
    String(&'a str),
    Function(Functor, &'a [Value]),
    Supremum,
}

const EXTREME: u32 = 0;
const NUMBER: u32 = 1;
const STRING: u32 = 2;
const FUNCTION: u32 = 3;

#[derive(Clone, Debug)]
pub(crate) struct Symbols {
    /// Each entry is a header (kind, sign, and the count of trailing words), one word, and those.
    words: Vec<Value>,
    compounds: HashTable<Value>,
    texts: Texts,
    names: HashTable<Name>,
    /// For each name, the constant and the string spelled so; `INFIMUM` until one is needed.
    spelled: Vec<[Value; 2]>,
    full: bool,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Self {
            words: vec![Value(EXTREME); 3],
            compounds: HashTable::new(),
            texts: Texts::default(),
            names: HashTable::new(),
            spelled: Vec::new(),
            full: false,
        };
        symbols.name("");
        symbols
    }
}

#[inline]
fn entry(words: &[Value], value: Value) -> &[Value] {
    let start = (value.0 >> 1) as usize;
    &words[start..start + 2 + (words[start].0 >> 3) as usize]
}

#[inline]
fn entry_hash(words: impl IntoIterator<Item = Value>) -> u64 {
    let hash = super::hash(words);
    hash ^ hash >> 32
}

impl Symbols {
    pub const WORD_LIMIT: usize = 1 << 31;

    /// Whether the table has overflowed, after which new values are meaningless.
    pub fn is_full(&self) -> bool {
        self.full
    }

    pub fn name(&mut self, text: &str) -> Name {
        let hash = |text: &str| FixedState::default().hash_one(text);
        let texts = &mut self.texts;
        let key = hash(text);
        if let Some(&name) = self.names.find(key, |name| texts.get(name.0 as usize) == text) {
            return name;
        }
        let name = Name(texts.push(text) as u32);
        self.names.insert_unique(key, name, |name| hash(texts.get(name.0 as usize)));
        self.spelled.push([Value::INFIMUM; 2]);
        name
    }

    pub fn text(&self, name: Name) -> &str {
        self.texts.get(name.0 as usize)
    }

    fn append(&mut self, header: [Value; 2], rest: &[Value]) -> Value {
        if self.words.len() + rest.len() + 2 > Self::WORD_LIMIT {
            self.full = true;
            return Value::INFIMUM;
        }
        let value = Value((self.words.len() as u32) << 1);
        self.words.extend(header);
        self.words.extend_from_slice(rest);
        value
    }

    fn spelled_as(&mut self, name: Name, kind: u32) -> Value {
        let place = usize::from(kind == STRING);
        if self.spelled[name.0 as usize][place] == Value::INFIMUM {
            self.spelled[name.0 as usize][place] = self.append([Value(kind), Value(name.0)], &[]);
        }
        self.spelled[name.0 as usize][place]
    }

    pub fn constant(&mut self, name: Name) -> Value {
        self.spelled_as(name, FUNCTION)
    }

    pub fn string(&mut self, text: &str) -> Value {
        let name = self.name(text);
        self.spelled_as(name, STRING)
    }

    #[inline]
    fn find_entry(&self, header: [Value; 2], rest: &[Value]) -> (u64, Option<Value>) {
        let hash = entry_hash(header.into_iter().chain(rest.iter().copied()));
        let is_it = |value: &Value| {
            let words = &self.words[(value.0 >> 1) as usize..];
            words[..2] == header && words[2..].iter().zip(rest).all(|(one, other)| one == other)
        };
        (hash, self.compounds.find(hash, is_it).copied())
    }

    fn intern(&mut self, header: [Value; 2], rest: &[Value]) -> Value {
        let (hash, known) = self.find_entry(header, rest);
        known.unwrap_or_else(|| {
            let value = self.append(header, rest);
            self.compounds
                .insert_unique(hash, value, |&value| entry_hash(entry(&self.words, value).iter().copied()));
            value
        })
    }

    #[inline]
    pub fn number(&mut self, number: i64) -> Value {
        Value::small(number).unwrap_or_else(|| {
            self.intern([Value(1 << 3 | NUMBER), Value(number as u32)], &[Value((number >> 32) as u32)])
        })
    }

    pub fn function(&mut self, functor: Functor, arguments: &[Value]) -> Value {
        if arguments.is_empty() && !functor.negative {
            return self.constant(functor.name);
        }
        self.intern(functor.header(), arguments)
    }

    pub fn tuple(&mut self, members: &[Value]) -> Value {
        self.function(Functor::new(Name::TUPLE, members.len()), members)
    }

    /// The term with these (one or more) arguments, if anything has built it.
    #[inline]
    pub fn find_function(&self, functor: Functor, arguments: &[Value]) -> Option<Value> {
        self.find_entry(functor.header(), arguments).1
    }

    #[inline]
    pub fn as_number(&self, value: Value) -> Option<i64> {
        value
            .as_small()
            .or_else(|| if let View::Number(number) = self.view(value) { Some(number) } else { None })
    }

    /// The arguments of `value`, if it has this functor.
    #[inline]
    pub fn arguments(&self, value: Value, functor: Functor) -> Option<&[Value]> {
        let start = (value.0 >> 1) as usize;
        (value.0 & 1 == 0 && self.words[start..start + 2] == functor.header())
            .then(|| &self.words[start + 2..start + 2 + functor.arity as usize])
    }

    pub fn view(&self, value: Value) -> View<'_> {
        if let Some(number) = value.as_small() {
            return View::Number(number);
        }
        let words = entry(&self.words, value);
        match words[0].0 & 3 {
            EXTREME if value == Value::INFIMUM => View::Infimum,
            EXTREME => View::Supremum,
            NUMBER => View::Number(i64::from(words[1].0) | i64::from(words[2].0) << 32),
            STRING => View::String(self.text(Name(words[1].0))),
            _ => {
                let functor =
                    Functor { name: Name(words[1].0), arity: words[0].0 >> 3, negative: words[0].0 & 4 != 0 };
                View::Function(functor, &words[2..])
            }
        }
    }

    #[inline]
    fn header(&self, value: Value) -> [Value; 2] {
        [0, 1].map(|word| self.words[(value.0 >> 1) as usize + word])
    }

    /// clingo's order of terms.
    #[inline]
    pub fn compare(&self, one: Value, other: Value) -> Ordering {
        if one.0 & other.0 & 1 == 1 {
            (one.0 as i32).cmp(&(other.0 as i32))
        } else {
            self.compare_entries(one, other)
        }
    }

    fn compare_entries(&self, mut one: Value, mut other: Value) -> Ordering {
        // Two constants or two strings, the usual case, differ only in their names.
        if (one.0 | other.0) & 1 == 0
            && let ([kind, left], [other_kind, right]) = (self.header(one), self.header(other))
            && kind == other_kind
            && matches!(kind.0, STRING | FUNCTION)
        {
            return self.texts.bytes(left.0 as usize).cmp(self.texts.bytes(right.0 as usize));
        }
        let class = |view: View<'_>| match view {
            View::Infimum => 0,
            View::Number(_) => 1,
            View::Function(_, []) => 2,
            View::String(_) => 3,
            View::Function(..) => 4,
            View::Supremum => 5,
        };
        while one != other {
            let (left, right) = (self.view(one), self.view(other));
            match (left, right) {
                (View::Number(left), View::Number(right)) => return left.cmp(&right),
                (View::String(left), View::String(right)) => return left.cmp(right),
                (View::Function(f, lefts), View::Function(g, rights)) if class(left) == class(right) => {
                    let key = |functor: Functor| (functor.negative, functor.arity, self.text(functor.name));
                    match lefts.iter().zip(rights).find(|(left, right)| left != right) {
                        Some((&left, &right)) if f == g => (one, other) = (left, right),
                        _ => return key(f).cmp(&key(g)),
                    }
                }
                _ => return class(left).cmp(&class(right)),
            }
        }
        Ordering::Equal
    }
}
