//! The library as its users see it. One binary, because each would take long to link.

mod autocorrelation;
mod calibration;
mod claims;
mod curve_from_swaps;
mod figure;
mod forest;
mod fukasawa;
mod heston;
mod kernels;
mod leverage_fit;
#[cfg(feature = "market")]
mod market;
mod model_swaps;
mod order_flow;
mod rough_heston;
mod simulation;
#[cfg(feature = "market")]
mod statistics;
mod support;
mod sweep;
