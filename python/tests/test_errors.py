"""Refusals and warnings have the service's codes and words."""

import inspect
import pickle
import pydoc

import numpy as np
import pandas as pd
import polars as pl
import pytest
import requests
from support import BANK, LADDER, ladder

import hullmark


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ({"inputs": ["staf"]}, "unknown_column", 'Did you mean "staff"?'),
        ({"orientaton": "output"}, "unknown_field", "Did you mean `orientation`?"),
        ({"rts": "constant"}, "invalid_value", "crs"),
        ({"model": "sbm", "rts": "fdh"}, "unsound_combination", "convex"),
        ({"direction": "ones"}, "inapplicable_field", "`model: directional`"),
        ({"bootstrap": {"replications": 1}}, "invalid_value", "`bootstrap.replications`"),
        ({"threads": object()}, "invalid_value", "`threads` cannot be read"),
        ({"inputs": np.ones((6, 2))}, "invalid_value", "leave the frame out"),
        ({"inputs": pd.Series([1, 2])}, "invalid_value", "it holds data"),
        ({"sheet": "2024"}, "inapplicable_field", "`sheet` does not apply"),
    ],
)
def test_an_unusable_option_is_named(run, options, code, words):
    with pytest.raises(hullmark.Error) as caught:
        run(ladder(), **LADDER | options)
    assert caught.value.code == code
    assert words in str(caught.value)
    assert caught.value.errors[0]["field"].split(".")[0] in options


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        (np.nan, "missing_value"),
        (None, "missing_value"),
        (-1, "negative_value"),
        (np.inf, "not_a_number"),
        ("many", "not_a_number"),
    ],
)
def test_an_unusable_cell_is_named(run, cell, code):
    with pytest.raises(hullmark.Error) as caught:
        run(ladder().assign(staff=[2, 4, 6, cell, 10, 12]), **LADDER)
    assert caught.value.code == code
    assert caught.value.errors[0].items() >= {"line": 4, "column": "staff"}.items()


def test_arrays_that_may_not_be_of_the_same_units_are_refused(run):
    staff, loans = ladder()["staff"], ladder()["loans"]
    wider = {"inputs": ladder().to_numpy(), "outputs": loans.to_numpy()}
    for arrays, code, words in [
        ({"inputs": staff, "outputs": loans[::-1]}, "invalid_value", "different indexes"),
        ({"inputs": staff.to_numpy(), "outputs": loans.to_numpy()[1:]}, "ragged_row", '"y1" has .*5'),
        ({"inputs": staff, "outputs": loans.rename("staff")}, "invalid_value", "differs from another"),
        ({"inputs": ["staff"], "outputs": ["loans"]}, "missing_field", "no data"),
        ({"inputs": [1, 2], "outputs": [1, 1], "reference": wider}, "invalid_value", "2 wide in `reference`, and 1"),
        ({"data": ladder(), **LADDER, "reference": wider}, "invalid_value", "only when the data is"),
        ({"data": {"staff": [1, 2], "loans": [1]}}, "unusable_data", "no table"),
    ]:
        with pytest.raises(hullmark.Error, match=words) as caught:
            run(**arrays)
        assert caught.value.code == code


def test_what_is_no_table_is_refused(run, tmp_path):
    with pytest.raises(TypeError, match="Collect it first"):
        run(pl.from_pandas(ladder()).lazy(), **LADDER)
    with pytest.raises(TypeError, match="Series"):
        run(ladder()["staff"])
    with pytest.raises(FileNotFoundError):
        run(tmp_path / "absent.csv")
    for empty in (ladder().iloc[:0], pd.DataFrame()):
        with pytest.raises(hullmark.Error) as caught:
            run(empty, **LADDER)
        assert caught.value.code == "no_rows"


def test_a_warning_has_its_code_and_points_at_the_call(run, branches):
    with pytest.warns(hullmark.HullmarkWarning) as caught:
        result = run(branches.head(5), **BANK)
    assert [it.message.code for it in caught] == [it.code for it in result.warnings] == ["too_few_units"]
    assert caught[0].filename == __file__


def test_an_error_survives_the_way_to_another_process():
    with pytest.raises(hullmark.Error) as caught:
        hullmark.run(ladder(), inputs=["staf"])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.code, copy.errors) == (str(caught.value), "unknown_column", caught.value.errors)


def test_help_and_the_signature_have_every_option_of_the_service(service):
    options = requests.get(f"{service.url}/v1/models").json()["options"]
    shown = " ".join(pydoc.render_doc(hullmark.Client.run, renderer=pydoc.plaintext).split())
    for option in options:
        assert f"{option['name']}: {option['help']}" in shown
    names = {option["name"] for option in options} | {"sheet", "layout"}
    assert names - set(inspect.signature(hullmark.run).parameters) == {"dataset", "shared"}
    assert "layout: How the file arranges" in shown
