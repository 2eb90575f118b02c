"""Every route of the app, with a corpus in which each id that they take is 1."""

from io import BytesIO
from zipfile import ZipFile, is_zipfile

from annotator.team.batches import Cut, cut_batches
from tests.support.courses import make_course
from tests.support.projects import anno
from tests.support.releases import release

ARGUMENTS = {
    "action": "cancel",
    "change": "activate",
    "kind": "framenet",
    "layer": "gfl",
    "name": "upos",
    "output": "svg",
    "filename": "app.css",
}


def routes(app, **arguments):
    """Each as its endpoint, its method and a URL."""
    adapter = app.url_map.bind("localhost")
    for rule in app.url_map.iter_rules():
        given = {name: (ARGUMENTS | arguments).get(name, 1) for name in rule.arguments}
        for method in sorted(rule.methods - {"HEAD", "OPTIONS"}):
            yield rule.endpoint, method, adapter.build(rule.endpoint, given, method)


def urls(app, method):
    return [url for _, its_method, url in routes(app) if its_method == method]


def fill(project):
    project.add(anno("old boats", "old > boats"))
    make_course(project, required=False)
    release(project, "1")
    ids = project.ids
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids, Cut(["gfl"], overlap=0))
    return project


def unzipped(data):
    """The bytes, or those of all the files in them if they are a zip."""
    if not is_zipfile(BytesIO(data)):
        return data
    with ZipFile(BytesIO(data)) as zipped:
        return b"".join(unzipped(zipped.read(name)) for name in zipped.namelist())


def routes_showing(app, client, word, layer):
    """The endpoints whose answer to a GET has the word, which is in an annotation on that layer."""
    revisions = [f"/revisions/{number}" for number in range(1, 13)]
    asked = {"layer": layer, "layers": layer, "on": layer, "format": "jsonl", "corpus": 1}
    asked |= {"word": "chase", "q": "pattern { X [concept] }", "by": "X.concept"}
    found, api = set(), _api_parameters(app)
    for endpoint, method, url in routes(app, layer=layer, kind="propbank"):
        if method != "GET" or endpoint == "static":
            continue
        urls = [url.replace("/revisions/1", each) for each in revisions]
        if endpoint == "lexicon.browsing.entry":
            urls = [f"/lexicon/propbank/{word}"]
        for each in dict.fromkeys(urls):
            takes = {name: asked[name] for name in asked if name in api.get(endpoint, asked)}
            shown = unzipped(client.get(each, query_string=takes, follow_redirects=True).data)
            # The lexicon's page has the word in any case, and must not quote the sentence.
            wanted = "chase" if endpoint == "lexicon.browsing.entry" else word
            if wanted.encode() in shown:
                found.add(endpoint)
    return found


def _api_parameters(app):
    """By endpoint, since the API refuses those that an operation does not take."""
    paths = app.test_client().get("/api/v1/openapi.json").json["paths"].values()
    return {
        f"api.{operation['operationId']}": {
            each["name"] for each in operation.get("parameters", ()) if each["in"] == "query"
        }
        for operation in (path["get"] for path in paths if "get" in path)
    }
