use nbtc_codec::{Cost, Quantizer, SoftFormat};
use nbtc_kernels::Element;

/// The numbers with which a min-sum [`Siso`](crate::Siso) computes.
///
/// After each step the SISO subtracts a row's least cost, then limits the row to its ceiling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arithmetic<C> {
    format: SoftFormat,
    state_ceiling: C,
    extrinsic_ceiling: C,
}

impl Arithmetic<f32> {
    /// Single precision, in nats.
    pub fn f32() -> Self {
        Self {
            format: SoftFormat::Costs,
            state_ceiling: f32::CEILING,
            extrinsic_ceiling: f32::CEILING,
        }
    }
}

impl Arithmetic<u8> {
    /// Bytes at 8 steps a nat, with saturating sums.
    pub fn u8() -> Self {
        let format = SoftFormat::QuantizedCosts(Quantizer::new(8, 8.0).expect("both are in range"));
        Self { format, state_ceiling: u8::MAX, extrinsic_ceiling: u8::MAX }
    }
}

impl<C: Cost> Arithmetic<C> {
    /// The form of the channel's costs.
    pub fn soft_format(self) -> SoftFormat {
        self.format
    }

    /// The largest state metric.
    pub fn state_ceiling(self) -> C {
        self.state_ceiling
    }

    /// The largest extrinsic cost, before scaling.
    pub fn extrinsic_ceiling(self) -> C {
        self.extrinsic_ceiling
    }
}
