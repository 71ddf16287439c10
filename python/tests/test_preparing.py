import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from support import LADDER, ladder, ladder_scores

import hullmark

pytestmark = pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")


@pytest.fixture
def panel():
    return pd.DataFrame(
        {"shop": ["Ash", "Bay"] * 2, "year": [2020, 2020, 2021, 2021], "staff": [2, 4, 2, 2], "loans": [10, 10, 20, 10]}
    )


def test_a_list_of_frames_or_paths_is_combined(run, panel, tmp_path):
    years = [frame.drop(columns="year") for _, frame in panel.groupby("year")]
    paths = [tmp_path / "shops 2020.csv", str(tmp_path / "shops 2021.csv")]
    for frame, path in zip(years, paths, strict=True):
        frame.to_csv(path, index=False)
    for data, period in ((years, "2"), (paths, "2021")):
        units = run(data, combine="rows", model="malmquist", period="source", **LADDER).units
        assert (units["score"].tolist(), set(units["period"])) == (pytest.approx([2, 2]), {period})

    sides = [panel.drop(columns="loans"), pa.table(panel.drop(columns="staff")[::-1].reset_index(drop=True))]
    joined = run(sides, combine="columns", key=["shop", "year"], **LADDER)
    assert joined.units["score"].tolist() == pytest.approx([0.5, 0.25, 1, 0.5])
    with pytest.raises(hullmark.Error, match="set `combine`"):
        run(years, **LADDER)


def test_a_year_is_scored_against_the_means_of_all(run, panel):
    result = run(panel, where="year=2021", reference=panel, reference_read={"average_by": "shop"}, **LADDER)
    assert result.units["score"].tolist() == pytest.approx([10 / 7.5, 5 / 7.5])
    assert "averaged by shop" in result.report().html
    with pytest.raises(hullmark.Error, match="reference_read"):
        run(panel, reference_read={"average_by": "shop"}, **LADDER)


def test_a_what_if_stays_on_the_frames_index(run):
    cell = {"row": np.int64(2), "column": "staff", "value": np.float64(1)}
    units = run(ladder(3).set_axis(list("abc")), set=[cell], compute=["loans=max(loans, 1)"], **LADDER).units
    assert units["score"].to_dict() == pytest.approx({"a": 0.5, "b": 1, "c": 1 / 6})


def test_a_client_derives_from_what_the_service_holds(client, panel):
    whole = client.run(panel, **LADDER).spec["dataset"]
    latest = client.derive(whole, where=["year=2021"])
    assert client.run(dataset=latest, **LADDER).units["score"].tolist() == pytest.approx([1, 0.5])


def test_a_folder_of_parquet_files_is_one_table(run, tmp_path):
    frame = ladder().assign(area=list("aaabbb"), name=np.arange(6) + 2**60)
    frame.to_parquet(tmp_path / "shops", partition_cols=["area"], index=False)
    units = run(tmp_path / "shops", group="area", **LADDER).units
    assert units["score"].tolist() == pytest.approx(ladder_scores())
    assert units["id"].iloc[1] == str(2**60 + 1)
    (tmp_path / "empty").mkdir()
    with pytest.raises(hullmark.Error, match="no Parquet files"):
        run(tmp_path / "empty", **LADDER)


def test_arrows_views_and_periods_are_read(run):
    table = pa.table(ladder().assign(year=pd.period_range("2020", periods=6, freq="Y")))
    names = pa.chunked_array([pa.array(list(part), pa.string_view()) for part in ("abc", "def")])
    units = run(table.append_column("name", names), period="year", **LADDER).units
    assert (units["id"].to_pylist(), units["period"][0].as_py()) == (list("abcdef"), "2020")
