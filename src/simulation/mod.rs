//! Monte Carlo: the RSQE and HQE schemes, path payoffs, and Hawkes order flow.
//!
//! `plain` is the definition of the schemes, one path at a time. `block` is the same
//! recursion on 64 paths at once, and is what every estimate runs on.

mod block;
mod correlations;
mod history;
mod memory;
mod order_flow;
mod path;
mod payoff;
mod plain;
mod random;
mod run;
mod scheme;
mod setup;
mod smile;
mod tally;
#[cfg(test)]
mod tests;

pub use correlations::StepCorrelations;
pub use order_flow::{HawkesKernel, JumpSize, LogPriceSample, OrderFlow, OrderFlowPath, Rescaling};
pub use path::{SimulatedPath, Terminal};
pub use payoff::{Barrier, Knock, Lookback, PathPayoff};
pub use plain::Qe;
#[doc(hidden)]
pub use random::draw_normals;
pub use scheme::{Hqe, PathRange, Rsqe, Simulation};
pub use smile::{SimulatedPoint, SimulatedSmile};
