"""A real training run of small heads, on the bundled encoder and a few sentences."""

import gzip
import json
import re
import shutil
from dataclasses import replace
from itertools import permutations

import pytest
import torch

from annotator.workbench.completion import Completer
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Edit
from parser_backend.layers.frames.prediction.network import FrameNetwork
from parser_backend.layers.frames.prediction.targets import Target
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span
from parser_backend.lexicons.base import Lexicon
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training.datasets import framebanks
from parser_backend.training.job import Job
from parser_backend.training.progress import Progress, Watcher
from parser_backend.training.recipe import Recipe
from parser_backend.training.run import copy_parts, read_datasets
from parser_backend.training.tasks.frames.run import train
from parser_backend.training.tasks.frames.targets import FramesTask
from tests.support.framebanks import write
from tests.support.lexicons import zipped

PAIRS = list(permutations(["cats", "dogs", "birds", "goats"], 2))
FRAME = """<frame name="Pursuit" ID="7"><definition>A secret gloss.</definition>
<FE name="Hunter" ID="1" coreType="Core"><definition>A secret hunter.</definition></FE>
<FE name="Prey" ID="2" coreType="Core"/><FE name="Ground" ID="4" coreType="Core"/>
<lexUnit name="chase.v" ID="3"><definition>A secret sense.</definition></lexUnit></frame>"""
ROLESET = """<frameset><predicate><roleset id="chase.01" name="secret"><roles>
<role n="0" descr="secret"/><role n="1"/></roles><example><text>A secret.</text></example>
</roleset></predicate></frameset>"""
NEW = Sentence.from_forms(["yaks", "chase", "the", "hens", "."])


def chases(one, other):
    """`one chase the other .` in each inventory."""
    spans = (Span(0, 0),), (Span(2, 3),)
    return tuple(
        FrameInstance((Span(1, 1),), frame, unit, (*map(Element, roles, spans), *nulls))
        for frame, unit, roles, nulls in [
            ("Pursuit", "chase.v", ("Hunter", "Prey"), [Element("Ground", null="DNI")]),
            ("chase.01", "chase", ("ARG0", "ARG1"), []),
        ]
    )


def file_of(format_name, pairs):
    items = [
        Item(
            Sentence.from_forms([one, "chase", "the", other, "."]),
            (Annotation("frames", Frames(chases(one, other))),),
        )
        for one, other in pairs
    ]
    return write(items, format_name)[0]


def exemplar(one, other):
    start = len(one) + 1
    labels = [{"name": "Hunter", "span": [0, len(one)]}, {"name": "Prey", "itype": "INI"}]
    record = {"lu": "chase.v", "frame": "Pursuit", "target": [[start, start + 5]]}
    return json.dumps({"text": f"{one} chase the {other} .", "elements": labels, **record})


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Each part of the training data also holds a sentence that another corpus holds out."""
    folder = tmp_path_factory.mktemp("data")
    framenet = {"train": [*PAIRS, ("bats", "moths")], "dev": [("foxes", "hens")]}
    framenet["test"] = [("wolves", "deer")]
    propbank = {"train": [*PAIRS, ("foxes", "hens")], "dev": [("bats", "moths")]}
    propbank["test"] = [("lions", "zebras")]
    exemplars = [("Wolves", "deer"), ("lions", "zebras"), ("yaks", "flies")]
    release = {f"fulltext/{s}.xml": file_of("framenet", pairs) for s, pairs in framenet.items()}
    files = {
        "framenet/framenet_v17.zip": zipped({"frame/Pursuit.xml": FRAME, **release}),
        "framenet/exemplars.jsonl.gz": "\n".join(exemplar(*x) for x in [*exemplars, PAIRS[0]]),
        "propbank/propbank-frames.zip": zipped({"chase.xml": ROLESET}),
        "amr/fables-test.txt": "# ::snt Yaks chase the flies.\n(c / chase-01)\n",
        **{f"framenet/{split}.txt": f"{split}.xml\n" for split in framenet},
        **{f"propbank/ewt-{s}.gold_conll.gz": file_of("conll12", x) for s, x in propbank.items()},
    }
    for name, content in files.items():
        raw = content.encode() if isinstance(content, str) else content
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(gzip.compress(raw) if name.endswith(".gz") else raw)
    return folder


def datasets(data):
    recipe = replace(Recipe.read(), datasets=["framebanks"])
    return list(read_datasets(recipe, data, ["frames"]))


@pytest.fixture(scope="module")
def model(data):
    folder, recipe = data / "model", Recipe.read()
    small = {"width": 32, "dropout": 0.0, "steps": 120, "batch_size": 60, "rate": 1e-2}
    sections = {**recipe.sections, "frames": {**recipe.sections["frames"], **small}}
    copy_parts(BUNDLED_MODEL, folder, {name: name for name in (PARSER, SEGMENTER)})
    torch.manual_seed(0)
    job = Job(replace(recipe, sections=sections), datasets(data), None, folder, data, data)
    assert train(job, Progress(Watcher()))
    return folder


def test_no_sentence_that_any_corpus_holds_out_is_trained_on(data):
    trained_on = {x.name: [item.sentence.words[::3] for item in x.train] for x in datasets(data)}
    assert trained_on["framenet"] == trained_on["propbank"] == PAIRS
    assert trained_on["exemplars"] == PAIRS[:1]


def test_the_heads_learn_both_inventories_with_null_instantiations(model):
    words = Item(Sentence.from_forms(["horses", "chase", "the", "cows", "."]))
    [item] = Parser(model).annotate([words], ["frames"], options={"frames.inventory": "both"})
    assert item.annotation("frames").value == Frames(chases("horses", "cows"))


def test_a_proposed_null_has_guesses_and_stays_as_a_person_leaves_it(model):
    layer, sentence = get_layer("frames"), NEW
    completer = Completer(layer, sentence, Conventions(), Parser(model).scores(sentence))
    start, nodes = completer.afresh(""), ("frame:w1", "null:frame:w1:Ground")
    assert start.guesses["null:frame:w1:Ground.null"].candidates[0][0] == "DNI"

    def ground_after(edit):
        step = completer.edit(start.text, start.proposal, edit)
        return re.findall(r"Ground: (.*)", completer.complete(step.text, step.proposal).text)

    assert ground_after(Edit("null", nodes, value="INI")) == ["INI"]
    assert ground_after(Edit("remove", nodes)) == []
    assert ground_after(Edit("fill", (*nodes, "w4"))) == ["."]


def test_a_span_that_is_given_for_one_target_changes_the_scores_for_another(model):
    sentence = NEW
    network = FrameNetwork(Parser(model).scores(sentence), sentence)
    target = Target.given((1,), network.syntax, network.knowledge.dictionaries["framenet"])
    entry = network.knowledge.repertoire.number("Pursuit")
    [alone], [helped] = (
        network.shortlists([target], [entry], [()], known)
        for known in ([], [Element("ARG1", (Span(2, 3),))])
    )
    assert alone.roles.max(axis=0)[1] != helped.roles.max(axis=0)[1]


def test_the_encoders_heads_get_a_frame_for_each_word_and_a_role_for_each_pair(data):
    job = Job(Recipe.read(), datasets(data), None, data, data, data)
    full_text, _, propbank, exemplars = FramesTask("frames", job, {}).train
    assert full_text[0]["fn.frames"].labels == ["O", "Pursuit", "O", "O", "O"]
    assert exemplars[0]["fn.frames"].labels == [None, "Pursuit", None, None, None]
    roles = propbank[0]["pb.roles"]
    assert roles.arcs == [(2, word) for word in range(1, 6)]
    assert roles.labels == ["B-ARG0", "O", "B-ARG1", "I-ARG1", "O"]


def test_the_editor_gets_names_and_counts_but_no_prose(model):
    folder = model / "frames"
    packed = [(folder / f"{name}.lexicon").read_bytes() for name in ("framenet", "propbank")]
    assert not any(b"secret" in gzip.decompress(each) for each in packed)
    frame = Lexicon.unpack(packed[0]).entries["Pursuit"]
    assert (frame.id, frame.sense("chase.v").id, frame.roles[1].id) == (7, 3, 2)
    assert json.loads((folder / "counts.json").read_text()) == {
        "framenet": {"chase": {"Pursuit": len(PAIRS)}},
        "propbank": {"chase": {"chase-01": len(PAIRS)}},
    }


@pytest.mark.parametrize("name", ["meanings.npz", "propbank.lexicon", "usage.json", "valence.json"])
def test_a_damaged_file_of_the_model_is_named(model, tmp_path, name):
    shutil.copytree(model, tmp_path / "model")
    path = tmp_path / "model" / "frames" / name
    path.write_bytes(path.read_bytes()[:40])
    [item] = Parser(tmp_path / "model").parse("horses chase the cows.", ["frames"])
    assert f"{path} cannot be loaded" in item.problems[0].message


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("propbank/ewt-dev.gold_conll.gz", None, r"ewt-dev.gold_conll.gz is missing: docs/dev"),
        ("framenet/dev.txt", "lost.xml", r"framenet_v17.zip lacks lost.xml, which dev.txt lists"),
        ("framenet/framenet_v17.zip", "no zip", r"cannot unpack .*framenet_v17.zip"),
        ("framenet/exemplars.jsonl.gz", '\n{"text": 1}', r"exemplars.jsonl.gz:2: Expected `str`"),
    ],
)
def test_faults_in_the_data_are_placed(data, tmp_path, name, content, message):
    shutil.copytree(data, tmp_path / "data", ignore=shutil.ignore_patterns("model"))
    (tmp_path / "data" / name).unlink()
    if content:
        (tmp_path / "data" / name).write_text(content)
    with pytest.raises(InputError, match=message):
        list(framebanks.read(tmp_path / "data"))
