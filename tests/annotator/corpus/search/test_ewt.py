"""Patterns on EWT, against counts that plain code makes of Udapi's trees."""

import gzip
from collections import Counter, deque
from contextlib import closing
from itertools import combinations

import pytest
from udapi.core.document import Document

from annotator.corpus.rewrites import writer
from annotator.corpus.search.request import Search
from annotator.corpus.search.results import run_search
from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.people import DESKTOP
from tests.support.large_files import first_or_whole
from tests.support.projects import Project
from tests.support.search import all_pages, previewed


def below(word, *labels):
    return [child for child in word.children if child.deprel in labels]


def ancestors(word):
    return [] if word.parent.is_root() else [word.parent, *ancestors(word.parent)]


def crosses_later_arcs(word):
    left, right = sorted([word.ord, word.parent.ord])
    arcs = (sorted([other.ord, other.parent.ord]) for other in word.root.descendants)
    return sum(left < start < right < end or start < left < end < right for start, end in arcs)


PATTERNS = {
    "pattern { W [] }": lambda w: 1,
    "pattern { H -> W }": lambda w: 1,
    "pattern { V [upos=VERB]; V -[nsubj|csubj]-> S; S << V } without { V -[obj]-> O }": lambda w: (
        w.upos == "VERB"
        and not below(w, "obj")
        and sum(s.ord < w.ord for s in below(w, "nsubj", "csubj"))
    ),
    "pattern { N [upos=NOUN|PROPN, Number<>Sing] }": lambda w: (
        w.upos in ("NOUN", "PROPN") and w.feats["Number"] not in ("", "Sing")
    ),
    "pattern { V [upos=VERB, Tense, !Mood] }": lambda w: (
        w.upos == "VERB" and "Tense" in w.feats and "Mood" not in w.feats
    ),
    'pattern { W [lemma=re"un.*", upos=ADJ] }': lambda w: w.upos == "ADJ" and w.lemma[:2] == "un",
    "pattern { W [form=/the/i]|[SpaceAfter=No, upos=NUM] }": lambda w: (
        w.form.lower() == "the" or (w.upos == "NUM" and w.misc["SpaceAfter"] == "No")
    ),
    "pattern { V [lemma=give]; V -[iobj]-> I; V -[obj]-> O }": lambda w: (
        w.lemma == "give" and len(below(w, "iobj")) * len(below(w, "obj"))
    ),
    'pattern { A [form="of"]; B [form=the]; A < B }': lambda w: (
        w.form == "the" and w.ord > 1 and w.prev_node.form == "of"
    ),
    "pattern { N -[amod]-> A; N -[amod]-> B }": lambda w: (
        len(below(w, "amod")) * (len(below(w, "amod")) - 1)
    ),
    "pattern { N -[conj]-> A; N -[conj]-> B; A.__id__ < B.__id__ }": lambda w: len(
        list(combinations(below(w, "conj"), 2))
    ),
    "pattern { H [upos=NOUN]; H -[^det|case|punct]-> W }": lambda w: (
        w.parent.upos == "NOUN" and w.deprel not in ("det", "case", "punct")
    ),
    "pattern { H -[1=nsubj]-> W }": lambda w: w.udeprel == "nsubj",
    'pattern { H -[re".*:pass"]-> W; W << H }': lambda w: (
        w.deprel.endswith(":pass") and w.ord < w.parent.ord
    ),
    "pattern { V [upos=VERB]; P [PronType=Rel]; V ->> P }": lambda w: (
        w.feats["PronType"] == "Rel" and sum(above.upos == "VERB" for above in ancestors(w))
    ),
    "pattern { H -[E:nsubj]-> W } without { H -[nsubj]-> W }": lambda w: sum(
        edge["deprel"] == "nsubj" and (edge["parent"], "nsubj") != (w.parent, w.deprel)
        for edge in w.deps
    ),
    "pattern { H -[E:obl:in]-> W; W [upos=PROPN] }": lambda w: (
        w.upos == "PROPN" and sum(edge["deprel"] == "obl:in" for edge in w.deps)
    ),
    "pattern { H -[E:nsubj]-> W; W << H }": lambda w: sum(
        edge["deprel"] == "nsubj" and w.ord < edge["parent"].ord for edge in w.deps
    ),
    "pattern { W [ExtPos=ADV/upos=ADV] }": lambda w: (w.feats["ExtPos"] or w.upos) == "ADV",
    "pattern { W [textform=_] } without { W.wordform = __EMPTY__ }": lambda w: bool(
        w.multiword_token and w is not w.multiword_token.words[0]
    ),
    "pattern { e: H -[obj]-> W; e.delta < 0; global.is_not_projective }": lambda w: (
        w.deprel == "obj"
        and w.ord < w.parent.ord
        and any(map(crosses_later_arcs, w.root.descendants))
    ),
    "pattern { V -[nsubj]-> S; V.Number <> S.Number }": lambda w: (
        w.deprel == "nsubj" and len({w.feats["Number"], w.parent.feats["Number"]} - {""}) == 2
    ),
    "pattern { H -[obj]-> W; length(H, W) > 3 } with { W -[det]-> * }": lambda w: (
        w.deprel == "obj" and abs(w.ord - w.parent.ord) > 3 and bool(below(w, "det"))
    ),
    "pattern { e: A -> B; f: C$ -> D$; e >< f }": crosses_later_arcs,
    'global { sent_id = re"email.*" } pattern { * -[root]-> W; W [upos<>VERB] }': lambda w: (
        w.root.sent_id.startswith("email") and w.deprel == "root" and w.upos != "VERB"
    ),
    "pattern { V [upos=AUX] } without { V < N; N [lemma=not] } without { V -> X }": lambda w: (
        w.upos == "AUX" and not w.children and not (w.next_node and w.next_node.lemma == "not")
    ),
}
ON_EMPTY_NODES_TOO = [pattern for pattern in PATTERNS if "E:" in pattern]


@pytest.fixture(scope="module", params=first_or_whole("dev", "train"))
def ewt(request, data, tmp_path_factory, parser, renderer):
    text = gzip.decompress((data / f"ud-ewt/en_ewt-ud-{request.param}.conllu.gz").read_bytes())
    with closing(Store(Home(tmp_path_factory.mktemp("ewt")))) as store:
        project = Project(store, parser, renderer)
        project.add(text)
        project.text, project.trees = text.decode(), Document()
        project.trees.from_conllu_string(project.text)
        yield project


def counted(ewt, query, *keys):
    with ewt.store.reading() as session:
        return run_search(session, ewt.corpus, Search(query), 600).count(keys)


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_count_is_that_of_independent_code(ewt, pattern):
    words = ewt.trees.nodes_and_empty if pattern in ON_EMPTY_NODES_TOO else ewt.trees.nodes
    expected = sum(map(PATTERNS[pattern], words))
    assert counted(ewt, pattern).matches == expected > 0


def test_groups_are_those_of_independent_code(ewt):
    objects = (w for w in ewt.trees.nodes if w.deprel == "obj")
    expected = Counter((w.parent.lemma, w.feats["Case"] or None) for w in objects)
    assert counted(ewt, "pattern { V -[obj]-> O }", "V.lemma", "O.Case").groups == expected


@pytest.mark.parametrize("query", ["pattern { W [lemma=give] }", "pattern { W [form=gave] }"])
def test_pages_that_go_through_the_index_miss_nothing(ewt, query):
    words = (
        w for w in ewt.trees.nodes if ("give" in query and w.lemma == "give") or w.form == "gave"
    )
    expected = [(w.root.sent_id, w.ord - 1) for w in words]
    hits = all_pages(ewt, Search(query), size=30)
    assert [(hit.key, *hit.match.words) for hit in hits] == expected


def test_an_export_after_a_rewrite_differs_only_in_that_change(ewt):
    rule = "pattern { e: N -[nmod:poss]-> P; P [lemma=their] } commands { e.label = det:poss }"
    lines = (line.split("\t") for line in ewt.text.split("\n"))
    expected = "\n".join(
        "\t".join(cells).replace(
            "nmod:poss", "det:poss" if cells[2:3] == ["their"] else "nmod:poss"
        )
        if cells[7:8] == ["nmod:poss"] and cells[8] == f"{cells[6]}:nmod:poss"
        else "\t".join(cells)
        for cells in lines
    )
    number = previewed(ewt, rule.replace("P [", 'P [deps=re"[0-9]+:nmod:poss", '))
    deque(writer.apply(ewt.store, ewt.corpus.id, number, DESKTOP), maxlen=0)
    rewritten = ewt.export("conllu")
    deque(writer.undo(ewt.store, ewt.corpus.id, number, DESKTOP), maxlen=0)
    assert expected.count("det:poss") > 20
    assert rewritten.split("\n") == expected.split("\n")
    assert ewt.export("conllu").split("\n") == ewt.text.split("\n")
