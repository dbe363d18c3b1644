"""A real harvester on real files, with every response held to the official schemas."""

from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pytest
import requests
from lxml import etree
from sickle import Sickle
from sickle.iterator import OAIResponseIterator

from server import Server, serve

OAI = "{http://www.openarchives.org/OAI/2.0/}"
KINDS = ["projects", "datasets", "collections", "records"]


def public_ids(server: Server, kind: str) -> list[str]:
    ids, after = [], None
    query = f"""query($after: String) {{ list: {kind}(first: 1000, after: $after) {{
        nodes {{ id }} pageInfo {{ hasNextPage endCursor }} }} }}"""
    while True:
        body: dict[str, Any] = {"query": query, "variables": {"after": after}}
        page = requests.post(f"{server.origin}/graphql", json=body, timeout=60).json()["data"][
            "list"
        ]
        ids += [node["id"] for node in page["nodes"]]
        if not page["pageInfo"]["hasNextPage"]:
            return ids
        after = page["pageInfo"]["endCursor"]


@pytest.mark.parametrize("data", ["dasch-v2", "dasch-v1", "latimer-core", "livewire"])
def test_sickle_collects_everything_public_once(
    corpus: Path, schema: etree.XMLSchema, tmp_path: Path, data: str
) -> None:
    with serve(tmp_path, corpus / "data" / data) as server:
        expected = Counter(id for kind in KINDS for id in public_ids(server, kind))
        assert len(expected) > 20
        for prefix, method in [("oai_dc", "GET"), ("oai_datacite", "POST")]:
            harvester = Sickle(
                f"{server.origin}/oai", http_method=method, iterator=OAIResponseIterator, timeout=60
            )
            found: Counter[str] = Counter()
            for response in harvester.ListRecords(metadataPrefix=prefix):
                document = etree.fromstring(response.http_response.content)
                schema.assertValid(document)
                for record in document.iter(f"{OAI}record"):
                    assert record.find(f"{OAI}metadata") is not None
                    found[
                        unquote(record.findtext(f"{OAI}header/{OAI}identifier").split(":", 2)[2])
                    ] += 1
            assert found == expected


def test_the_other_verbs_and_the_errors_are_valid(server: Server, schema: etree.XMLSchema) -> None:
    harvester = Sickle(f"{server.origin}/oai", timeout=60)
    assert harvester.Identify().protocolVersion == "2.0"
    first = next(harvester.ListSets()).setSpec
    item = next(harvester.ListIdentifiers(metadataPrefix="oai_dc", set=first)).identifier
    assert harvester.GetRecord(identifier=item, metadataPrefix="oai_dc").metadata["title"]
    for arguments in [
        {"verb": "Identify"},
        {"verb": "ListSets"},
        {"verb": "ListMetadataFormats", "identifier": item},
        {"verb": "ListIdentifiers", "metadataPrefix": "oai_dc", "set": first, "from": "2001-01-01"},
        {"verb": "GetRecord", "metadataPrefix": "oai_datacite", "identifier": item},
        {"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": "oai:%:[\x07#<#"},
        {"verb": "ListRecords", "metadataPrefix": "a b"},
        {"verb": "ListRecords", "resumptionToken": "\x00"},
        {"verb": "\x07"},
    ]:
        schema.assertValid(etree.fromstring(harvester.harvest(**arguments).http_response.content))
