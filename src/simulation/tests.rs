//! The vector code against the plain definition, on every instruction set.

use rand::rngs::Xoshiro128PlusPlus;
use rand::{Rng, SeedableRng};

use super::block::Block;
use super::history::stages;
use super::random::{Generator, LANES, Row, Stream, log, normal, normal_argument, uniform};
use super::setup::{Design, Setup};
use super::{SimulatedPath, plain};
use crate::model::{AffineModel, ForwardCurve, GammaKernel, Heston, RoughHeston};
use crate::numerics::normal_quantile;
use crate::numerics::simd::InstructionSet;

fn models() -> Vec<AffineModel> {
    let sloped = ForwardCurve::from_fn(|t| 0.02 + 0.02 * t);
    let rough = RoughHeston { hurst: 0.05, nu: 0.4, rho: -0.65, lambda: 0.0 };
    vec![
        rough.with_curve(ForwardCurve::flat(0.025)).unwrap(),
        RoughHeston { hurst: 0.3, nu: 0.1, lambda: 2.0, ..rough }
            .with_curve(sloped.clone())
            .unwrap(),
        RoughHeston { nu: 0.0, ..rough }.with_curve(sloped.clone()).unwrap(),
        AffineModel::new(GammaKernel { hurst: 0.1, nu: 0.1, lambda: 3.0 }, 0.3, sloped).unwrap(),
        Heston::BCC.to_affine().unwrap(),
    ]
}

#[test]
fn every_instruction_set_follows_the_plain_definition() {
    for (model, hybrid) in models().iter().flat_map(|model| [(model, true), (model, false)]) {
        let setup = Setup::new(Design { hybrid, steps: 70, seed: 3 }, model, 1.0).unwrap();
        let stages = stages(&setup.lags);
        for set in InstructionSet::available() {
            let outcome = set.run(Block { setup: &setup, stages: &stages, index: 2, record: true });
            let mut tuned = SimulatedPath::starting(&setup);
            let mut gaps: Vec<f64> = (0..LANES)
                .map(|lane| {
                    outcome.trace(&setup, lane, &mut tuned);
                    let plain = plain::path(&setup, 2 * LANES + lane);
                    let pairs = tuned
                        .variances
                        .iter()
                        .zip(&plain.variances)
                        .chain(tuned.log_prices.iter().zip(&plain.log_prices));
                    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
                })
                .collect();
            gaps.sort_by(f64::total_cmp);
            // Rounding is amplified near zero variance, and can flip a path between QE's branches.
            assert!(
                gaps[LANES / 2] < 1e-5 && gaps[LANES - 3] < 1e-3,
                "{model:?} on {set:?}: {gaps:?}"
            );
        }
    }
}

#[test]
fn the_compressed_history_is_the_full_sum_and_stays_small() {
    let power_law: Vec<f64> = (2..1000).map(|j| f64::from(j).powf(-0.45)).collect();
    let wavy: Vec<f64> =
        (1..300).map(|j| (0.3 * f64::from(j)).cos() / f64::from(j).sqrt()).collect();
    for (lags, most) in [(power_law, 14), (wavy, 26)] {
        let shocks: Vec<f64> = (0..=lags.len()).map(|n| (n as f64 * n as f64).sin()).collect();
        let apply = |weights: &[f32], inputs: &[f64]| {
            weights.iter().zip(inputs).map(|(&w, x)| f64::from(w) * x).sum::<f64>()
        };
        let (mut state, mut n) = (Vec::new(), 0);
        for stage in stages(&lags) {
            assert!(stage.rank == state.len() && stage.rank <= most, "rank {}", stage.rank);
            for weights in &stage.sums {
                let full: f64 = shocks[..n].iter().rev().zip(&lags).map(|(chi, b)| chi * b).sum();
                assert!((apply(weights, &state) - full).abs() < 5e-6, "step {n}");
                state.push(shocks[n]);
                n += 1;
            }
            state = stage.updates.iter().map(|weights| apply(weights, &state)).collect();
        }
        assert_eq!(n, shocks.len());
    }
}

#[test]
fn the_normal_numbers_invert_the_normal_law() {
    for bits in (7..31)
        .flat_map(|power| (0..200).map(move |i| (1_u32 << power) + ((1_u32 << power) / 200) * i))
    {
        let z = normal::<false>(
            &Row([bits; LANES]),
            &Row([log::<false>(normal_argument(uniform(bits))); LANES]),
        )[0];
        let exact = -normal_quantile(0.5 * f64::from(uniform(bits)));
        assert!((f64::from(z) - exact).abs() < 5e-6 * exact.max(1.0), "{z} for {exact}");
    }
}

#[test]
fn each_lane_is_rands_xoshiro() {
    let mut generator =
        Generator::new(Design { hybrid: true, steps: 1, seed: 1 }, 0, Stream::Variance);
    let seed: Vec<u8> = generator.0.iter().flat_map(|row| row[5].to_le_bytes()).collect();
    let mut reference = Xoshiro128PlusPlus::from_seed(seed.try_into().unwrap());
    for _ in 0..100 {
        assert_eq!(generator.next()[5], reference.next_u32());
    }
}
