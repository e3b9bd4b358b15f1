import doctest
import re
from pathlib import Path

import matplotlib
import pytest

import nbtc
from nbtc import _design, _matrix, _runs, _scheme

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/recipes.md"])
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})


@pytest.mark.parametrize("module", [nbtc, _design, _matrix, _runs, _scheme])
def test_the_examples_of_the_docstrings_hold(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
