//! A check over GF(2^m) is m binary checks on the bits of its symbols.

use crate::{Field, Symbol};

impl Field {
    /// How many words of two set bits, and how many of three, satisfy Σ `coefficients[i]` x_i = 0.
    /// The fewer, the better a code with this check bears the errors of single bits.
    ///
    /// ```
    /// use nbtc_gf::{Field, Symbol};
    ///
    /// let field = Field::new(64, 0x43)?;
    /// assert_eq!(field.light_words(&[1, 1].map(Symbol)), [6, 0]);
    /// # Ok::<(), nbtc_gf::FieldError>(())
    /// ```
    #[doc(hidden)]
    pub fn light_words(&self, coefficients: &[Symbol]) -> [usize; 2] {
        let bits = (0..self.symbol_bits()).map(|bit| Symbol(1 << bit));
        let of_bits = |&value| bits.clone().map(move |bit| self.mul(value, bit));
        let syndromes: Vec<Symbol> = coefficients.iter().flat_map(of_bits).collect();
        let (mut earlier, mut words) = (vec![0; self.order()], [0, 0]);
        for (index, &middle) in syndromes.iter().enumerate() {
            words[0] += earlier[middle.index()];
            let later = syndromes[index + 1..].iter();
            words[1] += later.map(|&last| earlier[(middle + last).index()]).sum::<usize>();
            earlier[middle.index()] += 1;
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::strategies::{field, symbols};

    proptest! {
        #[test]
        fn equal_an_enumeration(
            (field, set) in field(1..=4).prop_flat_map(|field| (Just(field.clone()), symbols(&field, 3))),
        ) {
            let (bits, mut expected) = (field.symbol_bits(), [0, 0]);
            for word in (0..1u16 << (3 * bits)).filter(|word| (2..=3).contains(&word.count_ones())) {
                let term = |i: usize| field.mul(set[i], Symbol((word >> (i * bits)) % (1 << bits)));
                expected[word.count_ones() as usize - 2] += usize::from(term(0) + term(1) == term(2));
            }
            prop_assert_eq!(field.light_words(&set), expected);
        }
    }
}
