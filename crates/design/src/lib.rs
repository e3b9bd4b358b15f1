//! Design tools for non-binary codes, most of them for turbo codes.
//!
//! On a constellation, two codewords are confused with the chance Q(√(d² / 2 N0)), where d² is their squared
//! Euclidean distance. QAM protects its points unequally, so d² depends on both codewords and not on their
//! difference alone. Every tool here works on pairs.
//!
//! | to choose | by | use |
//! |---|---|---|
//! | the coefficients | the distances of one encoder | [`spectrum`], [`search_encoders`], [`search_parities`] |
//! | | how early decoding converges | [`Exit`], [`search_generators`] |
//! | | the floor over all interleavers | [`uniform_interleaver_bound`] |
//! | a code over Z_q | its union bound | [`search_ring_codes`] |
//! | the interleaver | girth and spread | [`search_arp`] |
//! | Γ | the events on short cycles | [`TransformScorer`], [`search_transform_by_sat`] |
//! | | the constellation alone | [`search_transform_by_neighbours`] |
//! | the puncturing | what it leaves of short cycles | [`exposure`], [`search_masks`] |
//! | an LDPC code's field and weights | how early decoding converges | [`LdpcExit`] |
//! | among whole designs | the error floor | [`union_bound`] |
//!
//! Each takes an [`Effort`], and runs on rayon's threads.
//!
//! ```
//! use nbtc_design::{Effort, SpectrumOptions, spectrum};
//! use nbtc_gf::{Field, Symbol};
//! use nbtc_modem::Constellation;
//! use nbtc_trellis::Memory1;
//!
//! // The code C1 of Wilking 2023.
//! let encoder = Memory1::new(&Field::new(16, 0x19)?, [2, 5, 11].map(Symbol))?;
//! let spectrum = spectrum(&encoder, &Constellation::qam(16)?, SpectrumOptions::default(), Effort::new(1))?;
//! assert_eq!(spectrum.terms[0].squared_distance, 4.0);
//! assert!(spectrum.is_complete);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arp_search;
mod bhattacharyya;
mod code_search;
mod constituent;
mod convergence;
mod crossings;
mod distances;
mod effort;
mod error;
mod exit;
mod model;
mod pair_search;
mod partial_arp;
mod puncture;
mod ring_search;
mod spectrum;
mod spectrum_term;
mod transform;
mod uniform_interleaver;
mod union_bound;

pub use arp_search::{ArpDesign, ArpOptions, search_arp};
pub use code_search::{
    EncoderOptions, EncoderRanking, RankedEncoder, search_encoders, search_parities,
};
pub use convergence::{Convergence, ConvergenceOptions, search_generators};
pub use effort::Effort;
pub use error::DesignError;
pub use exit::{Bracket, Exit, ExitChart, ExitOptions, LdpcExit, Threshold};
pub use model::{Reach, TurboModel};
pub use puncture::{Exposure, MaskDesign, PunctureOptions, exposure, search_masks};
pub use ring_search::{RingCode, search_ring_codes};
pub use spectrum::{Spectrum, SpectrumOptions, spectrum};
pub use spectrum_term::SpectrumTerm;
pub use transform::{
    CycleEvent, SatDesign, SatOptions, Separation, TransformFamily, TransformScorer,
    search_transform_by_neighbours, search_transform_by_sat, separation,
};
pub use uniform_interleaver::uniform_interleaver_bound;
pub use union_bound::{Patterns, UnionBound, UnionOptions, UnionTerm, union_bound};
