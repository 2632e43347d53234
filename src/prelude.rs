//! Everything a notebook needs: `use affine_vol::prelude::*;`.

pub use num_complex::Complex64;

pub use crate::error::{Error, Result};
pub use crate::estimation::*;
pub use crate::figure::*;
pub use crate::forest::*;
#[cfg(feature = "market")]
pub use crate::market::*;
pub use crate::model::*;
pub use crate::numerics::*;
pub use crate::pricing::*;
pub use crate::riccati::*;
pub use crate::simulation::*;

/// The imaginary unit.
pub const I: Complex64 = Complex64::I;
