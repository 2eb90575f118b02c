"""A real training run of small AMR heads, on the bundled encoder and a few sentences."""

import gzip
import shutil
import tarfile
from zipfile import ZipFile

import onnx
import pytest
from click.testing import CliRunner

from annotator.cli.train import train
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.prediction.counts import inventory
from parser_backend.layers.amr.prediction.lexicon import LEXICON, AmrLexicon
from parser_backend.model.manifest import BUNDLED_MODEL, NETWORKS, PARSER, read_table
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.training.datasets.amr.sembanks import SEMBANKS, SILVER
from parser_backend.training.run import copy_parts

NOUNS = ["cat", "dog", "bird", "horse", "goat", "mouse", "frog"]
RECIPE = """datasets = ["sembanks"]
[amr]
width = 32
dropout = 0
steps = 200
batch_size = 40
rate = 1e-2
"""
FRAMES = """<frameset><roleset id="chase.01"><aliases><alias pos="v">chase</alias></aliases>
<roles><role n="0" f="PAG"/><role n="1" f="PPT"/></roles>
<usagenotes><usage resource="AMR" inuse="+"/></usagenotes></roleset></frameset>"""
PROPOSITION = """d 0 0 Foxes NNS * - - (ARG0*)
d 0 1 chase VBP * chase chase.01 (V*)
d 0 2 hens NNS * - - (ARG1*)
"""


def chase(one, other):
    graph = f"(c / chase-01 :ARG0 (a / {one}) :ARG1 (b / {other}))"
    return f"# ::snt The {one} chases the {other}.\n{graph}\n\n"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    files = {
        "amr/little-prince-dev.txt": chase("owl", "cat"),
        "amr/little-prince-test.txt": chase("yak", "cat"),
        "propbank/ewt-train.gold_conll.gz": PROPOSITION,
        "recipe.toml": RECIPE,
    }
    for (name, *_), one in zip(SEMBANKS, NOUNS, strict=True):
        graphs = "".join(chase(one, other) for other in NOUNS if other != one)
        files[f"amr/{name}.txt{'.gz' * name.startswith(SILVER)}"] = graphs
    files["amr/little-prince-train.txt"] += chase("yak", "cat").replace("cat.", "CAT !")
    files["amr/silver-sts.txt.gz"] += chase("frog", "newt")
    files["amr/silver-mrpc.txt.gz"] += "".join(
        chase(x, "hare").replace("chase-", "chasle-") for x in NOUNS
    )
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        content = text.encode()
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    with ZipFile(folder / "propbank/propbank-frames.zip", "w") as archive:
        archive.writestr("chase.xml", FRAMES)
    (folder / "umr").mkdir()
    tarfile.open(folder / "umr/english.tar.xz", "w:xz").close()
    return folder


def run(data, output, *options):
    arguments = ["--data", data, "--recipe", data / "recipe.toml", "-o", output, "--threads", 1]
    arguments += ["--only", "amr", *options]
    return CliRunner().invoke(train, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """The bundled model less the heads of its layers."""
    folder = tmp_path_factory.mktemp("start")
    copy_parts(BUNDLED_MODEL, folder, {name: name for name in NETWORKS})
    return folder


@pytest.fixture(scope="module")
def model(data, start):
    result = run(data, data / "model", "--start", start)
    assert result.exit_code == 0, result.output
    return data / "model"


def test_trained_heads_parse_words_that_they_never_saw(model):
    [item] = Parser(model).parse("The wolf chases the rabbit.", ["amr"])
    assert notation.write(item.annotation("amr").value, one_line=True) == (
        "(c / chase-01~e.2 :ARG0 (w / wolf~e.1) :ARG1 (r / rabbit~e.4))"
    )


def test_a_model_offers_a_layer_only_if_it_has_its_folder(start, model):
    assert set(Parser(model).layers) - set(Parser(start).layers) == {"amr", "umr"}


def test_a_test_sentence_is_not_learned_however_it_is_spelled(model):
    concepts = inventory(model).concepts
    assert ("cat" in concepts, "yak" in concepts) == (True, False)


def test_what_one_silver_graph_alone_has_is_not_offered(model):
    concepts = inventory(model).concepts
    assert ("frog" in concepts, "newt" in concepts) == (True, False)


def test_a_roleset_that_the_silver_parser_made_up_is_not_offered(model):
    assert "hare" in inventory(model).concepts
    assert "chasle-01" not in inventory(model).concepts
    assert "chasle-01" not in read_table(model / "amr", LEXICON, AmrLexicon).concepts


def test_heads_are_refused_beside_another_encoder(model, tmp_path):
    copy = shutil.copytree(model, tmp_path / "copy")
    encoder = onnx.load(copy / PARSER / "encoder.onnx")
    encoder.doc_string = "another"
    onnx.save(encoder, copy / PARSER / "encoder.onnx")
    with pytest.raises(InputError, match=r"amr was trained on another encoder.*--only amr"):
        Parser(copy).parse("Cats sleep.", ["amr"])


@pytest.mark.parametrize("name", ["lexicon.json", "relations.onnx"])
def test_a_damaged_file_of_the_heads_is_named(model, tmp_path, name):
    copy = shutil.copytree(model, tmp_path / "copy")
    (copy / "amr" / name).write_text("junk")
    [item] = Parser(copy).parse("Cats sleep.", ["amr"])
    assert f"{name} cannot be loaded" in item.problems[0].message


def test_heads_cannot_be_trained_without_an_encoder(data, tmp_path):
    assert "name a model with --start" in run(data, tmp_path).output


@pytest.mark.parametrize(
    "name", ["amr/scout.txt", "umr/english.tar.xz", "propbank/ewt-train.gold_conll.gz"]
)
def test_a_bad_corpus_is_named(data, start, tmp_path, name):
    copy = shutil.copytree(data, tmp_path / "data", ignore=shutil.ignore_patterns("model"))
    (copy / name).write_text("junk")
    result = run(copy, tmp_path / "model", "--start", start)
    assert (result.exit_code, name in result.output) == (1, True)
