//! Runs the Rust in the manual as tests.

#[cfg(doctest)]
#[doc = include_str!("../docs/research.md")]
mod research {}

#[cfg(doctest)]
#[doc = include_str!("../docs/extending.md")]
mod extending {}

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
mod recipes {}
