"""Real training runs, of a tiny encoder on a few sentences."""

import re
import shutil
import sys

import numpy as np
import onnx
import pytest
import torch
from click.testing import CliRunner
from transformers import BertConfig, BertModel, BertTokenizerFast

from annotator.cli.train import train
from parser_backend import Item, Sentence
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER
from parser_backend.model.network import Network
from parser_backend.model.pieces import encoder_inputs
from parser_backend.pipeline.parser import Parser
from parser_backend.training.examples import Target, describe_heads
from parser_backend.training.network import from_model
from parser_backend.training.progress import Watcher
from parser_backend.training.recipe import Recipe
from parser_backend.training.run import build
from tests.support.toy_encoders import save_encoder

NOUNS = ["cats", "dogs", "birds", "mice"]
VERBS = ["sleep", "run", "sing"]
SCHEDULE = "steps = 120\nbatch_size = 40\nencoder_rate = 3e-3\nrate = 1e-2\nmasking = 0"


def conllu(nouns):
    return "".join(
        f"# text = {noun} {verb}.\n"
        f"1\t{noun}\t{noun[:-1]}\tNOUN\tNNS\tNumber=Plur\t2\tnsubj\t_\t_\n"
        f"2\t{verb}\t{verb}\tVERB\tVBP\t_\t0\troot\t_\tSpaceAfter=No\n"
        "3\t.\t.\tPUNCT\t.\t_\t2\tpunct\t_\t_\n\n"
        for noun in nouns
        for verb in VERBS
    )


def tweets(*verbs):
    line = "{}\t{}\t_\t{tag}\t{tag}\t_\t{}\t_\n".format
    return "\n".join(line(1, "@a", -1, tag="@") + line(2, verb, 0, tag="V") for verb in verbs)


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    """A folder with corpora, an untrained encoder and a recipe."""
    folder = tmp_path_factory.mktemp("workshop")
    files = {
        "ud-ewt/en_ewt-ud-train.conllu": conllu(NOUNS[:3]),
        "ud-ewt/en_ewt-ud-dev.conllu": conllu(NOUNS[3:]),
        "ud-ewt/en_ewt-ud-test.conllu": conllu(NOUNS[3:]),
        "tweebank/train.conll": tweets(*VERBS),
        "tweebank/test.conll": tweets("go"),
        "streusle/streusle.ud_train.vis": "1\thot_dogs|N\n",
        **{f"ark-pos/oct27.{split}": f"{split}\tN\n" for split in ("train", "dev", "test")},
        "text/plain.txt": "".join(f"{noun} {verb} .\n" for noun in NOUNS for verb in VERBS),
        "ark-pos/daily547.conll": "daily\tA\n",
        "recipe.toml": f"name = 'tiny'\nencoder = '{folder / 'encoder'}'\n"
        "datasets = ['english']\nencoder_layers = ['ud', 'gfl', 'tags']\n[completion]\nsteps = 2\n"
        f"[parser]\n{SCHEDULE}\n[segmenter]\n{SCHEDULE}",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", ".", "_", *NOUNS, *VERBS]
    sizes = {"hidden_size": 32, "intermediate_size": 64, "num_attention_heads": 2}
    torch.manual_seed(0)
    encoder = BertModel(BertConfig(vocab_size=len(pieces), num_hidden_layers=1, **sizes))
    encoder.save_pretrained(folder / "encoder")
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    BertTokenizerFast(vocab=vocabulary).save_pretrained(folder / "encoder")
    return folder


def run(workshop, output, *options):
    recipe = workshop / "recipe.toml"
    arguments = ["--data", workshop, "--recipe", recipe, "-o", output, "--threads", 1, *options]
    return CliRunner().invoke(train, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def model(workshop):
    assert run(workshop, workshop / "model", "--only", PARSER, "--only", SEGMENTER).exit_code == 0
    return workshop / "model"


def test_a_trained_model_parses_as_it_was_taught(model):
    parser = Parser(model)
    first, second = parser.parse("cats sleep. dogs run.")
    assert (parser.name, second.sentence.words) == ("tiny-2", ("dogs", "run", "."))
    assert [
        (row.lemma, row.upos, row.head, row.deprel) for row in first.annotation("ud").value.words
    ] == [
        ("cat", "NOUN", 2, "nsubj"),
        ("sleep", "VERB", 0, "root"),
        (".", "PUNCT", 2, "punct"),
    ]
    assert first.annotation("tags").value == ("N", "V", ",")


def test_the_parser_and_the_segmenter_share_one_table_of_embeddings(model):
    parser, segmenter = (Network(model / name) for name in (PARSER, SEGMENTER))
    assert parser.embeddings is segmenter.embeddings
    assert len(list((model / "embeddings").iterdir())) == 1


def test_an_interrupted_run_goes_on_where_it_was(workshop, tmp_path):
    class Impatient(Watcher):
        def advance(self, doing, share):
            if share > 0.5:
                raise KeyboardInterrupt

    recipe = Recipe.read(workshop / "recipe.toml")
    with pytest.raises(KeyboardInterrupt):
        build(recipe, workshop, tmp_path, parts=[SEGMENTER], watcher=Impatient())
    assert "--resume" in run(workshop, tmp_path, "--only", SEGMENTER).output
    resumed = run(workshop, tmp_path, "--only", SEGMENTER, "--resume").output
    assert re.findall(r"segmenter, (\d+)%", resumed) == ["60", "70", "80", "90", "100"]


def test_a_student_learns_from_a_wider_teacher_s_answers_on_plain_text(workshop, tmp_path):
    teacher = save_encoder(
        tmp_path / "teacher", [*NOUNS, *VERBS], "roberta", "bytes", hidden_size=48
    )
    (tmp_path / "recipe.toml").write_text(
        f"{(workshop / 'recipe.toml').read_text()}\n[teacher]\nencoder = '{teacher}'\n{SCHEDULE}\n"
        f"[distillation]\ntext = 'text/plain.txt'\n{SCHEDULE.replace('1e-2', '1e-4')}"
    )
    result = run(
        workshop, tmp_path / "model", "--only", PARSER, "--recipe", tmp_path / "recipe.toml"
    )
    first, *_, last = map(float, re.findall(r"states, \d+%: .* is ([\d.]+),", result.output))
    assert last < first / 4
    [item] = Parser(tmp_path / "model").annotate(
        [Item(Sentence.from_forms(["dogs", "run", "."]))], ["ud"]
    )
    rows = item.annotation("ud").value.words
    assert [(row.head, row.deprel) for row in rows] == [(2, "nsubj"), (0, "root"), (2, "punct")]


def test_training_one_network_of_a_model_gives_a_whole_model(workshop, model, tmp_path):
    assert run(workshop, tmp_path, "--start", model, "--only", SEGMENTER).exit_code == 0
    [item] = Parser(tmp_path).parse("birds sing.")
    assert item.annotation("tags").value == ("N", "V", ",")


def test_a_layer_s_heads_are_copied_only_with_their_encoder(workshop, model, tmp_path):
    start = shutil.copytree(model, tmp_path / "start")
    (start / "amr").mkdir()
    (start / "amr" / "heads.json").write_text("{}")
    for part in (PARSER, SEGMENTER):
        assert run(workshop, tmp_path / part, "--start", start, "--only", part).exit_code == 0
        assert ("amr" in Parser(tmp_path / part).layers) == (part == SEGMENTER)


def test_the_bundled_weights_can_be_trained_on_with_new_labels_and_heads():
    words = ["The", "cats", "of", "Rome", "sleep", "all", "day", "."]
    targets = {"tags": Target(["new"] * 8), "spans": Target(["O"] * 8)}
    shipped = Network(BUNDLED_MODEL / PARSER)
    heads = describe_heads([targets], {x: shipped.manifest.heads[x] for x in ("tags", "ud.arcs")})
    trainable = from_model(BUNDLED_MODEL / PARSER, heads).eval()
    pieces = shipped.vocabulary.cut(words)
    inputs = encoder_inputs([shipped.vocabulary.join(pieces)])
    states = trainable.encoder(**{name: torch.from_numpy(each) for name, each in inputs.items()})
    [scores] = shipped.score([pieces])
    labels, tag_scores = scores.word_labels("tags")
    assert trainable.manifest.heads["tags"].labels == (*labels, "new")
    for head, expected in {"tags": tag_scores, "ud.arcs": scores.arcs("ud.arcs")}.items():
        scores = trainable.head_modules.by_name[head](states)[0, :, : expected.shape[1]]
        found = (scores / shipped.temperatures.get(head, 1)).softmax(-1)
        assert found.detach().numpy() == pytest.approx(np.exp(expected), abs=0.1)


def test_matrices_fit_in_seven_bits_so_that_no_processor_overflows():
    for path in BUNDLED_MODEL.rglob("*.onnx"):
        matrices = [each for each in onnx.load(path).graph.initializer if "quantized" in each.name]
        assert max(np.abs(onnx.numpy_helper.to_array(each)).max() for each in matrices) <= 64


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("tweebank/test.conll", None, "test.conll is missing"),
        ("ark-pos/oct27.dev", "a\tN\nb\n", "oct27.dev:2: a token, a tab and a tag"),
        ("ud-ewt/en_ewt-ud-dev.conllu", "1\tbroken\n", "en_ewt-ud-dev.conllu:1:"),
        ("ud-ewt/en_ewt-ud-dev.conllu", "1\tbare" + "\t_" * 8, "en_ewt-ud-dev.conllu:1:"),
        ("ud-ewt/en_ewt-ud-train.conllu", "", "en_ewt-ud-train.conllu"),
    ],
)
def test_a_bad_file_is_named(workshop, tmp_path, name, content, message):
    folder = shutil.copytree(workshop, tmp_path / "copy")
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).unlink() if content is None else (folder / name).write_text(content)
    result = run(folder, tmp_path / "model")
    assert result.exit_code == 1
    assert message in result.output


def test_without_torch_the_command_says_what_to_install(workshop, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    result = run(workshop, tmp_path)
    assert result.exit_code == 1
    assert "training needs torch" in result.output
