//! The exact coefficient of a tree in a forest.

use std::fmt;

use num_complex::Complex64;

use crate::error::{Error, Result, check};

/// The point at which a forest's coefficients are evaluated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ForestArgument {
    /// For 𝔾, which expands log E\[exp(aY + b⟨Y⟩)\].
    Joint {
        /// The weight of the martingale Y.
        a: f64,
        /// The weight of its quadratic variation.
        b: f64,
    },
    /// For 𝔽̃, which expands log E\[exp(iaX)\]: the value of a.
    Fourier(Complex64),
}

/// Which of the two expansions a forest belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Expansion {
    G,
    FTilde,
}

/// The values of the two polynomials that every coefficient is made of.
#[derive(Debug, Clone, Copy)]
pub(super) struct Factors {
    /// a in 𝔾, and ia in 𝔽̃.
    pub linear: Complex64,
    /// ½a² + b in 𝔾, and −½a(a + i) in 𝔽̃.
    pub quadratic: Complex64,
}

impl Expansion {
    pub fn factors(self, argument: ForestArgument) -> Result<Factors> {
        match (self, argument) {
            (Self::G, ForestArgument::Joint { a, b }) => {
                check::finite("a", a)?;
                check::finite("b", b)?;
                Ok(Factors { linear: a.into(), quadratic: (0.5 * a * a + b).into() })
            }
            (Self::FTilde, ForestArgument::Fourier(a)) => {
                check::finite("a.re", a.re)?;
                check::finite("a.im", a.im)?;
                let linear = Complex64::I * a;
                Ok(Factors { linear, quadratic: linear * (linear - 1.0) * 0.5 })
            }
            (Self::G, _) => Err(Error::input("a 𝔾 forest takes ForestArgument::Joint { a, b }")),
            (Self::FTilde, _) => Err(Error::input("an 𝔽̃ forest takes ForestArgument::Fourier(a)")),
        }
    }
}

/// The polynomial that multiplies a tree in a [`Forest`](super::Forest), held exactly.
///
/// # Formula
///
/// In 𝔾 it is 2⁻ˢ aʲ (½a² + b)ᵐ, and in 𝔽̃ it is 2⁻ˢ (ia)ʲ (−½a(a + i))ᵐ. Here m counts the
/// tree's factors M, j its other leaves, and s its products of two equal factors other than leaves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Coefficient {
    expansion: Expansion,
    halvings: u32,
    linear: u32,
    quadratic: u32,
}

impl Coefficient {
    /// The weight that a leaf brings to a product.
    pub(super) fn of_leaf(expansion: Expansion) -> Self {
        Self { expansion, halvings: 0, linear: 1, quadratic: 0 }
    }

    pub(super) fn of_m(expansion: Expansion) -> Self {
        Self { expansion, halvings: 0, linear: 0, quadratic: 1 }
    }

    /// The coefficient of a product. The recursion halves a sum over ordered pairs, in which
    /// unequal factors meet twice and equal factors once.
    pub(super) fn of_product(self, other: Self, equal_factors: bool) -> Self {
        Self {
            expansion: self.expansion,
            halvings: self.halvings + other.halvings + u32::from(equal_factors),
            linear: self.linear + other.linear,
            quadratic: self.quadratic + other.quadratic,
        }
    }

    /// 2ˢ, the denominator of the rational factor. Its numerator is 1.
    pub fn denominator(&self) -> u64 {
        1 << self.halvings
    }

    /// j, the power of a in 𝔾 or of ia in 𝔽̃.
    pub fn linear_power(&self) -> u32 {
        self.linear
    }

    /// m, the power of ½a² + b in 𝔾 or of −½a(a + i) in 𝔽̃.
    pub fn quadratic_power(&self) -> u32 {
        self.quadratic
    }

    /// The polynomial's value. It is real in 𝔾.
    ///
    /// # Errors
    ///
    /// If the argument is not finite or belongs to the other expansion, or the value overflows.
    pub fn at(&self, argument: ForestArgument) -> Result<Complex64> {
        let Factors { linear, quadratic } = self.expansion.factors(argument)?;
        let product = linear.powu(self.linear) * quadratic.powu(self.quadratic);
        let value = product / self.denominator() as f64;
        check::answer("a forest coefficient", value.norm())?;
        Ok(value)
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rational = match self.denominator() {
            1 => String::new(),
            2 => "½".to_owned(),
            4 => "¼".to_owned(),
            8 => "⅛".to_owned(),
            denominator => format!("(1/{denominator})"),
        };
        let (linear, quadratic) = match self.expansion {
            Expansion::G => ("a", "(½a² + b)"),
            Expansion::FTilde => ("(ia)", "(−½a(a + i))"),
        };
        f.pad(&[rational, power(linear, self.linear), power(quadratic, self.quadratic)].concat())
    }
}

impl fmt::Debug for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn power(base: &str, exponent: u32) -> String {
    const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let mut text = if exponent == 0 { String::new() } else { base.to_owned() };
    if exponent > 1 {
        let digits = exponent.to_string();
        text.extend(digits.bytes().map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')]));
    }
    text
}
