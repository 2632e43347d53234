//! The forests 𝔾 and 𝔽̃, grown by their recursion.

use std::fmt;

use super::Tree;
use super::coefficient::{Coefficient, Expansion};
use crate::error::{Result, check};

/// The most leaves a listed forest may have. That forest holds 293,547 trees.
const MAX_LEAVES: usize = 20;

/// One term of a forest expansion: every tree with a given number of leaves, each with its exact
/// coefficient.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// assert_eq!(Forest::g(4)?.to_string(), "a²(½a² + b) Y⋄(Y⋄M) + ½(½a² + b)² M⋄M");
/// assert_eq!(Forest::f_tilde(3)?.terms().len(), 3);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Forest {
    pub(super) expansion: Expansion,
    /// The order of each of its trees.
    pub(super) order: usize,
    terms: Vec<(Tree, Coefficient)>,
}

impl Forest {
    /// The forest 𝔾ᵏ, whose trees have k leaves.
    ///
    /// Its leaves are a martingale Y. In a model Y is X + ½⟨X⟩, the martingale part of the
    /// log-price. A diamond product ignores drift, so a tree has one value with either leaf.
    ///
    /// # Formula
    ///
    /// log E\[exp(aY_T + b⟨Y⟩_T)\] = 𝔾² + 𝔾³ + … for Y₀ = 0, where 𝔾² = (½a² + b) M and
    /// 𝔾ᵏ = aY⋄𝔾ᵏ⁻¹ + ½ Σ 𝔾ⁱ⋄𝔾ʲ, summed over i + j = k with i, j ≥ 2.
    ///
    /// # Errors
    ///
    /// Unless 2 ≤ k ≤ 20. The number of trees more than doubles with each step in k.
    pub fn g(k: usize) -> Result<Self> {
        Ok(Self::grow(Expansion::G, check::count("k", k, 2, MAX_LEAVES)?))
    }

    /// The forest 𝔽̃ₗ, whose trees have order l and l + 2 leaves.
    ///
    /// # Formula
    ///
    /// log E\[exp(iaX_T)\] = 𝔽̃₀ + 𝔽̃₁ + … for X₀ = 0, where 𝔽̃₀ = −½a(a + i) M and
    /// 𝔽̃ₗ = iaX⋄𝔽̃ₗ₋₁ + ½ Σ 𝔽̃ᵢ⋄𝔽̃ⱼ, summed over i + j = l − 2.
    ///
    /// # Errors
    ///
    /// If l > 18. [`forest_cgf`](crate::model::AffineModel::forest_cgf) goes further, because it
    /// lists no trees.
    pub fn f_tilde(l: usize) -> Result<Self> {
        Ok(Self::grow(Expansion::FTilde, check::count("l", l, 0, MAX_LEAVES - 2)? + 2))
    }

    /// The trees, each once and in ascending order, with their coefficients.
    pub fn terms(&self) -> &[(Tree, Coefficient)] {
        &self.terms
    }

    /// The name of a leaf: "Y" in 𝔾 and "X" in 𝔽̃.
    pub fn leaf(&self) -> &'static str {
        match self.expansion {
            Expansion::G => "Y",
            Expansion::FTilde => "X",
        }
    }

    fn grow(expansion: Expansion, leaves: usize) -> Self {
        // Entry n holds the trees with n leaves.
        let mut by_leaves = vec![
            Vec::new(),
            vec![(Tree::x(), Coefficient::of_leaf(expansion))],
            vec![(Tree::m(), Coefficient::of_m(expansion))],
        ];
        for n in 3..=leaves {
            let mut terms = Vec::new();
            for split in 1..=n / 2 {
                for (small, weight) in &by_leaves[split] {
                    let partners = by_leaves[n - split].iter().filter(|(large, _)| small <= large);
                    terms.extend(partners.map(|(large, other)| {
                        (small.diamond(large), weight.of_product(*other, small == large))
                    }));
                }
            }
            terms.sort_by(|a, b| a.0.cmp(&b.0));
            by_leaves.push(terms);
        }
        Self { expansion, order: leaves - 2, terms: by_leaves.swap_remove(leaves) }
    }
}

impl fmt::Display for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (tree, coefficient)) in self.terms.iter().enumerate() {
            let plus = if index == 0 { "" } else { " + " };
            write!(f, "{plus}{coefficient} {}", tree.text(self.leaf()))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
