"""Points generated requests at things that exist, since a random id only ever finds a 404."""

from collections import defaultdict
from itertools import count
from random import Random
from typing import Any
from urllib.parse import quote

import requests
from schemathesis import Case, Response

from descriptions import Json, is_write
from server import Server

TYPE = "https://example.org/types/map"
DATE = "2024-03-31T09:30:00Z"
RULE = {"type": "not", "key": "$.id", "value": "none"}
SIZE = 3
DEFAULTS = {
    "isOrdered": False,
    "appendsToEnd": True,
    "supportsRoles": False,
    "membershipIsMutable": True,
    "propertiesAreMutable": True,
    "restrictedToType": "",
    "maxLength": -1,
}
SHAPES: dict[str, Json] = {
    "set": {},
    "list": {"isOrdered": True},
    "roles": {"isOrdered": True, "appendsToEnd": False, "supportsRoles": True},
    "typed": {"restrictedToType": TYPE},
    "full": {"isOrdered": True, "maxLength": SIZE},
    "fixed": {"membershipIsMutable": False, "propertiesAreMutable": False},
    "flat": {"supportsRoles": True, "allowsSubCollections": False},
}
PROPERTIES = ["id", "location", "description", "datatype", "ontology", "mappings"]
PROPERTIES += ["role", "index", "dateAdded", "dateUpdated"]
QUERY: dict[str, list[str | int]] = {
    "f_modelType": ["fonds:list", "fonds:rule"],
    "f_memberType": [TYPE],
    "f_ownership": ["survey"],
    "f_datatype": [TYPE],
    "f_role": ["sheet"],
    "f_index": [0, 1],
    "f_dateAdded": [DATE],
    "expandDepth": [0, 1, 3],
    "limit": [1, 2, 50],
    "version": [1, 2],
    "template": ["roles", "rule", "fixed"],
    "start": [0, 1],
    "end": [2, 30],
}


def outside_members(shape: str, size: int = SIZE) -> list[Json]:
    role = {"role": "sheet"} if SHAPES[shape].get("supportsRoles") else {}
    return [
        {
            "id": f"hdl:20.500/sheet {number}",
            "location": f"https://example.org/sheets/{number}",
            "description": "A sheet of the survey",
            "datatype": TYPE,
            "ontology": "https://example.org/types/",
            "mappings": {"dateAdded": DATE, **role},
        }
        for number in range(size)
    ]


def collection(name: str, shape: str, **more: object) -> Json:
    return {
        "id": name,
        "capabilities": DEFAULTS | SHAPES[shape],
        "properties": {
            "ownership": "survey",
            "license": "https://creativecommons.org/publicdomain/zero/1.0/",
            "modelType": "survey:sheets",
            "descriptionOntology": "https://schema.org/",
        },
        **more,
    }


class Targets:
    """The demo's collections, one of each shape, and spare ones for the writes."""

    def __init__(self, server: Server, seed: int) -> None:
        self.base_url = server.base_url
        self.session = requests.Session()
        self.session.headers.update(server.admin)
        self.numbers = count()
        self.spares: dict[tuple[str, str], str] = {}
        self.cursors: dict[str, str] = {}
        self.reached: set[str] = set()
        # One for each operation, so that a change to one leaves the choices of the others alone.
        self.randoms: dict[str, Random] = defaultdict(lambda: Random(seed))

        for shape in SHAPES:
            self.create(shape, shape, members=outside_members(shape))
        self.create("hdl:20.500/long", "roles", members=outside_members("roles", 45))
        self.create("tree", "list", members=[{"id": "hdl:20.500/long"}, {"id": "set"}])
        self.create("rule", "set", rule=RULE)
        self.ask("POST", "/collections/tree/ops/freeze")
        self.create("deleted", "set")
        self.ask("DELETE", "/collections/deleted")

        self.members: dict[str, list[str]] = {"deleted": []}
        for each in self.ask("GET", "/collections?limit=1000").json()["contents"]:
            page = self.ask("GET", f"/collections/{quote(each['id'], safe='')}/members").json()
            self.members[each["id"]] = [member["id"] for member in page["contents"]]

    def ask(self, method: str, path: str, body: list[Json] | None = None) -> requests.Response:
        response = self.session.request(method, self.base_url + path, json=body, timeout=60)
        assert response.ok, f"{method} {path} gave {response.status_code}: {response.text}"
        return response

    def create(self, name: str, shape: str, **more: object) -> None:
        self.ask("POST", "/collections", [collection(name, shape, **more)])

    def spare(self, label: str, shape: str) -> str:
        """A collection for this operation to change. A DELETE gets a new one each time."""
        if label.startswith("DELETE") or (label, shape) not in self.spares:
            name = self.spares[label, shape] = f"spare/{next(self.numbers)}"
            if shape == "rule":
                self.create(name, "set", rule=RULE)
            else:
                self.create(name, shape, members=outside_members(shape))
        return self.spares[label, shape]

    def fill(self, member: Any) -> Any:  # noqa: ANN401
        if not isinstance(member, dict):
            return member
        needed = {"id": f"new/{next(self.numbers)}", "location": "https://example.org/new"}
        return member | {key: value for key, value in needed.items() if member.get(key, "") == ""}

    def aim(self, case: Case[Any], may_write: bool) -> None:
        """Each part of the request has a chance to stay as it was generated."""
        label = case.operation.label
        random = self.randoms[label]
        writes = may_write and is_write(label)
        # Its first success is not left to chance.
        easy = label not in self.reached and (may_write or not is_write(label))

        def mostly() -> bool:
            return easy or random.random() < 0.85

        known: Json = {}
        if "id" in case.path_parameters and mostly():
            names = [*SHAPES, "rule"] if writes else list(self.members)
            name = "roles" if easy else random.choice(names)
            known = {
                "id": self.spare(label, name) if writes else name,
                "mid": random.choice(self.members[name] or ["none"]),
                "otherId": random.choice(list(self.members)),
                "property": "description" if easy else random.choice(PROPERTIES),
                "index": random.randrange(SIZE),
            }
        for key in case.path_parameters:
            if key in known and (key == "id" or mostly()):
                case.path_parameters[key] = quote(str(known[key]), safe="")

        for key in list(case.query):
            if key == "cursor" and label in self.cursors and random.random() < 0.3:
                case.query[key] = self.cursors[label]
            elif key == "cursor" and mostly():
                del case.query[key]
            elif key in QUERY and random.random() < 0.6:
                case.query[key] = random.choice(QUERY[key])

        # The simplest member has a blank id and location, whose refusal would hide all the rest.
        if label.endswith(("/members", "{mid}", "{index}")) and mostly():
            if isinstance(case.body, list):
                case.body = [self.fill(each) for each in case.body]
            elif isinstance(case.body, dict):
                case.body = self.fill(case.body)

        if known and isinstance(case.body, dict) and mostly():
            if label.endswith("/findMatch") and random.random() < 0.5:
                case.body = {"id": known["mid"]}
            elif label.endswith("{mid}"):
                case.body = case.body | {"id": known["mid"]}
            elif label.endswith("{id}"):
                case.body = case.body | {"id": known["id"]}

    def learn(self, case: Case[Any], response: Response) -> None:
        if response.status_code < 300:
            self.reached.add(case.operation.label)
        if response.status_code == 200 and b'_cursor"' in response.content:
            page = response.json()
            if cursor := page.get("next_cursor") or page.get("prev_cursor"):
                self.cursors[case.operation.label] = cursor
