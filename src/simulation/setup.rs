//! The constants of a scheme for one model, horizon and number of steps.

use std::sync::Arc;

use crate::error::{Result, check};
use crate::model::{AffineModel, Kernel};
use crate::numerics::linspace;
use crate::numerics::quadrature::GaussLegendre;
use crate::pricing::VIX_WINDOW;

/// The least value of ξ̂.
pub(super) const FLOOR: f64 = 1e-10;
/// Preparing the history sum takes time in the square of the steps: about a minute at this limit.
const MAX_STEPS: usize = 50_000;

/// What decides a run's random numbers and its recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Design {
    /// HQE, or else RSQE.
    pub hybrid: bool,
    pub steps: usize,
    pub seed: u64,
}

pub(super) struct Setup {
    pub design: Design,
    /// The steps' ends, from 0.
    pub times: Arc<[f64]>,
    pub step: f64,
    pub rho: f64,
    /// The weight of the last variance in V̄, 2H/(1 + 2H).
    pub lag_weight: f64,
    /// The variances of the draws per unit of V̄. The first drives the price; RSQE has no second.
    pub draw_variances: [f64; 2],
    /// χ over the first draw's deviation from its mean.
    pub shock_scale: f64,
    /// ξ at `times`.
    pub curve: Vec<f64>,
    /// `lags[j]` is the weight in ξ̂ of the shock j + 1 steps back: b*ⱼ₊₂.
    pub lags: Vec<f64>,
    /// The squared VIX at the horizon.
    pub vix: ShockSum,
}

/// A forward variance at the horizon: its value today, plus a weighted sum of the shocks χ.
pub(super) struct ShockSum {
    pub today: f64,
    pub weights: Vec<f64>,
}

impl Setup {
    pub fn new(design: Design, model: &AffineModel, expiry: f64) -> Result<Self> {
        let steps = check::count("steps", design.steps, 1, MAX_STEPS)?;
        let step = check::between("expiry", expiry, 1e-8, 1e4)? / steps as f64;
        let (kernel, curve) = (model.kernel(), model.curve());
        let times: Arc<[f64]> = linspace(0.0, expiry, steps + 1).into();

        // A kernel of zero is the limit of small ones, in which χ is normal.
        const SMALLEST: f64 = 1e-24;
        let k00 = check::between(
            "the kernel's square integral",
            kernel.square_integral(step)?,
            0.0,
            1e6,
        )?;
        let share = if design.hybrid && k00 > SMALLEST {
            (kernel.integral(step)?.powi(2) / (k00 * step)).clamp(1e-8, 1.0)
        } else {
            1.0
        };
        let share = if share > 1.0 - 1e-12 { 1.0 } else { share };
        let draw_variances = [share, 1.0 - share].map(|share| share * k00.max(SMALLEST));

        let window = |tau: f64| {
            Ok((kernel.integral(tau + VIX_WINDOW)? - kernel.integral(tau)?) / VIX_WINDOW)
        };
        let vix_weights = (0..steps).rev().map(|j| window((j as f64 + 0.5) * step));
        let vix = ShockSum {
            today: (curve.integral(expiry + VIX_WINDOW)? - curve.integral(expiry)?) / VIX_WINDOW,
            weights: vix_weights.collect::<Result<_>>()?,
        };
        let variance = |&t: &f64| check::between("xi", curve.value(t)?, 0.0, 1e6);
        Ok(Self {
            design,
            step,
            rho: model.rho(),
            lag_weight: 2.0 * kernel.hurst() / (1.0 + 2.0 * kernel.hurst()),
            draw_variances,
            shock_scale: (step / draw_variances[0]).sqrt(),
            curve: times.iter().map(variance).collect::<Result<_>>()?,
            lags: root_mean_squares(kernel, step, step, steps - 1)?,
            vix,
            times,
        })
    }

    /// QE draws a step. The second is left out where it has no variance.
    pub fn draws(&self) -> usize {
        if self.draw_variances[1] > 0.0 { 2 } else { 1 }
    }

    /// ξ_T(`maturity`), for a maturity beyond the horizon T.
    pub fn forward_variance(&self, model: &AffineModel, maturity: f64) -> Result<ShockSum> {
        let ahead = maturity - self.times[self.design.steps];
        check::that(ahead > 0.0, "maturity", maturity, "beyond the horizon")?;
        let (today, kernel) = (model.curve().value(maturity)?, model.kernel());
        let mut weights = root_mean_squares(kernel, ahead, self.step, self.design.steps)?;
        if ahead < self.step {
            // The kernel's pole is too near for the Gauss rule.
            weights[0] = ((kernel.square_integral(ahead + self.step)?
                - kernel.square_integral(ahead)?)
                / self.step)
                .sqrt();
        }
        weights.reverse();
        Ok(ShockSum { today, weights })
    }
}

/// The root mean square of the kernel, with its sign, over `count` steps that begin at `start`.
fn root_mean_squares(kernel: &dyn Kernel, start: f64, step: f64, count: usize) -> Result<Vec<f64>> {
    let (near, far) = (GaussLegendre::new(8), GaussLegendre::new(3));
    let over = |j: usize| {
        let (mut mean, mut square) = (0.0, 0.0);
        for (s, weight) in if j < 32 { &near } else { &far }.on(0.0, 1.0) {
            let value = kernel.value(start + (j as f64 + s) * step)?;
            (mean, square) = (mean + weight * value, square + weight * value * value);
        }
        check::finite("the kernel", f64::sqrt(square).copysign(mean))
    };
    (0..count).map(over).collect()
}
