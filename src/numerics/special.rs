//! The gamma function and the normal law. Like `f64::ln`, these return NaN outside their domain.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use implied_vol::{DefaultSpecialFn, SpecialFn};

/// Euler's gamma function Γ(x).
pub fn gamma(x: f64) -> f64 {
    libm::tgamma(x)
}

/// The standard normal distribution function N(x), accurate far into the left tail.
pub fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The standard normal density N′(x).
pub fn normal_pdf(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

/// The inverse of [`normal_cdf`], for `p` in \[0, 1\].
pub fn normal_quantile(p: f64) -> f64 {
    match p {
        0.0 => f64::NEG_INFINITY,
        1.0 => f64::INFINITY,
        p if p > 0.0 && p < 1.0 => DefaultSpecialFn::inverse_norm_cdf(p),
        _ => f64::NAN,
    }
}

/// 1/Γ(x), which is zero at the poles of Γ.
pub(crate) fn reciprocal_gamma(x: f64) -> f64 {
    if x <= 0.0 && x == x.floor() { 0.0 } else { gamma(x).recip() }
}

/// (1 − e⁻ˣ)/x, which is 1 at x = 0.
pub(crate) fn mean_decay(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { -(-x).exp_m1() / x }
}

/// [`normal_cdf`] with one exponential in place of two. The left tail loses a factor x² in accuracy.
pub(crate) fn quick_normal_cdf(x: f64) -> f64 {
    let scaled = x.abs() * FRAC_1_SQRT_2;
    if scaled < 1.25 {
        return normal_cdf(x);
    }
    let tail = 0.5 * DefaultSpecialFn::erfcx(scaled) * (-scaled * scaled).exp();
    if x < 0.0 { tail } else { 1.0 - tail }
}
