"""A tree in the Penn Treebank's brackets, around the words of its sentence."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest

from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.phrasing.lexemes import Lexeme
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.trees.ids import LABEL, TAG, leaf_ids, phrase_ids
from parser_backend.layers.trees.spelling import NO_TAG, spell, spells
from parser_backend.layers.trees.syntax import LEXEME, Parse, parse
from parser_backend.layers.trees.value import Leaf, Tree
from parser_backend.sentence import Sentence

_DEEPEST_INDENT = 40
_ADVICE = "every layer shares the words, so change them with the token tools"


def read(text: str, sentence: Sentence) -> Reading[Tree]:
    if not text.strip():
        return Reading(Tree((Leaf(),) * len(sentence.words)))
    try:
        found = parse(text)
        _check_words(found, sentence.words)
    except PhraseError as error:
        return Reading(None, (error.problem,))
    return Reading(found.tree, (), tuple(_mentions(found)))


def write(tree: Tree, words: Sequence[str], *, for_file: bool = False) -> str:
    """Each phrase starts a line. In a file, a tree is one line, and every word has a tag.

    >>> tree = parse("(S (NP the (NN cat)) (VP (XX sleeps)))").tree
    >>> print(write(tree, ["the", "cat", "sleeps"]))
    (S
      (NP the (NN cat))
      (VP (XX sleeps)))
    """
    pieces, depth, after_phrase = [], 0, False
    for place, opening, closing in tree.walk():
        for phrase in opening:
            pieces += [_space(depth, not for_file), f"({phrase.label}"]
            depth += 1
        tag, empty = tree.leaves[place]
        form = empty or spell(words[tree.words_before[place]])
        # Bare, the word would make its phrase's label a tag, or be taken for a label itself.
        is_ambiguous = bool(opening) and (bool(closing) or not opening[-1].label)
        leaf = f"({tag or NO_TAG} {form})" if tag or for_file or is_ambiguous else form
        pieces += [_space(depth, after_phrase and not (opening or for_file)), leaf + ")" * closing]
        depth, after_phrase = depth - closing, bool(closing)
    return "".join(pieces).strip()


def rewrite(text: str, tree: Tree, sentence: Sentence) -> str:
    """Readable `text` made to say `tree`. A layout of the person's own is kept."""
    fresh = write(tree, sentence.words)
    if text.strip() in ("", write(read(text, sentence).require(), sentence.words)):
        return fresh
    old, new = _spaced(text), _spaced(fresh)
    spaces = [space[:1].replace("\n", " ") for space, _ in new]
    matcher = SequenceMatcher(None, [x for _, x in old], [x for _, x in new], autojunk=False)
    for was, now, size in matcher.get_matching_blocks():
        for step in range(size):
            space = old[was + step][0]
            if step or "\n" in space:
                spaces[now + step] = space
    return "".join(space + x for space, (_, x) in zip(spaces, new, strict=True))


def _space(depth: int, starts_line: bool) -> str:
    return "\n" + "  " * min(depth, _DEEPEST_INDENT) if starts_line else " "


def _spaced(text: str) -> list[tuple[str, str]]:
    """Each lexeme after its white space."""
    return list(zip(LEXEME.split(text), LEXEME.findall(text), strict=False))


def _check_words(found: Parse, words: Sequence[str]) -> None:
    for typed, word in zip_longest(found.words, words):
        if word is None:
            raise PhraseError(typed, f"the sentence has ended: {_ADVICE}")
        if typed is None:
            end = Lexeme("", found.forms[-1].line, found.forms[-1].end)
            raise PhraseError(end, f"`{word}` is missing: {_ADVICE}")
        if not spells(typed.text, word):
            message = f"the sentence has `{word}` here, not `{typed.text}`: {_ADVICE}"
            raise PhraseError(typed, message, [spell(word)])


def _mentions(found: Parse) -> Iterator[Mention]:
    tree = found.tree
    for node, label in zip(phrase_ids(tree), found.labels, strict=True):
        yield Mention(label.place, node)
        yield Mention(label.place, node, LABEL)
    for node, form, tag in zip(leaf_ids(tree), found.forms, found.tags, strict=True):
        yield Mention(form.place, node)
        if tag:
            yield Mention(tag.place, node, TAG)
