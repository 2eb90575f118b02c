"""One hostile text in every place that takes text, and a walk over all that the app then shows."""

import csv
import json
from collections import deque
from html.parser import HTMLParser
from io import BytesIO, StringIO
from urllib.parse import parse_qs, urlencode, urlsplit
from xml.etree import ElementTree

import pygraphviz
import pytest

from annotator.team.batches import Cut, cut_batches
from parser_backend import Sentence, get_layer
from tests.support.courses import make_course
from tests.support.disputes import annotate
from tests.support.releases import release
from tests.support.routes import urls
from tests.support.teams import enrol, visiting

HOSTILE = """="'onevil=1></script></title></textarea><x-evil>"""
SENTENCE = f"{HOSTILE} old boats"
LABEL = "'onevil=1><x-evil>"
PATTERN = 'pattern { W [form="boats"] }'


class Markup(HTMLParser):
    """A page's links, and whatever the hostile text has become other than text."""

    def __init__(self, html):
        super().__init__()
        self.links, self.injected = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.injected += [name for name in (tag, *dict(attrs)) if "evil" in name]
        self.links += [url for name, url in attrs if name in ("href", "data-url") and url]


def strings_in(value):
    if isinstance(value, dict):
        value = list(value.values())
    return [s for item in value for s in strings_in(item)] if isinstance(value, list) else [value]


def html_of(response):
    """A page, or the parts and pictures that a script would put into one."""
    if response.mimetype == "text/html":
        return response.text
    if response.mimetype == "application/jsonl":
        last = json.loads(response.text.splitlines()[-1])
        return last.get("part") or last["outcome"]
    found = strings_in(response.json) if response.is_json else []
    return "".join(text for text in found if str(text).startswith("<svg"))


def walk(app, client, starts):
    """Follows one link of each kind. Yields the endpoint, the URL and the answer."""
    waiting, seen, adapter = deque(starts), set(), app.url_map.bind("localhost")
    while waiting:
        parts = urlsplit(url := waiting.popleft())
        if not url.startswith("/") or not adapter.test(parts.path, "GET"):
            continue
        endpoint, query = adapter.match(parts.path, "GET")[0], parse_qs(parts.query)
        kind = endpoint, *sorted(query), *query.get("rows", ())
        if kind not in seen or url in starts:
            seen.add(kind)
            starts = [start for start in starts if start != url]
            response = client.get(url, follow_redirects=True, buffered=True)
            waiting += Markup(html_of(response)).links
            yield endpoint, url, response


@pytest.fixture
def owner(app, project):
    """The browser of an administrator who has put the text everywhere."""
    name = get_layer("gfl").names(Sentence.from_forms(SENTENCE.split()))[0]
    annotate(project, SENTENCE, **{HOSTILE[1:]: f"{name} > boats", "bob": f"{name} > old"})
    annotate(project, SENTENCE, "entities", ann=f"boats = {LABEL}")
    annotate(project, f"{SENTENCE} !", "entities", ann=f"boats = {LABEL}", bob="old = PER")
    person = enrol(project, HOSTILE, administrator=True)
    client = visiting(app, HOSTILE)
    record = json.dumps({"id": HOSTILE, "text": f"{SENTENCE} ?", HOSTILE: HOSTILE})
    upload = {"files": (BytesIO(record.encode()), f"{LABEL}.jsonl")}
    assert not Markup(html_of(client.post("/import?corpus=1", data=upload))).injected
    project.tab(number=1, by=person).done(f"{name} > boats // {HOSTILE}")
    make_course(project, numbers=[1], title=HOSTILE, required=False)
    ids = project.ids
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids[-1:], Cut(["gfl"], overlap=0))
        corpus.guidelines = f"# {HOSTILE}\n\n```gfl\n{SENTENCE}\n{name} > boats\n```"
    release(project, "1", description=HOSTILE, licence=HOSTILE)
    with project.changing() as (_, corpus):
        corpus.name = f"{HOSTILE}\r\nX-Evil: 1"
    for kind in ("comments", "questions"):
        assert client.post(f"/sentences/1/{kind}", json=HOSTILE).status_code == 200
    rule = f"pattern {{ W [label] }} commands {{ W.label = {json.dumps(HOSTILE)} }}"
    preview = client.post("/corpora/1/rewrites/preview", data={"q": rule, "on": "entities"})
    assert '"url"' in preview.text
    return client


def test_it_stays_text_in_every_page_header_and_spreadsheet(app, owner):
    searches = [{"q": HOSTILE}, {"q": PATTERN, "on": "gfl"}, {"q": f"pattern {{ {HOSTILE}"}]
    starts = [
        *urls(app, "GET"),
        *(f"/corpora/1/search?{urlencode(search)}" for search in searches),
        f"/corpora/1/search/count?{urlencode(searches[1] | {'by': 'sent_id'})}",
        "/corpora/1/export/file?format=csv",
        "/corpora/1/agreement/figures?on=entities",
        "/sentences/3/adjudication/entities",
    ]
    showing, cells = set(), []
    for endpoint, url, response in walk(app, owner, starts):
        assert response.status_code < 500, url
        html = html_of(response)
        assert Markup(html).injected == [], url
        assert "X-Evil" not in response.headers, url
        assert not set("<\"'\n") & set(
            response.headers.get("Content-Disposition", "").replace("''", "")
        )
        if "x-evil" in html:
            showing.add(endpoint.partition(".")[0])
        if "csv" in url and response.status_code == 200:
            cells += [cell for row in csv.reader(StringIO(response.text)) for cell in row]
    assert showing >= {
        *("accounts", "adjudication", "agreement", "batches", "consistency", "corpus", "courses"),
        *("dashboard", "documents", "guidelines", "members", "questions", "releases"),
        *("rewrites", "search", "statistics", "workbench"),
    }
    assert (f"'{HOSTILE}" in cells, [cell for cell in cells if cell.startswith("=")]) == (True, [])


@pytest.mark.parametrize(
    ("layer", "text"),
    [
        ("ud", f"1\t{LABEL}\t{LABEL}\t{LABEL}\t_\t_\t0\t{LABEL}\t_\t_"),
        ("frames", f"{LABEL} = {LABEL}\n  {LABEL}: DNI"),
        ("amr", f'(a / {LABEL} :{LABEL} "{LABEL}")'),
        ("entities", f"{LABEL} = {LABEL}"),
        ("semdep", f"{LABEL} top sense={LABEL}"),
        ("trees", f"({LABEL} ({LABEL} {LABEL}))"),
        ("tags", f"{LABEL}/{LABEL}"),
    ],
)
def test_a_label_stays_text_in_every_picture(client, layer, text):
    sentence = Sentence.from_forms([LABEL])
    name = get_layer(layer).names(sentence)[0]
    if layer not in ("ud", "amr", "trees"):
        text = text.replace(LABEL, name, 1)
    typed = {"layer": layer, "sentence_text": LABEL, "tokens": sentence.tokens, "text": text}
    for picture in get_layer(layer).pictures:
        svg, dot = (
            client.post(f"/live/picture.{output}", json=typed | {"picture": picture}).text
            for output in ("svg", "dot")
        )
        assert Markup(svg).injected == []
        assert LABEL in "".join(ElementTree.fromstring(svg).itertext())
        assert any(LABEL in node.attr["label"] for node in pygraphviz.AGraph(string=dot))
