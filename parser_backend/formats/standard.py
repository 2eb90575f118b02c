"""The files in which each layer's field hands its data out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from parser_backend.formats import get_format
from parser_backend.formats.base import Format, Output
from parser_backend.formats.conllu.writer import write_treebank
from parser_backend.formats.iob import NEW_DOCUMENT
from parser_backend.formats.losses import write_items
from parser_backend.formats.metadata import LOST_PREDICTION_MARKS, drop_metadata
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Item
from parser_backend.layers import get_layer, is_relational
from parser_backend.layers.base import Conventions
from parser_backend.sentence import Field

_STANDARD = {
    "gfl": ("gfl",),
    "ud": ("conllu",),
    "frames": ("framenet", "conll09", "conll12"),
    "amr": ("penman",),
    "mwe": ("cupt",),
    "supersenses": ("conllulex",),
    "entities": ("iob",),
    "semdep": ("sdp",),
    "trees": ("ptb",),
    "tags": ("conll",),
    "coref": ("conll12",),
    "umr": ("umr",),
}
_FULLER_IN_CONLLU = ("coref",)
"""CoNLL-2012 would lose the entities' types, bridging and split antecedents."""


def standard_formats(layer: str, options: Mapping[str, str]) -> list[Format]:
    """The field's usual formats for a layer, given a corpus's options. Own labels have none.

    >>> [each.name for each in standard_formats("frames", {"frames.inventory": "propbank"})]
    ['conll12']
    """
    names = ("brat",) if is_relational(layer) else _STANDARD.get(layer, ())
    formats = [get_format(name) for name in names]
    chosen = {
        f"{layer}.{name}": Conventions(options=options).option(get_layer(layer), name)
        for name in get_layer(layer).options
    }
    return [each for each in formats if each.options.items() <= chosen.items()] or formats


def usual_format(layer: str, options: Mapping[str, str]) -> Format:
    """The one format to offer first for a layer. CoNLL-U also has room for own schemes.

    >>> usual_format("amr", {}).name, usual_format("coref", {}).name
    ('penman', 'conllu')
    """
    standard = [] if layer in _FULLER_IN_CONLLU else standard_formats(layer, options)
    return standard[0] if standard else get_format("conllu")


def write_standard(
    file_format: Format, items: Callable[[], Iterable[Item]], output: Output
) -> Iterator[str]:
    """A file for the field's own tools, even if it cannot hold all. `items` may be called twice."""
    if file_format.name == "conllu":
        return write_treebank(items, output)
    if file_format.name == "penman":
        return write_items(file_format, _with_one_graph(items(), output), output)
    if "ids" in file_format.lacks:
        # Ids and marks would be comments, which these formats' tools read as words.
        output.add_ids = False
        return write_items(file_format, (_unmarked(item, output) for item in items()), output)
    return write_items(file_format, items(), output)


def _with_one_graph(items: Iterable[Item], output: Output) -> Iterator[Item]:
    """The items whose AMR is one connected graph.

    Any other would stop `penman`, or be taken for the next one's comments.
    """
    for item in items:
        if (amr := item.annotation("amr")) and amr.value and len(amr.value.trees) == 1:
            sentence = item.sentence
            if sentence.origin == "penman" and sentence.text and not sentence.get("snt"):
                sentence = sentence.with_field("snt", sentence.text)  # amrlib skips any without.
            yield replace(item, sentence=sentence, annotations=(amr,))
        else:
            output.left_out["empty or disconnected AMRs"] += 1


def _unmarked(item: Item, output: Output) -> Item:
    sentence = item.sentence
    starts = [field for field in sentence.metadata if field.key.startswith(NEW_DOCUMENT)]
    bare = Field(NEW_DOCUMENT, None)
    kept = (bare,) if starts and sentence.origin == "iob" else ()
    drop_metadata((field for field in further_metadata(sentence) if field not in kept), output)
    output.left_out.update(LOST_PREDICTION_MARKS for a in item.annotations if a.predicted)
    annotations = tuple(replace(a, predicted=False) for a in item.annotations)
    return replace(item, sentence=replace(sentence, metadata=kept), annotations=annotations)
