"""Proof bundles, and the checker that they carry."""

import csv
import json
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import BANK, COMMAND

import hullmark

COLUMNS = {"inputs": ["x1", "x2", "x3"], "outputs": ["y1", "y2"]}
BOUNDS = [{"column": "x2", "per": "x1", "min": 0.5, "max": 2}, {"column": "y2", "per": "y1", "min": 0.25}]
INPUT_PRICES, OUTPUT_PRICES = {"input_prices": ["p", "q", "p"]}, {"output_prices": {"y1": 3, "y2": "q"}}
MEASURES = {
    "radial": {},
    "output": {"orientation": "output"},
    "restricted": {"weight_restrictions": BOUNDS},
    "restricted output": {"orientation": "output", "weight_restrictions": BOUNDS},
    "directional": {"model": "directional"},
    "mean": {"model": "directional", "direction": "mean", "weight_restrictions": BOUNDS},
    "range": {"model": "directional", "direction": "range"},
    "weak": {"model": "directional", "direction": "outputs", "undesirable": ["b"], "disposability": "weak"},
    "additive": {"model": "additive"},
    "ram": {"model": "additive", "slack_weights": "ram"},
    "mip": {"model": "additive", "slack_weights": "mip"},
    "sbm": {"model": "sbm", "undesirable": ["b"]},
    "sbm input": {"model": "sbm", "orientation": "input"},
    "sbm output": {"model": "sbm", "orientation": "output"},
    "cost": {"model": "cost"} | INPUT_PRICES,
    "revenue": {"model": "revenue"} | OUTPUT_PRICES,
    "profit": {"model": "profit"} | INPUT_PRICES | OUTPUT_PRICES,
}


def plants(count, seed):
    """Small whole numbers, so that there are ties, with zeros in one input and one output."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.integers(1, 9, (count, 8)), columns=["x1", "x2", "x3", "y1", "y2", "b", "p", "q"])
    return frame.assign(x3=frame["x3"] // 3, y2=frame["y2"] // 2)


def unpacked(result, folder):
    result.save(folder / "proof.zip")
    with zipfile.ZipFile(folder / "proof.zip") as bundle:
        bundle.extractall(folder)
    return folder


def check(folder):
    done = subprocess.run([sys.executable, "verify.py"], check=False, cwd=folder, capture_output=True, text=True)
    assert done.stderr == ""
    return done.returncode, done.stdout


def change_results(folder, change):
    results = json.loads((folder / "results.json").read_text())
    change(results["units"])
    (folder / "results.json").write_text(json.dumps(results))


def an_inefficient(units):
    return next(unit for unit in units if unit["class"] == "inefficient" and unit["peers"])


def test_a_saved_bundle_passes_both_checkers(run, branches, tmp_path):
    result = run(branches, **BANK, model="sbm", proof=True)
    assert "weight_staff" in result.units
    assert check(unpacked(result, tmp_path))[0] == 0
    assert f"Verified {len(branches)} results" in subprocess.check_output(
        [COMMAND, "verify", tmp_path / "proof.zip"], text=True
    )


def test_a_job_without_proof_saves_no_bundle(run, branches, tmp_path):
    with pytest.raises(hullmark.Error, match="proof") as caught:
        run(branches, **BANK).save(tmp_path / "proof.zip")
    assert caught.value.code == "no_results"
    assert list(tmp_path.iterdir()) == []


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("name", MEASURES)
def test_the_script_proves_each_measure_with_fixed_columns_and_references(name, tmp_path):
    returns = ["vrs", "nirs"] if name == "profit" else ["vrs", "crs", "nirs", "ndrs"]
    extras = [{}, {"fixed": ["x1"]}, {"reference": plants(8, 9)}, {"exclude": ["2"], "fixed": ["x2", "y2"]}]
    for seed, extra in enumerate(extras):
        spec = COLUMNS | MEASURES[name] | extra | {"rts": returns[(seed + len(name)) % len(returns)]}
        code, printed = check(unpacked(hullmark.run(plants(30, seed), **spec, proof=True), tmp_path))
        assert code == 0, f"{printed}{spec}"


def move_score(factor):
    def change(units):
        unit = an_inefficient(units)
        unit["score"] *= factor
        if unit["efficiency"] is not None:
            unit["efficiency"] = unit["score"] if unit["score"] < 1 else 1 / unit["score"]

    return change


def swap_peer(units):
    unit = an_inefficient(units)
    max(unit["peers"], key=lambda peer: peer["weight"])["row"] = unit["row"]


def tilt_hyperplane(units):
    weights = an_inefficient(units)["weights"]
    weights["y1"] += max(weights.values())


@pytest.mark.parametrize(
    "name", ["radial", "restricted", "directional", "additive", "sbm", "cost", "revenue", "profit"]
)
def test_the_script_fails_a_spoiled_bundle(name, tmp_path):
    result = hullmark.run(plants(60, 1) + 1, **COLUMNS, **MEASURES[name], rts="nirs", proof=True)
    assert check(unpacked(result, tmp_path))[0] == 0
    changes = [move_score(1.001), move_score(0.999), swap_peer, tilt_hyperplane, lambda units: units.pop(3)]
    for number, change in enumerate(changes):
        change_results(unpacked(result, tmp_path), change)
        assert check(tmp_path)[0] == 1, number

    # A unit that makes far more than the job knew of lies above the others' hyperplanes.
    rows = list(csv.DictReader((unpacked(result, tmp_path) / "data.csv").read_text().splitlines()))
    rows[4] |= {"y1": "500", "y2": "500"}
    pd.DataFrame(rows).to_csv(tmp_path / "data.csv", index=False)
    code, printed = check(tmp_path)
    assert code == 1 and "a row lies above its hyperplane" in printed


def test_the_script_says_what_it_does_not_cover(branches, tmp_path):
    code, printed = check(unpacked(hullmark.run(branches, **BANK, super_efficiency=True, proof=True), tmp_path))
    assert code == 2 and "hullmark verify" in printed
