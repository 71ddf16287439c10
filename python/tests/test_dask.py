"""A cluster of separate processes gives what one machine does."""

import os
import signal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from dask import delayed
from distributed import Client
from support import farms

import hullmark
import hullmark.dask

PRICES = {"input_prices": {"x1": 2, "x2": 1}}
DIVISIONS = [{"name": "make", "inputs": ["x1"], "outputs": ["y1"]}, {"name": "sell", "outputs": ["y2"]}]
SPECS = [
    {"rts": "crs", "orientation": "output", "scale": True},
    {"rts": "nirs", "procedure": "ehd"},
    {"rts": "fdh"},
    {"rts": "ndrs", "solver": "highs-dual", "fixed": ["x2"]},
    {"weight_restrictions": [{"column": "x1", "per": "x2", "min": 0.5, "max": 2}]},
    {"model": "sbm"},
    {"model": "additive", "slack_weights": "mip"},
    {"model": "directional", "outputs": ["y1"], "undesirable": ["y2"], "disposability": "weak"},
    {"model": "cost", **PRICES},
    {"model": "profit", "output_prices": {"y1": "price", "y2": 9}, **PRICES},
    {"model": "two_stage", "inputs": ["x1"], "intermediates": ["x2"], "outputs": ["y1", "y2"]},
    {"model": "network_sbm", "divisions": DIVISIONS, "links": [{"column": "x2", "from": "make", "to": "sell"}]},
    {"model": "hyperbolic"},
    {"model": "composite", "weight_restrictions": [{"column": "y1", "min_share": 0.2}]},
    {"model": "ebm", "epsilon": 0.5, "ebm_weights": {"x1": 1, "x2": 2}},
    {"model": "nonradial_directional"},
    {"model": "directional", "outputs": ["y1"], "undesirable": ["y2"], "shadow_prices": {"y1": 1}},
]

pytestmark = pytest.mark.usefixtures("cluster")


@pytest.fixture(scope="module")
def cluster():
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        yield client


def partitioned(frame, ends):
    """Partitions that end at these rows, so a repeated end makes an empty one."""
    parts = [delayed(frame.iloc[start:end]) for start, end in zip([0, *ends], [*ends, len(frame)], strict=True)]
    return dd.from_delayed(parts, meta=frame.iloc[:0])


def assert_agree(spread, whole, columns):
    assert spread.columns.tolist() == whole.columns.tolist()
    pd.testing.assert_frame_equal(
        spread[columns], whole[columns], check_dtype=False, check_index_type=False, rtol=1e-7, atol=1e-8
    )


@pytest.mark.parametrize("order", ["sorted", "shuffled"])
@pytest.mark.parametrize("ends", [[], [300, 900], [0, 0, 1, 2, 400, 400, 401, 800, 1199, 1200]], ids=len)
def test_any_partitioning_gives_the_results_of_one_machine(order, ends):
    frame = farms(1200, 1).sort_values("x1") if order == "sorted" else farms(1200, 1).sample(frac=1, random_state=2)
    whole, spread = hullmark.run(frame).units, hullmark.dask.run(partitioned(frame, ends))
    assert spread.npartitions == len(ends) + 1
    # A unit on the frontier has many optimal weights.
    unique = [name for name in whole.columns if not name.startswith(("weight_", "intercept", "peer_weights"))]
    assert_agree(spread.compute(), whole, unique)


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.get("model", spec.get("rts", "restricted")))
def test_each_model_that_needs_only_the_frame_runs(spec):
    frame = farms(400, 3).assign(price=np.linspace(5, 15, 400), name=[f"farm {it}" for it in range(400)])
    whole = hullmark.run(frame, **spec).units
    spread = hullmark.dask.run(partitioned(frame.sort_index(), [3, 100, 100, 250, 330]), **spec).compute()
    last = whole.columns.get_loc("class") if "class" in whole.columns else len(whole.columns) - 1
    assert_agree(
        spread,
        whole,
        [it for it in whole.columns[: last + 1] if not it.startswith("division_") and it != "shadow_price"],
    )


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("seed", range(6))
def test_ties_copies_and_sizes_over_many_decades_get_the_same_scores(seed):
    random = np.random.default_rng(seed)
    frame = (farms(300, seed) * 2).round().clip(lower=1).mul(10.0 ** random.integers(0, 1 + seed, 300), axis="index")
    spec = {"model": ["radial", "sbm"][seed % 2], "rts": ["vrs", "crs", "vrs"][seed % 3]}
    spread = hullmark.dask.run(partitioned(frame, sorted(random.integers(0, 300, 6))), **spec).compute()
    assert_agree(spread, hullmark.run(frame, **spec).units, ["row", "status", "score", "class"])


def test_parquet_with_an_index_of_names_keeps_it_and_its_divisions(tmp_path):
    frame = farms(600, 4).set_axis(pd.Index([f"farm {it:03}" for it in range(600)], name="farm")).assign(notes="none")
    dd.from_pandas(frame, npartitions=5).to_parquet(tmp_path)
    data = dd.read_parquet(tmp_path, calculate_divisions=True)
    spread, whole = hullmark.dask.run(data, inputs="1-2", outputs="3-4"), hullmark.run(frame)
    assert spread.divisions == data.divisions
    assert_agree(spread.compute(), whole.units, ["id", "score", "peers"])
    assert_agree(
        hullmark.dask.run(data, detail="frontier").compute(), whole.frontier.reset_index(drop=True), ["row", "id"]
    )


@pytest.mark.filterwarnings("ignore:With 4 inputs and outputs, the smoothed")
def test_rows_are_skipped_even_if_they_are_a_whole_partition():
    frame = farms(300, 5)
    frame.iloc[:20], frame.loc[20:39, "y1"], frame.loc[100, "x2"] = np.nan, np.nan, np.nan
    spec = {"missing": "skip", "bootstrap": {"replications": 60}}
    with pytest.warns(hullmark.HullmarkWarning, match="In partition 2: 1 of 160 units is left out"):
        spread = hullmark.dask.run(partitioned(frame, [20, 40, 200]), **spec).compute()
    with pytest.warns(hullmark.HullmarkWarning):
        assert_agree(spread, hullmark.run(frame, **spec).units, ["row", "status", "score", "efficiency_low"])


@pytest.mark.parametrize(
    ("cell", "code"), [(np.nan, "missing_value"), (-1.0, "negative_value"), (np.inf, "not_a_number")]
)
def test_bad_data_names_its_partition_and_row(cell, code):
    frame = farms(300, 6)
    frame.loc[206, "x2"] = cell
    with pytest.raises(hullmark.Error, match=r'^In partition 2: Column "x2" .*line 7') as caught:
        hullmark.dask.run(partitioned(frame, [100, 200]))
    assert caught.value.code == code
    assert caught.value.errors[0].items() >= {"partition": 2, "line": 7, "column": "x2"}.items()


@pytest.mark.parametrize("header", ["x1 ", ""])
def test_a_column_needs_a_header_of_its_own(header):
    frame = farms(100, 6).rename(columns={"x2": header})
    with pytest.raises(hullmark.Error, match="empty or repeated header"):
        hullmark.dask.run(partitioned(frame, [50]), inputs=[1, 2], outputs=[3, 4])


def test_rows_that_come_in_another_order_the_second_time_are_refused(tmp_path):
    frame = farms(200, 6)
    for number in range(2):
        frame.iloc[100 * number : 100 * (number + 1)].to_pickle(tmp_path / str(number))
    scores = hullmark.dask.run(dd.from_map(pd.read_pickle, sorted(tmp_path.iterdir()), meta=frame.iloc[:0]))
    frame.iloc[:99:-1].to_pickle(tmp_path / "1")
    with pytest.raises(hullmark.Error, match="In partition 1: The rows or their order changed"):
        scores.compute()


@pytest.mark.parametrize(
    ("spec", "field", "reason"),
    [
        ({"super_efficiency": True}, "super_efficiency", "uncover"),
        ({"period": "x1"}, "period", "each period has a frame"),
        ({"tiers": True}, "tiers", "each tier"),
        ({"reference": farms(20, 1)}, "reference", "map_partitions"),
        ({"model": "cross_efficiency"}, "model", "with each other"),
        ({"model": "partial_frontier", "order_m": 5}, "model", "not on the frontier"),
        ({"model": "directional", "direction": "mean"}, "model", "mean or range"),
        ({"model": "additive", "slack_weights": "ram"}, "model", "mean or range"),
    ],
)
def test_a_spec_that_needs_more_than_the_frame_is_refused_with_the_reason(spec, field, reason):
    with pytest.raises(hullmark.Error, match=reason) as caught:
        hullmark.dask.run(partitioned(farms(100, 7), [0, 50]), **spec)
    assert (caught.value.code, caught.value.errors[0]["field"]) == ("unsound_combination", field)


@pytest.mark.filterwarnings("ignore:With 4 inputs and outputs, the smoothed")
def test_the_seed_alone_decides_a_bootstrap(monkeypatch):
    frame, spec = farms(150, 8), {"bootstrap": {"replications": 330, "alpha": 0.1, "seed": 5}, "detail": "scores"}
    whole = hullmark.run(frame, **spec).units
    on_cluster = hullmark.dask.run(partitioned(frame, [0, 70]), **spec).compute()
    pd.testing.assert_frame_equal(on_cluster, whole, check_dtype=False, rtol=1e-11)
    monkeypatch.setattr("hullmark.dask._bootstrap.SCORES_PER_BLOCK", 5000)
    in_blocks = hullmark.dask.run(partitioned(frame, [20, 40, 100]), **spec).compute()
    pd.testing.assert_frame_equal(in_blocks, whole, check_dtype=False, rtol=1e-11)


@pytest.mark.parametrize("spec", [{"bootstrap": "subsampling"}, {"tests": ["mean"]}, {"influence": True}])
def test_inference_on_all_the_rows_at_once_is_refused(spec):
    with pytest.raises(hullmark.Error, match=f"A cluster cannot run this `{next(iter(spec))}`"):
        hullmark.dask.run(partitioned(farms(50, 8), [20]), **spec)


def test_a_bootstrap_with_nothing_to_resample_says_so():
    frame = pd.DataFrame({"x1": np.arange(1.0, 21), "y1": np.sqrt(np.arange(1.0, 21))})
    with pytest.warns(hullmark.HullmarkWarning, match="no inefficiency to resample"):
        spread = hullmark.dask.run(partitioned(frame, [10]), bootstrap={"replications": 120}).compute()
    assert spread[["bias", "efficiency_low"]].drop_duplicates().to_numpy().tolist() == [[0, 1]]


@pytest.mark.parametrize("fatal_reading", [1, 2], ids=["finding the frame", "scoring"])
def test_a_worker_that_is_killed_changes_no_score(cluster, tmp_path, fatal_reading):
    frame = farms(1200, 9)

    def read(number):
        if number == 5:
            (tmp_path / str(reading := len(list(tmp_path.iterdir())) + 1)).touch()
            if reading == fatal_reading:
                os.kill(os.getpid(), signal.SIGKILL)
        return frame.iloc[150 * number : 150 * (number + 1)]

    cluster.wait_for_workers(2)
    before = set(cluster.run(os.getpid).values())
    spread = hullmark.dask.run(dd.from_map(read, range(8), meta=frame.iloc[:0])).compute()
    assert_agree(spread, hullmark.run(frame).units, ["row", "score", "class", "peer_rows"])
    cluster.wait_for_workers(2)
    assert len(before - set(cluster.run(os.getpid).values())) == 1
