"""The points of a simulation or a floor: as arrays, as a table and as a curve."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._scheme import Scheme

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_AXES = {
    "ebn0_db": "$E_b/N_0$ (dB)",
    "esn0_db": "$E_s/N_0$ (dB)",
    "channel_probability": "probability",
}
_RATES = {"fer": "frame error rate", "ber": "bit error rate"}


class _Points:
    """Each field of the points is an attribute, with an array of its values."""

    def __init__(self, name: str, text: str) -> None:
        self._text = text
        self.data: dict[str, Any] = json.loads(text)
        self.name: str = self.data.get("name", name)

    def __getattr__(self, field: str) -> NDArray[Any]:
        points = vars(self).get("data", {}).get("points", [])
        if not any(field in point for point in points):
            raise AttributeError(f"the points have no field {field!r}")
        values = [point.get(field) for point in points]
        if not isinstance(values[0], list):
            return np.array(values)
        return np.fromiter(values, object, len(values))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(field for it in self.data["points"][:1] for field in it)]

    def __len__(self) -> int:
        return len(self.data["points"])

    def __repr__(self) -> str:
        axis = self._axis()
        rows = (f"\n  {axis} {it[axis]:g}: fer {it['fer']:.2e}" for it in self.data["points"])
        return f"<nbtc.{type(self).__name__} of {self.name}{''.join(rows)}>"

    def to_pandas(self) -> pandas.DataFrame:
        """A table with a row for each point. It needs pandas."""
        import pandas

        return pandas.DataFrame(self.data["points"])

    def plot(
        self, axes: Axes | None = None, *, x: str | None = None, y: str = "fer", **style: Any
    ) -> Axes:
        """Draws the points that have errors, with their 95 % intervals. It needs matplotlib.

        `x` is "ebn0_db", "esn0_db" or "channel_probability", and `y` is "fer" or "ber".
        `style` goes to `errorbar`.
        """
        x = x or self._axis()
        if x not in _AXES or y not in _RATES:
            raise ValueError(f"x must be one of {list(_AXES)}, and y one of {list(_RATES)}")
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.gca()
        shown = self.fer > 0
        at, rate, low, high = (getattr(self, it)[shown] for it in (x, y, f"{y}_low", f"{y}_high"))
        axes.errorbar(at, rate, yerr=[rate - low, high - rate], **{**self._style(), **style})
        axes.set(yscale="log", xlabel=_AXES[x], ylabel=_RATES[y])
        axes.legend()
        return axes

    def _axis(self) -> str:
        return "channel_probability" if hasattr(self, "channel_probability") else "ebn0_db"

    def _style(self) -> dict[str, Any]:
        # matplotlib reads $ as mathematics, and leaves out a label that starts with _.
        label = self.name.replace("$", r"\$")
        return {"fmt": "o-", "label": f" {label}" if label.startswith("_") else label}


class Result(_Points):
    """What `simulate` counted.

    `ebn0_db`, `frames`, `frame_errors`, `fer`, `fer_low`, `fer_high`, `ber` and the other fields
    of a result file are arrays. `data` has the whole file.
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .json, .csv or .txt file, which the program can plot, merge and continue."""
        _native.save_results(self._text, os.fspath(path))

    def scheme(self) -> Scheme:
        """Builds the scheme that was simulated. A channel in Python becomes AWGN again."""
        description = dict(self.data["scheme"])
        if description.get("channel", {}).get("kind") == "python":
            del description["channel"]
        return Scheme(description)


class FloorResult(_Points):
    """What `floor` estimated.

    `ebn0_db`, `fer`, `fer_low`, `fer_high`, `effective_samples` and `doubts` are arrays.
    """

    @property
    def spectrum(self) -> list[dict[str, Any]]:
        """The nearest distances that were found."""
        return list(self.data["spectrum"])

    def _style(self) -> dict[str, Any]:
        label = f"{super()._style()['label']}: estimated floor"
        return {"fmt": "o--", "fillstyle": "none", "label": label}


def load(path: str | os.PathLike[str]) -> Result | FloorResult | list[Result]:
    """Reads the .json, .csv or .txt file of a simulation, or the .json file of a floor.

    The file of a study gives a list of its runs.
    """
    path = os.fspath(path)
    if floor := _native.load_floor(path) if path.lower().endswith(".json") else None:
        return FloorResult(*floor)
    texts, is_study = _native.load_results(path)
    runs = [Result("", text) for text in texts]
    return runs if is_study else runs[0]
