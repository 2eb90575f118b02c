"""The OpenAPI 3.1 document, made from the operations' types, docstrings and rules of access."""

import inspect
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

import msgspec
from flask import Blueprint, Response, render_template, request

from annotator.store.accounts import Role
from annotator.web.access import AccessRule, Who, needs
from annotator.web.api.failures import CODES, Failure
from annotator.web.api.routing import PREFIX, Operation, Operations
from annotator.web.requests import send

Json = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_IN_PATH = re.compile(r"<(?:(int):)?(\w+)>")
_MEDIA_TYPES = {"body": "application/json", "form": "multipart/form-data"}


def _document(groups: Sequence[Operations], server: str) -> Json:
    operations = [(group.title, each) for group in groups for each in group.members]
    shapes = list(dict.fromkeys([Failure, *(s for _, each in operations for s in _shapes(each))]))
    references, schemas = msgspec.json.schema_components(shapes, ref_template=_SCHEMAS + "{name}")
    reference_to = dict(zip(shapes, references, strict=True))
    paths: dict[str, Json] = {}
    for title, operation in operations:
        path = paths.setdefault(_IN_PATH.sub(r"{\2}", operation.path), {})
        path[operation.method.lower()] = _operation(title, operation, reference_to)
    whole = {
        "openapi": "3.1.0",
        "info": {"title": "Sembank Annotator", "version": version("sembank-annotator")},
        "servers": [{"url": server}],
        # An install without accounts needs no token.
        "security": [{"token": []}, {}],
        "tags": [{"name": group.title} for group in groups],
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
    # msgspec calls a page of sentences `Page[Sentence]`, which no generated client could.
    encoded = re.sub(r"\bPage[_\[](\w+?)[_\]]\"", r'\1Page"', msgspec.json.encode(whole).decode())
    return dict(msgspec.json.decode(encoded))


def _shapes(operation: Operation) -> list[Any]:
    parts = [*_MEDIA_TYPES, *["return"] * (operation.media_type == "application/json")]
    return [operation.types[part] for part in parts if part in operation.types]


def _operation(tag: str, operation: Operation, reference_to: Mapping[Any, Json]) -> Json:
    summary, _, rest = (inspect.getdoc(operation.view) or "").partition("\n\n")
    answer = reference_to.get(operation.types["return"], {"type": "string"})
    described = {
        "operationId": operation.view.__name__,
        "tags": [tag],
        "summary": summary,
        "description": f"{rest}\n\n{_audience(vars(operation.view)['rule'])}".strip(),
        "parameters": _path_parameters(operation) + _query_parameters(operation),
        "responses": {
            str(operation.status): {
                "description": HTTPStatus(operation.status).phrase,
                "content": {
                    kind: {"schema": answer} for kind in (operation.media_type, *operation.also)
                },
            },
            "default": {
                "description": "A failure",
                "content": {"application/json": {"schema": reference_to[Failure]}},
            },
        },
    }
    for part in _MEDIA_TYPES.keys() & operation.types:
        content = {_MEDIA_TYPES[part]: {"schema": reference_to[operation.types[part]]}}
        described["requestBody"] = {"required": True, "content": content}
    return described


def _audience(rule: AccessRule) -> str:
    if rule.who is Role.VIEWER:
        return "For every member of the corpus."
    if isinstance(rule.who, Role):
        *lower, highest = (f"{role}s" for role in Role if role.covers(rule.who))
        return f"For the corpus's {', '.join(lower)}{' and ' * bool(lower)}{highest}."
    return "For every user." if rule.who is Who.LOGGED_IN else f"For {rule.who.value}."


def _path_parameters(operation: Operation) -> list[Json]:
    return [
        {
            "name": name,
            "in": "path",
            "required": True,
            "schema": {"type": "integer" if is_int else "string"},
        }
        for is_int, name in _IN_PATH.findall(operation.path)
    ]


def _query_parameters(operation: Operation) -> list[Json]:
    if (shape := operation.types.get("query")) is None:
        return []
    _, schemas = msgspec.json.schema_components([shape], ref_template=_SCHEMAS + "{name}")
    query = schemas[shape.__name__]
    return [
        {
            "name": name,
            "in": "query",
            "required": name in query["required"],
            "description": schema.pop("description", ""),
            "schema": schema,
        }
        for name, schema in query["properties"].items()
    ]


# The OpenAPI document, and the page that sets it out. The page needs no script and no network.


@dataclass(frozen=True)
class ReferenceEntry:
    """An operation. `body` is the schema of what is sent, in `media_type`."""

    method: str
    path: str
    described: Json
    media_type: str | None
    body: Json | None

    def command(self, root: str) -> str:
        """Write an example `curl` command. Capitals stand for what the reader fills in."""
        parameters = [each for each in self.described["parameters"] if each["required"]]
        path = self.path.format_map({each["name"]: each["name"].upper() for each in parameters})
        query = "&".join(
            f"{p['name']}={p['name'].upper()}" for p in parameters if p["in"] == "query"
        )
        lines = ['curl -H "Authorization: Bearer $TOKEN"', f"'{root}{path}{query and '?'}{query}'"]
        if self.body is None:
            lines[0] += " -X POST" * (self.method == "post")
        elif self.media_type == "application/json":
            names = self.body["required"] or [
                name for name in self.body["properties"] if name == "text"
            ]
            lines.append(f"--json '{json.dumps({name: name.upper() for name in names})}'")
        else:
            lines.append("-F file=@PATH")
        return " \\\n  ".join(lines)


def blueprint_for(groups: Sequence[Operations]) -> Blueprint:
    blueprint = Blueprint("reference", __name__)

    @blueprint.get("/openapi.json")
    @needs(Who.ANYONE)
    def openapi() -> Response:
        return send(_document(groups, request.script_root + PREFIX))

    @blueprint.get("/docs")
    @needs(Who.ANYONE)
    def page() -> str:
        described = _document(groups, request.url_root.removesuffix("/") + PREFIX)
        return render_template(
            "api.html",
            root=described["servers"][0]["url"],
            groups={group.title: list(_entries(described, group.title)) for group in groups},
            schemas=described["components"]["schemas"],
            codes=CODES,
        )

    return blueprint


def _entries(described: Json, tag: str) -> Iterator[ReferenceEntry]:
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            if tag in operation["tags"]:
                sent = operation.get("requestBody", {"content": {}})["content"]
                media_type = next(iter(sent), None)
                name = sent[media_type]["schema"]["$ref"].rpartition("/")[2] if sent else None
                body = described["components"]["schemas"].get(name)
                yield ReferenceEntry(method, path, operation, media_type, body)
