import pytest

from parser_backend.layers.base import Conventions
from parser_backend.layers.frames import LAYER
from parser_backend.lexicons.base import Lexicon, LexiconRole
from tests.support.framebanks import KNOWING, LEXICONS, frame, sentence_of

pytestmark = pytest.mark.usefixtures("bundle")

SENTENCE = sentence_of("Ana buys figs that match ours")


def warnings(text, conventions=KNOWING):
    problems = LAYER.review(text.replace("; ", "\n  "), SENTENCE, conventions).problems
    assert all(problem.severity == "warning" for problem in problems)
    return [(problem.place.line, problem.message) for problem in problems]


@pytest.mark.parametrize(
    "text",
    [
        "buys = Trading; Buyer: Ana; Goods: DNI",
        "buys = Trading; Buyer: Ana; Goods: buys",
        "buys = Trading; Buyer: figs[:2]; Goods: figs[2:]",
        "buys = Sailing; Sailor: Ana; To: figs",
        "match = Matching; Pair: figs",
        "match = Matching; One: figs; Other: DNI",
        "buys = buy.01",
        "buys = buy.01; ARGM-TMP: Ana; R-ARG1: that; ARGM-TMP: ours",
    ],
)
def test_sound_annotation_passes(text):
    assert warnings(text) == []


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("buys = trading", 1, "FrameNet has no `trading`: did you mean `Trading`?"),
        ("buys = buy.09", 1, "PropBank has no `buy.09`: did you mean `buy.01`?"),
        ("buys = Trading", 1, "`Trading` has no words or null mark yet for `Buyer` or `Goods`"),
        ("buys = Sailing; Sailor: Ana", 1, "yet for `From` or `To`"),
        ("buys = Crediting; Believer: Ana; Plaec: figs", 3, "did you mean `Place`?"),
        ("buys = buy.01; ARG4: Ana", 2, "`buy.01` has no `ARG4`"),
        ("buys = Trading; Buyer: Ana .. figs; Goods: figs", 3, "`Goods` overlaps `Buyer`"),
        ("buys = buy.01; ARG0: Ana buys", 2, "`ARG0` overlaps its own predicate"),
        ("buys = buy.01; ARG0: Ana; ARG0: ours", 3, "`ARG0` is filled twice"),
        ("buys = Crediting; Believer: CNI; Believer: Ana", 2, "`Believer` is marked CNI"),
        ("match = Matching; Other: figs; One: DNI; Pair: ours", 4, "exclude each other"),
        ("buys = buy.01\nbuys = buy.01", 2, "already evokes `buy.01`"),
    ],
)
def test_a_fault_is_one_warning_at_its_place(text, line, message):
    ((found_line, found),) = warnings(text)
    assert found_line == line
    assert message in found


def test_an_element_requires_its_partner():
    assert (2, "`One` requires `Other`") in warnings("match = Matching; One: figs")


OWN = Lexicon(
    "framenet",
    "own",
    [frame("Trading", [], LexiconRole("Tip", "", "peripheral")), frame("Snacking", ["fig.n"])],
    complete=False,
)


def test_own_entries_alone_make_nothing_unknown():
    text = "buys = Trading; Buyer: Ana\nmatch = Matching"
    assert warnings(text, Conventions(lexicons={"framenet": OWN})) == []


def test_own_entries_add_to_the_models_inventory(bundle):
    (bundle / "framenet.lexicon").write_bytes(LEXICONS["framenet"].pack())
    text = "buys = Trading; Buyer: Ana; Goods: figs; Tip: that\nfigs = Snacking"
    assert [line for line, _ in warnings(text, Conventions())] == [4, 5]
    assert warnings(text, Conventions(lexicons={"framenet": OWN})) == []
