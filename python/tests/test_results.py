"""A result holds what the command writes, wherever the job ran."""

import io
import json
import pickle
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from support import BANK, COMMAND, EXAMPLES, GREEN, LADDER, ladder, ladder_scores

import hullmark
from hullmark._options import OPTIONS

PRICES = {"input_prices": {"labour": 2, "capital": 1}}
DIVISIONS = [{"name": "make", "inputs": ["labour"]}, {"name": "sell", "outputs": ["value_added"]}]
# Each model, and each other kind of result.
SPECS = [
    GREEN | {"scale": True, "tiers": True, "group": "coast"},
    GREEN | {"bootstrap": {"replications": 20, "seed": 3}, "detail": "scores"},
    GREEN
    | {"period": "year", "window": 2, "weight_restrictions": [{"column": "labour", "per": "capital", "min": 0.1}]},
    GREEN | {"model": "directional", "undesirable": ["co2"], "disposability": "weak", "period": "year"},
    GREEN | {"model": "additive", "slack_weights": "ram"},
    GREEN | {"model": "sbm", "super_efficiency": True},
    GREEN | PRICES | {"model": "cost"},
    GREEN | {"model": "revenue", "output_prices": {"value_added": 3}},
    GREEN | PRICES | {"model": "profit", "output_prices": {"value_added": 30}},
    GREEN | {"model": "partial_frontier", "order_m": 10},
    GREEN | {"model": "cross_efficiency"},
    {"model": "two_stage", "inputs": ["labour"], "intermediates": ["capital"], "outputs": ["value_added"]},
    {"model": "network_sbm", "divisions": DIVISIONS, "links": [{"column": "capital", "from": "make", "to": "sell"}]},
    GREEN | {"model": "malmquist", "period": "year", "exclude": ["Alderland"]},
    GREEN | {"bootstrap": {"method": "subsampling", "widen": False}, "influence": True, "not_peers": ["Ashmark"]},
    GREEN | {"tests": ["mean", "scale"], "test_settings": {"replications": 20, "halvings": 5}},
    GREEN | {"model": "nonradial_directional", "undesirable": ["co2"], "step_weights": {"labour": 1, "co2": 2}},
    GREEN | {"model": "directional", "undesirable": ["co2"], "shadow_prices": {"value_added": 1}, "category": "year"},
    GREEN | {"model": "ebm"},
    GREEN | {"model": "hyperbolic"},
    {"model": "composite", "outputs": ["value_added", "capital"]},
    GREEN | {"model": "luenberger", "period": "year"},
    GREEN | {"model": "hicks_moorsteen", "period": "year"},
    GREEN | {"model": "dynamic_sbm", "inputs": ["labour"], "period": "year", "carry_overs": [{"column": "capital"}]},
]


def written_by_command(file, spec, *flags):
    options = [
        f"--{name.replace('_', '-')}={it if isinstance(it, str) else json.dumps(it)}" for name, it in spec.items()
    ]
    return subprocess.check_output([COMMAND, "run", EXAMPLES / file, "--quiet", *options, *flags])


def assert_holds_csv(frame, csv):
    texts = {name: str for name in frame.columns if frame[name].dtype.kind not in "if"}
    exact = {name: lambda text: float(text or "nan") for name in frame.columns if frame[name].dtype.kind == "f"}
    expected = pd.read_csv(io.BytesIO(csv), dtype=texts, converters=exact)
    pd.testing.assert_frame_equal(frame.reset_index(drop=True), expected, check_dtype=False, check_exact=True)


def test_the_specs_cover_every_model():
    assert {spec.get("model", "radial") for spec in SPECS} == set(OPTIONS["model"]["choices"])


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.get("model", "radial"))
def test_units_and_summaries_are_the_csv_of_the_command(run, emissions, spec):
    result = run(emissions, **spec)
    assert_holds_csv(result.units, written_by_command("emissions.csv", spec))
    assert_holds_csv(result.summary(), written_by_command("emissions.csv", spec, "--summary"))
    assert_holds_csv(result.summary(by="coast"), written_by_command("emissions.csv", spec, "--by=coast"))
    assert all(result.plot(name).svg.startswith("<svg") for name in result.plots)
    assert "<table" in result._repr_html_()
    joined = pickle.loads(pickle.dumps(result)).join(emissions).dropna(subset="row")
    pd.testing.assert_series_equal(joined["score"], result.units["score"])


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("spec", [SPECS[2], SPECS[3], SPECS[5], SPECS[12]], ids=["window", "weak", "super", "network"])
def test_peers_are_those_of_the_json_though_names_hold_the_separator(run, emissions, spec, tmp_path):
    result = run(emissions.assign(region=emissions["region"] + "|east"), **spec)
    result.save(tmp_path / "units.json")
    renamed = {"row": "peer_row", "id": "peer", "weight": "weight"}
    expected = [
        {key: unit[key] for key in ("row", "id", "period", "window") if key in unit}
        | {renamed.get(key, f"peer_{key}"): value for key, value in peer.items()}
        for unit in json.loads((tmp_path / "units.json").read_text())["units"]
        for peer in unit["peers"] or []
    ]
    assert result.peers.to_dict("records") == expected


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.get("model", "radial"))
def test_the_results_of_a_file_join_its_frame_under_every_model(run, emissions, spec):
    result = run(EXAMPLES / "emissions.csv", **spec | {"period": "year"})
    joined = result.join(emissions).dropna(subset="row")
    np.testing.assert_array_equal(joined["score"], result.units["score"])


def test_peers_add_up_to_the_targets(run, branches):
    result = run(branches, **BANK)
    peers = result.peers
    mixed = (branches["loans"].to_numpy()[peers["peer_row"] - 1] * peers["weight"]).groupby(peers["row"]).sum()
    assert mixed.to_numpy() == pytest.approx(result.units["target_loans"].to_numpy())


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
def test_a_regression_has_its_terms_and_its_fit(run, emissions):
    spec = GREEN | {"covariates": ["coast"], "regression": {"replications": 50, "inner_replications": 10}}
    result = run(emissions, **spec)
    assert_holds_csv(result.regression, written_by_command("emissions.csv", spec, "--terms"))
    assert result.regression_fit["method"] == "simar_wilson"
    plain = run(emissions, **GREEN)
    assert plain.regression is None and plain.regression_fit is None


def test_the_spec_runs_again_and_the_metrics_count_the_work(branches):
    result = hullmark.run(branches, inputs="2-3", outputs=[4, 5], procedure="standard")
    assert result.spec.items() >= (BANK | {"rts": "vrs", "id": "name"}).items()
    assert result.metrics["phase1"]["lps"] + result.metrics["phase2"]["lps"] >= len(branches)
    pd.testing.assert_frame_equal(hullmark.run(branches, **result.spec).units, result.units)


def test_each_format_is_saved_as_the_command_writes_it(run, tmp_path):
    result = run(EXAMPLES / "branches.csv", **BANK)
    for name in ("out.csv", "out.json", "out.parquet", "out.HTML", "out.xlsx"):
        result.save(tmp_path / name)
        written_by_command("branches.csv", BANK, "-o", tmp_path / f"by-command-{name}")
        saved, expected = tmp_path / name, tmp_path / f"by-command-{name}"
        if name.endswith("xlsx"):
            pd.testing.assert_frame_equal(pd.read_excel(saved, "Scores"), pd.read_excel(expected, "Scores"))
        else:
            # Only a report from the service names its job.
            found, wanted = (re.sub(rb'<p class="job">.*?</p>', b"", it.read_bytes()) for it in (saved, expected))
            assert found == wanted
    assert len(list(tmp_path.iterdir())) == 10


def test_saving_never_replaces_the_data_or_guesses_a_format(run, tmp_path):
    ladder().to_csv(tmp_path / "data.csv", index=False)
    result = run(tmp_path / "data.csv", **LADDER)
    for name, words in [("data.csv", "would replace the data"), ("out.pdf", "must end in .html")]:
        with pytest.raises(hullmark.Error, match=words):
            result.save(tmp_path / name)
    with pytest.raises(FileNotFoundError, match="no folder"):
        result.save(tmp_path / "absent" / "out.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]
    assert hullmark.run(tmp_path / "data.csv", **LADDER).units["score"].tolist() == pytest.approx(ladder_scores())


def test_plots_and_reports_show_themselves_and_can_be_saved(run, branches, tmp_path):
    result = run(branches.assign(name="<b>" + branches["name"]), **BANK)
    plot = result.plot("frontier", input="rent", width=400)
    plot.save(tmp_path / "frontier.svg")
    assert (tmp_path / "frontier.svg").read_text() == plot._repr_svg_() == plot.svg
    assert 'width="400"' in plot.svg and "rent" in plot.svg
    assert (result.plot().name, result.plot(by="class").name) == ("scores", "groups")
    assert "&lt;h2&gt;Findings" in result.report()._repr_html_()
    assert "&lt;b&gt;Alder Row" in result._repr_html_()
    efficient = np.count_nonzero(result.units["class"] == "efficient")
    assert repr(result).startswith(f"<hullmark.Result: radial, vrs: {len(branches)} rows, {efficient} efficient, mean")
    for name, options, code in [
        ("trend", {}, "no_results"),
        ("score", {}, "not_found"),
        ("scores", {"wdth": 1}, "unknown_field"),
    ]:
        with pytest.raises(hullmark.Error) as caught:
            result.plot(name, **options)
        assert caught.value.code == code


def test_a_job_with_less_detail_says_what_it_lacks(run, tmp_path):
    result = run(ladder(), **LADDER, detail="frontier")
    result.save(tmp_path / "frontier.csv")
    assert (tmp_path / "frontier.csv").read_text() == "row,id\n1,1\n"
    assert "1 on the frontier" in result._repr_html_()
    for lacking in (lambda: result.units, result.summary, lambda: run(ladder(), **LADDER, detail="scores").peers):
        with pytest.raises(hullmark.Error) as caught:
            lacking()
        assert caught.value.code == "no_results"
