//! Reading a tree from text.

use std::str::FromStr;

use super::Tree;
use crate::error::{Error, Result};

/// The deepest nesting of brackets, which bounds the parser's recursion.
const MAX_DEPTH: usize = 200;

/// The spellings of the product.
const DIAMONDS: [&str; 4] = ["⋄", "◇", "*", "<>"];

/// Reads text such as `X⋄(M⋄M)`. The product may also be written `*` or `<>`, and a leaf `Y`.
///
/// # Errors
///
/// If the text is not one tree, if brackets nest more than 200 deep, or if three factors stand
/// without brackets. The message gives the position.
impl FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parser = Parser { text, rest: text.trim_start() };
        let tree = parser.product(0)?;
        if parser.rest.is_empty() { Ok(tree) } else { Err(parser.expected("the end")) }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl Parser<'_> {
    fn product(&mut self, depth: usize) -> Result<Tree> {
        let first = self.factor(depth)?;
        if !self.take(&DIAMONDS) {
            return Ok(first);
        }
        let second = self.factor(depth)?;
        if DIAMONDS.iter().any(|&diamond| self.rest.starts_with(diamond)) {
            return Err(self.expected("brackets, because ⋄ is not associative"));
        }
        Ok(first.diamond(&second))
    }

    fn factor(&mut self, depth: usize) -> Result<Tree> {
        if self.take(&["X", "Y"]) {
            return Ok(Tree::x());
        }
        if self.take(&["M"]) {
            return Ok(Tree::m());
        }
        if !self.take(&["("]) {
            return Err(self.expected("X, M or an opening bracket"));
        }
        if depth == MAX_DEPTH {
            return Err(self.expected(&format!("brackets nested at most {MAX_DEPTH} deep")));
        }
        let tree = self.product(depth + 1)?;
        if self.take(&[")"]) { Ok(tree) } else { Err(self.expected("a closing bracket")) }
    }

    /// Steps over one of `tokens`, and any space after it, if one comes next.
    fn take(&mut self, tokens: &[&str]) -> bool {
        let rest = self.rest;
        let after = tokens.iter().find_map(|&token| rest.strip_prefix(token));
        self.rest = after.map_or(rest, str::trim_start);
        after.is_some()
    }

    fn expected(&self, what: &str) -> Error {
        let position = self.text.chars().count() - self.rest.chars().count() + 1;
        Error::input(format!("not a diamond tree: at character {position}, expected {what}"))
    }
}
