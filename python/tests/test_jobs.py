"""Jobs that are submitted now, and found, changed, collected or deleted later."""

import datetime
import inspect

import pandas as pd
import polars as pl
import pytest
from support import ENDLESS, LADDER, farms, ladder, ladder_scores, until

import hullmark


def code_of(function, *arguments, **options):
    with pytest.raises(hullmark.Error) as caught:
        function(*arguments, **options)
    return caught.value.code


def ids(items):
    return [item.id for item in items]


def test_a_job_is_returned_before_it_ends_and_can_be_cancelled(client):
    job = client.submit(farms(5000, 1), **ENDLESS, name="Long")
    until(lambda: job.status == "running")
    assert repr(job) == f"<hullmark.Job {job.id} 'Long': running>"
    job.cancel()
    assert job.status == client.job(job.id).status == "cancelled"
    assert code_of(job.result) == "cancelled"


def test_a_jobs_result_is_that_of_run_with_its_warnings(client):
    frame = ladder(2).set_axis(["b", "a"])
    job = client.submit(frame, **LADDER)
    with pytest.warns(hullmark.HullmarkWarning) as caught:
        units = job.result().units
    assert (caught[0].message.code, caught[0].filename) == ("too_few_units", __file__)
    assert units["score"].to_dict() == {"b": 1, "a": 0.5}
    job.cancel()
    assert job.status == "succeeded"
    assert isinstance(client.submit(pl.from_pandas(ladder()), **LADDER).result().units, pl.DataFrame)


def test_a_refusal_comes_from_submit_and_a_failure_from_result(client):
    assert code_of(client.submit, ladder(), inputs=["staf"]) == "unknown_column"
    job = client.submit(farms(5000, 1), **ENDLESS, time_limit=0.1)
    assert (code_of(job.result), job.status) == ("time_limit", "failed")


def test_help_has_the_labels_beside_the_options():
    for method in (hullmark.Client.run, hullmark.Client.submit):
        assert {"idempotency_key", "tags", "note", "rts"} <= set(inspect.signature(method).parameters)


def test_a_key_gives_the_same_job_for_the_same_frame_and_refuses_another(team):
    def frame():
        return ladder().assign(size=pd.Categorical(list("ssmmll"), list("sml"), ordered=True), name=list("abcdef"))

    options = LADDER | {"idempotency_key": "2026-12", "tags": ["monthly"]}
    first = team.ana.submit(frame(), **options)
    team.ana.update(first.id, name="December")
    team.service.kill()
    team.service.start()
    assert team.ana.submit(frame(), **dict(reversed(options.items()))).id == first.id
    assert team.ana.run(pd.concat([frame()[:2], frame()[2:]]), **options).id == first.id
    assert code_of(team.ana.submit, frame().assign(loans=6.0), **options) == "idempotency_key_reused"
    assert code_of(team.ana.submit, frame(), **options | {"rts": "vrs"}) == "idempotency_key_reused"
    assert (len(team.ana.jobs()), len(team.ana.datasets())) == (1, 1)
    assert team.ben.submit(frame(), **options).id != first.id


def test_a_key_gives_the_same_job_with_a_reference_too(team):
    best = ladder().assign(staff=lambda frame: frame["staff"] / 2)
    options = LADDER | {"idempotency_key": "against the best", "reference": best}
    first, again = (team.ana.submit(ladder(), **options) for _ in range(2))
    assert again.id == first.id
    assert again.result().units["score"].tolist() == pytest.approx(ladder_scores() / 2)
    for other in ({"reference": best[::-1]}, {"reference_read": {"where": "staff>1"}}, {"rts": "vrs"}):
        assert code_of(team.ana.submit, ladder(), **options | other) == "idempotency_key_reused"
    assert (len(team.ana.jobs()), len(team.ana.datasets())) == (1, 2)


@pytest.mark.parametrize("key", ["", " a", "a\nb", "März", "k" * 256])
def test_a_key_that_no_header_can_carry_is_refused(client, key):
    with pytest.raises(hullmark.Error, match="`idempotency_key` must be"):
        client.submit(ladder(), **LADDER, idempotency_key=key)


def test_labels_are_given_with_a_job_and_changed_afterwards(team):
    job = team.ana.submit(ladder(), **LADDER, reference=ladder(), name="Draft", tags=("a b", "Zürich"), note="[1]\nTwo")
    assert (job.name, job.owner, job.shared, job.tags, job.note) == (
        "Draft",
        "ana",
        False,
        ["a b", "Zürich"],
        "[1]\nTwo",
    )
    assert [(it.tags, it.note, it.rows) for it in team.ana.datasets()] == [(job.tags, job.note, 6)] * 2
    assert code_of(team.ben.job, job.id) == "not_found"

    changed = team.ana.update(job.id, name="Final", shared=True, tags="final", note=None)
    assert (changed.name, changed.shared, changed.tags, changed.note) == ("Final", True, ["final"], None)
    assert team.ben.result(job.id).units["score"].tolist() == pytest.approx(ladder_scores())
    assert code_of(team.ben.update, job.id, name="Mine") == "forbidden"
    assert code_of(team.ana.update, job.id, nmae="Typo") == "unknown_field"
    cleared = team.ana.update(job.id, tags=None)
    assert (cleared.tags, cleared.name) == ([], "Final")

    dataset = team.ana.update_dataset(job.spec["dataset"], shared=True, name="Ladder")
    assert team.ben.datasets() == [dataset] and (dataset.name, dataset.owner) == ("Ladder", "ana")
    assert team.ben.job(team.ben.run(dataset=dataset.id, **LADDER, tags="x,y").id).tags == ["x", "y"]


def test_jobs_are_found_by_each_filter_through_every_page(team, monkeypatch):
    monkeypatch.setattr("hullmark._stored.PAGE_ITEMS", 2)
    labels = [["trial", "odd" if number % 2 else "even"] for number in range(5)]
    jobs = [team.ana.submit(ladder(), **LADDER, name=f"Run {n}", tags=tags) for n, tags in enumerate(labels)][::-1]
    theirs = team.ben.submit(ladder(), **LADDER, shared=True, note="For the board")
    for job in (*jobs, theirs):
        job.result()
    middle = jobs[2].created_at
    for filters, expected in [
        ({}, [theirs, *jobs]),
        ({"limit": 3}, [theirs, *jobs[:2]]),
        ({"tag": "trial", "search": None}, jobs),
        ({"tag": ["trial", "odd"]}, jobs[1::2]),
        ({"search": "BOARD"}, [theirs]),
        ({"owner": "ben"}, [theirs]),
        ({"shared": False, "status": "succeeded"}, jobs),
        ({"dataset": jobs[0].spec["dataset"]}, jobs[:1]),
        ({"since": middle, "owner": "ana"}, jobs[:3]),
        ({"before": pd.Timestamp(middle).tz_convert("Asia/Tokyo")}, jobs[3:]),
        ({"before": pd.Timestamp(middle.astimezone().replace(tzinfo=None))}, jobs[3:]),
        ({"since": middle.date() + datetime.timedelta(days=2)}, []),
    ]:
        assert ids(team.ana.jobs(**filters)) == ids(expected), filters
    assert team.ana.jobs(owner="ben")[0].result().units["score"].tolist() == pytest.approx(ladder_scores())
    assert code_of(team.ana.jobs, tga="trial") == "unknown_field"


def test_ones_own_work_is_counted_and_deleted_by_a_filter(team):
    kept = team.ana.submit(ladder(), **LADDER)
    for client in (team.ana, team.ana, team.ben):
        client.run(ladder(), **LADDER, tags=["trial"], shared=True)
    assert team.ana.delete_jobs(tag="trial", dry_run=True) == 2
    assert code_of(team.ana.delete_datasets, tag="trial") == "dataset_in_use"
    assert team.ana.delete_datasets(tag="trial", cascade=True, dry_run=True) == 2
    assert len(team.ana.jobs()) == len(team.ana.datasets()) == 4
    assert team.ana.delete_jobs(tag="trial") == team.ana.delete_datasets(tag="trial") == 2
    assert [job.owner for job in team.ana.jobs()] == ["ben", "ana"]
    assert team.ben.delete_datasets(tag="trial", cascade=True) == 1
    assert ids(team.ana.jobs()) == [kept.id]


def test_an_empty_filter_deletes_nothing(team):
    job = team.ana.submit(ladder(), **LADDER)
    code_of(team.ana.delete_jobs)
    for empty in (None, "", " ", [], [""]):
        assert code_of(team.ana.delete_jobs, owner="ana", tag=empty) == "invalid_value"
    assert ids(team.ana.jobs()) == [job.id]


def test_one_job_or_dataset_is_deleted_by_its_id(team):
    first = team.ana.submit(ladder(), **LADDER)
    dataset = first.spec["dataset"]
    second = team.ana.submit(dataset=dataset, **LADDER)
    team.ana.delete(first.id)
    assert ids(team.ana.jobs()) == [second.id]
    assert code_of(team.ana.delete_dataset, dataset) == "dataset_in_use"
    team.ana.delete_dataset(dataset, cascade=True)
    assert team.ana.jobs() == team.ana.datasets() == []
