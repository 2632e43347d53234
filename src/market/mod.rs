//! Option quotes and daily series from files and polars data frames. Needs the feature `market`.
//!
//! [`MarketFile`] reads delimited text and R's `.rData` and `.rds` files. [`CourseData`] finds the
//! two files that the notebooks use, or stands in for them. `docs/data.md` lists what is accepted,
//! what is refused, and the limits.
//!
//! polars has a `Series` of its own, so import its types by name and not through its prelude.

mod course;
mod date;
mod delimited;
mod file;
mod header;
mod limits;
mod number;
mod quotes;
mod series;
mod table;
mod text;
mod unpack;
mod workspace;
mod xdr;

pub use course::CourseData;
pub use date::DateOrder;
pub use file::MarketFile;
pub use number::DecimalMark;
pub use polars;
