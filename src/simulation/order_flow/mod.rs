//! Self-exciting order flow, and the affine model that it becomes when orders are small and many.

mod cascade;
mod delay;
mod flow;
mod hawkes_kernel;
mod jump_size;
mod laplace;
mod limit;
mod path;
mod sample;

pub use flow::OrderFlow;
pub use hawkes_kernel::HawkesKernel;
pub use jump_size::JumpSize;
pub use limit::Rescaling;
pub use path::OrderFlowPath;
pub use sample::LogPriceSample;
