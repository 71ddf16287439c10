"""The tests run against the installed package, and against the service that its own command starts."""

from types import SimpleNamespace

import pandas as pd
import pytest
from support import EXAMPLES, Service

import hullmark


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def client(service):
    with hullmark.Client(service.url) as connected:
        yield connected


@pytest.fixture(params=["here", "on the service"])
def run(request):
    """Whatever holds for a job in this process must hold for one on a service."""
    return hullmark.run if request.param == "here" else request.getfixturevalue("client").run


@pytest.fixture
def team(tmp_path):
    """A service of its own, with a token and a client for each of two colleagues."""
    service = Service(tmp_path)
    tokens = {name: service.command("token", "add", name) for name in ("ana", "ben")}
    with service:
        clients = {name: hullmark.Client(service.url, token) for name, token in tokens.items()}
        yield SimpleNamespace(service=service, tokens=tokens, **clients)


@pytest.fixture
def branches():
    return pd.read_csv(EXAMPLES / "branches.csv")


@pytest.fixture
def emissions():
    return pd.read_csv(EXAMPLES / "emissions.csv")
