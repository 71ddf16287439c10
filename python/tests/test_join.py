"""`join` puts each result beside its own row, or refuses the frame."""

import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import GREEN, LADDER, ladder, ladder_scores

import hullmark

YEARLY = GREEN | {"period": "year"}


@pytest.fixture(params=["here", "pickled", "on the service", "fetched later"])
def run(request):
    """Each of these knows the job's data in another way."""
    if request.param == "here":
        return hullmark.run
    if request.param == "pickled":
        return lambda *data, **options: pickle.loads(pickle.dumps(hullmark.run(*data, **options)))
    client = request.getfixturevalue("client")
    if request.param == "on the service":
        return client.run
    return lambda *data, **options: client.result(client.run(*data, **options).id)


def named(names=tuple("abcdef")):
    return ladder().assign(name=pd.Series(names))


def shuffled(frame, seed=1):
    return frame.sample(frac=1, random_state=seed)


def assert_ladder(joined, score="score"):
    """A ladder's score follows from the row's own staff, whatever the order."""
    assert joined[score].to_numpy() == pytest.approx(2 / joined["staff"].to_numpy())


def refusal(result, frame, code="wrong_frame", **options):
    with pytest.raises(hullmark.Error) as caught:
        result.join(frame, **options)
    assert caught.value.code == code
    return str(caught.value)


def test_a_shuffled_panel_gets_each_rows_own_result(run, emissions):
    expected = hullmark.run(emissions, **YEARLY).units
    result = run(shuffled(emissions), **YEARLY)
    for frame in (emissions, shuffled(emissions), shuffled(emissions, 2)):
        joined = result.join(frame)
        pd.testing.assert_frame_equal(joined[frame.columns], frame)
        assert joined["score"].sort_index().tolist() == pytest.approx(expected["score"].tolist())
    assert joined.columns.tolist() == [*emissions.columns, *expected.columns.drop(["id", "period"])]


@pytest.mark.parametrize("ran_on", [pd.DataFrame, pl.from_pandas])
@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas, pa.table])
def test_the_join_is_of_the_kind_of_the_frame(run, emissions, ran_on, convert):
    frame = shuffled(emissions).reset_index(drop=True)
    for spec in (YEARLY, YEARLY | {"window": 3}, YEARLY | {"model": "malmquist"}):
        units = hullmark.run(emissions, **spec).units.rename(columns={"id": "region"})
        expected = frame.merge(units.assign(year=units["period"].astype(int)), "left", ["region", "year"])
        joined = run(ran_on(emissions), **spec).join(convert(frame))
        assert type(joined) is type(convert(frame))
        for column in ("labour", "row", "score"):
            found = pa.table(joined)[column].cast(pa.float64()).to_numpy()
            np.testing.assert_allclose(found, expected[column])


def test_any_index_is_kept(run):
    result = run(named(), **LADDER)
    frame = shuffled(named())
    for indexed in (
        frame.set_axis([7, 7, 7, 1, 1, np.nan]),
        frame.set_index("name"),
        frame.set_index("name", drop=False),
        frame.assign(town="Leeds").set_index(["town", "name"]),
        frame.set_axis(pd.date_range("2020", periods=6)),
    ):
        joined = result.join(indexed)
        pd.testing.assert_index_equal(joined.index, indexed.index)
        assert_ladder(joined)


def test_columns_of_two_levels_keep_their_levels(run):
    frame = pd.concat({"2024": named()}, axis="columns")
    result = run(frame, inputs=[("2024", "staff")], outputs=[("2024", "loans")], rts="crs")
    joined = result.join(frame[::-1])
    assert joined["score"].tolist() == pytest.approx(ladder_scores()[::-1])
    pd.testing.assert_frame_equal(joined[["2024"]], frame[::-1])


NAMES = {
    "integers": [6, 5, 40, 3, 2, 10**12],
    "floats": [1.5, 2.0, 1e20, 1e-7, 0.1 + 0.2, -0.0],
    "long codes": 2**60 + np.arange(6),
    "categories": pd.Categorical([30, 20, 10, 3, 2, 1], ordered=True),
    "days": [datetime.date(2020, 1, day) for day in range(1, 7)],
    "times": pd.date_range("2020", periods=6, freq="12h", tz="Asia/Tokyo"),
    "quarters": pd.period_range("2020", periods=6, freq="Q"),
    "padded": [" a", "b\t", "\u200bc\ufeff", "\xa0d", "e  e", "NA"],
    "alike": ["007", "7", "1.10", "1.1", "a", "A"],
    "mixed": [1, "a", 2.5, "1.23e+05", "=1+1", "a|b"],
    "one empty": ["a", None, "c", "d", "e", "f"],
    "one empty among row numbers": [1, None, 3, 4, 5, 6],
}


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
def test_names_of_any_type_are_matched_as_the_engine_spells_them(run, names):
    frame = named(names)
    result = run(frame, **LADDER, id="name")
    assert_ladder(result.join(frame[::-1]))
    # With only the names, no number can come to the rescue.
    assert result.join(frame[["name"]][::-1])["score"].tolist() == pytest.approx(ladder_scores()[::-1])


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("names", [[2, None, 1, None, 9, 4], ["a", "", " ", None, "a", "b"]])
def test_empty_names_are_matched_in_the_jobs_own_frame(run, names):
    assert_ladder(run(named(names), **LADDER, id="name").join(named(names)))


@pytest.mark.parametrize(
    "convert",
    [
        lambda years: years.astype(float),
        lambda years: years.astype("category"),
        lambda years: pd.to_datetime(years.astype(str)),
        lambda years: pd.to_datetime(years.astype(str)).dt.to_period("Q"),
        lambda years: "FY" + years.astype(str).where(years.index % 2 == 0, years.astype(str) + " "),
        lambda years: years.astype(str).radd("Year ").where(years.index % 2 == 0, "year " + years.astype(str)),
    ],
)
def test_periods_of_any_type_are_matched(run, emissions, convert):
    frame = emissions.assign(year=convert(emissions["year"]))
    joined = run(frame, **YEARLY).join(shuffled(frame))
    assert joined["row"].tolist() == (joined.index + 1).tolist()


def test_a_frame_that_pandas_read_from_the_jobs_file_is_matched(run, tmp_path):
    (tmp_path / "data.csv").write_text("Code,staff,loans\n" + "".join(f"00{n},{2 * n},0.1\n" for n in range(1, 7)))
    frame = shuffled(pd.read_csv(tmp_path / "data.csv", dtype={"loans": "float32"}))
    result = run(tmp_path / "data.csv", **LADDER, id="Code")
    for data in (frame, frame.astype({"Code": str}).rename(columns=str.lower)):
        assert_ladder(result.join(data))


def test_a_row_has_as_many_rows_as_results_and_at_least_one(run, emissions):
    windows = run(emissions, **YEARLY, window=2).join(emissions)
    assert windows.index[:8].tolist() == [0, 1, 1, 2, 2, 3, 3, 4]
    assert windows["window"].iloc[:3].tolist() == ["2019", "2019", "2020"]
    changes = run(emissions, **YEARLY, model="malmquist").join(emissions)
    assert changes["score"].isna().tolist() == (emissions["year"] == 2019).tolist()
    assert changes["row"].dtype == "Int64"


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
def test_rows_that_were_left_out_say_so(run):
    frame = named().assign(loans=[5, 5, np.nan, 5, 5, 5])
    joined = run(frame, **LADDER, missing="skip", exclude=["e"]).join(frame[::-1])
    assert joined["status"].tolist() == ["ok", "skipped", "ok", "skipped", "ok", "ok"]
    assert_ladder(joined.dropna(subset="score"))


def test_a_frame_of_other_rows_or_numbers_is_refused(run):
    result = run(named(), **LADDER)
    for frame, words in [
        (named()[1:], "It has 5 rows, and the job's data 6"),
        (pd.concat([named(), named()]), "It has 12 rows"),
        (named(list("abcdez")), 'no row for "f"'),
        (named(list("aacdef")), 'no row for "b"'),
        (ladder(), 'no column or index "name"'),
        (named(list("bacdef")), '"staff" has 4 for "a", where the job had 2'),
        (named().assign(loans=[5, 5, 5, 5, 5, np.nan]), '"loans" has nan for "f", where the job had 5'),
    ]:
        assert words in refusal(result, frame)
    with pytest.raises(TypeError, match="Collect it first"):
        result.join(pl.from_pandas(named()).lazy())


def test_a_panel_of_other_periods_is_refused(run, emissions):
    later = emissions.assign(year=emissions["year"] + 1)
    assert 'no row for "Alderland" in 2019' in refusal(run(emissions, **YEARLY), later)
    twice = emissions.assign(year=emissions["year"].replace(2019, 2020))[["region", "year"]]
    assert 'more rows for "Alderland" in 2020' in refusal(run(emissions, **YEARLY, model="malmquist"), twice)


def test_a_frame_that_changed_in_place_is_refused(run):
    frame = named()
    result = run(frame, **LADDER)
    frame.loc[0, "staff"] = 3
    assert '"staff" has 3 for "a"' in refusal(result, frame)


def test_units_with_no_names_go_by_position_and_a_shuffle_is_refused(run, tmp_path):
    frame = shuffled(ladder())
    frame.to_csv(tmp_path / "data.csv", index=False)
    arrays = {"inputs": frame["staff"].to_numpy(), "outputs": frame["loans"].to_numpy(), "rts": "crs"}
    for result in (run(frame, **LADDER), run(tmp_path / "data.csv", **LADDER), run(**arrays)):
        assert_ladder(result.join(frame))
        assert_ladder(result.join(frame.reset_index(drop=True)))
        assert "restore the order" in refusal(result, frame.sort_index().set_axis(frame.index))


def test_an_order_that_nothing_confirms_is_warned_of(run):
    result = run(ladder(), **LADDER)
    with pytest.warns(hullmark.HullmarkWarning, match="must be in the order") as caught:
        joined = result.join(ladder()[["loans"]])
    assert (caught[0].message.code, caught[0].filename) == ("unconfirmed_order", __file__)
    assert joined["score"].tolist() == pytest.approx(ladder_scores())


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
def test_the_periods_of_units_with_no_names_must_be_in_place(run):
    frame = ladder().assign(year=[2020, 2020, 2020, 2021, 2021, 2021])
    result = run(frame, **LADDER, period="year")
    assert result.join(frame)["score"].tolist() == pytest.approx([1, 1 / 2, 1 / 3, 1, 4 / 5, 4 / 6])
    assert "another period for the job's row 1 in 2020" in refusal(result, frame[["year"]][::-1])


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
def test_repeated_names_are_matched_only_where_the_numbers_confirm_their_order(run):
    frame = named(list("aabbcc"))
    result = run(frame, **LADDER)
    assert_ladder(result.join(frame.iloc[[4, 2, 0, 1, 3, 5]]))
    assert 'Several rows are "a"' in refusal(result, frame[::-1])
    assert 'Several rows are "a"' in refusal(result, frame[["name"]], "repeated_names")


def test_a_prepared_job_joins_the_rows_that_it_kept(run, emissions):
    result = run(emissions, **GREEN, where="year=2021")
    kept = emissions[emissions["year"] == 2021]
    joined = result.join(shuffled(kept)).sort_index()
    assert joined["score"].tolist() == pytest.approx(hullmark.run(kept, **GREEN).units["score"].tolist())
    assert "`where`" in refusal(result, emissions)
    assert "where the job had" in refusal(result, emissions[emissions["year"] == 2022])


def test_numbers_that_the_job_itself_changed_are_no_reason_to_refuse(run):
    result = run(named(), **LADDER, compute="loans=2*loans", set=[{"id": "f", "column": "staff", "value": 20}])
    assert result.join(named()[::-1])["score"].tolist() == pytest.approx([0.1, *ladder_scores(5)[::-1]])
    assert "restore the order" in refusal(run(ladder(), **LADDER, compute="loans=2*loans"), ladder()[::-1])


def test_the_frame_keeps_its_own_columns_where_names_clash(run):
    frame = named().assign(score=9, status="open", id=list("uvwxyz"))
    result = run(frame, **LADDER, id="name")
    with pytest.warns(hullmark.HullmarkWarning, match="its own status, score, and those of the results end in"):
        joined = result.join(frame)
    pd.testing.assert_frame_equal(joined[frame.columns], frame)
    assert_ladder(joined, "score_result")
    assert_ladder(result.join(pl.from_pandas(frame), suffix="_crs"), "score_crs")
    for suffix in (None, ""):
        assert "Give a `suffix`" in refusal(result, joined, "invalid_value", suffix=suffix)


def test_a_colleague_who_may_not_read_the_data_joins_by_name_and_is_warned_without(team):
    with_names, without = (team.ana.run(frame, **LADDER).id for frame in (named(), ladder()))
    for job_id in (with_names, without):
        team.ana.update(job_id, shared=True)
    assert_ladder(team.ben.result(with_names).join(shuffled(named())))
    with pytest.warns(hullmark.HullmarkWarning, match="must be in the order"):
        assert_ladder(team.ben.result(without).join(ladder()))


def test_a_result_that_has_lost_its_frames_index_points_to_join(client):
    frame = shuffled(named())
    job = client.submit(frame, **LADDER)
    assert_ladder(frame.join(job.result().units))
    with pytest.warns(hullmark.HullmarkWarning, match=r"Use `result\.join\(frame\)`") as caught:
        units = client.result(job.id).units
    assert caught[0].filename == __file__
    assert units.index.equals(pd.RangeIndex(6))
