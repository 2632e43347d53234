//! R's XDR serialization, versions 2 and 3, as a tree of vectors and lists.
//!
//! Functions, environments and the like are stepped over, since a workspace often holds them beside
//! its tables. References are resolved only for symbols, so the tree has no cycles and no subtree
//! is copied. Every length is checked before anything is allocated for it.

use std::rc::Rc;

use super::limits::{self, Budget, NESTING};
use super::{text, unpack};
use crate::error::{Compact, Error, Result};

const SYMBOL: u8 = 1;
const PAIRLIST: u8 = 2;
const CLOSURE: u8 = 3;
const ENVIRONMENT: u8 = 4;
const PROMISE: u8 = 5;
const CALL: u8 = 6;
const SPECIAL: u8 = 7;
const BUILTIN: u8 = 8;
const CHARACTERS: u8 = 9;
const LOGICALS: u8 = 10;
const INTEGERS: u8 = 13;
const REALS: u8 = 14;
const COMPLEX: u8 = 15;
const STRINGS: u8 = 16;
const DOTS: u8 = 17;
const LIST: u8 = 19;
const EXPRESSIONS: u8 = 20;
const BYTECODE: u8 = 21;
const POINTER: u8 = 22;
const WEAK_REFERENCE: u8 = 23;
const RAW: u8 = 24;
const S4: u8 = 25;
const ALTREP: u8 = 238;
const PAIRLIST_WITH_ATTRIBUTES: u8 = 239;
const CALL_WITH_ATTRIBUTES: u8 = 240;
const BASE_ENVIRONMENT: u8 = 241;
const EMPTY_ENVIRONMENT: u8 = 242;
const SHARED_CODE_USE: u8 = 243;
const SHARED_CODE: u8 = 244;
const PERSISTENT: u8 = 247;
const NAMESPACE: u8 = 249;
const BASE_NAMESPACE: u8 = 250;
const NULL: u8 = 254;
const REFERENCE: u8 = 255;

const HAS_ATTRIBUTES: u32 = 1 << 9;
const HAS_TAG: u32 = 1 << 10;
const NA: u32 = 1 << 31;

/// An object takes about as much memory as this many values.
const OBJECT_COST: usize = 8;

pub(super) type Text = Option<Rc<str>>;

#[derive(Default)]
pub(super) enum Value {
    /// Integers or reals, with NaN for NA.
    Numbers(Vec<f64>),
    /// Strings or logicals.
    Texts(Vec<Text>),
    List(Vec<Object>),
    /// A pairlist: tags and values. A workspace is one.
    Pairs(Vec<(Text, Object)>),
    Symbol(Text),
    #[default]
    Other,
}

#[derive(Default)]
pub(super) struct Object {
    pub value: Value,
    attributes: Vec<(Text, Object)>,
}

impl Object {
    fn bare(value: Value) -> Self {
        Self { value, attributes: Vec::new() }
    }

    pub fn attribute(&self, name: &str) -> Option<&Object> {
        self.attributes.iter().find(|(tag, _)| tag.as_deref() == Some(name)).map(|(_, value)| value)
    }

    /// The strings of an attribute; none if it is absent or of another type.
    pub fn texts(&self, attribute: &str) -> &[Text] {
        match self.attribute(attribute).map(|object| &object.value) {
            Some(Value::Texts(texts)) => texts,
            _ => &[],
        }
    }

    pub fn inherits(&self, class: &str) -> bool {
        self.texts("class").iter().any(|name| name.as_deref() == Some(class))
    }

    fn into_pairs(self) -> Vec<(Text, Object)> {
        if let Value::Pairs(pairs) = self.value { pairs } else { Vec::new() }
    }

    fn into_first(self) -> Value {
        let first = match self.value {
            Value::Pairs(pairs) => pairs.into_iter().next().map(|(_, object)| object),
            Value::List(items) => items.into_iter().next(),
            _ => None,
        };
        first.unwrap_or_default().value
    }

    fn into_symbol(self) -> Text {
        if let Value::Symbol(name) = self.value { name } else { None }
    }
}

pub(super) fn read(bytes: &[u8], origin: &str, budget: &mut Budget) -> Result<Object> {
    let mut reader = Reader { rest: bytes, origin, budget, references: Vec::new(), depth: 0 };
    if reader.bytes(2)? != b"X\n" {
        return Err(reader.damaged("it does not start as R's format does"));
    }
    let version = reader.word()?;
    // The version of R that wrote the file, and the oldest that can read it.
    reader.bytes(8)?;
    match version {
        2 => {}
        3 => {
            // The writer's character encoding.
            reader.characters()?;
        }
        _ => {
            let reason = format!("unsupported format: version {version} of R's serialization");
            return Err(Error::data(origin, reason));
        }
    }
    reader.object()
}

struct Reader<'a> {
    rest: &'a [u8],
    origin: &'a str,
    budget: &'a mut Budget,
    /// Everything that can be referred to again; a name for the symbols among them.
    references: Vec<Text>,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn damaged(&self, reason: &str) -> Error {
        Error::data(self.origin, format!("the R data is damaged: {reason}"))
    }

    fn truncated(&self) -> Error {
        unpack::truncated(self.origin, "an R object")
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        let (bytes, rest) = self.rest.split_at_checked(count).ok_or_else(|| self.truncated())?;
        self.rest = rest;
        Ok(bytes)
    }

    fn word(&mut self) -> Result<u32> {
        Ok(self.bytes(4)?.iter().fold(0, |word, &byte| (word << 8) | u32::from(byte)))
    }

    /// A count of elements, each of at least `size` bytes, that the rest of the file can hold.
    fn length(&mut self, size: usize) -> Result<usize> {
        let length = self.word()? as usize;
        if length > self.rest.len() / size {
            return Err(self.truncated());
        }
        self.budget.spend(length, self.origin)?;
        Ok(length)
    }

    fn vector<const SIZE: usize>(&mut self) -> Result<&'a [[u8; SIZE]]> {
        let length = self.length(SIZE)?;
        Ok(self.bytes(length * SIZE)?.as_chunks::<SIZE>().0)
    }

    fn characters(&mut self) -> Result<Text> {
        match self.word()? {
            u32::MAX => Ok(None),
            length => Ok(Some(text::utf8_or_windows(self.bytes(length as usize)?).into())),
        }
    }

    fn string(&mut self) -> Result<Text> {
        if self.word()? as u8 != CHARACTERS {
            return Err(self.damaged("a string was expected"));
        }
        self.characters()
    }

    fn strings(&mut self) -> Result<Vec<Text>> {
        (0..self.length(8)?).map(|_| self.string()).collect()
    }

    /// Every recursive call goes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == NESTING {
            return Err(limits::exceeded(self.origin, &format!("{NESTING} levels of nesting")));
        }
        self.budget.spend(OBJECT_COST, self.origin)?;
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn object(&mut self) -> Result<Object> {
        let flags = self.word()?;
        self.nested(|reader| reader.object_with(flags))
    }

    fn skip(&mut self, objects: usize) -> Result<Value> {
        (0..objects).try_for_each(|_| self.object().map(drop))?;
        Ok(Value::Other)
    }

    fn object_with(&mut self, flags: u32) -> Result<Object> {
        let value = match flags as u8 {
            BASE_ENVIRONMENT | EMPTY_ENVIRONMENT | BASE_NAMESPACE..=NULL => Value::Other,
            REFERENCE => {
                let index = if flags >> 8 == 0 { self.word()? } else { flags >> 8 };
                let name = self.references.get((index as usize).wrapping_sub(1));
                Value::Symbol(name.ok_or_else(|| self.damaged("a reference is wrong"))?.clone())
            }
            SYMBOL => {
                let name = self.string()?;
                self.references.push(name.clone());
                Value::Symbol(name)
            }
            PERSISTENT..=NAMESPACE => {
                self.word()?;
                self.strings()?;
                self.references.push(None);
                Value::Other
            }
            ENVIRONMENT => {
                self.word()?;
                self.references.push(None);
                self.skip(4)?
            }
            PAIRLIST => Value::Pairs(self.pairs(flags)?),
            CLOSURE | PROMISE | CALL | DOTS => self.pairs(flags).map(|_| Value::Other)?,
            ALTREP => return self.compact(),
            kind => {
                let value = self.content(kind)?;
                let attributes = if flags & HAS_ATTRIBUTES == 0 {
                    Vec::new()
                } else {
                    self.object()?.into_pairs()
                };
                return Ok(Object { value, attributes });
            }
        };
        Ok(Object::bare(value))
    }

    /// The types whose attributes follow their content.
    fn content(&mut self, kind: u8) -> Result<Value> {
        Ok(match kind {
            LOGICALS => {
                let (yes, no): (Rc<str>, Rc<str>) = ("TRUE".into(), "FALSE".into());
                let logical = |&bytes: &[u8; 4]| match u32::from_be_bytes(bytes) {
                    NA => None,
                    0 => Some(no.clone()),
                    _ => Some(yes.clone()),
                };
                Value::Texts(self.vector::<4>()?.iter().map(logical).collect())
            }
            INTEGERS => {
                let integer = |&bytes: &[u8; 4]| match i32::from_be_bytes(bytes) {
                    i32::MIN => f64::NAN,
                    integer => f64::from(integer),
                };
                Value::Numbers(self.vector::<4>()?.iter().map(integer).collect())
            }
            REALS => {
                Value::Numbers(self.vector::<8>()?.iter().map(|&b| f64::from_be_bytes(b)).collect())
            }
            STRINGS => Value::Texts(self.strings()?),
            LIST | EXPRESSIONS => {
                Value::List((0..self.length(4)?).map(|_| self.object()).collect::<Result<_>>()?)
            }
            COMPLEX => self.vector::<16>().map(|_| Value::Other)?,
            RAW | SPECIAL | BUILTIN => self.vector::<1>().map(|_| Value::Other)?,
            CHARACTERS => self.characters().map(|_| Value::Other)?,
            POINTER | WEAK_REFERENCE => {
                self.references.push(None);
                self.skip(if kind == POINTER { 2 } else { 0 })?
            }
            BYTECODE => {
                self.word()?;
                self.bytecode().map(|()| Value::Other)?
            }
            S4 => Value::Other,
            _ => return Err(self.damaged(&format!("there is no type {kind}"))),
        })
    }

    /// R nests each cell of a pairlist in the one before. A loop keeps long ones off the stack.
    fn pairs(&mut self, mut flags: u32) -> Result<Vec<(Text, Object)>> {
        let mut pairs = Vec::new();
        while matches!(flags as u8, PAIRLIST | CLOSURE | PROMISE | CALL | DOTS) {
            self.skip(usize::from(flags & HAS_ATTRIBUTES != 0))?;
            let tag = if flags & HAS_TAG == 0 { None } else { self.object()?.into_symbol() };
            pairs.push((tag, self.object()?));
            flags = self.word()?;
        }
        self.nested(|reader| reader.object_with(flags))?;
        Ok(pairs)
    }

    /// A vector that R stores by its recipe (ALTREP): a range, a wrapper, or numbers as text.
    fn compact(&mut self) -> Result<Object> {
        let class = Object::bare(self.object()?.into_first()).into_symbol();
        let state = self.object()?;
        let attributes = self.object()?.into_pairs();
        let value = match class.as_deref().unwrap_or("") {
            "compact_intseq" | "compact_realseq" => self.range(&state.value)?,
            "deferred_string" => match state.into_first() {
                Value::Numbers(numbers) => {
                    self.budget.spend(OBJECT_COST * numbers.len(), self.origin)?;
                    let text = |&x: &f64| (!x.is_nan()).then(|| Compact(x).to_string().into());
                    Value::Texts(numbers.iter().map(text).collect())
                }
                _ => Value::Other,
            },
            class if class.starts_with("wrap_") => state.into_first(),
            _ => Value::Other,
        };
        Ok(Object { value, attributes })
    }

    fn range(&mut self, state: &Value) -> Result<Value> {
        if let Value::Numbers(state) = state
            && let [length, start, step] = *state.as_slice()
        {
            self.budget.spend(length as usize, self.origin)?;
            let numbers = (0..length as usize).map(|index| start + step * index as f64);
            return Ok(Value::Numbers(numbers.collect()));
        }
        Err(self.damaged("a range has no length, start and step"))
    }

    /// Steps over a compiled function: its instructions, then its constants.
    fn bytecode(&mut self) -> Result<()> {
        self.object()?;
        for _ in 0..self.length(4)? {
            match self.word()? as u8 {
                BYTECODE => self.nested(Self::bytecode)?,
                kind => self.code_constant(kind)?,
            }
        }
        Ok(())
    }

    fn code_constant(&mut self, mut kind: u8) -> Result<()> {
        loop {
            if kind == SHARED_CODE {
                self.word()?;
                kind = self.word()? as u8;
            }
            // The attributes, if there are any, and the tag.
            match kind {
                PAIRLIST | CALL => self.skip(1)?,
                PAIRLIST_WITH_ATTRIBUTES | CALL_WITH_ATTRIBUTES => self.skip(2)?,
                SHARED_CODE_USE => return self.word().map(drop),
                _ => return self.object().map(drop),
            };
            let head = self.word()? as u8;
            self.nested(|reader| reader.code_constant(head))?;
            kind = self.word()? as u8;
        }
    }
}
