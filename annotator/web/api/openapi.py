"""The OpenAPI 3.1 document, made from the operations' types, docstrings and rules of access."""

import inspect
import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

import msgspec

from annotator.store.accounts import Role
from annotator.web.access import Rule, Who
from annotator.web.api.failures import Failure
from annotator.web.api.routing import Operation, Operations

Json = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_IN_PATH = re.compile(r"<(?:(int):)?(\w+)>")
_MEDIA_TYPES = {"body": "application/json", "form": "multipart/form-data"}


def document(groups: Sequence[Operations], server: str) -> Json:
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
                "content": {operation.media_type: {"schema": answer}},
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


def _audience(rule: Rule) -> str:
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
