//! Union bounds over differences. Two paths are confused with at most half the product of their
//! symbols' Bhattacharyya coefficients, and a difference has the mean of those over the symbols sent.
//! Taking each step's symbol as independent is exact on BPSK and 4-QAM.

use nbtc_modem::Constellation;

use crate::DesignError;

/// For each difference d of symbols with `order` values, the mean of exp(-|x - y|² / 4 N0) on AWGN,
/// where y is `shifted(x, d)`.
pub(crate) fn by_difference(
    order: usize,
    constellation: &Constellation,
    esn0_db: f64,
    shifted: impl Fn(usize, usize) -> usize,
) -> Result<Vec<f64>, DesignError> {
    let (symbol_bits, label_bits) = (order.ilog2() as usize, constellation.label_bits());
    if !symbol_bits.is_multiple_of(label_bits) {
        return Err(DesignError::SharedPoints { symbol_bits, label_bits });
    }
    let (points, scale) = (constellation.points(), libm::exp10(esn0_db / 10.0) / 4.0);
    let coefficient = |x: usize, y: usize| {
        let gaps = (0..symbol_bits).step_by(label_bits).map(|shift| {
            let [a, b] = [x, y].map(|symbol| points[symbol >> shift & (points.len() - 1)]);
            f64::from((a - b).norm_sqr())
        });
        libm::exp(-scale * gaps.sum::<f64>())
    };
    let mean = |d| (0..order).map(|x| coefficient(x, shifted(x, d))).sum::<f64>() / order as f64;
    Ok((0..order).map(mean).collect())
}
