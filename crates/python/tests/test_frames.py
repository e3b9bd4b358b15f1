import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nbtc

SCHEME = nbtc.Scheme("beidou-b2a")
MESSAGES = np.random.default_rng(1).integers(0, 2, (150, 288), np.uint8)
N0 = SCHEME.n0(3.0)
NOISE = np.random.default_rng(2).normal(0, np.sqrt(N0 / 2), (150, 576))
SAMPLES = SCHEME.modulate(MESSAGES).real + NOISE
LLRS = (4 * SAMPLES / N0).astype(np.float32)


def test_demapping_is_the_closed_form():
    assert np.isclose(N0, 2 / 10**0.3)
    assert np.allclose(SCHEME.demap(SAMPLES, N0 / 2), LLRS, atol=1e-3)
    with pytest.warns(match="real noise"):
        assert np.allclose(SCHEME.demap(SAMPLES + 0j, N0), LLRS, atol=1e-3)
    costs = SCHEME.demap(SAMPLES, N0 / 2, to="costs")
    assert np.allclose(costs[..., 32] - costs[..., 0], LLRS[:, ::6], atol=1e-3)


def test_each_kind_of_input_gives_the_messages():
    costs = SCHEME.demap(SAMPLES, N0 / 2, to="costs")
    for given in [
        {"llrs": LLRS},
        {"costs": costs},
        {"probabilities": np.exp(-costs.astype(float))},
        {"samples": SAMPLES, "noise_variance": N0 / 2},
        {"samples": 1j * SAMPLES, "noise_variance": N0, "gains": 1j},
        {"llrs": -LLRS, "polarity": "inverted"},
    ]:
        decoded = SCHEME.decode(**given)
        assert (decoded.message == MESSAGES).all(), list(given)
        assert (decoded.status == "verified").all() and decoded.ok.all()


def test_either_polarity_is_found_for_each_frame():
    is_inverted = np.arange(150) % 3 == 0
    decoded = SCHEME.decode(llrs=np.where(is_inverted[:, None], -LLRS, LLRS), polarity="either")
    assert (decoded.message == MESSAGES).all() and (decoded.inverted == is_inverted).all()


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        lambda it: it.astype(">f8"),
        lambda it: it.astype(np.float16),
        lambda it: np.round(it).astype(np.int8),
        lambda it: np.repeat(it, 2, axis=1)[:, ::2],
        lambda it: it.tolist(),
    ],
)
def test_any_dtype_order_or_stride_is_taken(convert):
    assert (SCHEME.decode(llrs=convert(LLRS)).message == MESSAGES).all()
    assert (SCHEME.encode(convert(MESSAGES)) == SCHEME.encode(MESSAGES)).all()


def test_an_array_that_fits_is_not_copied():
    llrs = np.tile(LLRS, (8, 1))
    tracemalloc.start()
    SCHEME.decode(llrs=llrs)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < llrs.nbytes / 4


def test_the_axes_of_a_batch_are_kept():
    for batch in [(), (0,), (1,), (2, 3)]:
        llrs = LLRS[: int(np.prod(batch))].reshape(*batch, 576)
        decoded = SCHEME.decode(llrs=llrs, soft="llrs")
        assert decoded.message.shape == (*batch, 288) and decoded.ok.shape == batch
        assert SCHEME.encode(decoded.message).shape == (*batch, 576)


def test_soft_output_agrees_with_the_decisions():
    assert ((SCHEME.decode(llrs=LLRS, soft="llrs").soft < 0) == MESSAGES).all()
    words = SCHEME.encode(MESSAGES).reshape(150, 96, 6) @ 2 ** np.arange(6)[::-1]
    assert (SCHEME.decode(llrs=LLRS, soft="costs").soft.argmin(-1) == words[:, :48]).all()
    assert (SCHEME.decode(llrs=LLRS, soft="codeword-costs").soft.argmin(-1) == words).all()


def test_threads_and_pickling_change_nothing():
    noisy = LLRS + 3 * NOISE[::-1]
    alone = SCHEME.decode(llrs=noisy, threads=1)
    assert 0 < alone.ok.sum() < 150
    copy = pickle.loads(pickle.dumps(SCHEME))
    assert (copy.name, copy.to_dict()) == (SCHEME.name, SCHEME.to_dict())
    assert pickle.loads(pickle.dumps(SCHEME.parity_check())).field == nbtc.Field(64, 0x43)
    with ThreadPoolExecutor(3) as pool:
        for other in pool.map(lambda it: it.decode(llrs=noisy), [SCHEME, SCHEME, copy]):
            assert (other.message == alone.message).all() and (other.ok == alone.ok).all()


def with_value(array, value):
    changed = array.astype(float)
    changed[140, 7] = value
    return changed


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SCHEME.decode(llrs=with_value(LLRS, np.nan)), "frame 140, position 7: found NaN"),
        (lambda: SCHEME.decode(llrs=LLRS.T), r"shape \(576, 150\)"),
        (lambda: SCHEME.decode(llrs=LLRS.ravel()), "must have"),
        (lambda: SCHEME.decode(llrs=LLRS + 0j), "real numbers"),
        (lambda: SCHEME.decode(llrs=LLRS > 0), "dtype bool"),
        (lambda: SCHEME.decode(), "give one of"),
        (lambda: SCHEME.decode(llrs=1 - 2 * SCHEME.encode(MESSAGES)), "wraps"),
        (lambda: SCHEME.decode(samples=SAMPLES), "noise_variance"),
        (lambda: SCHEME.decode(llrs=LLRS, gains=1), "only to samples"),
        (lambda: SCHEME.decode(llrs=LLRS, threads=0), "threads"),
        (lambda: SCHEME.decode(probabilities=-np.ones((96, 64))), "not negative"),
        (lambda: SCHEME.encode(with_value(MESSAGES, 256)), r"\(140, 7\): found 256"),
        (lambda: SCHEME.encode(with_value(MESSAGES, 0.5)), "a bit is 0 or 1"),
        (lambda: SCHEME.encode(with_value(MESSAGES, np.nan)), "found nan"),
        (lambda: nbtc.Scheme("beidou-b2c"), "beidou-b2"),
        (lambda: nbtc.Scheme("beidou-b2a", {"decoder.iteration": 3}), "iterations"),
    ],
)
def test_bad_input_is_a_value_error(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_file_a_text_and_a_dictionary_give_one_scheme(tmp_path):
    scheme = nbtc.Scheme("nb-turbo", {"code.bits": np.int64(64), "code.coded_bits": 192})
    (tmp_path / "a.toml").write_text(scheme.to_toml())
    others = [nbtc.Scheme(tmp_path / "a.toml"), nbtc.Scheme(scheme.to_dict()), nbtc.Scheme(scheme)]
    for other in [*others, nbtc.Scheme.from_toml(scheme.to_toml())]:
        assert other.to_dict() == scheme.to_dict()
