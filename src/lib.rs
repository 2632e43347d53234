//! Affine forward variance models: classical and rough Heston, and any kernel of your own.
//!
//! The crate follows Jim Gatheral's lectures on these models. It prices by Fourier inversion,
//! expands in diamond forests, simulates, and fits to market data.
//!
//! ```
//! use affine_vol::prelude::*;
//!
//! let rough = RoughHeston { hurst: 0.05, nu: 0.4, rho: -0.65, lambda: 0.0 }
//!     .with_curve(ForwardCurve::flat(0.025))?;
//! let k = linspace(-0.4, 0.4, 9);
//! let exact = rough.smile(1.0, &k)?;
//! let pade = rough.solved_by(Solver::Pade(3)).smile(1.0, &k)?;
//! assert!(pade.distance(&exact)? < 0.005);
//! # Ok::<(), Error>(())
//! ```
//!
//! # Conventions
//!
//! - Time is in years. Variances and volatilities are annual, so a vol of 20% is 0.2.
//! - The forward is 1 and X = log S, unless an [`EuropeanOption`](pricing::EuropeanOption) says
//!   otherwise. A log-strike is k = log(K/F).
//! - The expiry comes before the strike or the transform's argument.
//! - Parameters are checked where they are used, and a bad one gives an [`Error`] that names it.
//!
//! Each module uses only those before it: [`numerics`], [`model`], [`riccati`], [`pricing`],
//! [`forest`], [`simulation`], [`estimation`], `market` (with the feature of that name), [`figure`].

mod error;
pub mod estimation;
pub mod figure;
pub mod forest;
#[cfg(feature = "market")]
pub mod market;
pub mod model;
pub mod numerics;
pub mod prelude;
pub mod pricing;
pub mod riccati;
pub mod simulation;
mod storage;

pub use error::{Error, Result};
/// The version of `num-complex` in this crate's API. A notebook needs a path to the type of
/// every variable that it keeps.
pub use num_complex;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
