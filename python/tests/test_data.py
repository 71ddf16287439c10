"""Every way of passing data gives the same, right scores."""

import datetime
import gc
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import BANK, EXAMPLES, GREEN, LADDER, ladder, ladder_scores

import hullmark


def scores_of(result):
    return result.units["score"].to_numpy()


@pytest.mark.parametrize(
    ("convert", "kind"),
    [
        (lambda frame: frame, pd.DataFrame),
        (pl.from_pandas, pl.DataFrame),
        (pa.table, pa.Table),
        (lambda frame: pa.concat_tables([pa.table(frame).slice(0, 2), pa.table(frame).slice(2)]), pa.Table),
        (lambda frame: frame.to_dict("list"), pd.DataFrame),
        (lambda frame: frame.to_dict("records"), pd.DataFrame),
    ],
)
def test_results_are_of_the_kind_that_the_data_was(run, convert, kind):
    result = run(convert(ladder()), **LADDER)
    assert scores_of(result) == pytest.approx(ladder_scores())
    assert all(isinstance(table, kind) for table in (result.units, result.peers, result.frontier, result.summary()))


@pytest.mark.parametrize(
    "dtype", ["int8", "uint64", "float32", "Int64", "Float64", "int32[pyarrow]", object, "category", str]
)
def test_numbers_of_any_type_are_read_exactly(run, dtype):
    assert scores_of(run(ladder().astype(int).astype(dtype), **LADDER)) == pytest.approx(ladder_scores())


def test_decimals_and_floats_among_text_keep_their_values(run):
    # As text, 1.234 beside 950 could be a whole number with a separator of thousands.
    staff = [1.234, 2.468, 950, "n/a", 617, 308.5, 1234]
    frame = pd.DataFrame({"staff": staff, "loans": [Decimal("0.30")] * 7})
    with pytest.warns(hullmark.HullmarkWarning, match="1 of 7 units is left out"):
        units = run(frame, **LADDER, missing="skip").units
    assert units["score"].dropna().tolist() == pytest.approx([1, 0.5, 1.234 / 950, 0.002, 0.004, 0.001])
    assert units["target_loans"].iloc[0] == 0.3


def test_a_slice_of_text_and_codes_past_a_float_keep_their_spelling(run):
    names = ["left out", "Köln", "NA", "007", "北京", "=1+1", "a|b"]
    sliced = pa.table({"name": names, "staff": [1, *ladder()["staff"]], "loans": [5] * 7}).slice(1)
    assert run(sliced, **LADDER).units["id"].to_pylist() == names[1:]
    codes = 2**60 + np.arange(6)
    assert run(ladder().assign(code=codes), **LADDER, id="code").units["id"].tolist() == list(map(str, codes))


@pytest.mark.parametrize(
    ("convert", "first"),
    [
        (lambda years: years, "2019"),
        (lambda years: years.astype("category"), "2019"),
        (lambda years: pd.to_datetime(years.astype(str)), "2019-01-01"),
        (lambda years: pd.to_datetime(years.astype(str)).dt.tz_localize("Asia/Tokyo"), "2019-01-01"),
        (lambda years: pd.to_datetime(years.astype(str)).dt.to_period("Q"), "2019Q1"),
        (lambda years: years.map(lambda year: datetime.date(year, 6, 30)), "2019-06-30"),
    ],
)
def test_periods_of_any_type_come_in_order_of_time(run, emissions, convert, first):
    expected = hullmark.run(emissions, **GREEN, model="malmquist", period="year")
    result = run(emissions.assign(year=convert(emissions["year"])), **GREEN, model="malmquist", period="year")
    assert result.units["period_from"].iloc[0] == first
    assert scores_of(result) == pytest.approx(scores_of(expected))


def test_categories_are_terms_of_a_regression_even_in_digits(run, branches):
    frame = branches.assign(zone=pd.Categorical(np.arange(len(branches)) % 3), size=pd.qcut(branches["staff"], 2))
    terms = run(frame, **BANK, covariates=["zone"], regression="tobit", group="size").regression
    assert terms["name"].tolist() == ["intercept", "zone=1", "zone=2"]


def test_results_lie_on_the_index_which_also_names_the_units(run):
    frame = ladder().set_axis(pd.Index(list("fedcba"), name="bank")).assign(town=list("uvwxyz"))
    result = run(frame, **LADDER)
    pd.testing.assert_index_equal(result.units.index, frame.index)
    assert result.units["id"].tolist() == list("fedcba")
    assert result.frontier.index.tolist() == ["f"]
    assert set(result.peers["peer"]) == {"f"}
    assert run(frame, **LADDER, id="town").units["id"].tolist() == list("uvwxyz")


def test_a_filtered_frame_keeps_its_labels_and_its_own_names(run, branches):
    frame = branches.sample(30, random_state=1)
    units = run(frame, **BANK).units
    assert units.index.equals(frame.index)
    assert units["id"].tolist() == frame["name"].tolist()


def test_an_index_of_changes_has_the_label_of_each_later_row(run, emissions):
    frame = emissions.set_index(["year", "region"])
    units = run(frame, **GREEN, model="malmquist", period="year").units
    assert units.index.equals(frame.index[emissions["year"] > 2019])
    assert units["id"].tolist() == units.index.get_level_values("region").tolist()


def test_a_rearranged_frame_does_not_get_an_index_that_no_longer_fits(run):
    units = run(ladder(8).set_axis(list("abcdefgh")), **LADDER, first_row=2).units
    assert units["id"].tolist() == list("bcdefgh")
    assert units.index.equals(pd.RangeIndex(7))


def test_integer_labels_are_labels_and_in_an_array_positions_count_from_one(run):
    values = ladder().to_numpy()
    assert scores_of(run(pd.DataFrame(values), inputs=[0], outputs=[1], rts="crs")) == pytest.approx(ladder_scores())
    assert scores_of(run(values, inputs=[1], outputs=[2], rts="crs")) == pytest.approx(ladder_scores())


def test_labels_and_positions_are_never_mixed(run):
    frame = pd.DataFrame(ladder().assign(spare=1.0).to_numpy())
    with pytest.raises(hullmark.Error, match="No column has the label 3") as caught:
        run(frame, inputs=[1], outputs=np.array([3]))
    assert (caught.value.code, caught.value.errors[0]["field"]) == ("unknown_column", "outputs")
    by_year = ladder().set_axis([2019, 2020], axis="columns")
    assert scores_of(run(by_year, inputs=[1], outputs=[2020], rts="crs")) == pytest.approx(ladder_scores())


def test_the_first_column_of_an_array_does_not_name_the_units(run):
    values = np.c_[np.linspace(0.5, 0.75, 6), ladder()]
    assert run(values, inputs=[2], outputs=[3]).units["id"].tolist() == list("123456")


def test_of_several_levels_the_finest_names_the_units(run):
    frame = ladder().assign(country=list("aaabbb"), firm=list("uvwxyz")).set_index(["country", "firm"])
    assert run(frame, **LADDER).units["id"].tolist() == list("uvwxyz")
    assert run(ladder().rename_axis("__null_dask_index__"), **LADDER).units["id"].tolist() == list("123456")


def test_periods_come_in_the_order_of_their_categories(run):
    def panel(order):
        frame = pd.concat([ladder().assign(name=list("abcdef"), quarter=it) for it in order], ignore_index=True)
        return frame.assign(quarter=pd.Categorical(frame["quarter"], ["Q0", *order], ordered=True))

    spec = LADDER | {"model": "malmquist", "period": "quarter"}
    assert run(panel(["Q1", "Q2", "Q3"]), **spec).units["period_from"].iloc[0] == "Q1"
    fiscal = panel(["Q3", "Q4", "Q1", "Q2"])
    for data in (fiscal, pa.table(fiscal)):
        result = run(data, **spec)
        assert list(dict.fromkeys(pa.table(result.units)["period"].to_pylist())) == ["Q4", "Q1", "Q2"]
        assert pa.table(result.summary("period"))["period"].to_pylist() == ["Q4", "Q1", "Q2"]
    numbered = fiscal.assign(quarter=fiscal["quarter"].cat.rename_categories(lambda label: int(label[1])))
    assert run(numbered, **spec).units["period_from"].iloc[0] == "3"


def test_the_widest_integers_of_polars_are_read(run):
    assert scores_of(run(pl.from_pandas(ladder()).cast(pl.Int128), **LADDER)) == pytest.approx(ladder_scores())


def test_options_may_be_made_of_numpy_and_pandas_values(run, branches):
    result = run(branches, inputs=branches.columns[1:3], outputs=np.array([4, 5]), threads=np.int64(1), scale=np.True_)
    assert result.spec.items() >= (BANK | {"threads": 1, "scale": True}).items()


@pytest.mark.parametrize(
    "convert", [np.asarray, np.asfortranarray, lambda frame: frame.to_numpy().tolist(), pl.from_pandas, pd.DataFrame]
)
def test_arrays_can_stand_for_the_columns(run, branches, convert):
    result = run(inputs=convert(branches[BANK["inputs"]]), outputs=convert(branches[BANK["outputs"]]))
    assert scores_of(result) == pytest.approx(scores_of(hullmark.run(branches, **BANK)))


def test_every_option_that_takes_columns_takes_arrays(run, emissions):
    spec = {"model": "malmquist", "measure": "sbm", "pool": "global"}
    expected = hullmark.run(emissions, **GREEN, undesirable=["co2"], period="year", **spec)
    result = run(
        inputs=emissions[GREEN["inputs"]].to_numpy(),
        outputs=emissions["value_added"],
        undesirable=emissions["co2"].tolist(),
        period=emissions["year"].to_numpy(),
        id=emissions["region"].tolist(),
        **spec,
    )
    assert (result.spec["inputs"], result.spec["outputs"]) == (["x1", "x2"], ["value_added"])
    pd.testing.assert_frame_equal(result.units, expected.units)


def test_prices_by_column_are_never_taken_for_positions(run, emissions):
    # The fourth and fifth columns hold numbers, so they would pass for prices.
    prices = {"labour": 4, "capital": 5}
    expected = scores_of(run(emissions, **GREEN, model="cost", input_prices=prices))
    arrays = {option: emissions[names] for option, names in GREEN.items()}
    for result in (
        run(emissions, **GREEN, model="cost", input_prices=pd.Series(prices)),
        run(**arrays, model="cost", input_prices=pd.Series(prices)[::-1]),
        run(**arrays, model="cost", input_prices=[4, 5]),
    ):
        assert result.spec["input_prices"] == prices
        assert scores_of(result) == pytest.approx(expected)


def test_groups_that_are_the_only_text_do_not_name_the_units(run, emissions):
    units = run(inputs=emissions["labour"], outputs=emissions["value_added"], group=emissions["coast"]).units
    assert units["id"].tolist() == [str(row) for row in units["row"]]


def test_columns_of_two_levels_are_named_by_their_tuples(run):
    frame = pd.concat({"2024": ladder()}, axis="columns")
    result = run(frame, inputs=[("2024", "staff")], outputs=frame.columns[1:], rts="crs")
    assert scores_of(result) == pytest.approx(ladder_scores())


def test_a_reference_is_a_frame_a_file_or_arrays(run, tmp_path):
    best = ladder().assign(staff=lambda frame: frame["staff"] / 2, name=list("abcdef"))
    best.to_csv(tmp_path / "best.csv", index=False)
    for reference in (best, tmp_path / "best.csv"):
        result = run(ladder(), **LADDER, reference=reference)
        assert scores_of(result) == pytest.approx(ladder_scores() / 2)
        assert set(result.peers["peer"]) == set(result.frontier["id"]) == {"a"}
    staff, loans = ladder().to_numpy().T
    result = run(inputs=staff, outputs=loans, rts="crs", reference={"inputs": staff / 2, "outputs": loans})
    assert scores_of(result) == pytest.approx(ladder_scores() / 2)


def test_a_file_is_read_with_its_options(run, branches, tmp_path):
    with pd.ExcelWriter(tmp_path / "banks.xlsx") as workbook:
        branches.to_excel(workbook, sheet_name="2023", index=False)
        ladder().to_excel(workbook, sheet_name="2024", index=False)
    for sheet in ("2024", 2):
        assert scores_of(run(tmp_path / "banks.xlsx", sheet=sheet, **LADDER)) == pytest.approx(ladder_scores())
    pd.testing.assert_frame_equal(run(str(EXAMPLES / "branches.csv"), **BANK).units, run(branches, **BANK).units)


def test_a_column_of_lists_is_left_out_with_a_warning(run):
    with pytest.warns(hullmark.HullmarkWarning, match="have no position: tags"):
        assert scores_of(run(ladder().assign(tags=[[1]] * 6), **LADDER)) == pytest.approx(ladder_scores())


def test_an_arrow_table_of_results_outlives_its_result():
    count = 100_000
    data = pa.table({"x1": np.linspace(1, 2, count), "y1": np.ones(count)})
    units = hullmark.run(data, inputs="x1", outputs="y1", detail="scores").units
    gc.collect()
    hullmark.run(data, inputs="y1", outputs="x1", orientation="output", detail="scores").summary()
    np.testing.assert_allclose(units["score"], 1 / data["x1"].to_numpy())
    assert units["id"][-1].as_py() == str(count)
