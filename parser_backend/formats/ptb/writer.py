"""Write bracketed trees: each on one line, unless it came in a layout of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from parser_backend.formats.base import EMPTY, Output
from parser_backend.formats.metadata import PREDICTED_BY, drop_metadata, write_comment
from parser_backend.formats.plain import further_metadata
from parser_backend.formats.ptb.dialects import comments_of, original_notation
from parser_backend.formats.ptb.reader import ID, NAME, blocks
from parser_backend.item import Item
from parser_backend.layers.trees import LAYER, notation
from parser_backend.layers.trees.notation import multiwords, parse
from parser_backend.layers.trees.value import Tree
from parser_backend.sentence import Field, Sentence


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write a bracketed tree for each sentence.

    Other tools know no comments, so a sentence from another format has its id on request.
    """
    for number, item in enumerate(output.tokenised(items), 1):
        sentence, annotation = item.sentence, output.choose(_without_multiwords(item), LAYER.name)
        if annotation and annotation.value.is_blank:
            output.omit(annotation, EMPTY)
            annotation = None
        comments = comments_of(sentence) if sentence.origin == NAME else []
        drop_metadata(() if sentence.origin == NAME else further_metadata(sentence), output)
        if output.add_ids and all(comment.key != ID for comment in comments):
            comments.append(Field(ID, sentence.id or str(number)))
        if annotation and annotation.predicted:
            comments.append(Field(PREDICTED_BY, annotation.author or "a model"))
        yield from (write_comment(comment) + "\n" for comment in comments)
        tree: Tree = annotation.value if annotation else LAYER.empty(sentence)
        if sentence.origin == NAME and (text := original_notation(tree, sentence)):
            yield text + "\n"
        elif annotation and annotation.text and _stands_as_typed(annotation.text, sentence):
            yield annotation.text.rstrip() + "\n"
        else:
            tree = tree if tree.is_whole else tree.wrapped()
            yield notation.write(tree, sentence.words, for_file=True) + "\n"


def _without_multiwords(item: Item) -> Item:
    """Those that the tree holds are not lost."""
    tree = item.annotation(LAYER.name)
    held = multiwords(tree.value) if tree and tree.value else None
    if not held and item.sentence.origin != NAME:
        return item  # A file says that there are none only if its other trees have some.
    rest = (a for a in item.annotations if a.layer != "mwe" or a.value != held)
    return replace(item, annotations=tuple(rest))


def _stands_as_typed(text: str, sentence: Sentence) -> bool:
    """Whether a tree from such a file, edited or not, is still one that any tool can read."""
    if sentence.origin != NAME or len(list(blocks(enumerate(text.split("\n"))))) != 1:
        return False
    found = parse(text)
    return found.tree.is_whole and all(found.tags)
