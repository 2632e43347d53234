//! Diamond trees, the forests that expand a cumulant generating function, and model swap values.

mod coefficient;
mod convolution;
mod expansion;
mod leverage;
mod parse;
mod swaps;
mod tree;
mod value;

pub use coefficient::{Coefficient, ForestArgument};
pub use expansion::Forest;
pub(crate) use leverage::NormalizedLeverage;
pub use swaps::{ModelSwaps, SwapMethod};
pub use tree::Tree;
