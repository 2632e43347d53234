//! Figures and tables that show themselves in a notebook.
//!
//! A [`Figure`] or [`Table`] that ends a cell is displayed. Beside the picture it emits its numbers
//! as `application/vnd.affine-vol+json`, which the figure check compares with a baseline to within
//! a [`Tolerance`].
//!
//! Building never fails. A mistake, such as a NaN or columns of unequal length, is reported when the
//! figure or table is displayed, converted or saved.

mod axis;
mod builder;
mod canvas;
mod cell;
mod geometry;
mod layout;
mod legend;
mod marks;
mod output;
mod panel;
mod points;
mod record;
mod results;
mod style;
mod table;
mod table_output;
mod text;
mod trees;

pub use builder::Figure;
pub use cell::Cell;
pub use points::Points;
pub use record::Tolerance;
pub use table::Table;
