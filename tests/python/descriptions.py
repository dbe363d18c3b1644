"""The two descriptions of the API, and the readings taken where the official one is at fault."""

import json
import re
from pathlib import Path
from typing import Any

Json = dict[str, Any]

MEMBER = "/collections/{id}/members/{mid}"

# These can be sent a body or a cursor that they must refuse, but list no status for it.
WITHOUT_400: list[tuple[str, str]] = [
    ("post", "/collections/{id}/ops/findMatch"),
    ("get", "/collections/{id}/ops/intersection/{otherId}"),
    ("get", "/collections/{id}/ops/union/{otherId}"),
    ("get", "/collections/{id}/ops/flatten"),
    ("put", MEMBER + "/properties/{property}"),
]


def operations(description: Json) -> dict[str, Json]:
    """By labels such as `GET /features`."""
    return {
        f"{method.upper()} {path}": operation
        for path, methods in description["paths"].items()
        for method, operation in methods.items()
    }


def is_write(label: str) -> bool:
    return not re.fullmatch(r"GET .*|POST .*/findMatch", label)


def read_official(corpus: Path) -> Json:
    """The corrections are made in memory, and none loosens the schema of a response."""
    swagger: Json = json.loads((corpus / "specs/schemas/rda/swagger.json").read_bytes())
    paths, definitions = swagger["paths"], swagger["definitions"]

    # Its hosts are placeholders, and must never be called.
    del swagger["host"], swagger["schemes"]
    swagger["securityDefinitions"]["oauth"] = {
        "type": "apiKey",
        "in": "header",
        "name": "Authorization",
    }

    # A list under `items` would constrain the first item alone.
    for name in ("supportedCollectionOperations", "supportedModelTypes"):
        array = definitions["ServiceFeatures"]["properties"][name]
        [array["items"]] = array["items"]

    # It updates a member and answers with one, but is said to take a collection.
    [body] = (each for each in paths[MEMBER]["put"]["parameters"] if each["in"] == "body")
    body["schema"] = {"$ref": "#/definitions/MemberItem"}

    refusal = {"description": "Refused", "schema": {"$ref": "#/definitions/Error"}}
    for method, path in WITHOUT_400:
        paths[path][method]["responses"]["400"] = refusal

    for operation in operations(swagger).values():
        # Only an array can be repeated.
        for parameter in operation.get("parameters", []):
            if parameter.get("collectionFormat") == "multi":
                parameter.update(type="array", items={"type": parameter["type"]})
        # Some refusals have no schema, and are held to that of all the others.
        for status, response in operation["responses"].items():
            if status.startswith("4"):
                response.setdefault("schema", refusal["schema"])
    return swagger
