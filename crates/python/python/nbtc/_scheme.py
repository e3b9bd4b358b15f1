"""A scheme, and batches of frames through it."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import batch_shape, flat, limit, numbers, signed, symbols
from ._matrix import Field, ParityCheck, describe_code

Overrides = Mapping[str, Any]


def presets() -> dict[str, str]:
    """Each preset's name and summary."""
    return dict(_native.presets())


def to_json(value: Any) -> str:
    """NumPy's values become lists and numbers, and paths and fractions become text."""
    return json.dumps(
        value, allow_nan=False, default=lambda it: it.tolist() if hasattr(it, "tolist") else str(it)
    )


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Scheme.decode` found. Each array starts with the axes of the batch."""

    message: NDArray[np.uint8]
    """The bits of each message, also of one that failed."""
    ok: NDArray[np.bool_]
    """Whether the status is any but "failed"."""
    status: NDArray[np.str_]
    """One of "verified", "converged", "rescued" and "failed"."""
    iterations: NDArray[np.uint32]
    inverted: NDArray[np.bool_]
    """Whether the frame was found to be inverted."""
    soft: NDArray[np.float32] | None
    """The soft output that was asked for."""


class Scheme:
    """A code with its constellation, channel and decoder.

    `source` is a preset's name, the path of a TOML file, a dictionary of its sections, or another
    scheme with all its defaults spelt out.

    >>> scheme = Scheme("nb-ldpc", {"code.bits": 96, "code.coded_bits": 192})
    >>> scheme.encode(np.zeros((5, 96), np.uint8)).shape
    (5, 192)
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any] | Scheme,
        overrides: Overrides | None = None,
    ) -> None:
        if isinstance(source, Scheme):
            self._build("toml", source.to_toml(), source.name, overrides)
        elif isinstance(source, Mapping):
            self._build("json", to_json(dict(source)), "scheme", overrides)
        else:
            self._build("source", os.fspath(source), "", overrides)

    def _build(self, form: str, source: str, name: str, overrides: Overrides | None) -> None:
        values = [(key, to_json(value)) for key, value in (overrides or {}).items()]
        self._native = _native.Scheme(form, source, name, values)
        self._sizes = self._native.sizes()
        for warning in self._native.warnings():
            warnings.warn(warning, stacklevel=3)

    @classmethod
    def from_toml(
        cls, text: str, overrides: Overrides | None = None, *, name: str = "scheme"
    ) -> Scheme:
        """The scheme that a text of TOML describes."""
        scheme = cls.__new__(cls)
        scheme._build("toml", text, name, overrides)
        return scheme

    @classmethod
    def from_matrix(
        cls, matrix: Any, overrides: Overrides | None = None, *, field: Field | int | None = None
    ) -> Scheme:
        """The LDPC code of a parity-check matrix: a NumPy, SciPy or galois array of symbols.

        A galois array has its own field. Another is binary, unless `field` is a `Field`, or an
        order for the usual polynomial.

        >>> Scheme.from_matrix([[1, 2, 3, 0], [0, 1, 1, 2]], field=4).message_bits
        4
        """
        return cls({"code": describe_code(matrix, field)}, overrides)

    def __getstate__(self) -> tuple[str, str]:
        return self.name, self.to_toml()

    def __setstate__(self, state: tuple[str, str]) -> None:
        self._build("toml", state[1], state[0], None)

    def __repr__(self) -> str:
        return f"<nbtc.Scheme {self.name}: {self.message_bits} bits in {self.coded_bits}>"

    def __str__(self) -> str:
        return self._native.summary()

    @property
    def name(self) -> str:
        """Its preset or file, and its overrides."""
        return self._native.name()

    @property
    def message_bits(self) -> int:
        return self._sizes[0]

    @property
    def coded_bits(self) -> int:
        """The bits that are sent, with any that fill the last point."""
        return self._sizes[1]

    @property
    def symbol_bits(self) -> int:
        """The m of a code over GF(2^m)."""
        return self._sizes[2]

    @property
    def sent_points(self) -> int:
        """The constellation points that are sent for a frame."""
        return self._sizes[3]

    @property
    def constellation(self) -> NDArray[np.complex64]:
        """The point of each label."""
        return np.array([complex(*point) for point in self._native.constellation()], np.complex64)

    def to_toml(self) -> str:
        """The description with every default spelt out, as a file for the program."""
        return self._native.to_toml()

    def to_dict(self) -> dict[str, Any]:
        """The same description as a dictionary."""
        return dict(json.loads(self._native.to_json()))

    def parity_check(self) -> ParityCheck:
        """The matrix of an LDPC code, with a column for each symbol, whether it is sent or not."""
        return ParityCheck(self._native)

    def n0(self, ebn0: float) -> float:
        """N0 at an Eb/N0 in dB. Complex noise has this variance, and real noise has half of it."""
        return self._native.n0(ebn0)

    def bound_fer(self, ebn0: ArrayLike, kind: str = "normal") -> NDArray[np.float64]:
        """A limit on the frame error rate of any code of this size, at each Eb/N0 in dB."""
        ebn0 = numbers("ebn0", ebn0)
        return np.reshape(self._native.bound_fer(kind, flat(ebn0, float).tolist()), ebn0.shape)

    def bound_ebn0(self, fer: float, kind: str = "normal") -> float:
        """The Eb/N0 in dB at which that limit has this frame error rate.

        >>> round(Scheme("beidou-b2a").bound_ebn0(1e-3, "capacity"), 2)
        0.19
        """
        return self._native.bound_ebn0(kind, fer)

    def encode(self, messages: ArrayLike, *, threads: int | None = None) -> NDArray[np.uint8]:
        """The bits that are sent: (frames, message_bits) gives (frames, coded_bits)."""
        bits, batch = self._messages(messages)
        sent = _native.encode(self._native, bits, limit("threads", threads))
        return sent.reshape(*batch, self.coded_bits)

    def modulate(self, messages: ArrayLike, *, threads: int | None = None) -> NDArray[np.complex64]:
        """Encodes messages, and gives the points that are sent, as (frames, sent_points)."""
        bits, batch = self._messages(messages)
        sent = _native.modulate(self._native, bits, limit("threads", threads))
        return sent.reshape(*batch, self.sent_points)

    def demap(
        self,
        samples: ArrayLike,
        noise_variance: float,
        *,
        gains: ArrayLike | None = None,
        to: Literal["llrs", "costs"] = "llrs",
        threads: int | None = None,
    ) -> NDArray[np.float32]:
        """The LLRs or the costs of samples. All are as `decode` takes them."""
        if to not in ("llrs", "costs"):
            raise ValueError("to must be 'llrs' or 'costs'")
        received, batch = self._samples(samples, noise_variance, gains)
        values = _native.demap(self._native, received, to == "costs", limit("threads", threads))
        return values.reshape(*batch, *self._frame(to == "costs"))

    def decode(
        self,
        *,
        llrs: ArrayLike | None = None,
        costs: ArrayLike | None = None,
        probabilities: ArrayLike | None = None,
        samples: ArrayLike | None = None,
        noise_variance: float | None = None,
        gains: ArrayLike | None = None,
        polarity: Literal["normal", "inverted", "either"] = "normal",
        soft: Literal["llrs", "costs", "codeword-costs"] | None = None,
        threads: int | None = None,
    ) -> Decoded:
        """Decodes a batch of frames from one of four kinds of input.

        - `llrs` has ln(P(0) / P(1)) in the shape (frames, coded_bits).
        - `costs` has -ln P, and `probabilities` has P, in the shape (frames, symbols, q).
        - `samples` has y = h x + n in the shape (frames, sent_points), and `gains` has any h.
          `noise_variance` is that of n: N0 for complex samples, and N0 / 2 for real ones.

        `soft` asks for the LLRs of the message, the costs of its symbols, or the costs of each
        symbol of the whole codeword.
        """
        if sum(it is not None for it in (llrs, costs, probabilities, samples)) != 1:
            raise ValueError("give one of llrs, costs, probabilities and samples")
        if (samples is None) != (noise_variance is None) or (samples is None and gains is not None):
            raise ValueError("samples need noise_variance, and it and gains apply only to samples")
        received: Any
        if samples is not None and noise_variance is not None:
            received, batch = self._samples(samples, noise_variance, gains)
        elif llrs is not None:
            received, batch = self._soft("llrs", signed("llrs", llrs, "iuf"))
        elif costs is not None:
            received, batch = self._soft("costs", numbers("costs", costs, "iuf"))
        elif probabilities is not None:
            received, batch = self._soft("probabilities", _costs_of(probabilities))

        message, values, statuses, iterations, other_sign = _native.decode(
            self._native, received, polarity, soft, limit("threads", threads)
        )
        status = np.array(statuses, str).reshape(batch)
        row = () if soft == "llrs" else (2**self.symbol_bits,)
        return Decoded(
            message=message.reshape(*batch, self.message_bits),
            ok=status != "failed",
            status=status,
            iterations=np.array(iterations, np.uint32).reshape(batch),
            inverted=np.array(other_sign, bool).reshape(batch) != (polarity == "inverted"),
            soft=values.reshape(*batch, -1 if values.size else 0, *row) if soft else None,
        )

    def _check_real(self, samples: NDArray[Any]) -> None:
        if samples.dtype.kind != "c" and self.constellation.imag.any():
            raise ValueError("the samples are real, but the constellation needs I and Q")

    def _frame(self, has_rows: bool) -> tuple[int, ...]:
        rows = (-(-self.coded_bits // self.symbol_bits), 2**self.symbol_bits)
        return rows if has_rows else (self.coded_bits,)

    def _messages(self, messages: ArrayLike) -> tuple[NDArray[np.uint8], tuple[int, ...]]:
        bits = symbols("messages", messages, 2)
        return flat(bits, np.uint8), batch_shape("messages", bits, (self.message_bits,))

    def _soft(self, name: str, values: NDArray[Any]) -> tuple[Any, tuple[int, ...]]:
        batch = batch_shape(name, values, self._frame(name != "llrs"))
        with np.errstate(over="ignore"):
            return (flat(values, np.float32), name != "llrs"), batch

    def _samples(
        self, samples: ArrayLike, noise_variance: float, gains: ArrayLike | None
    ) -> tuple[Any, tuple[int, ...]]:
        samples = signed("samples", samples, "iufc")
        batch, is_real = (
            batch_shape("samples", samples, (self.sent_points,)),
            samples.dtype.kind != "c",
        )
        self._check_real(samples)
        if not is_real and not self.constellation.imag.any() and samples.size:
            # One frame is enough to tell, and noiseless points are not in doubt.
            first = samples.reshape(-1, self.sent_points)[0]
            if not first.imag.any() and not np.isin(first, self.constellation).all():
                advice = "noise_variance is read as N0: for N0 / 2, pass samples.real"
                warnings.warn(f"the samples are complex with real noise, so {advice}", stacklevel=3)
        n0 = 2 * float(noise_variance) if is_real else float(noise_variance)
        return (flat(samples, np.complex64), flat_gains(gains, samples), n0), batch


def flat_gains(gains: ArrayLike | None, samples: NDArray[Any]) -> NDArray[np.complex64]:
    """A gain for each sample, or none."""
    if gains is None:
        return np.empty(0, np.complex64)
    return flat(np.broadcast_to(numbers("gains", gains, "iufc"), samples.shape), np.complex64)


def _costs_of(probabilities: ArrayLike) -> NDArray[Any]:
    probabilities = numbers("probabilities", probabilities)
    if not (np.isfinite(probabilities) & (probabilities >= 0)).all():
        raise ValueError("a probability must be a number, and not negative")
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(probabilities, dtype=np.float64))
