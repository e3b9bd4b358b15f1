use std::fmt;

use nbtc_gf::{Field, Symbol};

use crate::trellis::private::Sealed;
use crate::{Alphabets, Branch, Trellis, TrellisError};

/// The recursive systematic encoder S' = s + a1 S, p = a2 S' + a3 S over GF(q).
#[derive(Clone, PartialEq, Eq)]
pub struct Memory1 {
    field: Field,
    coefficients: [Symbol; 3],
    /// The products of each symbol with a1, a2 and a3.
    products: Vec<[Symbol; 3]>,
}

impl Memory1 {
    /// The encoder with `[a1, a2, a3]`, over GF(4) to GF(256). With a3 = 0 it is an accumulator.
    pub fn new(field: Field, coefficients: [Symbol; 3]) -> Result<Self, TrellisError> {
        if !(4..=256).contains(&field.order()) {
            return Err(TrellisError::Order { order: field.order() });
        }
        for coefficient in coefficients {
            field.check(coefficient).map_err(TrellisError::Coefficient)?;
        }
        let [a1, a2, a3] = coefficients;
        if a1 == Symbol::ZERO {
            let effect = "the encoder is not recursive";
            return Err(TrellisError::ZeroCoefficient { name: "a1", effect });
        }
        if a2 == Symbol::ZERO {
            let effect = "the parity ignores the input";
            return Err(TrellisError::ZeroCoefficient { name: "a2", effect });
        }
        if a3 == field.mul(a1, a2) {
            return Err(TrellisError::ParityRepeatsInput { a3 });
        }
        let products = field.elements().map(|x| coefficients.map(|a| field.mul(a, x))).collect();
        Ok(Self { field, coefficients, products })
    }

    /// The field of its symbols.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// `[a1, a2, a3]`.
    pub fn coefficients(&self) -> [Symbol; 3] {
        self.coefficients
    }

    /// Whether a3 = 0, so that the parity depends on the next state alone.
    pub fn is_accumulator(&self) -> bool {
        self.coefficients[2] == Symbol::ZERO
    }
}

impl fmt::Debug for Memory1 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Memory1({:?}, {:?})", self.field, self.coefficients.map(|a| a.0))
    }
}

impl Sealed for Memory1 {}

impl Trellis for Memory1 {
    fn alphabets(&self) -> Alphabets {
        let order = self.field.order();
        let fingerprint = self
            .coefficients
            .iter()
            .fold(self.field.polynomial().into(), |bits, a| bits << 8 | u64::from(a.0));
        Alphabets { inputs: order, states: order, parities: order, parity_count: 1, fingerprint }
    }

    fn memory(&self) -> usize {
        1
    }

    #[inline]
    fn branch(&self, state: Symbol, input: Symbol) -> Branch {
        let mask = self.products.len() - 1;
        let input = Symbol(input.0 & mask as u16);
        let [a1_state, _, a3_state] = self.products[state.index() & mask];
        let next = input + a1_state;
        Branch { input, next, parity: self.products[next.index()][1] + a3_state }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;
    use crate::strategies::memory1;

    #[test]
    fn degenerate_coefficients_are_refused() {
        let field = Field::new(16, 0x19).unwrap();
        let build = |coefficients: [u16; 3]| Memory1::new(field.clone(), coefficients.map(Symbol));
        for (coefficients, cause) in [
            ([0, 1, 1], "a1 is 0"),
            ([2, 0, 1], "a2 is 0"),
            ([2, 3, 6], "repeats"),
            ([2, 16, 0], "16 is not"),
        ] {
            let error = build(coefficients).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
        // Klaimi 2018 asks for a2 + a3 != 0, which is not the condition.
        assert!(build([2, 5, 5]).is_ok());
    }

    proptest! {
        #[test]
        fn every_input_and_parity_label_one_branch(encoder in memory1(2..=5)) {
            let symbols = encoder.field().elements();
            let branches = symbols.clone().flat_map(|state| symbols.clone().map(move |s| (state, s)));
            let labels: HashSet<_> = branches.map(|(state, s)| (s, encoder.branch(state, s).parity)).collect();
            prop_assert_eq!(labels.len(), encoder.field().order().pow(2));
        }
    }
}
