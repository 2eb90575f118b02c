from dataclasses import replace
from random import Random

import pytest

from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items
from parser_backend.formats.losses import write_files
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.support.damaged_input import damaged
from tests.support.relations import CONFIGURATION, TEXT, annotations, collection, scheme, zip_of

BRAT, LAYER = get_format("brat"), get_layer("rel-brat")


def read(files):
    found, entries = read_items(Source("all.zip", zip_of(files)))
    assert found is BRAT
    entries = list(entries)
    items = [each for each in entries if isinstance(each, Item)]
    return items, [(p.severity, p.message) for p in entries if not isinstance(p, Item)]


def written(items, **options):
    output = Output(**options)
    return dict(write_files(BRAT, items, output)), dict(+output.left_out)


def values(items):
    return [item.annotations[0].value for item in items]


def notation(item):
    return LAYER.write(item.annotations[0].value, item.sentence)


def edit(items, place, *edits):
    text, sentence = notation(items[place]), items[place].sentence
    for each in edits:
        text = LAYER.edit(text, sentence, Edit(*each))
    changed = Annotation(LAYER.name, LAYER.read(text, sentence).require())
    items[place] = items[place].with_annotation(changed)


def changes(items, files):
    """The lines that are gone, and those that are new."""
    after, left_out = written(items)
    assert values(read(after)[0]) == values(items) or left_out
    old, new = (each["news.ann"].splitlines() for each in (files, after))
    return [x for x in old if x not in new], [x for x in new if x not in old]


def test_every_kind_of_line_is_read():
    items, problems = read(collection())
    names = {span.name[:3]: span.name for value in values(items) for span in value.spans[::-1]}
    assert problems == []
    assert notation(items[1]).splitlines() == [
        "Norvik = Firm ref=Wikidata:Q1␣Norvik␣AS",
        "hired = Hiring",
        "Ana + Lind = Person",
        "Bo Lind = Person note=a␣brother?␣//␣ask",
        "Norvik -Employs-> Bo Lind = Certainty=low",
        "hired -Agent-> Norvik",
        "hired -Theme-> Ana + Lind",
        "hired -Theme-> Bo Lind",
    ]
    assert notation(items[2]).splitlines() == [
        "She = Person",
        "said = Report",
        "ex-pilots[3:] = Person",
        "rehired . = Aside",
        "rehired = Hiring Negated",
        f"She <-Same-> #{names['Ana']}",
        "said -Agent-> She",
        "said -Theme-> rehired",
        "rehired -Theme-> ex-pilots[3:]",
        f"rehired -Agent-> #{names['Nor']}",
    ]
    assert notation(items[3]) == f".. It = Aside #{values(items)[2].spans[3].name}"


@pytest.mark.parametrize(
    ("mark", "offset"),
    [
        ("", len),
        ("", lambda text: len(text.replace("\r\n", "\n"))),
        ("", lambda text: len(text.encode("utf-16-le")) // 2),
        ("", lambda text: len(text.encode())),
        ("\ufeff", len),
        ("\ufeff", lambda text: len(text) - 1),
    ],
)
def test_offsets_mean_the_same_however_they_were_counted_and_come_back_so(mark, offset):
    files = collection(news_txt=mark + TEXT, news_ann=mark + annotations(offset, mark + TEXT))
    items, problems = read(files)
    assert (values(items), problems) == (values(read(collection())[0]), [])
    assert written(items) == (files, {})
    edit(items, 3, ("add", ("w1",), "", "Weather"))
    start = offset(mark + TEXT[: TEXT.index("rained")])
    assert changes(items, files) == ([], [f"T10\tWeather {start} {start + 6}\trained"])


def test_other_ids_and_another_order_give_the_same_annotation():
    lines = annotations().replace("T1", "T41").replace("E2", "E7").splitlines()
    other = read(collection(news_ann="\n".join(reversed(lines))))[0]
    assert values(other) == values(read(collection())[0])


def test_an_edit_changes_only_its_own_lines():
    files = collection(annotation_conf=CONFIGURATION)
    items, _ = read(files)
    edit(
        items,
        1,
        ("delete", ("span:w4+w5",)),
        ("set", ("span:w0",), "label", "Yard"),
        ("set", ("span:w1",), "Certainty", "high"),
    )
    edit(items, 3, ("add", ("w1",), "", "Report"), ("attach", ("span:w0", "span:w1"), "", "Theme"))
    gone, new = changes(items, files)
    assert [line.split("\t")[0] for line in gone] == ["T1", "T3", "E1", "R1", "A2", "#1"]
    assert new == [
        "T1\tYard 16 22\tNorvik",
        "E1\tHiring:T4 Agent:T1 Theme:T2",
        "T10\tReport 92 98\trained",
        "E4\tReport:T10 Theme:T9",
        "A3\tCertainty E1 high",
    ]
    conf = written(items)[0]["annotation.conf"]
    assert conf == CONFIGURATION.replace("[entities]\n", "[entities]\nYard\n")


def test_what_rests_on_a_sentence_that_is_left_out_is_counted():
    items, _ = read(collection())
    files, left_out = written(items[2:])
    assert left_out == {"relations to spans that are not in the file": 2}
    again, problems = read(files)
    assert (problems, notation(again[0]).count("\n")) == ([], notation(items[2]).count("\n") - 2)


@pytest.mark.parametrize(
    ("line", "severity", "message"),
    [
        (
            "T20\tFirm 0 6\tNorvik",
            "error",
            "`T20` quotes `Norvik`, but at its offsets the text has",
        ),
        ("T20\tFirm 0 600\tx", "error", "`T20` ends after the text, which has 101 characters"),
        ("T1\tFirm 0 6\tHarbor", "error", "line 2 has the id `T1` too"),
        ("R9\tEmploys Arg1:T1 Arg2:T77", "error", "there is no annotation `T77`"),
        ("E9\tHiring:T4 T1", "error", "`E9` has `T1`, and needs a name"),
        ("X1\tThing", "error", "an id starts with"),
        ("T20\tGap 7 7\t", "warning", "`T20` is on no word"),
        ("R9\tCause Arg1:T1 Arg2:R1", "warning", "`R9` is on `R1`, which is no span or event"),
        ("*\tSame T2", "warning", "this equivalence has only one member"),
    ],
)
def test_a_bad_line_is_reported_costs_no_other_and_comes_back(line, severity, message):
    files = collection(news_ann=annotations() + line)
    items, [problem] = read(files)
    assert problem[0] == severity
    assert problem[1].startswith(f"news.ann:19: {message}")
    assert values(items) == values(read(collection())[0])
    assert written(items) == (files, {})
    assert written([replace(items[0], sentence=replace(items[0].sentence, text="Harbour"))])[1] == {
        "unread lines of a text that has changed": 1
    }


def test_a_collection_keeps_its_folders_and_says_what_it_does_not_read():
    kept = {"a/one.txt": "Go. Go.", "a/one.ann": "", "b/bare.txt": "No notes.", "visual.conf": "x"}
    items, problems = read(
        kept | {"lost.ann": "T1\tX 0 1\tA", "README": "", "__MACOSX/._a.ann": ""}
    )
    assert problems == [
        ("warning", "not read: README"),
        ("error", "lost.ann has no lost.txt beside it"),
    ]
    assert [len(item.annotations) for item in items] == [1, 1, 0]
    assert written(items) == (kept, {})
    assert set(written(read({"../x.txt": "Up.", "../x.ann": ""})[0])[0]) == {"x.txt", "x.ann"}
    with pytest.raises(InputError, match=r"give its `\.txt` and `\.ann` files together"):
        list(read_items(Source("news.ann", annotations().encode()))[1])
    with pytest.raises(InputError, match="one of over 16 MiB"):
        read({"big.txt": "a" * (2**24 + 1), "big.ann": ""})


def test_sentences_that_are_spelled_alike_are_told_apart():
    lines = "T1\tStep 0 4\tStir\nT2\tStep 6 10\tStir\nT3\tStep 12 16\tPour\n"
    files = {"a.txt": "Stir. Stir. Pour.", "a.ann": f"{lines}R1\tAfter Arg1:T3 Arg2:T1\n"}
    items, _ = read(files)
    assert values(items)[2].relations[0].target == values(items)[0].spans[0].name
    assert written(items) == (files, {})


def test_the_configuration_is_a_scheme_and_grows_by_what_the_files_use():
    declared, widening = BRAT.scheme(Source("z", zip_of(collection(annotation_conf=CONFIGURATION))))
    assert [(r.name, r.sources, r.targets, r.kind) for r in declared.relations] == [
        ("Employs", ("Firm",), ("Person",), "directed"),
        ("Same", ("Person",), ("Person",), "symmetric"),
        ("Agent", ("Hiring",), ("Person", "Firm"), "argument"),
        ("Theme", ("Hiring",), ("Person",), "argument"),
        ("Agent", ("Report",), ("Person",), "argument"),
        ("Theme", ("Report",), ("Hiring", "Report"), "argument"),
    ]
    assert [(a.values, a.labels) for a in declared.attributes] == [
        ((), ("Hiring", "Report")),
        (("high", "low"), ()),
    ]
    assert widening(declared) == replace(declared, labels=(*declared.labels, ("Aside", "", "")))


def test_work_that_did_not_come_from_brat_gets_events_and_a_configuration():
    sentence = Sentence.from_forms(["Norvik", "hired", "Ana", "and", "Bo"])
    text = (
        "Norvik = Firm\nhired = Hiring Negated\nAna = Person\nBo = Person\n"
        "hired -Theme-> Ana\nhired -Theme-> Bo\nBo <-Same-> Ana"
    )
    value = LAYER.read(text, sentence).require()
    item = Item(sentence, (Annotation("rel-events", value),))
    files, left_out = written([item], schemes={"rel-events": scheme()})
    assert files["document.ann"].splitlines()[3:] == [
        "T4\tHiring 7 12\thired",
        "E1\tHiring:T4 Theme:T2 Theme2:T3",
        "R1\tSame Arg1:T3 Arg2:T2",
        "A1\tNegated E1",
    ]
    assert (values(read(files)[0]), left_out) == ([value], {})
    names = Annotation("entities", get_layer("entities").read("Ana = PER", sentence).value)
    assert written([Item(sentence, (names,))])[0]["document.ann"] == "T1\tPER 13 16\tAna\n"


def test_damaged_files_come_back_as_they_were():
    random, sound = Random(1), collection(annotation_conf=CONFIGURATION)
    for _ in range(150):
        name = random.choice(["news.ann", *sound])
        files = sound | {name: damaged(sound[name], random)}
        items, problems = read(files)
        assert all(message.startswith("news.") for _, message in problems), problems
        BRAT.scheme(Source("z", zip_of(files)))
        for item in items:
            assert LAYER.read(notation(item), item.sentence).value == item.annotations[0].value
        assert not items or written(items) == (files, {}), files[name]
