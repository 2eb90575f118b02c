"""A model's folder layout, and the JSON manifests and tables beside its weights."""

import gzip
import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

import msgspec

from parser_backend.problem import InputError

BUNDLED_MODEL = Path(__file__).with_name("weights")
NETWORKS = SEGMENTER, PARSER = ("segmenter", "parser")
"""A model is a folder that holds these two networks, each in a folder of its name.

Beside them, a layer may have a folder of heads of its own, which `model.semantic` opens.
"""

FOUNDATION = "foundation"
"""If the parser has changed since the layers' own heads were trained: the parser as it was then."""

PIVOT = "english"
"""In a model for another language: the English model that parses its rough translations."""

EMBEDDINGS = "embeddings"
"""The folder of the word pieces' embedding tables, which the parts of a model share."""

MANIFEST_FILE = "network.json"
VOCABULARY_FILE = "tokenizer.json"
ENCODER = "encoder"
LAYER_MANIFEST = "heads"
"""The table that makes a layer's folder complete."""

HeadKind = Literal[
    "word_labels", "arcs", "arc_labels", "graph_arcs", "graph_labels", "span_labels", "completion"
]
"""`arcs` compete to be a word's one parent. `graph_arcs` are each there or not.

A `completion` head rescores another head's answers, given those that a person has set.
"""


@dataclass(frozen=True)
class HeadDescription:
    """What one head scores, and the label that each of its columns stands for."""

    kind: HeadKind
    labels: tuple[str, ...] = ()
    deterministic: tuple[str, ...] = ()
    """The labels of a graph that a word has on no more than one of its outgoing arcs."""


@dataclass(frozen=True)
class Manifest:
    """A network's name, its heads, and what it takes to rebuild it for more training."""

    name: str
    version: str
    language: str
    window: int
    """The most word pieces that the encoder reads at once."""
    encoder: Mapping[str, Any]
    """The encoder's Hugging Face configuration."""
    heads: Mapping[str, HeadDescription]
    embeddings: str = ""
    """The path from this folder to the embedding table, unless the encoder's graph holds it."""

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Read the manifest of the network in `folder`."""
        path = folder / MANIFEST_FILE
        try:
            fields = json.loads(path.read_text(encoding="utf-8"))
            heads = {
                name: HeadDescription(
                    head["kind"], tuple(head["labels"]), tuple(head.get("deterministic", ()))
                )
                for name, head in fields.pop("heads").items()
            }
            return cls(heads=heads, **fields)
        except OSError as error:
            raise InputError(
                f"{path}: {error.strerror}. A model is a folder written by `annotator train`."
            ) from error
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{path} does not describe a network: {error}") from error

    def write(self, folder: Path) -> None:
        """Write the manifest into `folder`."""
        text = json.dumps(asdict(self), ensure_ascii=False, indent=1)
        (folder / MANIFEST_FILE).write_text(text + "\n", encoding="utf-8")


def graph_path(folder: Path, part: str) -> Path:
    """The ONNX file of the encoder or of a head."""
    return folder / f"{part}.onnx"


def completion_of(head: str) -> str:
    return f"{head}.completion"


def table_path(folder: Path, name: str) -> Path:
    """The JSON file of one of a layer's tables. A large one may be compressed."""
    compressed = folder / f"{name}.json.gz"
    return compressed if compressed.is_file() else compressed.with_suffix("")


def has_own_heads(model: Path, layer: str) -> bool:
    return table_path(model / layer, LAYER_MANIFEST).is_file()


T = TypeVar("T")

_LARGEST_PLAIN_TABLE = 500_000


def write_table(folder: Path, name: str, table: object) -> None:
    text = msgspec.json.encode(table)
    table_path(folder, name).unlink(missing_ok=True)
    if len(text) > _LARGEST_PLAIN_TABLE:
        (folder / f"{name}.json.gz").write_bytes(gzip.compress(text, mtime=0))
    else:
        table_path(folder, name).write_bytes(text)


def read_table(folder: Path, name: str, kind: type[T]) -> T:
    path = table_path(folder, name)
    try:
        text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        return msgspec.json.decode(text, type=kind)
    except (OSError, EOFError, zlib.error, msgspec.DecodeError) as error:
        raise InputError(f"{path} cannot be loaded: {error}") from error


TEMPERATURES = "temperatures"


def read_temperatures(folder: Path) -> Mapping[str, float]:
    """Read each head's calibration temperature. An uncalibrated network has none."""
    is_calibrated = table_path(folder, TEMPERATURES).is_file()
    return read_table(folder, TEMPERATURES, dict[str, float]) if is_calibrated else {}
