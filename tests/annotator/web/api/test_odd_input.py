"""Whatever the document lets a client send, and much that it does not, never faults the server."""

import re

import pytest

from tests.support.routes import fill

ODD_TEXTS = ["", " ", "-1", "9" * 30, "nan", "٣", "%", "a/../b", "🙂\n\t", "x" * 3000]
ODD_VALUES = [*ODD_TEXTS, None, 2**70, [], [""], [[""]], {"": ""}]
USUAL = {"text": "boats", "version": "1.1", "name": "n", "q": "boats", "path": "README.md"}
USUAL |= {"tokenisation_id": 1, "action": "retype", "split": "dev"}
USUAL |= {"layers": ["gfl"], "ticked": True, "holder": None, "folder": None, "chosen": {}}
USUAL |= {"kind": "language model", "layer": "gfl", "tokens": ["boats"]}
USUAL |= {"old": "a", "new": "b", "other": "trial", "digest": "0", "words": {}}


def requests(document, method, operation):
    """Each has one odd value, beside what is required."""
    asked = {p["name"]: p["required"] for p in operation["parameters"] if p["in"] == "query"}
    part, values = "query_string", ODD_TEXTS
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        schema = document["components"]["schemas"][content["schema"]["$ref"].rpartition("/")[2]]
        asked = {name: name in {"text", *schema["required"]} for name in schema["properties"]}
        part, values = ("json", ODD_VALUES) if "json" in media_type else ("data", ODD_TEXTS)
    usual = {name: USUAL[name] for name, is_required in asked.items() if is_required}
    return [{"method": method, part: usual | {name: v}} for name in asked for v in values]


@pytest.mark.parametrize("home", ["postgresql"], indirect=True)
def test_no_value_faults_the_server(api, project):
    """On PostgreSQL, which is the stricter about values."""
    fill(project)
    statuses, faults = set(), []
    for path, methods in api.document["paths"].items():
        url = "/api/v1" + re.sub(r"\{\w+\}", "1", path.replace("{layer}", "gfl"))
        for method, operation in methods.items():
            for request in requests(api.document, method, operation):
                response = api.client.open(url, buffered=True, **request)
                statuses.add(response.status_code)
                faults += [(url, str(request)[:200])] * (response.status_code >= 500)
    assert faults == []
    assert statuses >= {200, 201, 400}
