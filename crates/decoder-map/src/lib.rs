//! Exact MAP decoding: the BCJR algorithm on probabilities.
//!
//! With each sum taken over branches from state S to state S':
//!
//! ```text
//! α'[S']       = Σ α[S]   · input · parity
//! β[S]         = Σ β'[S'] · input · parity
//! extrinsic[s] = Σ α[S]   · β'[S'] · parity
//! ```
//!
//! In an accumulator the parity leaves each sum, and what remains is an XOR convolution: a product of
//! Walsh-Hadamard transforms, at q log q a step instead of q². [`Map::new`] takes that form where it can.
//! Costs go in and come out in nats, and extrinsics need no scaling.
//!
//! ```
//! use nbtc_decoder_map::Map;
//! use nbtc_gf::{Field, Symbol};
//! use nbtc_trellis::Memory1;
//!
//! let encoder = |coefficients: [u16; 3]| Memory1::new(Field::new(64, 0x6d).unwrap(), coefficients.map(Symbol));
//! assert!(Map::new(&encoder([41, 2, 0])?)?.uses_transform());
//! assert!(!Map::new(&encoder([31, 5, 18])?)?.uses_transform());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dense;
mod map;
mod transform;

pub use map::Map;
