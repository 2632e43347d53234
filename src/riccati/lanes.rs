//! Complex numbers in vector lanes: one lane for each exponent.

use std::array::from_fn;

use num_complex::Complex64;

use crate::numerics::simd::MulAdd;

pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Lanes {
    re: [f64; LANES],
    im: [f64; LANES],
}

/// Stops the compiler from vectorising the enclosing loop across its iterations, with gathers,
/// when each iteration is already a whole vector.
#[inline(always)]
pub(super) fn keep_lanes_together() {
    std::hint::black_box(());
}

/// Lane-by-lane arithmetic, written as a plain loop so that it is inlined and vectorised.
macro_rules! each_lane {
    ($l:ident => $re:expr, $im:expr) => {{
        let mut result = Lanes::ZERO;
        for $l in 0..LANES {
            result.re[$l] = $re;
            result.im[$l] = $im;
        }
        result
    }};
}

impl Lanes {
    pub const ZERO: Self = Self { re: [0.0; LANES], im: [0.0; LANES] };

    /// One lane for each item; the last item fills any lanes that are left.
    pub fn of<T>(items: &[T], value: impl Fn(&T) -> Complex64) -> Self {
        let values: [Complex64; LANES] = from_fn(|l| value(&items[l.min(items.len() - 1)]));
        Self { re: values.map(|z| z.re), im: values.map(|z| z.im) }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: Complex64) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }

    #[inline(always)]
    pub fn scaled(&self, x: f64) -> Self {
        each_lane!(l => x * self.re[l], x * self.im[l])
    }

    #[inline(always)]
    pub fn plus_real(&self, x: f64) -> Self {
        each_lane!(l => self.re[l] + x, self.im[l])
    }

    /// self + x·a.
    #[inline(always)]
    pub fn plus_scaled<const FMA: bool>(&self, x: f64, a: &Self) -> Self {
        each_lane!(l => x.times_plus::<FMA>(a.re[l], self.re[l]), x.times_plus::<FMA>(a.im[l], self.im[l]))
    }

    /// self + a·b.
    #[inline(always)]
    pub fn plus_product<const FMA: bool>(&self, a: &Self, b: &Self) -> Self {
        each_lane!(l =>
            (-a.im[l]).times_plus::<FMA>(b.im[l], a.re[l].times_plus::<FMA>(b.re[l], self.re[l])),
            a.im[l].times_plus::<FMA>(b.re[l], a.re[l].times_plus::<FMA>(b.im[l], self.im[l]))
        )
    }

    #[inline(always)]
    pub fn times<const FMA: bool>(&self, other: &Self) -> Self {
        Self::ZERO.plus_product::<FMA>(self, other)
    }

    #[inline(always)]
    pub fn recip(&self) -> Self {
        let mut result = Self::ZERO;
        for l in 0..LANES {
            let scale = 1.0 / (self.re[l] * self.re[l] + self.im[l] * self.im[l]);
            result.re[l] = self.re[l] * scale;
            result.im[l] = -self.im[l] * scale;
        }
        result
    }

    /// |Re| + |Im|, as the real part.
    #[inline(always)]
    pub fn size(&self) -> Self {
        each_lane!(l => self.re[l].abs() + self.im[l].abs(), 0.0)
    }

    /// Σ weights[j]·values[j], in two running sums to hide the latency of the additions.
    #[inline(always)]
    pub fn combine<const FMA: bool>(weights: &[f64], values: &[Self]) -> Self {
        let (mut even, mut odd) = (Self::ZERO, Self::ZERO);
        let (pairs, rest) = values[..weights.len()].as_chunks::<2>();
        for (weight, value) in weights.as_chunks::<2>().0.iter().zip(pairs) {
            even = even.plus_scaled::<FMA>(weight[0], &value[0]);
            odd = odd.plus_scaled::<FMA>(weight[1], &value[1]);
        }
        if let (Some(value), Some(weight)) = (rest.first(), weights.last()) {
            even = even.plus_scaled::<FMA>(*weight, value);
        }
        even.plus_scaled::<FMA>(1.0, &odd)
    }
}
