"""A pickled result has its tables, and nothing that leaves the process has a token."""

import copy
import pickle
import subprocess
import sys
import traceback

import pandas as pd
import polars as pl
import pytest
from support import BANK, GREEN, LADDER, Service, ladder, ladder_scores

import hullmark


def reloaded(value):
    return pickle.loads(pickle.dumps(value))


def tables_of(result):
    members = {name: getattr(result, name) for name in ("units", "peers", "frontier", "regression")}
    return members | {f"table {name}": result.table(name) for name in result.tables} | {"summary": result.summary()}


@pytest.mark.filterwarnings("ignore::hullmark.HullmarkWarning")
@pytest.mark.parametrize("is_remote", [False, True])
def test_the_tables_of_a_pickled_result_need_no_service(emissions, tmp_path, is_remote):
    frame = emissions.sample(frac=1, random_state=1)
    spec = GREEN | {"period": "year", "covariates": ["coast"], "regression": "tobit"}
    with Service(tmp_path) as service:
        run = hullmark.Client(service.url, retry_seconds=0).run if is_remote else hullmark.run
        result = run(frame, **spec)
        by_coast, plot, report = result.summary("coast"), result.plot("trend"), result.report()
        packed = pickle.dumps(result)
        tables, findings, metrics = tables_of(result), result.findings, result.metrics
    for loaded in (pickle.loads(packed), reloaded(pickle.loads(packed))):
        for name, table in tables_of(loaded).items():
            pd.testing.assert_frame_equal(table, tables[name])
        pd.testing.assert_frame_equal(loaded.summary("coast"), by_coast)
        assert (loaded.findings, loaded.metrics) == (findings, metrics)
        assert (loaded.plot("trend"), loaded.report()) == (plot, report)
        assert (loaded.id, loaded.spec, repr(loaded)) == (result.id, result.spec, repr(result))
        assert loaded.join(emissions)["score"].tolist() == tables["units"]["score"].sort_index().tolist()
        with pytest.raises(hullmark.Error) as caught:
            loaded.plot("scores")
        assert caught.value.code == ("unreachable" if is_remote else "not_pickled")


def test_a_pickled_result_still_says_what_it_lacks(run):
    frontier = reloaded(run(ladder(), **LADDER, detail="frontier"))
    assert frontier.frontier["row"].tolist() == [1]
    scores = reloaded(run(ladder(), **LADDER, detail="scores"))
    assert scores.regression is None
    for lacking in (lambda: frontier.units, frontier.summary, lambda: frontier.join(ladder()), lambda: scores.peers):
        with pytest.raises(hullmark.Error) as caught:
            lacking()
        assert caught.value.code == "no_results"


def test_a_result_loads_in_a_process_that_has_imported_nothing():
    packed = pickle.dumps(hullmark.run(pl.from_pandas(ladder()), **LADDER))
    code = "import pickle, sys; units = pickle.load(sys.stdin.buffer).units; print(type(units), units['score'][1])"
    printed = subprocess.check_output([sys.executable, "-c", code], input=packed)
    assert printed == b"<class 'polars.dataframe.frame.DataFrame'> 0.5\n"


def test_a_colleague_can_pickle_a_job_whose_data_is_private(team, branches):
    job = team.ana.update(team.ana.run(branches, **BANK).id, shared=True)
    packed = pickle.dumps(team.ben.result(job.id))
    team.service.kill()
    assert len(pickle.loads(packed).table("ranking")) == len(branches)
    with pytest.raises(hullmark.Error) as caught:
        pickle.loads(packed).table("variables")
    assert caught.value.code == "not_found"


def test_no_pickle_or_repr_has_the_token_and_a_loaded_one_takes_the_environments(team, monkeypatch):
    token = team.tokens["ana"]
    job = team.ana.submit(ladder(), **LADDER)
    result = job.result()
    for value in (team.ana, job, result, result.plot(), team.ana.run):
        assert token.encode() not in pickle.dumps(value) and token not in repr(value)
    with pytest.raises(hullmark.Error, match="Set HULLMARK_TOKEN") as caught:
        reloaded(result).report()
    assert caught.value.code == "unauthorized"

    monkeypatch.setenv("HULLMARK_TOKEN", token)
    assert token.encode() not in pickle.dumps(hullmark.Client(team.service.url))
    assert reloaded(result).report() == result.report()
    assert reloaded(job).result().units["score"].tolist() == pytest.approx(ladder_scores())
    assert [it.id for it in reloaded(team.ana).jobs()] == [job.id]


def test_a_copy_keeps_the_token_and_the_engine(team):
    for duplicate in (copy.copy, copy.deepcopy):
        for result in (duplicate(team.ana).run(ladder(), **LADDER), hullmark.run(ladder(), **LADDER)):
            assert duplicate(result).plot("scores").svg.startswith("<svg")


@pytest.mark.parametrize("ending", ["", "\nmore", "\u2026"])
def test_no_error_has_the_token(team, ending):
    secret = team.tokens["ana"][:-1]
    with pytest.raises(hullmark.Error) as caught:
        hullmark.Client(team.service.url, secret + ending).jobs()
    assert caught.value.code == "unauthorized"
    assert secret not in "".join(traceback.format_exception(caught.value))
    assert secret.encode() not in pickle.dumps(caught.value)


def test_a_password_in_the_address_is_not_shown(team):
    client = hullmark.Client(f"http://ana:sesame@{team.service.address}", team.tokens["ana"], retry_seconds=0)
    assert client.jobs() == []
    team.service.kill()
    with pytest.raises(hullmark.Error, match="cannot be reached") as caught:
        client.jobs()
    assert "sesame" not in f"{client!r} {caught.value} {pickle.dumps(client)}"
