"""A release's facts, and the data card that is written from them."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any

from msgspec import Meta, Struct, field

from annotator.plurals import count_of
from annotator.snapshots.releases.layer_tables import LayerTable, table_path
from annotator.snapshots.releases.records import SHAPE, path_of
from annotator.store.tables import AuthorKind
from parser_backend.layers import get_layer

# What a release says of itself. It is stored, so a new field needs a default.


class ReleaseSpec(Struct):
    """The request for a release. Without `layers`, it takes those that are switched on."""

    name: str
    description: str = ""
    licence: str = ""
    source: str = "final"
    layers: list[str] = field(default_factory=list)


class LayerFacts(Struct):
    """One layer's figures in a release.

    Of its `decisions`, a model made those that are `unreviewed` or that a person `accepted`.
    """

    title: str
    sentences: dict[str, int] = field(default_factory=dict)
    decisions: int = 0
    unreviewed: int = 0
    accepted: int = 0
    agreement: dict[str, float | None] = field(default_factory=dict)

    def share(self, decisions: int) -> str:
        return f"{decisions / (self.decisions or 1):.1%}"


class Contributor(Struct):
    """An author in a release.

    `shared` counts other authors' annotations that agree with theirs, or followed them.
    """

    name: str
    kind: AuthorKind
    annotations: int
    shared: int = 0


class File(Struct):
    path: Annotated[str, Meta(pattern=r"^([\w-]+/)?[\w-]+(\.\w+)?\Z")]
    size: int
    sha256: str


class ReleaseFacts(Struct):
    """A release's figures. `sentences` and `words` are by split. `size` is the zip's."""

    spec: ReleaseSpec = field(name="wish")
    corpus: str
    language: str
    sentences: dict[str, int] = field(default_factory=dict)
    words: dict[str, int] = field(default_factory=dict)
    layers: dict[str, LayerFacts] = field(default_factory=dict)
    contributors: list[Contributor] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    files: list[File] = field(default_factory=list)
    size: int = 0

    @property
    def total(self) -> int:
        return sum(self.sentences.values())

    def size_of(self, layer: str) -> int:
        return sum(self.layers[layer].sentences.values()) if layer in self.layers else 0


CREDITS = {
    AuthorKind.PERSON: "annotated here",
    AuthorKind.ARCHIVED: "annotated on another install",
    AuthorKind.IMPORTED: "imported",
    AuthorKind.MODEL: "model-labelled",
}


def write_card(facts: ReleaseFacts, made_at: datetime, tables: Mapping[str, LayerTable]) -> str:
    spec, splits = facts.spec, list(facts.sentences)
    blocks = [
        _front_matter(facts, tables),
        f"# {_plain(facts.corpus)} {_plain(spec.name)}",
        spec.description,
        f"Released on {made_at:%Y-%m-%d} with Sembank Annotator. Language: {facts.language}.",
        "## Licence",
        _plain(spec.licence) or "None is stated. Ask the corpus's keepers before you use it.",
        "## Size",
        _table(["", *splits, "All"], _sizes(facts, splits)),
        "A layer's row counts the sentences that have it.",
        "## Who labelled it",
        _table(
            ["Contributor", "Work", "Annotations", "Also annotated"],
            (
                [c.name, CREDITS[c.kind], f"{c.annotations:,}", f"{c.shared:,}"]
                for c in facts.contributors
            ),
        ),
        "Each annotation counts once, for the author of the released version. The last column"
        " counts those that the contributor finished too, before or beside that author.",
        _table(
            ["Layer", "Decisions", "Model-labelled", "A model's, accepted by a person"],
            (
                [k.title, f"{k.decisions:,}", k.share(k.unreviewed), k.share(k.accepted)]
                for k in facts.layers.values()
            ),
        ),
        "A decision is one head, label, span or concept. No person has checked those that are"
        " model-labelled. How imported work was made is known only where its file says so.",
        "## Agreement",
        _table(
            ["Layer", "Agreement between annotators"],
            ([k.title, describe_agreement(n, k.agreement)] for n, k in facts.layers.items()),
        ),
        "Agreement is over all independent work in the corpus, before adjudication. It includes"
        " sentences that are still in dispute, and so are not in this release.",
        "## Files",
        _table(["File", "Bytes"], ([file.path, f"{file.size:,}"] for file in facts.files)),
        "`data/` has every layer of every sentence, and `datasets.load_dataset` reads this folder."
        " Given a layer's name too, it reads that layer as `tokens` and their tags."
        " `sha256sum -c SHA256SUMS` checks the files.",
        *(["## Notes"] if facts.remarks else []),
        "\n".join(f"- {_plain(remark)}" for remark in facts.remarks),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def describe_agreement(layer: str, figures: dict[str, float | None]) -> str:
    """
    >>> describe_agreement("frames", {"items": 12, "frame_alpha": 0.875, "role_alpha": None})
    'Alpha on frames 0.875; on 12 shared sentences'
    """
    items = int(figures.get("items") or 0)
    values = ((m.title, figures.get(m.name)) for m in get_layer(layer).referee().measures)
    scores = [f"{title} {value:.3f}" for title, value in values if value is not None]
    if not items:
        return "no shared items"
    return "; ".join([*scores, f"on {count_of(items, 'shared sentence')}"])


def _sizes(facts: ReleaseFacts, splits: Sequence[str]) -> Iterator[list[str]]:
    rows = [("Sentences", facts.sentences), ("Words", facts.words)]
    for title, counts in rows + [(k.title, k.sentences) for k in facts.layers.values()]:
        numbers = [counts.get(split, 0) for split in splits]
        yield [title, *(f"{number:,}" for number in (*numbers, sum(numbers)))]


def _front_matter(facts: ReleaseFacts, tables: Mapping[str, LayerTable]) -> str:
    """Write the card's YAML header. Its values are JSON, which YAML accepts."""
    files = [{"split": split, "path": path_of(split)} for split in facts.sentences]
    configs = [{"config_name": "default", "data_files": files}]
    types = [{"config_name": "default", "features": _features(SHAPE)}]
    for layer, table in tables.items():
        own = [{"split": s, "path": table_path(layer, s)} for s in facts.layers[layer].sentences]
        configs.append({"config_name": layer, "data_files": own})
        types.append({"config_name": layer, "features": table.features()})
    metadata = {
        "pretty_name": f"{facts.corpus} {facts.spec.name}",
        "language": [facts.language],
        "license": facts.spec.licence.lower().replace(" ", "-") or "unknown",
        "configs": configs,
        "dataset_info": types,
    }
    lines = (f"{key}: {json.dumps(value)}" for key, value in metadata.items())
    return "\n".join(["---", *lines, "---"])


def _features(shape: Any) -> Any:
    if isinstance(shape, dict):
        return [{"name": name} | _feature(inner) for name, inner in shape.items()]
    return _feature(shape) if isinstance(shape, list) else shape


def _feature(shape: Any) -> dict[str, Any]:
    return {"list": _features(shape[0])} if isinstance(shape, list) else {"dtype": shape}


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(map(_plain, row))} |" for row in (heading, *rows)]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]])


def _plain(text: str) -> str:
    r"""
    >>> print(_plain("<b>a|b\nc"))
    \<b\>a\|b c
    """
    return re.sub(r"[\\`*\[\]<>|]", r"\\\g<0>", " ".join(text.split()))
