"""The options and fixtures of the tests."""

import os
from collections.abc import Iterator
from pathlib import Path

import pytest
import requests
from lxml import etree

from descriptions import Json, read_official
from fuzz import Effort
from server import Server, serve


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--seed", type=int, default=1, help="of the generated requests")
    parser.addoption("--examples", type=int, default=15, help="random requests for each operation")
    parser.addoption("--seconds", type=int, help="go on fuzzing for this long in each test")


@pytest.fixture(autouse=True)
def isolate(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Keeps caches out of the repository, and requests away from the shell's proxy."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def effort(pytestconfig: pytest.Config) -> Effort:
    return Effort(*map(pytestconfig.getoption, ["seed", "examples", "seconds"]))


@pytest.fixture
def server(tmp_path: Path) -> Iterator[Server]:
    with serve(tmp_path) as running:
        yield running


@pytest.fixture
def corpus(pytestconfig: pytest.Config) -> Path:
    folder = os.environ.get("FONDS_CORPUS") or pytest.skip("FONDS_CORPUS is not set")
    return pytestconfig.invocation_params.dir / folder


@pytest.fixture
def official(corpus: Path) -> Json:
    return read_official(corpus)


@pytest.fixture
def own(server: Server) -> Json:
    description: Json = requests.get(f"{server.base_url}/openapi.json", timeout=60).json()
    return description


class LocalSchemas(etree.Resolver):  # type: ignore[misc]
    """One schema names its import by a URL."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def resolve(self, url: str, _: str, context: object) -> object:
        if url.startswith("http"):
            return self.resolve_filename(str(self.folder / url.rsplit("/", 1)[1]), context)
        return None


@pytest.fixture
def schema(corpus: Path) -> etree.XMLSchema:
    folder = corpus / "specs/schemas/oai-pmh"
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(LocalSchemas(folder))
    return etree.XMLSchema(etree.parse(str(folder / "validate.xsd"), parser))
