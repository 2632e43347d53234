//! Exact simulation of the orders as family trees.
//!
//! Orders that nothing triggers arrive as a Poisson process. Every order then triggers a Poisson
//! number of others after independent delays. No step looks at the past, so the cost is linear in
//! the number of orders.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

use super::OrderFlow;
use super::delay::Delay;
use crate::error::{Error, Result, check};

/// The most orders that a path may be expected to hold.
const MAX_EXPECTED_ORDERS: f64 = 1e7;

/// The count at which a path is abandoned. Near instability it can far exceed its mean.
const MAX_ORDERS: usize = 30_000_000;

pub(super) struct Order {
    pub time: f64,
    /// The move of the log-price: positive for a buy.
    pub jump: f64,
    /// What the order adds to ∫λ over all later time.
    pub excitation: f64,
}

/// A checked flow, ready to run up to a horizon.
pub(super) struct Cascade {
    flow: OrderFlow,
    horizon: f64,
    mass: f64,
    pub delay: Delay,
    /// m_X.
    pub drift: f64,
    /// The mean number of orders on a path, or of candidates for thinning if that is larger.
    pub cost: f64,
}

impl Cascade {
    pub fn new(flow: &OrderFlow, horizon: f64) -> Result<Self> {
        let cost = flow.expected_orders(horizon)?.max(2.0 * flow.initial_intensity() * horizon);
        check::that(
            cost <= MAX_EXPECTED_ORDERS,
            "the expected number of orders on a path",
            cost.round(),
            &format!("at most {MAX_EXPECTED_ORDERS:e}, to fit in memory: shorten the horizon"),
        )?;
        Ok(Self {
            flow: *flow,
            horizon,
            mass: flow.kernel.checked_mass()?,
            delay: Delay::new(flow.kernel)?,
            drift: flow.martingale_drift()?,
            cost,
        })
    }

    /// The part of ∫₀ᵗ λ that does not come from orders after time 0.
    pub fn background(&self, time: f64) -> Result<f64> {
        let inherited = self.flow.inherited_intensity * self.delay.survival_integral(time)?;
        Ok(self.flow.base_intensity * time + inherited)
    }

    /// Shows every order of path number `path` to `visit`, family by family.
    pub fn run(&self, seed: u64, path: u64, mut visit: impl FnMut(Order)) -> Result<()> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(path);
        let mut pending = Vec::new();
        let mut count = 0;
        let mut clock = 0.0;
        while let Some(founder) = self.next_founder(clock, &mut rng) {
            clock = founder;
            pending.push(founder);
            while let Some(time) = pending.pop() {
                let order = self.order_at(time, &mut rng);
                self.trigger(&order, &mut pending, &mut rng);
                visit(order);
                count += 1;
                if count + pending.len() > MAX_ORDERS {
                    let reason = format!(
                        "a path passed {MAX_ORDERS} orders: shorten the horizon or lower the \
                         branching ratio"
                    );
                    return Err(Error::numerical("the order flow simulation", reason));
                }
            }
        }
        Ok(())
    }

    /// The next untriggered order, by thinning candidates that arrive at the initial rate.
    fn next_founder(&self, mut time: f64, rng: &mut ChaCha8Rng) -> Option<f64> {
        let OrderFlow { base_intensity, inherited_intensity, .. } = self.flow;
        let initial = self.flow.initial_intensity();
        if initial == 0.0 {
            return None;
        }
        loop {
            time += rng.sample::<f64, _>(Exp1) / (2.0 * initial);
            if time >= self.horizon {
                return None;
            }
            let excess = rng.random::<f64>() * initial - base_intensity;
            if excess <= 0.0 || excess < inherited_intensity * self.delay.survival(time) {
                return Some(time);
            }
        }
    }

    fn order_at(&self, time: f64, rng: &mut ChaCha8Rng) -> Order {
        let (sign, gamma, law) = if rng.random::<bool>() {
            (1.0, self.flow.gamma_buy, self.flow.buy_size)
        } else {
            (-1.0, self.flow.gamma_sell, self.flow.sell_size)
        };
        let size = law.draw(rng);
        Order { time, jump: sign * size, excitation: gamma * size * self.mass }
    }

    /// Adds the times of the orders that `parent` triggers before the horizon. Both sides arrive
    /// at rate λ, so their mean number over all time is twice the excitation.
    fn trigger(&self, parent: &Order, pending: &mut Vec<f64>, rng: &mut ChaCha8Rng) {
        let mut arrival: f64 = rng.sample(Exp1);
        while arrival < 2.0 * parent.excitation {
            let time = parent.time + self.delay.draw(rng);
            if time < self.horizon {
                pending.push(time);
            }
            arrival += rng.sample::<f64, _>(Exp1);
        }
    }
}
