"""A script's view of the API. Every answer is held against the OpenAPI document."""

import re
from copy import deepcopy

import pytest
from jsonschema import Draft202012Validator

from annotator.team.accounts import require_account
from annotator.team.logins import issue_token

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


class Api:
    def __init__(self, app, token=None):
        self.app, self.client = app, app.test_client()
        self.document = self.client.get("/api/v1/openapi.json").json
        self.components = deepcopy(self.document["components"])
        for schema in self.components["schemas"].values():
            if "properties" in schema:
                schema["additionalProperties"] = False
        if token:
            self.client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"

    def acting_as(self, name):
        with self.app.extensions["annotator"].store.writing() as session:
            return Api(self.app, issue_token(session, require_account(session, name), "tests"))

    def get(self, path, status=200, /, **query):
        return self.ask("GET", path, status, query_string=query)

    def post(self, path, status=200, **body):
        return self.ask("POST", path, status, json=body)

    def upload(self, path, status=200, **form):
        return self.ask("POST", path, status, data=form, content_type="multipart/form-data")

    def every(self, path, **query):
        """The items of all pages."""
        page = self.get(path, **query)
        while page["next_cursor"]:
            yield from page["items"]
            page = self.get(path, **query | {"cursor": page["next_cursor"]})
        yield from page["items"]

    def ask(self, method, path, status, **request):
        """Returns the body, or of a failure its `error`."""
        response = self.client.open(f"/api/v1{path}", method=method, **request)
        assert response.status_code == status, response.text
        if status >= 400:
            return self.failure(response)
        [methods] = (
            methods
            for template, methods in self.document["paths"].items()
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path)
        )
        content = methods[method.lower()]["responses"][str(status)]["content"]
        schema = content[response.mimetype]["schema"]
        return self.valid(response.json, schema) if response.is_json else response.data

    def failure(self, response):
        error = self.valid(response.json, {"$ref": "#/components/schemas/Failure"})["error"]
        assert error["status"] == response.status_code
        return error

    def valid(self, value, schema):
        checker = Draft202012Validator.FORMAT_CHECKER
        whole = {**schema, "components": self.components}
        Draft202012Validator(whole, format_checker=checker).validate(value)
        return value

    def save(self, text, status=201, sentence=1, layer="gfl", **more):
        """On top of what is there now, unless a `version` is given."""
        path = f"/sentences/{sentence}/annotations/{layer}"
        version = more.pop("version", None) or self.get(path)["version"]
        return self.post(path, status, text=text, version=version, **more)
