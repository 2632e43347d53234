//! Kernels, forward variance curves, and the models made of them.

mod affine;
mod covariance;
mod curve;
mod heston;
mod kernel;

pub use affine::{AffineModel, RoughHeston};
pub use covariance::rough_autocorrelation;
pub use curve::{ForwardCurve, MeanReversion};
pub use heston::{Heston, HestonExponents};
pub use kernel::{ExponentialKernel, GammaKernel, Kernel, MittagLefflerKernel, PowerLawKernel};
