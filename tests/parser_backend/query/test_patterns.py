import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend import InputError
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Edit
from parser_backend.query.dialects.base import Dialect
from parser_backend.query.dialects.ud import UdGraphBatch
from parser_backend.query.grouping import read_key
from parser_backend.query.limits import Deadline, OverdueError
from parser_backend.query.matcher import PatternMatcher
from parser_backend.query.parser import read_pattern, read_query
from parser_backend.query.pattern import Pattern
from parser_backend.query.phrases import spans_of
from parser_backend.query.rewriter import Rewriter
from parser_backend.query.scanner import PatternError
from parser_backend.query.similar import similar
from parser_backend.sentence import Sentence
from tests.support.search import tree
from tests.support.treebanks import HARBOUR, read

SENTENCE = Sentence.from_forms(["Old", "cats", "chase", "mice"])
UD = "Old/old/ADJ/2/amod cats/cat/NOUN/3/nsubj chase/chase/VERB/0/root mice/mouse/NOUN/3/obj"
TYPED = {
    "ud": tree(UD),
    "gfl": "Old > cats > chase** < mice",
    "amr": '(c / cat~e.1 :mod (o / old~e.0) :wiki "Cat"'
    " :ARG0-of (c2 / chase-01~e.2 :ARG1 (m / mouse~e.3)))",
    "frames": "chase = chase.01\n  ARG0: Old cats\n  ARG1: mice",
    "trees": "(S (NP (JJ Old) (NNS cats)) (VP (VBP chase) (NP (NNS mice))))",
    "tags": "Old/A cats/N chase/V mice/N",
}


def typed_by_edits(layer, *edits):
    text = ""
    for edit in edits:
        text = get_layer(layer).edit(text, SENTENCE, Edit(*edit))
    return text


TYPED["entities"] = typed_by_edits("entities", ("add", ("w0", "w1"), "", "ORG"))
TYPED["semdep"] = typed_by_edits("semdep", ("attach", ("w1", "w2"), "", "ARG1"))
TEXTS = {
    name: get_layer(name).write(get_layer(name).read(text, SENTENCE).require(), SENTENCE)
    for name, text in TYPED.items()
}
MATCHES = {
    "pattern { X -[root]-> Y }": ["root chase"],
    "pattern { X [!Number]; X << Y; Y [upos=VERB] }": ["Old chase", "cats chase"],
    "pattern { X [upos=NOUN]; Y [upos=NOUN] }": ["cats mice", "mice cats"],
    "pattern { X [lemma=cat]; Y$ [upos=NOUN] }": ["cats cats", "cats mice"],
    "pattern { V -[nsubj]-> S } without { V -[nsubj]-> X }": ["chase cats"],
    "pattern { V -[nsubj]-> S } without { V -[nsubj]-> * }": [],
    'pattern {\n X [lemma=re"\\(cat\\|mouse\\)"] % either\n X > Y\n}': ["cats Old", "mice chase"],
    "pattern { e: R -[root]-> V; X << e; delta(V, X) = -2 }": ["root chase Old"],
    "global { is_tree; is_projective; is_not_cyclic }": [""],
    "global amr { is_tree }": [],
    "pattern { X [ExtPos=ADJ/upos=ADJ]; !X.Tense; global.is_tree } without { meta.genre }": ["Old"],
    "pattern { e: X -[1=obj, !deep]-> Y; e.length >= 1; Y.lemma }": ["chase mice"],
    "pattern gfl { R -[root]-> V; V ->> X; X < Y; Y < V }": ["root chase Old cats"],
    "pattern amr { P -[ARG0]-> A }": ["chase-01 cat"],
    "pattern amr { A -[:ARG0-of]-> P }": ["cat chase-01"],
    '(c / cat :wiki "Cat" :ARG0-of (chase-* :ARG* *))': ["cat Cat chase-01"],
    "(* :ARG1 (m / mouse|rat)) without { m -> X }": ["chase-01 mouse"],
    "(x / * :* y :wiki Cat :mod (y / old))": ["cat old Cat"],
    "pattern frames { F [frame=chase.01]; F -[ARG0]-> A }": ["chase.01 Old cats"],
    "pattern trees { P [label=NP]; P -> W; W [tag=JJ] }": ["NP Old"],
    "pattern tags { W [tag=V] }": ["chase"],
    "pattern semdep { H -[ARG1]-> D }": ["chase cats"],
    "pattern { N [upos=NOUN] } with entities { N [label=ORG] }": ["cats"],
    "pattern { V -[obj]-> O } with amr { V -[ARG0]-> O }": [],
    "pattern { V -[obj]-> O } with frames { V -[ARG1]-> O }": ["chase mice"],
}
CHANGES = {
    "pattern { e: V -[obj]-> O } commands { e.2 = lvc; O.lemma = O.form[:1] + e.2 }": (
        "mice\tmlvc\tNOUN\t_\t_\t3\tobj:lvc"
    ),
    "pattern { W [lemma=cat] } commands { W.Person = 3; W.Case = Nom; W.Gloss = tom }": (
        "Case=Nom|Person=3\t3\tnsubj\t_\tGloss=tom"
    ),
    "pattern { e: N -[amod]-> A; V -[obj]-> O } commands { del_edge e; add_edge e: O -> A }": (
        "ADJ\t_\t_\t4\tamod"
    ),
    "pattern { V -[nsubj]-> S; V -[obj]-> O } commands { shift_out S =[amod]=> O }": "4\tamod",
    "pattern { V -[nsubj]-> S }"
    " commands { shift_in V ==> S; del_edge V -> S; add_edge S -[acl]-> V }": (
        "NOUN\t_\t_\t0\troot\t_\t_\n3\tchase\tchase\tVERB\t_\t_\t2\tacl"
    ),
    "pattern { e: V -[obj]-> O } commands { e.2 = lvc; e.1 = obl }": "obl:lvc",
    "pattern { e: N -[amod]-> A; V -[obj]-> O }"
    " commands { add_edge f: O -> A; f.label = e.label; f.2 = x; del_edge e }": "4\tamod:x",
    "pattern { e: N -[amod]-> A; V -[obj]-> O } commands { add_edge O -[1=acl, 2=e.1]-> A }": (
        "4\tacl:amod"
    ),
    "pattern { W [lemma=cat] } commands { W.__MISC__Case = Gen }": "nsubj\t_\tCase=Gen",
    "pattern { V -[obj]-> O } commands { add_edge V -[E:nsubj]-> O }": "3:nsubj|3:obj",
    "pattern amr { e: P -[ARG0]-> A } commands { e.label = ARG2 }": ":ARG2-of (c2",
    "(c / cat :mod (o / old) :ARG0-of (* :ARG1 (m / *)))"
    " commands { del_edge c -> o; add_edge m -[age]-> o }": (":age (o / old"),
    "(m / mouse) commands { m.concept = rat }": "(m / rat~e.3)",
    "pattern frames { F [frame] } commands { F.frame = chase.02 }": "chase.02",
    "pattern frames { e: F -[ARG1]-> A } commands { e.label = ARG2 }": "ARG2: mice",
    "pattern trees { P [label=VP] } commands { P.label = PRED }": "(PRED",
    "pattern tags { W [tag=A] } commands { W.tag = N }": "Old/N",
    "pattern entities { S [label=ORG] } commands { S.label = PER }": "PER",
    "pattern semdep { e: H -[ARG1]-> D } commands { e.label = ARG2 }": "ARG2",
    "pattern gfl { e: C -> O; O [form=Old]; M [form=mice] }"
    " commands { del_edge e; add_edge M -> O }": ("Old > mice"),
}


def matches(query, seconds=30, sentence=SENTENCE, texts=TEXTS):
    matcher = PatternMatcher.of(read_pattern(query), sentence, texts, Deadline(seconds))
    return [" ".join(n.label for n in matcher.match(row).nodes) for row in matcher.in_order(0)]


def steps(pattern):
    layer = pattern.changed_layer
    rewriter = Rewriter(pattern, layer, SENTENCE, TEXTS, TYPED[layer], Conventions(), Deadline(30))
    return list(rewriter.steps())


@pytest.mark.parametrize("query", MATCHES)
def test_a_pattern_matches_on_every_layer(query):
    assert matches(query) == MATCHES[query]


@pytest.mark.parametrize("rule", CHANGES)
def test_commands_change_every_layer(rule):
    [step] = steps(read_pattern(rule))
    assert step.obstacle is None
    assert CHANGES[rule] in step.after
    assert CHANGES[rule] not in step.before


@pytest.mark.parametrize(
    ("commands", "obstacle"),
    [
        ("add_edge S -[acl]-> V", "it would be invalid"),
        ("e.enhanced = yes", "stays basic or enhanced"),
        ("del_feat e.1", "without a label"),
        ("del_edge e", "leave a whole annotation partial"),
        ("S.form = x", "`form` cannot be set"),
        ("S.lemma = V.Mood", "`V` has no `Mood`"),
        ("del_node S", "cannot delete one"),
        ('S.lemma = "a\tb"', "no tab"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(commands, obstacle):
    [step] = steps(read_pattern(f"pattern {{ e: V -[nsubj]-> S }} commands {{ {commands} }}"))
    assert obstacle in step.obstacle
    assert step.after == step.before


def test_a_block_that_only_tests_needs_no_layer_of_its_own():
    query = "pattern amr { A -> B } with { A.concept = cat; B << A } without { meta.genre }"
    assert read_pattern(query).layers == ("amr",)


def test_a_match_that_an_earlier_change_takes_away_is_skipped():
    rule = "pattern { V [upos=VERB]; V -> N } commands { V.upos = AUX }"
    first, second = steps(read_pattern(rule))
    assert (first.obstacle, "takes the match away" in second.obstacle) == (None, True)


@pytest.mark.parametrize(
    ("query", "place", "cause"),
    [
        ("pattern { V [upos=VERB }", (1, 24), "expected `,` or `]`, but found `}`"),
        ("pattern { V []\nwithout { V -> X }", (2, 9), "after `without`"),
        ("pattern { V [] ", (1, 9), "never closed"),
        ("patern { V [] }", (1, 1), "expected `pattern`"),
        ("V -[obj]-> O", (1, 1), "expected `pattern`"),
        ('pattern { V [form="😀", lemma=/a(b/] }', (1, 34), "not a regular expression"),
        ("pattern { V []; W.lemma = V.lemma }", (1, 17), "no `W`: it has V"),
        ("pattern syntax { V [] }", (1, 9), "no layer `syntax`"),
        ("pattern { e: A -> B; e < A }", (1, 22), "between an edge and a node"),
        ("pattern { A [] } without { B [] } commands { B.x = y }", (1, 46), "no `B`"),
        ("(a / x :ARG0 (a / y))", (1, 15), "already in use"),
        ("(a / x" + " :op1 (y" * 10, (1, 85), "nested 10 deep"),
        ("/" + "(" * 11 + "/", (1, 12), "nested 10 deep"),
        ("/(a{500}){500}/", (1, 4), "multiply to 10,000"),
        ("/a(?R)/", (1, 3), "recursion"),
        ("pattern {" + "A [];" * 101 + "}", (1, 516), "100 clauses"),
        ("a " * 2501, (1, 5001), "5,000 characters"),
        ("a\0", (1, 2), "not a character"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_located(query, place, cause):
    with pytest.raises(PatternError) as caught:
        read_query(query)
    assert cause in caught.value.cause
    assert caught.value.place[:2] == place


def test_a_pattern_that_explodes_is_refused_and_a_slow_one_is_stopped():
    sentence = Sentence.from_forms(["a" * 80] * 40)
    texts = {"ud": get_layer("ud").write(get_layer("ud").empty(sentence), sentence)}
    loose = "pattern { A []; B []; C []; D []; E [] }"
    with pytest.raises(InputError, match="500,000 tries"):
        matches(loose, 60, sentence, texts)
    for query in (loose, "pattern { A [form=/(a|aa)+(?:b|(?<=c))/] }"):
        with pytest.raises(OverdueError):
            matches(query, 0.01, sentence, texts)


def test_uds_quick_grove_is_the_common_graph():
    layer, items = get_layer("ud"), read(HARBOUR)
    texts = [layer.write(item.annotation("ud").value, item.sentence) for item in items]
    graph_batches = (
        UdGraphBatch(texts),
        Dialect(layer).graph_batch(texts, [item.sentence for item in items]),
    )

    def seen(graph_batch):
        columns = zip(*map(graph_batch.column, ("kind", "label", "lemma", "feats")), strict=True)
        nodes = {
            (graph_batch.owners[n], graph_batch.id(n), graph_batch.words(n), *c)
            for n, c in enumerate(columns)
        }
        return nodes, {
            (graph_batch.owners[h], graph_batch.id(h), graph_batch.id(d), x)
            for h, d, x, _ in graph_batch.arcs(bool)
        }

    assert seen(graph_batches[0]) == seen(graph_batches[1])
    assert "empty" in graph_batches[0].column("kind")


@pytest.mark.parametrize("layer", TEXTS)
@pytest.mark.parametrize("chosen", [[], ["w1"], ["w1", "w2"], ["w0", "w3"]])
def test_what_find_similar_writes_finds_the_sentence_itself(layer, chosen):
    query = similar(layer, TYPED[layer], SENTENCE, chosen)
    matcher = PatternMatcher.of(read_pattern(query, layer), SENTENCE, TEXTS, Deadline(30))
    assert matcher.in_order(0), query


@st.composite
def damaged(draw, texts=(*MATCHES, *CHANGES, "/a(b|c)+[d-f]{2}/i", "old cats")):
    text = draw(st.sampled_from(texts))
    pieces = [
        *'{}[]()<>=|;:,.*!~^$%"\\/-+\n\0 #',
        "->",
        "->>",
        "re",
        "E:",
        "e",
        "V",
        "amr",
        "😀",
        "9",
    ]
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        new = draw(st.sampled_from(["", *pieces]) | st.text(max_size=2))
        text = text[:start] + new + text[start + draw(st.integers(0, 4)) :]
    return text


@settings(max_examples=600)
@given(damaged())
def test_a_damaged_query_gives_a_value_or_a_located_error(text):
    query, place = None, None
    try:
        query = read_query(text)
    except PatternError as error:
        place = error.place
    if place:
        assert 1 <= place.column <= len(text.split("\n")[place.line - 1]) + 1
    elif not isinstance(query, Pattern):
        assert all(start < end for start, end in spans_of(query, SENTENCE, Deadline(30)))
    elif set(query.layers) <= TEXTS.keys():
        PatternMatcher.of(query, SENTENCE, TEXTS, Deadline(30)).in_order(0)
        for step in steps(query) if query.changed_layer else ():
            assert get_layer(query.changed_layer).read(step.after, SENTENCE).value is not None


KEYS = ("V.ExtPos/upos", "e.length[gap=2, min=0]", "V#O", "V <-> O", "{ O << V }", "delta(V, O)")


@settings(max_examples=300)
@given(damaged(KEYS))
def test_a_damaged_key_gives_a_group_or_a_located_error(text):
    pattern = read_pattern("pattern { e: V -[obj]-> O }")
    try:
        key = read_key(text, pattern)
    except PatternError:
        return
    matcher = PatternMatcher.of(pattern, SENTENCE, TEXTS, Deadline(30))
    [row] = matcher.in_order(0)
    if block := key.block(key.reader(matcher)(row)):
        assert matches(f"{pattern.request.text} {block}") == ["chase mice"]
