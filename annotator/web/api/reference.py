"""The OpenAPI document, and the page that sets it out. The page needs no script and no network."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flask import Blueprint, Response, render_template, request

from annotator.web.access import Who, needs
from annotator.web.api.failures import CODES
from annotator.web.api.openapi import Json, document
from annotator.web.api.routing import PREFIX, Operations
from annotator.web.wire import send


@dataclass(frozen=True)
class Entry:
    """An operation. `body` is the schema of what is sent, in `media_type`."""

    method: str
    path: str
    described: Json
    media_type: str | None
    body: Json | None

    def command(self, root: str) -> str:
        """With what is required. Capitals stand for what the reader fills in."""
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
        return send(document(groups, request.script_root + PREFIX))

    @blueprint.get("/docs")
    @needs(Who.ANYONE)
    def page() -> str:
        described = document(groups, request.url_root.removesuffix("/") + PREFIX)
        return render_template(
            "api.html",
            root=described["servers"][0]["url"],
            groups={group.title: list(_entries(described, group.title)) for group in groups},
            schemas=described["components"]["schemas"],
            codes=CODES,
        )

    return blueprint


def _entries(described: Json, tag: str) -> Iterator[Entry]:
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            if tag in operation["tags"]:
                sent = operation.get("requestBody", {"content": {}})["content"]
                media_type = next(iter(sent), None)
                name = sent[media_type]["schema"]["$ref"].rpartition("/")[2] if sent else None
                body = described["components"]["schemas"].get(name)
                yield Entry(method, path, operation, media_type, body)
