//! Prices, smiles and densities from a transform, and claims on variance.

mod affine;
mod arbitrage;
pub(crate) mod black;
mod characteristic;
mod claims;
mod greeks;
mod lewis;
mod line;
mod skew;
mod smile;
mod transform;
mod variance_law;
mod wings;

pub use affine::{AffinePricing, JointArgument, RiccatiValue};
pub use black::{Black, EuropeanOption, OptionKind};
pub use characteristic::{CharacteristicFunction, Density};
pub use claims::{Corridor, DoubleDigital, TargetVolCall};
pub use greeks::Greeks;
pub use smile::{Smile, SmilePoint};
pub use variance_law::{VIX_WINDOW, VarianceOptions, VixOptions};
