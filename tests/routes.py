"""Every route of the app, with a corpus in which each id that they take is 1."""

from annotator.team.cutting import Cut, cut_batches
from tests.courses import make_course
from tests.projects import anno
from tests.releasing import release

ARGUMENTS = {
    "action": "cancel",
    "change": "activate",
    "kind": "framenet",
    "layer": "gfl",
    "name": "upos",
    "output": "svg",
    "filename": "app.css",
}


def routes(app):
    """Each as its endpoint, its method and a URL."""
    adapter = app.url_map.bind("localhost")
    for rule in app.url_map.iter_rules():
        given = {name: ARGUMENTS.get(name, 1) for name in rule.arguments}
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
