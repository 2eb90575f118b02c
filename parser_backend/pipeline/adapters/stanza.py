"""Stanza's models: a language that it has downloaded, or a folder of those that were trained."""

from collections.abc import Collection, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from parser_backend.layers.trees.notation import spell
from parser_backend.pipeline.adapters.analyses import Word, entities_notation, ud_notation
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_RESOURCES = "resources.json"
_TRAINED = {
    "pos": "*tagger.pt",
    "lemma": "*lemmatizer.pt",
    "depparse": "*parser.pt",
    "ner": "*nertagger.pt",
    "constituency": "*constituency.pt",
}
"""The processors, with the names under which Stanza's training saves them."""
_NEEDED = {
    "ud": ("pos", "lemma", "depparse"),
    "entities": ("ner",),
    "trees": ("pos", "constituency"),
}
_OFFLINE = {"download_method": None, "tokenize_pretokenized": True, "logging_level": "ERROR"}


class Model:
    def __init__(self, model: str) -> None:
        folder = Path(model).expanduser()
        if folder.is_dir() and (folder.absolute().parent / _RESOURCES).is_file():
            self._pipeline = _downloaded(folder.absolute().parent, folder.absolute().name)
        elif folder.is_dir():
            self._pipeline = _trained(folder)
        else:
            downloads = import_module("stanza.resources.common").DEFAULT_MODEL_DIR
            self._pipeline = _downloaded(Path(downloads), *model.split("/", 1))
        loaded = self._pipeline.processors
        deciding = {"ud": "pos", "entities": "ner", "trees": "constituency"}
        self.layers = [layer for layer, processor in deciding.items() if processor in loaded]

    def predict(self, layer: str, sentences: Sequence[Sentence]) -> list[str]:
        processors = [p for p in ("tokenize", *_NEEDED[layer]) if p in self._pipeline.processors]
        words = [[*map(spell if layer == "trees" else str, s.words)] for s in sentences]
        parsed = self._pipeline.process(words, processors=processors).sentences
        return [_notation(layer, *pair) for pair in zip(sentences, parsed, strict=True)]


def _notation(layer: str, sentence: Sentence, parsed: Any) -> str:
    if layer == "trees":
        return str(parsed.constituency)
    if layer == "entities":
        spans = ((e.tokens[0].id[0] - 1, e.tokens[-1].id[-1], e.type) for e in parsed.ents)
        return entities_notation(sentence, spans)
    words = [Word(w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel) for w in parsed.words]
    return ud_notation(sentence, words)


def _downloaded(folder: Path, language: str, package: str = "default") -> Any:
    if not (folder / language).is_dir():
        advice = f"name a folder, or run `stanza.download({language!r})` in Python"
        raise InputError(f"Stanza has no language `{language}` here: {advice}")
    processors = _processors([name for name in _TRAINED if (folder / language / name).is_dir()])
    return import_module("stanza").Pipeline(language, str(folder), package, processors, **_OFFLINE)


def _processors(models: Collection[str]) -> str:
    """The parser reads lemmas, so it needs that step even where each word stands for its own."""
    wanted = [
        name for name in _TRAINED if name in models or (name == "lemma" and "depparse" in models)
    ]
    return ",".join(["tokenize", *wanted])


def _trained(folder: Path) -> Any:
    def found(pattern: str) -> Iterator[Path]:
        paths = sorted(folder.rglob(pattern))
        return (path for path in paths if "ner" in pattern or "nertagger" not in path.name)

    def only(pattern: str) -> str | None:
        match [str(path) for path in found(pattern)]:
            case [first, second, *_]:
                raise InputError(f"{folder} has both {first} and {second}: keep one model in it")
            case paths:
                return next(iter(paths), None)

    models = {name: path for name, pattern in _TRAINED.items() if (path := only(pattern))}
    if not models:
        raise InputError(f"{folder} has no Stanza model, such as en_ewt_tagger.pt")
    shared = {
        "pretrain_path": only("*pretrain.pt"),
        "forward_charlm_path": only("*forward_charlm.pt"),
        "backward_charlm_path": only("*backward_charlm.pt"),
    }
    options: dict[str, object] = {"lemma_use_identity": "lemma" not in models}
    for name, path in models.items():
        options |= {f"{name}_{k}": v for k, v in (shared | {"model_path": path}).items() if v}
    language = Path(next(iter(models.values()))).name.partition("_")[0]
    with TemporaryDirectory() as empty:
        Path(empty, _RESOURCES).write_text("{}")
        return import_module("stanza").Pipeline(
            language,
            empty,
            processors=_processors(models),
            allow_unknown_language=True,
            **_OFFLINE,
            **options,
        )
