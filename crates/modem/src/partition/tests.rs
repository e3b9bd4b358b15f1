use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, Layout, Observer, SoftFormat, SoftFrames,
    Status, Symbol, Uncoded,
};
use num_complex::Complex32;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Channel, ChannelKind, Constellation, ModemError, Noise, Received};

const CHANNELS: [ChannelKind; 2] = [ChannelKind::Awgn, ChannelKind::Rayleigh];

/// An even grid, written from the definition and sharing nothing with [`Partition`].
#[derive(Clone, Copy, Debug)]
struct Grid {
    axes: usize,
    level_bits: usize,
    coded_bits: usize,
}

impl Grid {
    fn partition(self) -> Partition {
        let make = if self.axes == 1 { Constellation::pam } else { Constellation::qam };
        Partition::new(&make(1 << (self.axes * self.level_bits)).unwrap(), self.coded_bits).unwrap()
    }

    fn levels(self) -> usize {
        1 << self.level_bits
    }

    fn level(self, number: usize) -> f64 {
        let levels = self.levels() as f64;
        let energy = self.axes as f64 * (levels * levels - 1.0) / 3.0;
        (levels - 1.0 - 2.0 * number as f64) / energy.sqrt()
    }

    /// The uncoded bits of a level, and its coded bits.
    fn bits(self, number: usize) -> [Vec<bool>; 2] {
        let gray = |value: usize, width: usize| {
            Vec::from_iter((0..width).rev().map(|bit| (value >> bit ^ value >> (bit + 1)) & 1 == 1))
        };
        let cosets = 1 << self.coded_bits;
        let high_bits = self.level_bits - self.coded_bits;
        [gray(number / cosets, high_bits), gray(number % cosets, self.coded_bits)]
    }

    /// -ln p(y | level) on one axis, but for a constant.
    fn cost(self, received: &Received, axis: usize, number: usize) -> f64 {
        let point = axis / self.axes;
        let gain = received.gains.get(point).copied().unwrap_or(Complex32::ONE);
        let equalised = received.samples[point] / gain;
        let offset = f64::from([equalised.re, equalised.im][axis % self.axes]) - self.level(number);
        f64::from(gain.norm_sqr()) * offset * offset / received.noise.n0()
    }
}

fn grid() -> impl Strategy<Value = Grid> {
    (1..=2usize, 1..=4usize, 0..12usize).prop_map(|(axes, level_bits, draw)| Grid {
        axes,
        level_bits,
        coded_bits: 1 + draw % level_bits,
    })
}

fn bits_of(symbols: &[Symbol], width: usize) -> Vec<bool> {
    symbols.iter().flat_map(|it| (0..width).rev().map(move |bit| it.0 >> bit & 1 == 1)).collect()
}

/// An inner code that sends its message as it is, and whose decoder always knows that message.
#[derive(Clone)]
struct Oracle {
    sizes: Dimensions,
    message: Vec<Symbol>,
}

impl Encoder for Oracle {
    fn dimensions(&self) -> Dimensions {
        self.sizes
    }

    fn encode_into(&self, message: &[Symbol], codeword: &mut [Symbol]) -> Result<(), CodecError> {
        self.sizes.check_message(message)?;
        codeword.copy_from_slice(message);
        Ok(())
    }
}

impl Decoder for Oracle {
    fn dimensions(&self) -> Dimensions {
        self.sizes
    }

    fn soft_format(&self) -> SoftFormat {
        SoftFormat::Costs
    }

    fn decode_batch(
        &mut self,
        _: &SoftFrames,
        output: &mut [Decoded],
        _: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        let row = |it: Symbol| (0..self.sizes.alphabet()).map(move |x| f32::from(x != it.index()));
        for decoded in output {
            decoded.message.clone_from(&self.message);
            decoded.costs = Some(self.message.iter().copied().flat_map(row).collect());
            decoded.status = Status::Verified;
        }
        Ok(())
    }
}

/// A random message on its way.
struct Frame {
    inner: Oracle,
    code: PartitionedCode,
    message: Vec<Symbol>,
    points: Vec<Complex32>,
}

impl Frame {
    fn new(grid: Grid, symbol_bits: usize, bits: usize, rng: &mut ChaCha8Rng) -> Self {
        let sizes = Dimensions::new(symbol_bits, bits, bits.div_ceil(symbol_bits)).unwrap();
        let mut inner = Oracle { sizes, message: Vec::new() };
        let code =
            PartitionedCode::new(inner.clone(), &Layout::whole(sizes), grid.partition()).unwrap();
        let whole = code.dimensions();
        let draw = |_| Symbol(rng.random_range(0..1 << symbol_bits));
        let mut message = Vec::from_iter((0..whole.message_symbols()).map(draw));
        whole.trim_message(&mut message);
        inner.message.clone_from(&message);
        sizes.trim_message(&mut inner.message);
        let mut points = Vec::new();
        code.modem().modulate(&code.encode(&message).unwrap(), &mut points).unwrap();
        Self { inner, code, message, points }
    }

    fn send(&self, channel: ChannelKind, esn0_db: f64, rng: &mut ChaCha8Rng) -> Received {
        let mut received = Received::default();
        channel.transmit(&self.points, Noise::from_esn0_db(esn0_db).unwrap(), rng, &mut received);
        received
    }

    fn demap(&self, received: &Received) -> SoftFrames {
        let mut soft = SoftFrames::new(self.code.dimensions(), SoftFormat::Costs, 1);
        self.code.modem().demapper(SoftFormat::Costs).demap(received, &mut soft, 0).unwrap();
        soft
    }

    fn decode(&self, received: &Received) -> Decoded {
        self.code.wrap(self.inner.clone()).unwrap().decode(&self.demap(received)).unwrap()
    }

    /// The coded bits of every axis, with the zeros that fill the last point.
    fn coded_bits(&self, grid: Grid) -> Vec<bool> {
        let mut bits = bits_of(&self.inner.message, self.inner.sizes.symbol_bits());
        bits.resize(self.points.len() * grid.axes * grid.coded_bits, false);
        bits
    }
}

proptest! {
    #[test]
    fn each_axis_sends_the_level_of_its_bits(grid in grid(), width in 1..=10usize, bits in 1..40usize, seed: u64) {
        let frame = Frame::new(grid, width, bits, &mut ChaCha8Rng::seed_from_u64(seed));
        let mut uncoded = Vec::new();
        for (axis, coded) in frame.coded_bits(grid).chunks(grid.coded_bits).enumerate() {
            let point = frame.points[axis / grid.axes];
            let sent = f64::from([point.re, point.im][axis % grid.axes]);
            let number = (0..grid.levels()).find(|&it| (grid.level(it) - sent).abs() < 1e-5);
            let [high, low] = grid.bits(number.unwrap());
            prop_assert_eq!(low, coded);
            uncoded.extend(high);
        }
        let message_bits = frame.code.dimensions().message_bits();
        prop_assert_eq!(&bits_of(&frame.message, width)[bits..message_bits], uncoded);
    }

    #[test]
    fn a_symbols_cost_sums_over_all_levels(grid in grid(), width in 1..=9usize, symbols in 1..5usize, fades: bool, seed: u64) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let frame = Frame::new(grid, width, width * symbols, &mut rng);
        let received = frame.send(CHANNELS[usize::from(fades)], 12.0, &mut rng);
        let soft = frame.demap(&received);
        let labels = Vec::from_iter((0..grid.levels()).map(|number| grid.bits(number)[1].clone()));
        for (symbol, found) in soft.costs::<f32>(0)?.chunks(1 << width).take(symbols).enumerate() {
            let own = symbol * width..(symbol + 1) * width;
            let of_axis = |axis: usize, value: usize| {
                let agrees = |&number: &usize| (axis * grid.coded_bits..).zip(&labels[number]).all(|(at, &bit)| {
                    match at {
                        _ if own.contains(&at) => bit == (value >> (own.end - 1 - at) & 1 == 1),
                        _ => at < width * symbols || !bit,
                    }
                });
                let likelihood = |number| (-grid.cost(&received, axis, number)).exp();
                -(0..grid.levels()).filter(agrees).map(likelihood).sum::<f64>().ln()
            };
            let cost = |value| (0..frame.points.len() * grid.axes).map(|axis| of_axis(axis, value)).sum();
            let row: Vec<f64> = (0..1 << width).map(cost).collect();
            let least = row.iter().copied().fold(f64::MAX, f64::min);
            for (&found, expected) in found.iter().zip(row.iter().map(|it| it - least)) {
                prop_assert!((f64::from(found) - expected).abs() < 2e-3 + 1e-4 * expected, "{} for {}", found, expected);
            }
        }
    }

    #[test]
    fn the_nearest_level_of_each_coset_is_decided(grid in grid(), width in 1..=9usize, bits in 1..40usize, fades: bool, seed: u64) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let frame = Frame::new(grid, width, bits, &mut rng);
        let received = frame.send(CHANNELS[usize::from(fades)], 8.0, &mut rng);
        let mut expected = bits_of(&frame.message, width)[..bits].to_vec();
        for (axis, coded) in frame.coded_bits(grid).chunks(grid.coded_bits).enumerate() {
            let coset = (0..grid.levels()).filter(|&number| grid.bits(number)[1] == coded);
            let cost = |number: &usize| grid.cost(&received, axis, *number);
            let nearest = coset.min_by(|a, b| cost(a).total_cmp(&cost(b)));
            expected.extend(&grid.bits(nearest.unwrap())[0]);
        }
        expected.resize(expected.len().next_multiple_of(width), false);
        let decoded = frame.decode(&received);
        prop_assert_eq!(bits_of(&decoded.message, width), expected);

        let rows = decoded.costs.unwrap();
        prop_assert_eq!(rows.len(), decoded.message.len() << width);
        for (row, symbol) in rows.chunks(1 << width).zip(&decoded.message) {
            prop_assert!(row.iter().enumerate().all(|(x, &cost)| (cost == 0.0) == (x == symbol.index())));
        }
    }
}

#[test]
fn the_floor_agrees_with_monte_carlo() {
    const FRAMES: usize = 200_000;
    const POINTS: usize = 3;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut received = Received::default();
    for (axes, level_bits, coded_bits, esn0_db) in
        [(1, 3, 1, 12.0), (1, 4, 3, 2.0), (2, 3, 2, 7.0), (2, 4, 2, 15.0), (2, 2, 1, 5.0)]
    {
        let grid = Grid { axes, level_bits, coded_bits };
        let noise = Noise::from_esn0_db(esn0_db).unwrap();
        for channel in CHANNELS {
            let is_wrong = |_: &usize| {
                let sent: [usize; 2 * POINTS] =
                    std::array::from_fn(|_| rng.random_range(0..grid.levels()));
                let level = |point: usize, axis: usize| match axis < axes {
                    true => grid.level(sent[point * axes + axis]) as f32,
                    false => 0.0,
                };
                let points: [_; POINTS] =
                    std::array::from_fn(|at| Complex32::new(level(at, 0), level(at, 1)));
                channel.transmit(&points, noise, &mut rng, &mut received);
                sent[..POINTS * axes].iter().enumerate().any(|(axis, &number)| {
                    let cost = |number| grid.cost(&received, axis, number);
                    let first = number % (1 << coded_bits);
                    let mut coset = (first..grid.levels()).step_by(1 << coded_bits);
                    coset.any(|other| cost(other) < cost(number))
                })
            };
            let measured = (0..FRAMES).filter(is_wrong).count() as f64 / FRAMES as f64;
            let floor = grid.partition().uncoded_floor(POINTS, noise, channel);
            // A 99.99 % interval, which is within 5 % of each of these floors.
            let margin = 3.9 * (floor * (1.0 - floor) / FRAMES as f64).sqrt();
            assert!((measured - floor).abs() < margin, "{grid:?} {channel}: {measured} {floor}");
            assert!(margin < 0.05 * floor, "{grid:?} {channel}: {floor}");
        }
    }
}

#[test]
fn the_floor_falls_at_every_snr_and_is_zero_without_uncoded_bits() {
    let floor = |coded_bits, channel, db: i32| {
        let noise = Noise::from_esn0_db(db.into()).unwrap();
        Grid { axes: 2, level_bits: 4, coded_bits }.partition().uncoded_floor(1, noise, channel)
    };
    for channel in CHANNELS {
        let floors = Vec::from_iter((-20..=20).map(|step| floor(2, channel, 10 * step)));
        assert!(floors.is_sorted_by(|a, b| a >= b) && floors[40] >= 0.0, "{floors:?}");
        assert!((floors[0] - 15.0 / 16.0).abs() < 1e-6);
        assert_eq!(floor(4, channel, 0), 0.0);
    }
}

#[test]
fn uncoded_bits_are_never_verified_and_fail_when_in_doubt() {
    let grid = Grid { axes: 2, level_bits: 3, coded_bits: 2 };
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let frame = Frame::new(grid, 8, 64, &mut rng);
    let mut moved_by = |levels: f64, esn0_db: f64| {
        let mut received = frame.send(ChannelKind::Awgn, 200.0, &mut rng);
        received.noise = Noise::from_esn0_db(esn0_db).unwrap();
        let inward = -received.samples[5].re.signum();
        received.samples[5].re += inward * (levels * (grid.level(0) - grid.level(1))) as f32;
        let decoded = frame.decode(&received);
        (decoded.status, decoded.message == frame.message)
    };
    assert_eq!(moved_by(0.0, 17.0), (Status::Converged, true));
    assert_eq!(moved_by(1.5, 17.0), (Status::Converged, true));
    assert_eq!(moved_by(1.95, 17.0), (Status::Failed, true));
    assert_eq!(moved_by(2.05, 17.0), (Status::Failed, false));
    assert_eq!(moved_by(3.0, 30.0), (Status::Failed, false));

    let all_coded = Frame::new(Grid { coded_bits: 3, ..grid }, 8, 64, &mut rng);
    let received = all_coded.send(ChannelKind::Awgn, 0.0, &mut rng);
    assert_eq!(all_coded.decode(&received).status, Status::Verified);
}

#[test]
fn frames_that_are_not_from_samples_are_refused() {
    let inner = Uncoded::new(4, 2).unwrap();
    let partition = Grid { axes: 2, level_bits: 3, coded_bits: 2 }.partition();
    let code = PartitionedCode::new(inner, &inner.layout(), partition).unwrap();
    let mut decoder = code.wrap(inner).unwrap();
    let mut soft = decoder.soft_frames(1);
    let received = Received { samples: vec![Complex32::ONE; 2], ..Received::default() };
    code.modem().demapper(soft.format()).demap(&received, &mut soft, 0).unwrap();
    assert!(decoder.decode(&soft).is_ok());
    // What the demapper left must not outlast the rows that came with it.
    soft.set_llrs(0, &[1.0; 12]).unwrap();
    assert!(decoder.decode(&soft).unwrap_err().to_string().contains("decided from samples"));
    assert!(code.wrap(Uncoded::new(4, 3).unwrap()).is_err());
}

#[test]
fn any_labels_of_a_grid_give_one_partition_and_other_points_none() {
    let of = |constellation: Result<_, _>, bits| Partition::new(&constellation.unwrap(), bits);
    let gray = of(Constellation::qam(64), 2).unwrap();
    assert_eq!(of(Constellation::qam_3gpp(64), 2).unwrap(), gray);
    assert_eq!(of(Constellation::natural_qam(64), 2).unwrap(), gray);
    assert_eq!(of(Constellation::psk(8), 1), Err(ModemError::NotAGrid));
    for bits in [0, 4] {
        assert_eq!(of(Constellation::qam(64), bits), Err(ModemError::CodedBits { bits, most: 3 }));
    }
}
