//! The table that interns names, strings, large integers and function terms.
//!
//! All entries lie in one array of 32-bit words. An entry is a [`Header`] of two words and a tail:
//!
//! | Term       | Header's payload | Tail             |
//! |------------|------------------|------------------|
//! | `f(a,b)`   | the name `f`     | the arguments    |
//! | `c`        | the name `c`     | none             |
//! | `"text"`   | the name `text`  | none             |
//! | an integer | its low 32 bits  | its high 32 bits |

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use wellset_program::{Texts, is_identifier};

use super::functor::{Functor, Name};
use super::value::{Value, hash};

/// The outermost level of a term, for matching on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    Infimum,
    Number(i64),
    String(&'a str),
    /// Also a constant, which has no arguments, and a tuple, which has an empty name.
    Function(Functor, &'a [Value]),
    Supremum,
}

/// The first two words of an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Header {
    /// From the lowest bit up: two bits for the kind, one for classical negation, and the tail's length.
    tag: u32,
    payload: u32,
}

impl Header {
    const WORDS: usize = 2;

    const KIND_MASK: u32 = 0b11;
    const NEGATIVE_SHIFT: u32 = 2;
    const LENGTH_SHIFT: u32 = 3;

    // The kinds of entry.
    const INF_OR_SUP: u32 = 0;
    const NUMBER: u32 = 1;
    const STRING: u32 = 2;
    const FUNCTION: u32 = 3;

    #[inline]
    fn of_function(functor: Functor) -> Self {
        let length = functor.arity << Self::LENGTH_SHIFT;
        let sign = u32::from(functor.negative) << Self::NEGATIVE_SHIFT;
        Self { tag: length | sign | Self::FUNCTION, payload: functor.name.0 }
    }

    /// The header at the start of `words`.
    #[inline]
    fn read(words: &[Value]) -> Self {
        let words = &words[..Self::WORDS];
        Self { tag: words[0].bits(), payload: words[1].bits() }
    }

    #[inline]
    fn words(self) -> [Value; Self::WORDS] {
        [Value::from_bits(self.tag), Value::from_bits(self.payload)]
    }

    #[inline]
    fn tail_length(self) -> usize {
        (self.tag >> Self::LENGTH_SHIFT) as usize
    }

    #[inline]
    fn functor(self) -> Functor {
        let negative = self.tag >> Self::NEGATIVE_SHIFT & 1 == 1;
        Functor { name: Name(self.payload), arity: self.tag >> Self::LENGTH_SHIFT, negative }
    }
}

/// The two terms that consist of just one name. Each is [`Self::NOT_MADE`] until it is first needed.
#[derive(Clone, Copy, Debug)]
struct TermsOfName {
    constant: Value,
    string: Value,
}

impl TermsOfName {
    const NOT_MADE: Value = Value::INFIMUM;
}

/// Every name, and every ground term but the small integers. Nothing is ever removed.
#[derive(Clone, Debug)]
pub(crate) struct Symbols {
    /// The entries, end to end.
    words: Vec<Value>,
    /// Finds an entry by its words. Strings and constants without a sign are found by name instead.
    entries: HashTable<Value>,
    /// The text of each name.
    texts: Texts,
    /// Finds a name by its text.
    names: HashTable<Name>,
    terms_of_name: Vec<TermsOfName>,
    is_full: bool,
    has_unspellable_names: bool,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Self {
            // The headers of `#inf` at offset 0 and of `#sup` at offset 1 overlap.
            words: vec![Value::from_bits(Header::INF_OR_SUP); Header::WORDS + 1],
            entries: HashTable::new(),
            texts: Texts::default(),
            names: HashTable::new(),
            terms_of_name: Vec::new(),
            is_full: false,
            has_unspellable_names: false,
        };
        let empty = symbols.name("");
        debug_assert_eq!(empty, Name::TUPLE);
        symbols
    }
}

impl Symbols {
    /// The most words that the 31 bits of a value's offset can address.
    pub const WORD_LIMIT: usize = 1 << 31;

    /// Whether the table has overflowed, after which new values are meaningless.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    /// Interns a name.
    pub fn name(&mut self, text: &str) -> Name {
        let hash_text = |text: &str| FixedState::default().hash_one(text);
        let texts = &mut self.texts;
        let hash = hash_text(text);
        if let Some(&name) = self.names.find(hash, |name| texts.get(name.index()) == text) {
            return name;
        }
        let name = Name(texts.push(text) as u32);
        self.names.insert_unique(hash, name, |name| hash_text(texts.get(name.index())));
        self.terms_of_name
            .push(TermsOfName { constant: TermsOfName::NOT_MADE, string: TermsOfName::NOT_MADE });
        name
    }

    /// The name with this text, if it has been interned.
    pub fn find_name(&self, text: &str) -> Option<Name> {
        let hash = FixedState::default().hash_one(text);
        self.names.find(hash, |name| self.texts.get(name.index()) == text).copied()
    }

    /// The symbolic constant with this name, if it has been interned.
    pub(super) fn find_constant(&self, name: &str) -> Option<Value> {
        let value = self.terms_of_name[self.find_name(name)?.index()].constant;
        (value != TermsOfName::NOT_MADE).then_some(value)
    }

    /// The string with this text, if it has been interned.
    pub(super) fn find_string(&self, text: &str) -> Option<Value> {
        let value = self.terms_of_name[self.find_name(text)?.index()].string;
        (value != TermsOfName::NOT_MADE).then_some(value)
    }

    /// Interns a function's name that does not come from source text, and so need not be an identifier.
    pub fn any_function_name(&mut self, text: &str) -> Name {
        self.has_unspellable_names |= !text.is_empty() && !is_identifier(text);
        self.name(text)
    }

    /// Whether a function has a name that is not an identifier, so that a term's text may be misleading.
    pub fn has_unspellable_names(&self) -> bool {
        self.has_unspellable_names
    }

    /// Whether the predicate's name is empty or starts with `#`. No source text has such a name, and clingo's
    /// clients give them to the atoms that models are not to list.
    pub fn is_helper(&self, functor: Functor) -> bool {
        let name = self.text(functor.name);
        name.is_empty() || name.starts_with('#')
    }

    pub fn text(&self, name: Name) -> &str {
        self.texts.get(name.index())
    }

    /// Interns a symbolic constant.
    pub fn constant(&mut self, name: Name) -> Value {
        let mut value = self.terms_of_name[name.index()].constant;
        if value == TermsOfName::NOT_MADE {
            value = self.append(Header { tag: Header::FUNCTION, payload: name.0 }, &[]);
            self.terms_of_name[name.index()].constant = value;
        }
        value
    }

    /// Interns a string. `text` has no quotes or escapes.
    pub fn string(&mut self, text: &str) -> Value {
        let name = self.name(text);
        let mut value = self.terms_of_name[name.index()].string;
        if value == TermsOfName::NOT_MADE {
            value = self.append(Header { tag: Header::STRING, payload: name.0 }, &[]);
            self.terms_of_name[name.index()].string = value;
        }
        value
    }

    /// The value of an integer, which is interned only if it is large.
    #[inline]
    pub fn number(&mut self, number: i64) -> Value {
        if let Some(value) = Value::small(number) {
            return value;
        }
        let header = Header { tag: 1 << Header::LENGTH_SHIFT | Header::NUMBER, payload: number as u32 };
        self.intern(header, &[Value::from_bits((number >> 32) as u32)])
    }

    /// Interns a function term.
    pub fn function(&mut self, functor: Functor, arguments: &[Value]) -> Value {
        if arguments.is_empty() && !functor.negative {
            return self.constant(functor.name);
        }
        self.intern(Header::of_function(functor), arguments)
    }

    /// Interns a tuple.
    pub fn tuple(&mut self, members: &[Value]) -> Value {
        self.function(Functor::new(Name::TUPLE, members.len()), members)
    }

    /// The term with these (one or more) arguments, if it has been interned.
    #[inline]
    pub fn find_function(&self, functor: Functor, arguments: &[Value]) -> Option<Value> {
        let header = Header::of_function(functor);
        self.find_entry(hash_entry(header, arguments), header, arguments)
    }

    /// The same with any number of arguments.
    pub fn find_term(&self, functor: Functor, arguments: &[Value]) -> Option<Value> {
        if arguments.is_empty() && !functor.negative {
            return self.find_constant(self.text(functor.name));
        }
        self.find_function(functor, arguments)
    }

    /// The integer, if the term is one.
    #[inline]
    pub fn as_number(&self, value: Value) -> Option<i64> {
        if let Some(number) = value.as_small() {
            return Some(number);
        }
        match self.view(value) {
            View::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The arguments of `value`, if it has this functor.
    #[inline]
    pub fn arguments(&self, value: Value, functor: Functor) -> Option<&[Value]> {
        if value.is_small() {
            return None;
        }
        let tail_start = value.offset() + Header::WORDS;
        if self.words[value.offset()..tail_start] != Header::of_function(functor).words() {
            return None;
        }
        Some(&self.words[tail_start..tail_start + functor.arity as usize])
    }

    pub fn view(&self, value: Value) -> View<'_> {
        if let Some(number) = value.as_small() {
            return View::Number(number);
        }
        let (header, tail) = entry(&self.words, value);
        match header.tag & Header::KIND_MASK {
            Header::INF_OR_SUP if value == Value::INFIMUM => View::Infimum,
            Header::INF_OR_SUP => View::Supremum,
            Header::NUMBER => View::Number(i64::from(tail[0].bits()) << 32 | i64::from(header.payload)),
            Header::STRING => View::String(self.text(Name(header.payload))),
            _ => View::Function(header.functor(), tail),
        }
    }

    /// The texts of two terms, if both are strings or both are constants without a sign.
    #[inline]
    pub(super) fn texts_of_like_terms(&self, one: Value, other: Value) -> Option<[&[u8]; 2]> {
        if one.is_small() || other.is_small() {
            return None;
        }
        let one = Header::read(&self.words[one.offset()..]);
        let other = Header::read(&self.words[other.offset()..]);
        if one.tag != other.tag || !matches!(one.tag, Header::STRING | Header::FUNCTION) {
            return None;
        }
        Some([self.texts.bytes(one.payload as usize), self.texts.bytes(other.payload as usize)])
    }

    /// Finds an entry, or adds it.
    fn intern(&mut self, header: Header, tail: &[Value]) -> Value {
        let hash = hash_entry(header, tail);
        if let Some(value) = self.find_entry(hash, header, tail) {
            return value;
        }
        let value = self.append(header, tail);
        self.entries.insert_unique(hash, value, |&value| {
            let (header, tail) = entry(&self.words, value);
            hash_entry(header, tail)
        });
        value
    }

    #[inline]
    fn find_entry(&self, hash: u64, header: Header, tail: &[Value]) -> Option<Value> {
        let is_match = |value: &Value| {
            let words = &self.words[value.offset()..];
            // Equal headers mean tails of equal length.
            words[..Header::WORDS] == header.words()
                && words[Header::WORDS..].iter().zip(tail).all(|(one, other)| one == other)
        };
        self.entries.find(hash, is_match).copied()
    }

    /// Adds an entry without looking whether it is there.
    fn append(&mut self, header: Header, tail: &[Value]) -> Value {
        if self.words.len() + Header::WORDS + tail.len() > Self::WORD_LIMIT {
            self.is_full = true;
            return Value::INFIMUM;
        }
        let value = Value::at_offset(self.words.len());
        self.words.extend(header.words());
        self.words.extend_from_slice(tail);
        value
    }
}

/// The header and the tail of a value's entry.
#[inline]
fn entry(words: &[Value], value: Value) -> (Header, &[Value]) {
    let tail_start = value.offset() + Header::WORDS;
    let header = Header::read(&words[value.offset()..tail_start]);
    (header, &words[tail_start..tail_start + header.tail_length()])
}

#[inline]
fn hash_entry(header: Header, tail: &[Value]) -> u64 {
    let hash = hash(header.words().into_iter().chain(tail.iter().copied()));
    // The hash table picks a bucket by the low bits, so the well-mixed high ones are folded into them.
    hash ^ hash >> 32
}
