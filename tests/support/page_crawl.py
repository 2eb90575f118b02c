"""A corpus with something on each of its pages, and a walk along the links between them."""

import json
import re
from collections import deque
from html import unescape
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

from tests.support.disputes import annotate
from tests.support.releases import release
from tests.support.routes import fill
from tests.support.search import previewed
from tests.support.treebanks import HARBOUR

_LINK = re.compile(r'<a\b[^>]*\bhref="(/[^"#]*)')
_AWAITED = re.compile(r'id="awaited" data-url="([^"]+)"')


class Stop(NamedTuple):
    """`html` includes the part that the page's script would fetch."""

    url: str
    endpoint: str
    status: int
    html: str


def furnish(project):
    fill(project)
    annotate(project, "a b c d", ann="a > b > c** < d", bob="{a b d} > c**")
    project.add(HARBOUR, "harbour.conllu")
    project.add("The ferry left the pier.", parse=True)
    project.tab("ud", -1).done()
    project.tab("gfl", -1).done("The > ferry > left** < pier")
    release(project, "2")
    previewed(project, "pattern { e: V -[obj]-> O } commands { e.label = obl }")
    with project.changing() as (_, corpus):
        corpus.guidelines = "# Boats\n\n```gfl\nold boats\nold > boats\n```\n"
    return project


def tour(app, client, starts):
    """Goes once to each kind of address: an endpoint, with some names in its query."""
    adapter, waiting, seen = app.url_map.bind("localhost"), deque(starts), set()

    def endpoint_of(url):
        return adapter.match(urlsplit(url).path)[0]

    while waiting:
        url = waiting.popleft()
        kind = (endpoint_of(url), frozenset(parse_qs(urlsplit(url).query)))
        if kind in seen:
            continue
        response = client.get(url, headers={"Accept": "text/html"}, buffered=True)
        if response.status_code < 400:
            seen.add(kind)
        if response.location:
            waiting.append(response.location)
        elif response.mimetype == "text/html" and "<main" in response.text:
            parts = [client.get(unescape(part)).text for part in _AWAITED.findall(response.text)]
            html = response.text + "".join(json.loads(p.splitlines()[-1])["part"] for p in parts)
            waiting.extend(map(unescape, _LINK.findall(html)))
            yield Stop(url, kind[0], response.status_code, html)
