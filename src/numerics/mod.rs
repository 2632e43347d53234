//! Quadrature, interpolation, special functions and least squares.

pub(crate) mod complex;
mod estimate;
pub(crate) mod fourier;
mod grids;
pub(crate) mod least_squares;
pub(crate) mod linear;
pub(crate) mod mittag_leffler;
pub(crate) mod parallel;
pub(crate) mod progress;
pub(crate) mod qags;
pub(crate) mod quadrature;
pub(crate) mod simd;
pub(crate) mod special;
pub(crate) mod stineman;

pub use estimate::Estimate;
pub use grids::{PowerLaw, geomspace, linspace};
pub use mittag_leffler::mittag_leffler;
pub use parallel::with_threads;
pub use quadrature::{fractional_integral, integrate};
pub use special::{gamma, normal_cdf, normal_pdf, normal_quantile};
