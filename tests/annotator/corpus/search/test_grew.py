"""Each construct of Grew 1.18's manual, with the count that the manual's definition gives."""

from contextlib import closing

import pytest

from annotator.corpus.search import executor
from annotator.corpus.search.request import Search
from annotator.corpus.search.results import run_search
from annotator.home import Home
from annotator.store.engine import Store
from parser_backend import InputError
from tests.support.projects import Project


def sentence(id, text, rows, *comments):
    lines = ["\t".join(row.split()) for row in rows.strip().splitlines()]
    return "\n".join([f"# sent_id = {id}", *comments, f"# text = {text}", *lines, "\n"])


TREEBANK = (
    sentence(
        "1",
        "Il a plu",
        """
        1 Il  il       PRON _ _          2 subj@expl      _ Duration=80
        2 a   avoir    AUX  _ Tense=Pres 0 root           _ Duration=100.5
        3 plu pleuvoir VERB _ _          2 comp:aux@tense _ Duration=1200
        """,
        "# speaker = ana",
    )
    + sentence(
        "2",
        "Salt too",
        """
        1   Salt salt NOUN _ _ 0 root   1.1:obj    _
        1.1 add  add  VERB _ _ _ _      0:root     _
        2   too  too  ADV  _ _ 1 orphan 1.1:advmod _
        """,
    )
    + sentence(
        "3",
        "Cats are unable, able",
        """
        1 Cats   cat    NOUN  _ Case=Nom   3 nsubj 3:nsubj|5:nsubj wordform=cats
        2 are    be     AUX   _ ExtPos=ADV 3 cop   3:cop           Case=Gen
        3 unable unable ADJ   _ _          0 root  0:root          SpaceAfter=No
        4 ,      (,)    PUNCT _ _          5 punct 5:punct         loose
        5 able   able   ADV   _ ExtPos=ADJ 3 conj  3:conj:and      _
        """,
    )
    + sentence(
        "4",
        "du the\u0301 bu",
        """
        1-2 du        _         _    _ _ _ _    _ _
        1   de        de        ADP  _ _ 3 case _ _
        2   le        le        DET  _ _ 4 det  _ _
        3   the\u0301 the\u0301 NOUN _ _ 0 root _ _
        4   bu        boire     VERB _ _ 3 acl  _ _
        """,
        "# speaker = bo",
    )
)
COUNTS = {
    "X -[1=subj]-> Y": 1,
    "X -[1=comp, 2=aux]-> Y": 1,
    "X -[deep=expl]-> Y": 1,
    "X -[1=comp|subj, !deep]-> Y": 0,
    "X -[deep=*, !2]-> Y": 1,
    "X -[deep<>expl]-> Y": 1,
    "X -[comp:aux@tense]-> Y": 1,
    "X -[comp:aux]-> Y": 0,
    "e: X -> Y; e.deep = tense": 1,
    "X -[1=nsubj, enhanced=no]-> Y": 0,
    "X -[1=nsubj, !enhanced]-> Y": 1,
    "X -[1=nsubj, enhanced=yes]-> Y": 2,
    "X -[1=nsubj, enhanced<>no]-> Y": 2,
    "X -[nsubj|E:nsubj]-> Y": 3,
    "X -[label=E:nsubj]-> Y": 2,
    r'X -[re"\(E:\)?nsubj"]-> Y': 3,
    "X -[^E:nsubj]-> Y; Y [lemma=cat]": 1,
    "e: X -[1=nsubj]-> Y; e.enhanced = yes": 2,
    'e: X -> Y; e.label = "E:conj:and"': 1,
    "X [wordform=__EMPTY__, textform=_]": 1,
    'X [textform="Salt"]': 1,
    "X [textform=du]": 1,
    "X [textform=_]": 2,
    "X [wordform=cats, form=Cats]": 1,
    "X [wordform=le]": 1,
    "X [] } with { X.wordform = __EMPTY__": 1,
    "X [form=add]; X -[E:obj]-> Y; Y < X": 1,
    "X -[E:advmod]-> Y; Z [lemma=salt]; delta(Z, Y) = 2; Z << X": 1,
    "X [form=Salt]; X < Y": 1,
    'X [form="__0__"]': 4,
    "X [] } with { X -[root]-> Y": 4,
    "X [Case]": 1,
    "X [__MISC__Case=Gen]": 1,
    "X [__RAW_MISC__=loose]": 1,
    "X [ExtPos=ADV/upos=ADV]": 2,
    "X [ExtPos=ADV/upos=ADV, lemma=able]": 0,
    "X": 14,
    "X [upos=AUX]; !X.Tense": 1,
    "X []; X.Tense": 1,
    "X []; X.Tense = *": 1,
    'X [lemma="th\u00e9"]': 1,
    'X [form=re"th\u00e9"]': 1,
    r'X [lemma=re"\(un\)?[a-z]*able"]': 2,
    r'X [lemma=re"\\(un\\)?able"]': 2,
    r'X [lemma=re"\(.\)a\|cat\|\(l\)e"]': 2,
    'X [lemma=re"(.*"]': 1,
    'X [lemma=re"[(].[)]"]': 1,
    'X [lemma=re"c+?able"]': 1,
    "X [lemma=/(un)?able/]": 2,
    "X []; X.Duration > 100": 2,
    "X []; Y []; X.Duration < Y.Duration; X << Y": 3,
    "e: X -> Y; e.length = 2": 5,
    "e: X -> Y; e.delta <= -2": 3,
    "X [lemma=unable]; e: X -> A; f: X -> B; e.__id__ < f.__id__": 3,
    "global.is_projective": 3,
    "X [upos=VERB]; global.is_not_projective": 1,
    "X [upos=VERB] } without { global.is_projective; X -> *": 2,
    'meta.sent_id = "1"': 1,
    "meta.speaker <> ana": 1,
    "meta.speaker": 2,
    "!meta.speaker": 2,
    'meta.text = re"Cats.*"': 1,
    "X [upos=VERB] } with { meta.speaker = bo": 1,
    "X [] } without { meta.speaker = *; X.upos = VERB": 12,
}
GROUPS = [
    ("e: X -[1=subj|nsubj|root]-> Y", "e.length", {"1": 2, "2": 2, "3": 2}),
    ("e: X -[nsubj|conj]-> Y", "e.delta", {"-2": 1, "2": 1}),
    ("e: X -[1=subj|comp|cop]-> Y", "e.deep", {"expl": 1, "tense": 1, None: 1}),
    ("e: X -[1=nsubj]-> Y", "e.enhanced", {"yes": 2, None: 1}),
    ("X -[root]-> Y", "X.form", {"__0__": 4}),
    ("X [upos=ADV]", "X.ExtPos/upos", {"ADV": 1, "ADJ": 1}),
    ("X [Duration]", "X.Duration[gap=1000]", {"[0, 1000[": 2, "[1000, 2000[": 1}),
    (
        "X [Duration]",
        "X.Duration[gap=50, min=100, max=500]",
        {"]-∞, 100[": 1, "[100, 150[": 1, "[500, +∞[": 1},
    ),
    ("V -[nsubj]-> S; V -[cop|conj]-> C", "V#S#C", {"S << C << V": 1, "S << V << C": 1}),
    ("X [upos=AUX|DET]; X < Y", "X -> Y", {"comp:aux@tense": 1, "__none__": 2}),
    ("X [upos=AUX]; X < Y", "X <-> Y", {"comp:aux@tense": 1, "-cop": 1}),
    ("X [upos=AUX]", "{ X -> Y; Y << X }", {"Yes": 1, "No": 1}),
    ("", "{ global.is_projective }", {"Yes": 3, "No": 1}),
    ("", "{ meta.speaker = bo }", {"Yes": 1, "No": 3}),
    ("X [upos=VERB]", "meta.speaker", {"ana": 1, "bo": 1}),
]
REFUSED = {
    "pattern { X [lemma=verbs.lemma] }": "lexicons such as `verbs.lemma`",
    "pattern { X []; X.lemma = verbs.lemma }": "Lexicons are not supported",
    "pattern { X [] }\n#BEGIN verbs": "`#BEGIN` is not supported",
    "rule r { pattern { X [] } }": "`rule` is not supported",
    "strat s { Onf(r) }": "`strat` is not supported",
    "pattern { X [] } commands { add_node Y :> X }": "`add_node` is not supported",
    "pattern { X -> Y } commands { append_feats X ==> Y }": "`append_feats` is not supported",
    "pattern { X -[rel=obj]-> Y }": "no feature `rel`",
    "pattern { e: X -> Y; e.kind = surf }": "no feature `kind`",
    "pattern { e: X -> Y } commands { e.length = 1 }": "cannot use an edge's `length`",
    "pattern { X [__out__=1] }": "`__out__` is not supported",
    "pattern { global.is_dag }": "no `is_dag`",
    'pattern { X [lemma=re"able|cat"] }': "`|` has no special meaning",
    'pattern { X [lemma=re"(un)?able"] }': "`(…)` has no special meaning",
    r'pattern { X [lemma=re"\w+"] }': r"`\w` has no special meaning",
    'pattern { X [lemma=re"a{2}"] }': "`{2}` has no special meaning",
    r'pattern { X [lemma=re"\(un"] }': "never closed",
    'meta.sent_id = "1"': "expected `pattern`",
    "global.is_projective": "expected `{`",
    "X -> Y": "expected `pattern`",
}


@pytest.fixture(scope="module")
def count(tmp_path_factory, parser, renderer):
    with closing(Store(Home(tmp_path_factory.mktemp("grew")))) as store:
        project = Project(store, parser, renderer)
        project.add(TREEBANK)
        with store.reading() as session:
            yield lambda q, *by: run_search(session, project.corpus, Search(q), 60).count(by)


@pytest.mark.parametrize("clauses", COUNTS)
def test_a_pattern_means_what_it_does_in_grew(count, clauses, monkeypatch):
    straight = count(f"pattern {{ {clauses} }}").matches
    monkeypatch.setattr(executor, "READ_STRAIGHT", 1)
    monkeypatch.setattr(executor, "_WORTH_AN_INDEX", 100)
    monkeypatch.setattr("annotator.corpus.search.executor.BATCH_SIZE", 1)
    assert straight == count(f"pattern {{ {clauses} }}").matches == COUNTS[clauses]


@pytest.mark.parametrize(("clauses", "key", "groups"), GROUPS, ids=[row[1] for row in GROUPS])
def test_a_key_groups_as_it_does_in_grew(count, clauses, key, groups):
    found = count(f"pattern {{ {clauses} }}", key).groups
    assert {value: number for (value,), number in found.items()} == groups


@pytest.mark.parametrize("query", REFUSED)
def test_what_is_not_supported_is_refused_by_name(count, query):
    with pytest.raises(InputError) as refusal:
        count(query)
    assert REFUSED[query] in str(refusal.value)
