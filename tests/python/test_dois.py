"""DOIs, against a DataCite on loopback that holds each request to the official schemas."""

import base64
import json
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pytest
import requests
import yaml  # type: ignore[import-untyped]
from lxml import etree
from openapi_schema_validator import OAS30WriteValidator

from server import ROOT, Server, serve

Json = dict[str, Any]
KERNEL = "{http://datacite.org/schema/kernel-4}"
COMPLETE = 'title: "Hut books", datePublished: "2020", attributions: {name: "Ida", roles: "Author"}'


@dataclass
class DataCite:
    """What it has, what it was sent, and what was wrong with that."""

    dois: dict[str, dict[str, Any]] = field(default_factory=dict)
    received: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)
    """What befalls the next requests: `refuse`, `throttle`, or `hang` after carrying it out."""
    origin: str = ""

    def put(self, doi: str, attributes: dict[str, Any]) -> None:
        own = self.dois.setdefault(doi, {"state": "draft"})
        if "xml" in attributes:
            own["xml"] = base64.b64decode(attributes["xml"]).decode()
        own["url"] = attributes.get("url", own.get("url"))
        event = attributes.get("event")
        if event == "publish":
            own["state"] = "findable"
        elif (event, own["state"]) in [("hide", "findable"), ("register", "draft")]:
            own["state"] = "registered"


@pytest.fixture
def datacite(corpus: Path, schema: etree.XMLSchema) -> Iterator[DataCite]:
    description = yaml.safe_load((corpus / "specs/schemas/datacite-rest/openapi.yaml").read_text())
    body_schema = {"$ref": "#/components/schemas/DoiDetailItem", **description}
    validator, service = OAS30WriteValidator(body_schema), DataCite()

    class Handler(BaseHTTPRequestHandler):
        def answer(self, status: int, body: object) -> None:
            self.send_response(status)
            self.send_header("Retry-After", "1")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def do_DELETE(self) -> None:
            doi = self.path.removeprefix("/dois/")
            if service.dois[doi]["state"] != "draft":
                return self.answer(405, {})
            del service.dois[doi]
            return self.answer(200, {})

        def do_PUT(self) -> None:
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            doi, attributes = self.path.removeprefix("/dois/"), body["data"]["attributes"]
            xml = base64.b64decode(attributes.get("xml", ""))
            service.received.append(json.dumps(attributes) + xml.decode())
            service.faults += [error.message for error in validator.iter_errors(body)]
            if self.headers["Authorization"] != f"Basic {base64.b64encode(b'A.B:pw').decode()}":
                service.faults.append("the credentials are wrong")
            if xml and not schema.validate(root := etree.fromstring(xml)):
                service.faults.append(str(schema.error_log))
            elif xml and root.findtext(f"{KERNEL}identifier") != doi:
                service.faults.append(f"the XML is not that of {doi}")
            trouble = service.troubles.pop(0) if service.troubles else None
            if trouble == "refuse":
                return self.answer(422, {"errors": [{"source": "url", "title": "Not allowed"}]})
            if trouble == "throttle":
                return self.answer(429, {})
            service.put(doi, attributes)
            stated = {"data": {"attributes": {"state": service.dois[doi]["state"]}}}
            return time.sleep(4) if trouble == "hang" else self.answer(200, stated)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        service.origin = f"http://127.0.0.1:{server.server_port}"
        yield service
        server.shutdown()
    assert service.faults == []


@pytest.fixture
def archive(tmp_path: Path, datacite: DataCite) -> Iterator[Server]:
    flags = f"""--public-url https://example.org --site-name Archive
        --datacite-url {datacite.origin} --datacite-repository A.B --datacite-password pw
        --datacite-prefix 10.5072 --datacite-timeout 2"""
    with serve(tmp_path, ROOT / "src/demo", *flags.split()) as running:
        change(running, 'assignProfile(project: "letters", profile: "basic")')
        yield running


def post(server: Server, query: str) -> Json:
    url = f"{server.origin}/graphql"
    return dict(requests.post(url, json={"query": query}, headers=server.admin, timeout=60).json())


def ask(server: Server, query: str) -> Json:
    answer = post(server, query)
    assert "errors" not in answer, answer
    return next(iter(answer["data"].values())) or {}


def change(server: Server, mutation: str) -> None:
    ask(server, f"mutation {{ {mutation} {{ __typename }} }}")


def create(server: Server, name: str, fields: str = COMPLETE, publish: str = "true") -> None:
    given = f'id: "{name}", project: "letters", {fields}'
    change(server, f"createDataset(publish: {publish}, input: {{{given}}})")


def upload(server: Server, table: str) -> None:
    query = "mutation ($file: Upload!) { importFiles(files: [$file]) { id } }"
    operations = json.dumps({"query": query, "variables": {"file": None}})
    parts = {"operations": operations, "map": '{"table": ["variables.file"]}'}
    url, files = f"{server.origin}/graphql", {"table": ("box.csv", table)}
    requests.post(url, parts, files=files, headers=server.admin, timeout=60).raise_for_status()


def register(server: Server, name: str) -> str:
    return str(ask(server, f'mutation {{ registerDoi(id: "{name}") {{ doi }} }}')["doi"])


def registration(server: Server, name: str) -> Json:
    query = f'{{ doiStatus(id: "{name}") {{ registration {{ doi state objections }} }} }}'
    return ask(server, query)["registration"] or {}


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def wait_for_state(server: Server, name: str, state: str) -> None:
    wait_for(lambda: registration(server, name).get("state") == state)


def test_a_doi_follows_its_entity_and_gives_nothing_hidden_away(
    archive: Server, datacite: DataCite
) -> None:
    create(archive, "huts", COMPLETE.replace("Hut books", "Secret draft"), "false")
    doi = register(archive, "huts")
    wait_for_state(archive, "huts", "DRAFT")
    change(archive, 'updateDataset(id: "huts", patch: {title: "Hut books"})')
    change(archive, 'publish(id: "huts")')
    wait_for_state(archive, "huts", "FINDABLE")
    assert datacite.dois[doi]["url"] == "https://example.org/e/huts"
    change(archive, 'updateDataset(id: "huts", patch: {title: "Hut registers"})')
    wait_for(lambda: "Hut registers" in datacite.dois[doi]["xml"])

    change(archive, 'updateProject(id: "letters", patch: {accessRights: EMBARGOED})')
    change(archive, 'updateDataset(id: "huts", patch: {title: "Secret under embargo"})')
    wait_for(lambda: datacite.dois[doi]["state"] == "registered")
    change(archive, 'updateDataset(id: "huts", patch: {title: "Hut books"})')
    change(archive, 'updateProject(id: "letters", patch: {accessRights: OPEN})')
    wait_for(lambda: datacite.dois[doi]["state"] == "findable")
    change(archive, 'tombstone(id: "huts", reason: "Returned")')
    wait_for(lambda: datacite.dois[doi]["state"] == "registered")
    assert "Secret" not in "".join(datacite.received)
    assert "Hut books" not in datacite.dois[doi]["xml"]


def test_a_cited_doi_resolves_though_it_is_not_findable(
    archive: Server, datacite: DataCite
) -> None:
    create(archive, "later", f'{COMPLETE}, accessRights: EMBARGOED, embargoUntil: "2999-01-01"')
    create(archive, "bare", 'title: "Bare"', "false")
    dois = {name: register(archive, name) for name in ["later", "bare"]}
    change(archive, 'publish(id: "bare")')
    for name, cause in [("later", "embargo"), ("bare", "a creator")]:
        wait_for_state(archive, name, "REGISTERED")
        assert cause in registration(archive, name)["objections"]
        assert datacite.dois[dois[name]]["url"] == f"https://example.org/e/{name}"
    assert "Hut books" not in "".join(datacite.received)


def test_datacite_follows_an_erasure_and_an_undo(archive: Server, datacite: DataCite) -> None:
    change(archive, 'createPerson(input: {id: "urs", givenNames: "Urs", familyNames: "Vonmoos"})')
    credits = '[{agent: "urs", roles: "Author"}, {name: "Ida", roles: "Author"}]'
    create(archive, "huts", f'title: "Hut books", attributions: {credits}')
    doi = register(archive, "huts")
    wait_for(lambda: "Vonmoos" in datacite.dois.get(doi, {}).get("xml", ""))
    change(archive, 'erasePerson(id: "urs", reason: "He has asked")')
    wait_for(lambda: "Vonmoos" not in datacite.dois[doi]["xml"])

    create(archive, "slip")
    batch = ask(archive, "{ batches(last: 1) { nodes { id } } }")["nodes"][0]["id"]
    doi = register(archive, "slip")
    wait_for_state(archive, "slip", "FINDABLE")
    change(archive, f'undoBatch(id: "{batch}")')
    upload(archive, "id,label,dataset\nslip,Another,guide-books\n")
    wait_for(lambda: ask(archive, '{ record(id: "slip") { id } }'))
    heir = ask(archive, f'{{ resolve(identifier: "{doi}") {{ id }} }}')["id"]
    assert heir != "slip"
    wait_for(lambda: unquote(datacite.dois[doi]["url"]) == f"https://example.org/e/{heir}")


def test_a_doi_that_datacite_shows_unexpectedly_is_hidden(
    archive: Server, datacite: DataCite
) -> None:
    create(archive, "draft", publish="false")
    doi = register(archive, "draft")
    wait_for_state(archive, "draft", "DRAFT")
    # As after restoring a backup from before it was published.
    datacite.dois[doi]["state"] = "findable"
    change(archive, 'delete(id: "draft")')
    wait_for(lambda: datacite.dois[doi]["state"] == "registered")


def test_the_dataset_of_an_agency_needs_no_creator(archive: Server, datacite: DataCite) -> None:
    create(archive, "huts", 'title: "Hut books", publishers: "sarven-guides"')
    doi = register(archive, "huts")
    wait_for_state(archive, "huts", "FINDABLE")
    assert "<creatorName>(:unav)<" in datacite.dois[doi]["xml"]
    assert doi in requests.get(f"{archive.origin}/dcat-us-3.json", timeout=60).text


def test_outages_make_no_second_doi_and_the_ark_still_resolves(
    archive: Server, datacite: DataCite
) -> None:
    create(archive, "huts")
    ark = ask(archive, '{ entity(id: "huts") { pid } }')["pid"]
    datacite.troubles = ["throttle", "hang", "refuse"]
    doi = register(archive, "huts")
    wait_for(lambda: "url: Not allowed" in str(registration(archive, "huts")["objections"]))
    assert register(archive, "huts") == doi
    wait_for_state(archive, "huts", "FINDABLE")
    assert (list(datacite.dois), len(datacite.received)) == ([doi], 4)
    found = ask(archive, f'{{ resolve(identifier: "{ark}") {{ ... on Dataset {{ howToCite }} }} }}')
    assert found["howToCite"].endswith(f"https://doi.org/{doi}")
    assert ark in datacite.dois[doi]["xml"]


def test_what_is_lacking_is_said_first_and_a_deleted_draft_loses_its_doi(
    archive: Server, datacite: DataCite
) -> None:
    create(archive, "bare", 'title: "Bare"')
    refusal = post(archive, 'mutation { registerDoi(id: "bare") { doi } }')["errors"][0]["message"]
    assert "a creator" in refusal
    create(archive, "draft", publish="false")
    register(archive, "draft")
    wait_for_state(archive, "draft", "DRAFT")
    change(archive, 'delete(id: "draft")')
    wait_for(lambda: not datacite.dois)
    assert len(datacite.received) == 1


def test_a_project_gives_dois_to_its_datasets_and_frozen_collections(archive: Server) -> None:
    change(archive, 'registerDoisAutomatically(project: "letters")')
    change(archive, 'freezeCollection(id: "guiding-career", newId: "frozen")')
    create(archive, "huts")
    for name in ["frozen", "huts"]:
        wait_for_state(archive, name, "FINDABLE")
    assert registration(archive, "guiding-career") == {}


def test_only_its_own_editors_see_and_register_a_doi(archive: Server) -> None:
    create(archive, "huts")
    for project, may in [("glaciers", False), ("letters", True)]:
        given = f'name: "{project}", role: EDITOR, projects: "{project}"'
        secret = ask(archive, f"mutation {{ createToken({given}) {{ secret }} }}")["secret"]
        editor = Server(archive.origin, {"Authorization": f"Bearer {secret}"})
        assert ("lacks" in ask(editor, '{ doiStatus(id: "huts") { lacks } }')) == may
        assert ("errors" not in post(editor, 'mutation { registerDoi(id: "huts") { doi } }')) == may
