"""The RDA Collections API against its official description, and against its own."""

from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import quote

import pytest
import schemathesis
from openapi_spec_validator import OpenAPIV2SpecValidator, OpenAPIV31SpecValidator

from descriptions import Json, is_write, operations
from fuzz import Effort, configure, fuzz
from server import Server


def check(description: Json, server: Server, effort: Effort, as_admin: bool) -> None:
    outcome = fuzz(description, server, effort, as_admin)
    for label, statuses in sorted(outcome.statuses.items()):
        print(label, dict(sorted(statuses.items())))
    if outcome.problems:
        pytest.fail("\n\n".join(outcome.problems), pytrace=False)

    labels = set(operations(description))
    assert set(outcome.statuses) == labels
    assert outcome.succeeded() == {label for label in labels if as_admin or not is_write(label)}


def read_back(description: Json, server: Server, effort: Effort) -> None:
    """Whatever the writes have stored must fit the description too, on every page."""
    config = configure(server, effort, server.admin)
    schema = schemathesis.openapi.from_dict(description, config=config)

    def contents(path: str, **ids: str) -> Iterator[Json]:
        query: Json = {}
        while True:
            case = schema[path]["GET"].Case(path_parameters=ids, query=query)
            response = case.call_and_validate()
            assert response.status_code == 200, f"{path} {ids}: {response.text}"
            page = response.json()
            yield from page["contents"]
            if "next_cursor" not in page:
                return
            query = {"cursor": page["next_cursor"]}

    for collection in contents("/collections"):
        list(contents("/collections/{id}/members", id=quote(collection["id"], safe="")))


def test_official_description_as_an_admin(official: Json, server: Server, effort: Effort) -> None:
    check(official, server, effort, as_admin=True)
    read_back(official, server, effort)


def test_official_description_anonymously(official: Json, server: Server, effort: Effort) -> None:
    check(official, server, replace(effort, boundaries=False), as_admin=False)


def test_own_description_as_an_admin(own: Json, server: Server, effort: Effort) -> None:
    check(own, server, replace(effort, boundaries=bool(effort.seconds)), as_admin=True)
    read_back(own, server, effort)


def test_own_description_is_valid(own: Json) -> None:
    OpenAPIV31SpecValidator(own).validate()


def test_official_description_is_valid_once_corrected(official: Json) -> None:
    OpenAPIV2SpecValidator(official).validate()


def test_own_description_has_every_official_operation(own: Json, official: Json) -> None:
    def parameters(operation: Json) -> set[tuple[str, str]]:
        given = operation.get("parameters", [])
        return {(each["in"], each["name"]) for each in given if each["in"] != "body"}

    assert len(operations(official)) == 19
    for label, operation in operations(official).items():
        assert parameters(operation) <= parameters(operations(own)[label]), label
