//! Numerical inversion of Laplace transforms.

use std::f64::consts::PI;

use num_complex::Complex64;

/// Nodes on the upper half of the contour. The error falls 15-fold with each.
const NODES: u32 = 14;

/// The real function with the given Laplace transform, at `time` > 0, to about twelve digits of
/// its scale. The transform must be analytic off the negative real axis.
///
/// This is the midpoint rule on Talbot's contour, with the constants of Trefethen, Weideman and
/// Schmelzer (2006).
pub(super) fn invert(transform: impl Fn(Complex64) -> Complex64, time: f64) -> f64 {
    let (shift, stretch, angle, height) = (-0.6122, 0.5017, 0.6407, 0.2645);
    let nodes = f64::from(NODES);
    let term = |index: u32| {
        let theta = (f64::from(index) + 0.5) * PI / nodes;
        let cot = (angle * theta).tan().recip();
        let z = Complex64::new(shift + stretch * theta * cot, height * theta) * (2.0 * nodes);
        let slope = Complex64::new(stretch * (cot - angle * theta * (1.0 + cot * cot)), height);
        (z.exp() * slope * transform(z / time)).im
    };
    2.0 * (0..NODES).map(term).sum::<f64>() / time
}
