//! The rows of the benchmark.

/// A preset, its overrides, and the Eb/N0 of its frames.
pub(super) type Case = (&'static str, &'static [&'static str], f64);

/// Runs every iteration. It is the usual case, so a row's name leaves it out.
pub(super) const FULL: &str = "decoder.stop=none";
const SYNDROME: &str = "decoder.stop=syndrome";
const F32: &str = "decoder.arithmetic=f32";
const MAP: &str = "decoder.algorithm=map";
const MIN_SUM: &str = "decoder.algorithm=min-sum";
const EIGHT: &str = "decoder.iterations=8";
const TEN: &str = "decoder.iterations=10";

/// What the `pccc` crate computes: Max-Log-MAP without scaling.
pub(super) const LTE: Case = ("lte-turbo", &[FULL, "decoder.iterations=6", "decoder.scale=1"], 0.7);
/// The `ldpc-toolbox` crate always tests the syndrome. At 0 dB no frame passes, so both run every iteration.
pub(super) const NR_LDPC: Case =
    ("nr-ldpc", &[SYNDROME, TEN, "decoder.algorithm=belief-propagation"], 0.0);

pub(super) const CASES: &[Case] = &[
    ("klaimi-2018", &[FULL, F32], 3.2),
    ("klaimi-2018", &[FULL], 3.2),
    ("klaimi-2018", &[FULL, "code.coefficients=[31,5,18]"], 3.8),
    ("klaimi-2018", &[FULL, "decoder.arithmetic=fixed"], 3.2),
    ("klaimi-2018", &[FULL, MAP], 3.2),
    ("klaimi-2018", &[FULL, MAP, "decoder.form=dense"], 3.2),
    ("klaimi-2018-c1", &[FULL], 3.4),
    ("klaimi-2018-c2", &[FULL], 3.4),
    ("klaimi-2018-c2", &[FULL, "decoder.outside=nothing"], 3.4),
    ("klaimi-2018-c3", &[FULL], 3.4),
    ("klaimi-2018-c3", &[FULL, "decoder.outside=nothing", "decoder.miss_depth=4"], 3.4),
    ("nb-turbo", &[FULL], 6.0),
    ("wilking-2023-c1", &[FULL, F32], 2.5),
    ("wilking-2023-c1", &[FULL], 2.5),
    ("balta-2013", &[FULL, EIGHT, F32], 1.4),
    ("balta-2013", &[FULL, EIGHT], 1.4),
    ("balta-2013", &[FULL, EIGHT, MAP], 1.4),
    ("beidou-b1c-sf2", &[SYNDROME], 1.5),
    ("beidou-b1c-sf2", &[SYNDROME, MIN_SUM], 1.5),
    ("beidou-b1c-sf2", &[SYNDROME, "decoder.algorithm=min-max"], 1.5),
    ("beidou-b1c-sf2", &[SYNDROME, "decoder.algorithm=ems"], 1.5),
    ("mostari-2019-serial", &[FULL], 6.0),
    ("mostari-2019-single", &[FULL, EIGHT, MIN_SUM], 6.0),
    ("mostari-2019-single", &[FULL, EIGHT], 6.0),
    (
        "mostari-2019-single",
        &[FULL, EIGHT, "code.matrix.columns=15360", "code.matrix.rows=10240"],
        6.0,
    ),
    ("klaimi-2018-binary-16", &[FULL], 4.0),
    ("dvb-rcs2", &[FULL], 1.4),
    ("nr-polar", &[], 2.0),
    ("nr-polar", &["decoder.list_size=32"], 2.0),
    ("nr-ldpc", &[SYNDROME, TEN], 0.0),
    NR_LDPC,
    ("lte-turbo", &[FULL, "decoder.iterations=6", "decoder.scale=1", F32], 0.7),
    LTE,
];
