//! The values of trees and forests in an affine forward variance model.
//!
//! Every tree but X has the value ∫ξ(T − τ) g(τ) dτ for a density g that does not depend on the
//! curve. A shock to variance moves that value by κ⋆g. So M has g = 1, X⋄A has g = ρ κ⋆g_A, and
//! A⋄B has g = (κ⋆g_A)(κ⋆g_B).

use num_complex::Complex64;

use super::coefficient::{Expansion, Factors};
use super::convolution::{Convolution, integrate_density};
use super::{Forest, ForestArgument, Tree};
use crate::error::{Error, Result, check};
use crate::model::{AffineModel, RoughHeston};

/// The highest order to which an expansion is summed.
pub(super) const MAX_ORDER: usize = 200;

impl Tree {
    /// The constant c in the tree's [closed form](Self::closed_form).
    ///
    /// # Formula
    ///
    /// M has c = 1. A factor of order k and constant c contributes
    /// c ν Γ(1 + kα) / Γ(1 + (k + 1)α) to a product, and a lone X contributes ρ.
    ///
    /// # Errors
    ///
    /// A parameter out of range, `lambda` other than 0, or the tree X, which is not a product.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let model = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.5, lambda: 0.0 };
    /// let c = "X⋄M".parse::<Tree>()?.prefactor(model)?;
    /// assert!((c + 0.5 * 0.3 / gamma(1.6)).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn prefactor(&self, model: RoughHeston) -> Result<f64> {
        let alpha = check::hurst(model.hurst)? + 0.5;
        let (rho, nu) = (check::rho(model.rho)?, check::non_negative("nu", model.nu)?);
        let allowed = "0 for a tree to have a closed form: use Tree::value";
        check::that(model.lambda == 0.0, "lambda", model.lambda, allowed)?;

        // Each density is c τᵖ, held as (c, p).
        let exposure = |(c, p): (f64, f64)| {
            let ratio = (libm::lgamma(1.0 + p) - libm::lgamma(1.0 + p + alpha)).exp();
            (c * nu * ratio, p + alpha)
        };
        let density = self.fold::<(f64, f64)>(|small, large| match large.map(exposure) {
            None => (1.0, 0.0),
            Some((c, p)) => {
                let (other_c, other_p) = small.map_or((rho, 0.0), exposure);
                (c * other_c, p + other_p)
            }
        });
        check::answer("the tree's prefactor", density.ok_or_else(not_a_product)?.0)
    }

    /// The tree's value in rough Heston with λ = 0, on any curve.
    ///
    /// # Formula
    ///
    /// c ∫₀ᵀ ξ(s) (T − s)^(kα) ds, with k the [order](Self::order) and c the
    /// [prefactor](Self::prefactor).
    ///
    /// # Errors
    ///
    /// Any other model, an `expiry` that is not positive, or the tree X.
    pub fn closed_form(&self, model: &AffineModel, expiry: f64) -> Result<f64> {
        let rough = model.as_rough_heston().ok_or_else(|| {
            Error::input("only rough Heston gives a tree a closed form: use Tree::value")
        })?;
        let prefactor = self.prefactor(rough)?;
        let power = self.order() as f64 * (rough.hurst + 0.5);
        check::positive("expiry", expiry)?;
        let moment = model.curve().convolve(expiry, |tau| Ok(tau.powf(power)))?;
        check::answer("the tree's closed form", prefactor * moment)
    }

    /// The tree's value for any kernel and curve, to about nine digits or better.
    ///
    /// # Formula
    ///
    /// ∫₀ᵀ ξ(T − τ) g(τ) dτ, where M has g = 1, X⋄A has g = ρ κ⋆g_A, and A⋄B has
    /// g = (κ⋆g_A)(κ⋆g_B).
    ///
    /// # Errors
    ///
    /// An `expiry` that is not positive, the tree X, or convolutions that do not converge, which
    /// rounding can cause beyond about order 20.
    pub fn value(&self, model: &AffineModel, expiry: f64) -> Result<f64> {
        let value = integrate_density(model, expiry, |kernel| {
            let density = self.fold::<Vec<Complex64>>(|small, large| match (small, large) {
                (_, None) => kernel.constant(Complex64::ONE),
                (None, Some(g)) => kernel.apply(&g).iter().map(|h| h * model.rho()).collect(),
                (Some(f), Some(g)) => {
                    kernel.apply(&f).into_iter().zip(kernel.apply(&g)).map(|(a, b)| a * b).collect()
                }
            });
            Ok(vec![density.ok_or_else(not_a_product)?])
        })?;
        Ok(value.re)
    }
}

impl Forest {
    /// The sum of each tree's value times its coefficient at `argument`. It is real for 𝔾.
    ///
    /// # Errors
    ///
    /// An argument that is not finite or belongs to the other expansion, and those of
    /// [`Tree::value`].
    pub fn value(
        &self,
        model: &AffineModel,
        expiry: f64,
        argument: ForestArgument,
    ) -> Result<Complex64> {
        let factors = self.expansion.factors(argument)?;
        integrate_density(model, expiry, |kernel| {
            Ok(forest_densities(kernel, model.rho(), factors, self.order).split_off(self.order))
        })
    }
}

impl AffineModel {
    /// The forest expansion of log E\[exp(iaX)\], cut off after 𝔽̃ of index `order`.
    ///
    /// Its error is of order `order` + 1 in the size of the kernel. The series converges only while
    /// a and the expiry are small enough; the partial sum is returned either way.
    ///
    /// # Formula
    ///
    /// 𝔽̃₀ + 𝔽̃₁ + … + 𝔽̃ₙ with n = `order`, as defined at [`Forest::f_tilde`]. The recursion is run
    /// on whole forests, so the cost grows only as n².
    ///
    /// # Errors
    ///
    /// `order` over 200, `a` not finite, an `expiry` that is not positive, or terms that overflow
    /// or do not converge.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let (model, a) = (Heston::BCC.to_affine()?, Complex64::new(1.0, 0.0));
    /// let error = model.forest_cgf(1.0, a, 12)? - model.log_characteristic(1.0, a)?;
    /// assert!(error.norm() < 1e-8);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn forest_cgf(&self, expiry: f64, a: Complex64, order: usize) -> Result<Complex64> {
        check::count("order", order, 0, MAX_ORDER)?;
        let factors = Expansion::FTilde.factors(ForestArgument::Fourier(a))?;
        integrate_density(self, expiry, |kernel| {
            Ok(forest_densities(kernel, self.rho(), factors, order))
        })
    }
}

/// The densities of the forests of orders 0 to `order`.
fn forest_densities(
    kernel: &Convolution,
    rho: f64,
    factors: Factors,
    order: usize,
) -> Vec<Vec<Complex64>> {
    let mut densities = vec![kernel.constant(factors.quadratic)];
    let mut exposures: Vec<Vec<Complex64>> = Vec::new();
    for last in 0..order {
        let exposure = kernel.apply(&densities[last]);
        let mut next: Vec<Complex64> = exposure.iter().map(|h| h * factors.linear * rho).collect();
        for (left, right) in exposures.iter().zip(exposures.iter().rev()) {
            add_half_product(&mut next, left, right);
        }
        exposures.push(exposure);
        densities.push(next);
    }
    densities
}

fn add_half_product(sum: &mut [Complex64], left: &[Complex64], right: &[Complex64]) {
    for ((sum, left), right) in sum.iter_mut().zip(left).zip(right) {
        *sum += left * right * 0.5;
    }
}

fn not_a_product() -> Error {
    Error::input("X alone is not a diamond product and has no value: the smallest tree is M = X⋄X")
}
