//! Complex functions that keep their digits near zero.

use num_complex::Complex64;

/// (1 − e⁻ᶻ)/z, which is 1 at z = 0.
pub(crate) fn mean_decay(z: Complex64) -> Complex64 {
    if z.l1_norm() < 1e-8 {
        return 1.0 - 0.5 * z;
    }
    let (sin, cos) = (0.5 * z.im).sin_cos();
    let (versine, shrink) = (2.0 * sin * sin, (-z.re).exp_m1());
    Complex64::new(versine - shrink * (1.0 - versine), (1.0 + shrink) * 2.0 * sin * cos) / z
}

/// log(1 + z)/z on the principal branch, which is 1 at z = 0.
pub(crate) fn log1p_ratio(z: Complex64) -> Complex64 {
    match z.l1_norm() {
        size if size < 1e-8 => 1.0 - 0.5 * z,
        size if size < 0.5 => {
            let log_modulus = 0.5 * (2.0 * z.re + z.norm_sqr()).ln_1p();
            Complex64::new(log_modulus, z.im.atan2(1.0 + z.re)) / z
        }
        _ => (1.0 + z).ln() / z,
    }
}

/// The principal square root, without the trigonometry of `Complex64::sqrt`.
pub(crate) fn sqrt(z: Complex64) -> Complex64 {
    let larger = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt();
    if larger == 0.0 {
        return Complex64::ZERO;
    }
    let smaller = 0.5 * z.im / larger;
    if z.re >= 0.0 {
        Complex64::new(larger, smaller)
    } else {
        Complex64::new(smaller.abs(), larger.copysign(z.im))
    }
}

/// The root of c + b·x + a·x² that tends to −c/b as a → 0 when Re b < 0.
pub(crate) fn stable_root(c: Complex64, b: Complex64, a: f64) -> Complex64 {
    if c == Complex64::ZERO {
        return c;
    }
    2.0 * c / (sqrt(b * b - 4.0 * a * c) - b)
}
