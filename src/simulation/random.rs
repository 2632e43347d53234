//! Random numbers in vector lanes.
//!
//! Every path has its own xoshiro128++ generator, seeded from a ChaCha stream of its block. So a
//! path's numbers depend only on the scheme, the steps, the seed and its index.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};

use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

use super::setup::Design;
use crate::numerics::simd::{InstructionSet, MulAdd, VectorKernel};

/// The bit of a random word that gives a normal number its sign.
pub(super) const SIGN: u32 = 1 << 31;
/// Paths in a block.
pub(super) const LANES: usize = 64;

/// One number for each path of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row<T = f32>(pub [T; LANES]);

impl<T> std::ops::Index<usize> for Row<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: usize) -> &T {
        &self.0[lane]
    }
}

/// A [`Row`] from a formula for lane `l`, as a plain loop that the compiler vectorises.
macro_rules! row {
    ($l:ident => $value:expr) => {{
        let mut row = $crate::simulation::random::Row(
            [Default::default(); $crate::simulation::random::LANES],
        );
        for $l in 0..$crate::simulation::random::LANES {
            row.0[$l] = $value;
        }
        row
    }};
}
pub(super) use row;

/// The variance has its own numbers, so it is the same whether or not the price is drawn.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Variance,
    Price,
}

pub(super) struct Generator(pub [Row<u32>; 4]);

impl Generator {
    pub fn new(design: Design, block: usize, stream: Stream) -> Self {
        let mut key = [0; 32];
        let words = [design.seed, design.steps as u64, design.hybrid.into(), stream as u64];
        key.as_chunks_mut()
            .0
            .iter_mut()
            .zip(words)
            .for_each(|(bytes, word)| *bytes = word.to_le_bytes());
        let mut seeds = ChaCha8Rng::from_seed(key);
        seeds.set_stream(block as u64);
        Self(std::array::from_fn(|_| Row(std::array::from_fn(|_| seeds.next_u32()))))
    }

    #[inline(always)]
    pub fn next(&mut self) -> Row<u32> {
        let [Row(a), Row(b), Row(c), Row(d)] = &mut self.0;
        row!(l => {
            let (result, shifted) = (a[l].wrapping_add(d[l]).rotate_left(7).wrapping_add(a[l]), b[l] << 9);
            c[l] ^= a[l];
            d[l] ^= b[l];
            b[l] ^= c[l];
            a[l] ^= d[l];
            c[l] ^= shifted;
            d[l] = d[l].rotate_left(11);
            result
        })
    }

    #[inline(always)]
    pub fn normals<const FMA: bool>(&mut self) -> Row {
        let bits = self.next();
        let logs = row!(l => log::<FMA>(normal_argument(uniform(bits[l]))));
        normal::<FMA>(&bits, &logs)
    }
}

/// A uniform number in (0, 1] from the low 31 bits.
#[inline(always)]
pub(super) fn uniform(bits: u32) -> f32 {
    ((bits & !SIGN) as i32 as f32 + 0.5) * (1.0 / 2_147_483_648.0)
}

#[inline(always)]
fn polynomial<const FMA: bool>(coefficients: &[f32; 9], x: f32) -> f32 {
    let mut sum = coefficients[0];
    let mut i = 1;
    while i < coefficients.len() {
        sum = sum.times_plus::<FMA>(x, coefficients[i]);
        i += 1;
    }
    sum
}

/// The logarithm of a positive number, to single precision, with the polynomial of Cephes.
#[inline(always)]
pub(super) fn log<const FMA: bool>(x: f32) -> f32 {
    const SERIES: [f32; 9] = [
        7.037_683_6e-2,
        -1.151_461e-1,
        1.167_699_84e-1,
        -1.242_014_1e-1,
        1.424_932_3e-1,
        -1.666_805_7e-1,
        2.000_071_4e-1,
        -2.499_999_4e-1,
        3.333_333e-1,
    ];
    let bits = x.to_bits() as i32;
    let exponent = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let f = f32::from_bits(bits.wrapping_sub(exponent << 23) as u32) - 1.0;
    let log = polynomial::<FMA>(&SERIES, f).times_plus::<FMA>(f, -0.5).times_plus::<FMA>(f * f, f);
    (exponent as f32).times_plus::<FMA>(LN_2, log)
}

/// The number whose logarithm [`normal`] needs. The cut-off is at 5.5 standard deviations.
#[inline(always)]
pub(super) fn normal_argument(uniform: f32) -> f32 {
    let argument = uniform * (2.0 - uniform);
    if argument > 6e-8 { argument } else { 6e-8 }
}

/// The normal numbers whose two tails hold `uniform(bits)`, by the inverse error function of
/// Giles (2011).
#[inline(always)]
pub(super) fn normal<const FMA: bool>(bits: &Row<u32>, logs: &Row) -> Row {
    const CENTRE: [f32; 9] = [
        2.810_226_4e-8,
        3.432_739_4e-7,
        -3.523_387_7e-6,
        -4.391_506_5e-6,
        2.185_808_7e-4,
        -1.253_725e-3,
        -4.177_681_6e-3,
        2.466_407_3e-1,
        1.501_409_4,
    ];
    const TAILS: [f32; 9] = [
        -2.002_142_6e-4,
        1.009_505_6e-4,
        1.349_343_2e-3,
        -3.673_428_4e-3,
        5.739_507_7e-3,
        -7.622_461e-3,
        9.438_870_5e-3,
        1.001_674,
        2.832_976_8,
    ];
    let mut scale = row!(l => polynomial::<FMA>(&CENTRE, -logs[l] - 2.5));
    // One number in 300 is in the tails, so most rows have none.
    if logs.0.iter().fold(false, |any, &log| any | (log <= -5.0)) {
        scale = row!(l => {
            let tails = polynomial::<FMA>(&TAILS, logs[l].abs().sqrt() - 3.0);
            if logs[l] > -5.0 { scale[l] } else { tails }
        });
    }
    row!(l => {
        let size = uniform(bits[l]).times_plus::<FMA>(-SQRT_2, SQRT_2) * scale[l];
        f32::from_bits(size.to_bits() ^ (bits[l] & SIGN))
    })
}

/// Draws the two normal numbers a step that HQE needs and nothing else, and gives their sum.
/// The benchmark times it as the floor of a simulation's cost.
pub fn draw_normals(steps: usize, paths: usize) -> f64 {
    struct Draws(Generator, usize);
    impl VectorKernel for Draws {
        type Output = f64;

        #[inline(always)]
        fn run<const FMA: bool>(mut self) -> f64 {
            let mut sum = Row([0.0_f32; LANES]);
            for _ in 0..self.1.saturating_mul(2) {
                let z = self.0.normals::<FMA>();
                sum = row!(l => sum[l] + z[l]);
            }
            sum.0.iter().copied().map(f64::from).sum()
        }
    }
    let generator =
        |block| Generator::new(Design { hybrid: true, steps, seed: 0 }, block, Stream::Variance);
    (0..paths.div_ceil(LANES))
        .map(|block| InstructionSet::best().run(Draws(generator(block), steps)))
        .sum()
}
