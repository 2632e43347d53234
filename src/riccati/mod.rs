//! Solvers of the convolution Riccati equation: collocation, Adams and Padé.
//!
//! With p = c κ̄ + κ⋆g, every solver finds g = b + z(z − 1)/2 + ρzp + p²/2, and from it
//! log E[exp(zX + b⟨X⟩ + cζ)] = c ζ₀ + ∫ ξ(T − τ) g(τ) dτ.

mod adams;
mod collocation;
mod equation;
mod explosion;
pub(crate) mod grid;
mod jacobian;
mod lanes;
mod newton;
mod pade;
mod session;
mod solver;

pub(crate) use equation::{Exponent, Goal, Solution};
pub(crate) use session::Session;
pub use solver::{SolvedModel, Solver};
