import json
import math
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import nbtc

UNCODED = nbtc.Scheme({"code": {"kind": "uncoded", "bits": 100}})


def program(*arguments):
    command = [Path(sys.executable).with_name("nbtc"), *arguments, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def counts(points):
    return [(it["frames"], it["frame_errors"], it["bit_errors"]) for it in points]


def test_the_counts_are_the_programs_and_it_continues_the_file(tmp_path):
    result = nbtc.simulate("beidou-b2a", ebn0=[1.0, 1.5], errors=30, seed=5)
    line = ["sim", "beidou-b2a", "--ebn0=1,1.5", "--seed=5"]
    assert counts(result.data["points"]) == counts(program(*line, "--errors=30")["points"])
    for name in ["a.json", "a.csv", "a.txt"]:
        result.save(tmp_path / name)
        assert (nbtc.load(tmp_path / name).frames == result.frames).all()
    continued = program(*line, "--errors=40", f"--out={tmp_path / 'a.json'}")
    assert counts(continued["points"]) == counts(program(*line, "--errors=40")["points"])
    assert result.scheme().to_dict() == nbtc.Scheme("beidou-b2a").to_dict()


def test_a_floor_is_the_programs(tmp_path):
    found = nbtc.floor("beidou-b1c-sf3", 4, waterfall_frames=100, checkpoint=tmp_path / "f.json")
    theirs = program("floor", "beidou-b1c-sf3", "--ebn0=4", "--waterfall-frames=100")
    assert found.fer[0] == theirs["points"][0]["fer"] == nbtc.load(tmp_path / "f.json").fer[0]
    with pytest.warns(match="time ran out"):
        nbtc.floor("beidou-b1c-sf3", 5, max_time=1e-6, checkpoint=tmp_path / "f.json")


def test_ctrl_c_ends_a_run_and_keeps_its_checkpoint(tmp_path):
    def interrupt(_done, _text):
        signal.raise_signal(signal.SIGINT)

    run = {"scheme": UNCODED, "ebn0": 9, "errors": 1e15}
    with pytest.raises(KeyboardInterrupt):
        nbtc.simulate(**run, max_frames=1e15, checkpoint=tmp_path / "a.json", progress=interrupt)
    frames = nbtc.load(tmp_path / "a.json").frames[0] + 1000
    continued = nbtc.simulate(**run, max_frames=frames, checkpoint=tmp_path / "a.json")
    assert continued.bit_errors == nbtc.simulate(**run, max_frames=frames).bit_errors


def gaussians(rng, shape, variance):
    return rng.normal(0, math.sqrt(variance / 2), (*shape, 2)) @ [1, 1j]


def fading(points, n0, rng):
    assert points.ndim == 2 and len(points) > 1
    gains = gaussians(rng, points.shape, 1)
    return gains * points + gaussians(rng, points.shape, n0), gains


def test_a_channel_in_python_matches_its_closed_form_on_any_threads():
    run = {"scheme": UNCODED, "ebn0": 10, "errors": 1e9, "max_frames": 3000, "channel": fading}
    result = nbtc.simulate(**run, threads=1)
    expected = (1 - math.sqrt(10 / 11)) / 2
    assert abs(result.ber[0] - expected) < 4 * math.sqrt(expected / 300_000)
    assert result.bit_errors == nbtc.simulate(**run, threads=3).bit_errors
    assert result.bit_errors != nbtc.simulate(**run, seed=2).bit_errors


def test_a_channels_fault_is_raised_and_counts_nothing(tmp_path):
    def divides(points, n0, rng):
        return points * (1 / (len(points) < 256))

    with pytest.raises(ZeroDivisionError):
        nbtc.simulate(UNCODED, 5, channel=divides, checkpoint=tmp_path / "a.json")
    assert not (tmp_path / "a.json").exists() or not len(nbtc.load(tmp_path / "a.json"))
    with pytest.raises(ValueError, match="shape"):
        nbtc.simulate(UNCODED, 5, channel=lambda points, n0, rng: points[0])
    with pytest.raises(ValueError, match="NaN"):
        nbtc.simulate(UNCODED, 5, channel=lambda points, n0, rng: points * np.nan)
    with pytest.raises(ValueError, match="channel.kind"):
        nbtc.simulate(nbtc.Scheme("beidou-b2a", {"channel.kind": "rayleigh"}), 5, channel=fading)


def test_a_checkpoint_tells_two_channels_of_one_name_apart(tmp_path):
    run = {"scheme": UNCODED, "ebn0": 5, "max_frames": 10, "checkpoint": tmp_path / "a.json"}
    for _ in range(2):
        result = nbtc.simulate(**run, channel=lambda points, n0, rng: -points)
    assert result.fer[0] == 1 and result.scheme().to_dict() == UNCODED.to_dict()
    with pytest.raises(ValueError, match="another file"):
        nbtc.simulate(**run, channel=lambda points, n0, rng: points)


def test_a_result_is_a_table_and_a_curve():
    result = nbtc.simulate(UNCODED, [4, 6, 20], errors=50, max_frames=1000)
    assert result.to_pandas()["frame_errors"].tolist() == [50, 50, 0]
    axes = result.plot(Figure().subplots())
    assert axes.lines[0].get_ydata().tolist() == result.fer[:2].tolist()
    assert axes.get_yscale() == "log"


def test_a_design_tool_gives_findings_and_a_scheme():
    base = nbtc.Scheme("nb-turbo", {"code.bits": 64, "code.coded_bits": 192})
    findings, scheme = nbtc.design("interleaver", base, max_time=5)
    assert findings["tool"] == "interleaver" and scheme.message_bits == 64
    with pytest.raises(ValueError, match="turbo"):
        nbtc.design("interleaver", "beidou-b2a")


def test_a_bound_and_its_inverse_agree():
    scheme = nbtc.Scheme("beidou-b2a")
    assert np.isclose(scheme.bound_fer([scheme.bound_ebn0(1e-3)])[0], 1e-3, rtol=1e-2)


def test_a_discrete_channel_is_shown_against_its_probability():
    scheme = nbtc.Scheme(UNCODED, {"channel.kind": "symmetric"})
    result = nbtc.simulate(scheme, probability=[0.001, 0.01], errors=10)
    assert "channel_probability 0.001" in repr(result)
    axes = result.plot(Figure().subplots())
    assert sorted(axes.lines[0].get_xdata()) == [0.001, 0.01]


def test_a_stored_study_loads_as_its_runs():
    released = Path(__file__).parents[2] / "cli/tests/released/2"
    runs = nbtc.load(released / "study.csv")
    assert [run.data["varied"] for run in runs] == [{"decoder.iterations": it} for it in (2, 8)]
    again = nbtc.simulate(runs[1].scheme(), ebn0=runs[1].ebn0_db, seed=7, max_frames=40)
    assert counts(again.data["points"]) == counts(runs[1].data["points"])
