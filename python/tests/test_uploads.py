"""A large upload goes in pieces, so that no timeout applies to the whole of it."""

import hashlib
import socket

import pytest
import requests
from support import LADDER, Service, farms, ladder, ladder_scores

import hullmark
from hullmark._progress import ProgressBar


def test_an_upload_is_written_in_small_pieces_and_arrives_whole(client, service, tmp_path, monkeypatch):
    farms(20_000, 1).to_csv(tmp_path / "farms.csv", index=False)
    content = (tmp_path / "farms.csv").read_bytes()
    writes, shown, send = [], [], socket.socket.sendall

    def sendall(connection, piece):
        writes.append((len(piece), connection.gettimeout()))
        send(connection, piece)

    monkeypatch.setattr(socket.socket, "sendall", sendall)
    monkeypatch.setattr(ProgressBar, "show", lambda _, *state: shown.append(state))
    job = client.submit(tmp_path / "farms.csv", reference=tmp_path / "farms.csv", detail="frontier")

    # Python gives a write its timeout as a whole, so each one sets the slowest link on which the upload succeeds.
    assert sum(size for size, _ in writes) > 2 * len(content)
    assert max(size / seconds for size, seconds in writes) < 1000
    assert len(shown) > 40 and {step for step, *_ in shown} == {"uploading"}
    assert shown[-1][1] == shown[-1][2] > len(content)
    for role in ("dataset", "reference"):
        stored = requests.get(f"{service.url}/v1/datasets/{job.spec[role]}").json()
        assert stored["sha256"] == hashlib.sha256(content).hexdigest()


def test_an_upload_past_the_limit_gets_the_services_own_refusal(tmp_path):
    with Service(tmp_path, "--max-upload-bytes", "100000") as service, pytest.raises(hullmark.Error) as caught:
        hullmark.Client(service.url, retry_seconds=0).submit(farms(1_000_000, 1))
    assert caught.value.code == "upload_too_large"


def test_a_files_name_may_hold_what_a_form_must_escape(client, service, tmp_path):
    path = tmp_path / 'Zürich "new"\n.csv'
    ladder().to_csv(path, index=False)
    result = client.run(path, **LADDER)
    assert result.units["score"].tolist() == pytest.approx(ladder_scores())
    assert requests.get(f"{service.url}/v1/datasets/{result.spec['dataset']}").json()["name"].startswith("Zürich ")
