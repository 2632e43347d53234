//! One path of the order flow: its orders, and the price and variance on a grid.

use std::array;
use std::f64::consts::PI;

use super::OrderFlow;
use super::cascade::{Cascade, Order};
use super::delay::Delay;
use crate::error::{Result, check};

/// The steps of the grid on which a path is reported.
const STEPS: usize = 500;

/// The number of grid times after an order at which its effect is computed directly.
const NEAR: usize = 2;

/// Chebyshev terms for the effect at later grid times. Each gains a digit.
const TERMS: usize = 12;

/// One simulated path of an [`OrderFlow`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OrderFlowPath {
    /// The time of every order, ascending.
    pub order_times: Vec<f64>,
    /// Each order's move of the log-price: positive for a buy, negative for a sell.
    pub jumps: Vec<f64>,
    /// 501 equally spaced times from 0 to the horizon.
    pub times: Vec<f64>,
    /// X at `times`, starting from 0.
    pub log_price: Vec<f64>,
    /// λ(0), then the mean of λ over the step that ends at each later time. Means are reported
    /// because a Mittag-Leffler kernel makes λ infinite just after every order.
    pub intensity: Vec<f64>,
    /// V = v_J λ, averaged like `intensity`.
    pub variance: Vec<f64>,
}

impl OrderFlow {
    /// Simulates one path. Orders are drawn in continuous time, so there is no time-step error.
    ///
    /// The path is the first of those behind [`log_prices`](Self::log_prices) with the same seed.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, the flow is not stable, more than 10⁷ orders are expected
    /// (at the mean rate or at the initial one), or more than 3 × 10⁷ occur.
    pub fn simulate(&self, horizon: f64, seed: u64) -> Result<OrderFlowPath> {
        const METHOD: &str = "the order flow simulation";
        let jump_variance = self.jump_variance()?;
        let cascade = Cascade::new(self, horizon)?;
        let step = horizon / STEPS as f64;
        let mut excitation = Excitation::new(&cascade.delay, step);
        let mut orders = Vec::new();
        cascade.run(seed, 0, |order| {
            excitation.add(&order);
            orders.push((order.time, order.jump));
        })?;
        orders.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

        let times: Vec<f64> = (0..=STEPS).map(|j| j as f64 / STEPS as f64 * horizon).collect();
        let mut log_price = vec![0.0];
        let mut intensity = vec![self.initial_intensity()];
        let (mut counted, mut net_jump, mut previous) = (0, 0.0, 0.0);
        for (&time, excited) in times.iter().zip(excitation.integrals()).skip(1) {
            let reached = orders.partition_point(|order| order.0 <= time);
            net_jump += orders[counted..reached].iter().map(|order| order.1).sum::<f64>();
            let integral = cascade.background(time)? + excited;
            log_price.push(check::answer(METHOD, net_jump - cascade.drift * integral)?);
            intensity.push(check::answer(METHOD, (integral - previous) / step)?.max(0.0));
            (counted, previous) = (reached, integral);
        }
        let variance = intensity.iter().map(|rate| check::answer(METHOD, jump_variance * rate));
        let variance = variance.collect::<Result<_>>()?;
        let (order_times, jumps) = orders.into_iter().unzip();
        Ok(OrderFlowPath { order_times, jumps, times, log_price, intensity, variance })
    }
}

/// The orders' part of ∫λ at every grid time, at a fixed cost per order.
///
/// Seen from a few steps later, an order's effect is a smooth function of where in its step it
/// fell. So a step's orders are summed up in a few Chebyshev moments.
struct Excitation<'a> {
    delay: &'a Delay,
    step: f64,
    /// By grid time: the effect of the orders in the last `NEAR` steps.
    near: Vec<f64>,
    /// By step: Σ excitation · Tₖ(position in the step).
    moments: Vec<[f64; TERMS]>,
}

impl<'a> Excitation<'a> {
    fn new(delay: &'a Delay, step: f64) -> Self {
        Self { delay, step, near: vec![0.0; STEPS + 1], moments: vec![[0.0; TERMS]; STEPS] }
    }

    fn add(&mut self, order: &Order) {
        let position = order.time / self.step;
        let index = (position as usize).min(STEPS - 1);
        let x = (2.0 * (position - index as f64) - 1.0).min(1.0);
        let (mut current, mut next) = (1.0, x);
        for moment in &mut self.moments[index] {
            *moment += order.excitation * current;
            (current, next) = (next, 2.0 * x * next - current);
        }
        for lag in 1..=NEAR.min(STEPS - index) {
            let effect = order.excitation * self.spent(lag, x);
            self.near[index + lag] += effect;
        }
    }

    /// The share of its excitation that an order at `x` in [−1, 1] across a step has spent `lag`
    /// steps after that step began.
    fn spent(&self, lag: usize, x: f64) -> f64 {
        1.0 - self.delay.survival((lag as f64 - 0.5 * (x + 1.0)) * self.step)
    }

    /// The Chebyshev coefficients of [`Self::spent`] in `x`.
    fn coefficients(&self, lag: usize) -> [f64; TERMS] {
        let samples: [(f64, f64); TERMS] = array::from_fn(|node| {
            let angle = (node as f64 + 0.5) * PI / TERMS as f64;
            (angle, self.spent(lag, angle.cos()))
        });
        array::from_fn(|k| {
            let sum: f64 = samples.iter().map(|(angle, y)| y * (k as f64 * angle).cos()).sum();
            let weight = if k == 0 { 1.0 } else { 2.0 };
            weight * sum / TERMS as f64
        })
    }

    fn integrals(&self) -> Vec<f64> {
        let mut integrals = self.near.clone();
        for lag in NEAR + 1..=STEPS {
            let coefficients = self.coefficients(lag);
            for (integral, moments) in integrals.iter_mut().skip(lag).zip(&self.moments) {
                *integral += moments.iter().zip(&coefficients).map(|(m, c)| m * c).sum::<f64>();
            }
        }
        integrals
    }
}
