"""A real training run of small AMR heads, on the bundled encoder and a few sentences."""

import gzip
import shutil
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from annotator.cli.train import train
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.prediction.counts import inventory
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.training.amr.corpora import MEASURED_FILES, TRAINING_FILES

NOUNS = ["cat", "dog", "bird", "horse", "goat"]
RECIPE = """[amr]
width = 32
vector_width = 8
dropout = 0
epochs = 25
batch_words = 40
rate = 1e-2
"""
FRAMES = """<frameset><roleset id="chase.01"><aliases><alias pos="v">chase</alias></aliases>
<roles><role n="0" f="PAG"/><role n="1" f="PPT"/></roles>
<usagenotes><usage resource="AMR" inuse="+"/></usagenotes></roleset></frameset>"""
UMR = "Words: <Builder> hello\n\n# sentence level graph:\n(h / hello :aspect state)\n\n"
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
    tree = "# text = {0}\n1\t{0}\t{0}\tX\tX\t_\t0\troot\t_\t_\n\n".format
    files = {
        **{f"ud-ewt/en_ewt-ud-{split}.conllu": tree(split) for split in ("train", "dev", "test")},
        **{f"tweebank/{s}.conll": f"1\t{s}\t_\tN\tN\t_\t0\t_\n" for s in ("train", "test")},
        **{f"ark-pos/oct27.{split}": f"{split}\tN\n" for split in ("train", "dev", "test")},
        "ark-pos/daily547.conll": "daily\tA\n",
        "streusle/streusle.ud_train.vis": "1\thot_dogs|N\n",
        **{
            f"amr/{name}.txt": "".join(chase(one, other) for other in NOUNS if other != one)
            for name, one in zip(TRAINING_FILES, NOUNS, strict=True)
        },
        **{f"amr/{name}.txt": chase("yak", "cat") for name in MEASURED_FILES},
        "ner/wnut17-train.conll": "Ada\tB-person\nwaves\tO\n",
        **{f"ner/wnut17-{split}.conll": f"{split}\tO\n" for split in ("dev", "test")},
        **{f"framenet/{split}.txt": "" for split in ("dev", "test")},
        "propbank/README": "",
        "recipe.toml": RECIPE,
    }
    files["amr/little-prince-train.txt"] += chase("yak", "cat").replace("cat.", "CAT !")
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / "propbank/ewt-train.gold_conll.gz").write_bytes(gzip.compress(PROPOSITION.encode()))
    with ZipFile(folder / "propbank/propbank-frames.zip", "w") as archive:
        archive.writestr("chase.xml", FRAMES)
    with ZipFile(folder / "amr/umr-minecraft.zip", "w") as archive:
        archive.writestr("one.umr", UMR)
    ZipFile(folder / "framenet/framenet_v17.zip", "w").close()
    return folder


def run(data, output, *options):
    arguments = ["--data", data, "--recipe", data / "recipe.toml", "-o", output, "--threads", 1]
    arguments += ["--only", "amr", *options]
    return CliRunner().invoke(train, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """The bundled model less the heads of its layers."""
    folder = tmp_path_factory.mktemp("start")
    for name in (PARSER, SEGMENTER):
        shutil.copytree(BUNDLED_MODEL / name, folder / name)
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
    assert set(Parser(model).layers) - set(Parser(start).layers) == {"amr"}


def test_a_test_sentence_is_not_learned_however_it_is_spelled(model):
    concepts = inventory(model).concepts
    assert ("cat" in concepts, "yak" in concepts) == (True, False)


def test_heads_are_refused_beside_another_encoder(model, tmp_path):
    copy = shutil.copytree(model, tmp_path / "copy")
    shutil.copy(copy / SEGMENTER / "encoder.onnx", copy / PARSER)
    with pytest.raises(InputError, match=r"amr was trained on another encoder.*--only amr"):
        Parser(copy).parse("Cats sleep.", ["amr"])


@pytest.mark.parametrize("name", ["lexicon.json", "relations.onnx", "pieces.npy"])
def test_a_damaged_file_of_the_heads_is_named(model, tmp_path, name):
    copy = shutil.copytree(model, tmp_path / "copy")
    (copy / "amr" / name).write_text("junk")
    [item] = Parser(copy).parse("Cats sleep.", ["amr"])
    assert f"{name} cannot be loaded" in item.problems[0].message


def test_heads_cannot_be_trained_without_an_encoder(data, tmp_path):
    assert "name a model with --start" in run(data, tmp_path).output


@pytest.mark.parametrize(
    "name", ["amr/scout.txt", "amr/umr-minecraft.zip", "propbank/ewt-train.gold_conll.gz"]
)
def test_a_bad_corpus_is_named(data, start, tmp_path, name):
    copy = shutil.copytree(data, tmp_path / "data", ignore=shutil.ignore_patterns("model"))
    (copy / name).write_text("junk")
    result = run(copy, tmp_path / "model", "--start", start)
    assert (result.exit_code, name in result.output) == (1, True)
