//! Diamond trees as values.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// An iterated diamond product of the log-price X.
///
/// The product is commutative but not associative, so an iterated product is a binary tree whose
/// branches have no order. Trees that differ only by swapping branches are equal. Trees sort by
/// their number of leaves first, and are cheap to clone.
///
/// # Formula
///
/// (A⋄B)(T) = E\[⟨A, B⟩_T\], and M = X⋄X is the expected total variance.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let tree = Tree::m().diamond(&Tree::x()).diamond(&Tree::x());
/// assert_eq!(tree.to_string(), "X⋄(X⋄M)");
/// assert_eq!(tree, "(M * X) * X".parse::<Tree>()?);
/// assert_ne!(tree, "M⋄M".parse::<Tree>()?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Tree {
    /// Prefix notation, smaller branch first. Being flat, it needs no recursion at any depth.
    nodes: Arc<[Node]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node {
    Leaf,
    Diamond,
}

impl Tree {
    /// The single leaf X.
    pub fn x() -> Self {
        Self { nodes: Arc::from([Node::Leaf]) }
    }

    /// M = X⋄X.
    pub fn m() -> Self {
        Self::x().diamond(&Self::x())
    }

    /// The product `self`⋄`other`.
    pub fn diamond(&self, other: &Self) -> Self {
        let (small, large) = if self <= other { (self, other) } else { (other, self) };
        let branches = small.nodes.iter().chain(large.nodes.iter()).copied();
        Self { nodes: std::iter::once(Node::Diamond).chain(branches).collect() }
    }

    /// The number of leaves X, with M counting as two.
    pub fn leaves(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// The power of the kernel in the tree's value, which is also the index of the forest 𝔽̃ that
    /// holds it. It is two less than the number of leaves, and 0 for X.
    pub fn order(&self) -> usize {
        self.leaves().saturating_sub(2)
    }

    /// The two factors, smaller first, or `None` for X.
    pub fn children(&self) -> Option<(Self, Self)> {
        let branches = &self.nodes[1..];
        let mut unfilled = 1;
        let last = branches.iter().position(|node| {
            unfilled += if *node == Node::Diamond { 1 } else { -1 };
            unfilled == 0
        })?;
        let (small, large) = branches.split_at(last + 1);
        Some((Self { nodes: small.into() }, Self { nodes: large.into() }))
    }

    /// Works from the leaves to the root. `join` gets the results for the smaller and the larger
    /// factor of each product, with `None` standing for X.
    pub(super) fn fold<T>(&self, mut join: impl FnMut(Option<T>, Option<T>) -> T) -> Option<T> {
        let mut stack: Vec<Option<T>> = Vec::new();
        for node in self.nodes.iter().rev() {
            let result = match node {
                Node::Leaf => None,
                Node::Diamond => {
                    let small = stack.pop().flatten();
                    let large = stack.pop().flatten();
                    Some(join(small, large))
                }
            };
            stack.push(result);
        }
        stack.pop().flatten()
    }

    /// The tree as text, with `leaf` as the name of a leaf.
    pub(super) fn text(&self, leaf: &str) -> String {
        let factor = |text: Option<String>| match text {
            None => leaf.to_owned(),
            Some(text) if text == "M" => text,
            Some(text) => format!("({text})"),
        };
        self.fold::<String>(|small, large| match (small, large) {
            (None, None) => "M".to_owned(),
            (small, large) => format!("{}⋄{}", factor(small), factor(large)),
        })
        .unwrap_or_else(|| leaf.to_owned())
    }
}

impl Ord for Tree {
    fn cmp(&self, other: &Self) -> Ordering {
        self.nodes.len().cmp(&other.nodes.len()).then_with(|| self.nodes.cmp(&other.nodes))
    }
}

impl PartialOrd for Tree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text("X"))
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
