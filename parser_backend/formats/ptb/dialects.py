"""Other treebanks' ways with brackets, turned into the Penn Treebank's.

The historical corpora (`.psd`) have no `-NONE-`, put an ID beside each tree, and may join a lemma
to each word. The Penn Treebank's own `.prd` files have no tags. Lines keep their numbers.

In a historical tree, `*pro*`, `*T*-1`, `0` and `CODE` are empty elements, `ID` is the sentence's id
and `METADATA` its metadata. An edited one keeps its id, metadata and lemmas.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, Self

from parser_backend.formats.metadata import record_in, rows_by_word
from parser_backend.layers.phrases import PhraseError
from parser_backend.layers.trees import notation
from parser_backend.layers.trees.checks import CATEGORIES
from parser_backend.layers.trees.notation import NO_TAG, TreeParse, parse, spell, unspell
from parser_backend.layers.trees.value import EMPTY_TAG, Tree, category
from parser_backend.sentence import Field, Sentence

LEAF = re.compile(r"\(\s*([^\s()]+)(\s+)([^\s()]+)\s*\)")

_LABEL = re.compile(r"\(\s*[^\s()]*|\)")
_ID = re.compile(r"\s*\(ID\s+([^\s()]+)\s*\)(?=\s*(?:\)\s*$|\(METADATA\b))")
_NESTED = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
_METADATA = re.compile(rf"\(\s*(?:METADATA|VERSION)(?=\s*\(){_NESTED}\)")
_TRACE = re.compile(r"\*(?:[A-Za-z?]+\*)?(?:[-=][0-9]+)*")
_HISTORICAL_MARK = re.compile(r"\((?:ID|CODE)\s+[^\s()]+\)|\((?:IP-MAT|IP-SUB|VERSION)\b")
_NOT_WORDS = ("CODE", "CODING", "META")
_NUMERALS = re.compile(r"NUM|CD|FW|LS")
_BRACKET_AS_WORD = re.compile(r"(\([^\s()]+ )([()])(?=\))")
_PIECE = re.compile(r"\(\s*[^\s()]*|\)|[^\s()]+")


class Converted(NamedTuple):
    """A tree in the layer's notation, and what stood beside it."""

    text: str
    id: str | None = None
    fields: tuple[Field, ...] = ()
    lemmas: tuple[str, ...] = ()


class BracketDialect(NamedTuple):
    is_untagged: bool = False
    is_historical: bool = False
    has_lemmas: bool = False

    @classmethod
    def of(cls, opening: str) -> Self:
        """
        >>> BracketDialect.of("( (IP-MAT (NP-SBJ *pro*) (VBDI sá-sjá)) (ID A,.1))")
        BracketDialect(is_untagged=False, is_historical=True, has_lemmas=True)
        """
        leaves = [(tag, word) for tag, _, word in LEAF.findall(_METADATA.sub("", opening))]
        phrases = sum(category(tag) in CATEGORIES for tag, _ in leaves)
        if (bare := bare_words(opening)) and bare + phrases > 2 * (len(leaves) - phrases):
            return cls(is_untagged=True)
        has_traces = any(_TRACE.fullmatch(word) and word != "*" for _, word in leaves)
        if EMPTY_TAG in opening or not (has_traces or _HISTORICAL_MARK.search(opening)):
            return cls()
        words = [word for tag, word in leaves if tag != "ID" and not _is_empty(tag, word)]
        joined = sum("-" in word[1:-1] for word in words)
        return cls(is_historical=True, has_lemmas=joined > 0.8 * len(words))

    def of_tree(self, text: str) -> Self:
        """The dialect to read one tree in.

        A file in this dialect may have trees from elsewhere, or some that were tagged since.
        """
        own = self.of(text)
        if self.is_historical or _ID.search(text):
            return self if self.is_historical else own
        has_tags = any(category(tag) not in CATEGORIES for tag, _, _ in LEAF.findall(text))
        is_untagged = own.is_untagged or (
            self.is_untagged and (bare_words(text) > 0 or not has_tags)
        )
        return type(self)(is_untagged)

    @property
    def name(self) -> str:
        if self.is_historical:
            return "historical with lemmas" if self.has_lemmas else "historical"
        return "untagged" if self.is_untagged else "Penn"

    @classmethod
    def named(cls, name: str) -> Self:
        return cls(name == "untagged", name.startswith("historical"), name.endswith("lemmas"))

    def convert(self, text: str) -> Converted:
        """
        >>> BracketDialect(is_untagged=True).convert("(S (NP-SBJ *-1) (VP left (NP it)))").text
        '(S (NP-SBJ (-NONE- *-1)) (VP left (NP (XX it))))'
        """
        if self.is_untagged:
            return Converted("".join(_with_tags(text)))
        return _from_historical(text, self.has_lemmas) if self.is_historical else Converted(text)

    def parse(self, text: str) -> tuple[Converted, TreeParse]:
        """Convert a tree in this dialect to the layer's notation. Raises PhraseError."""
        try:
            return (converted := self.convert(text)), parse(converted.text)
        except PhraseError:
            with suppress(PhraseError):
                converted = self.convert(with_brackets_spelled(text))
                return converted, parse(converted.text)
            raise

    def write(self, tree: Tree, sentence: Sentence, originals: Sequence[str]) -> str:
        """A changed tree, with the lemmas of the words that it still has."""
        text = notation.write(
            tree if tree.is_whole else tree.wrapped(), sentence.words, for_file=True
        )
        if not self.is_historical:
            return text
        old = [self.convert(original) for original in originals]
        forms = [unspell(m[3]) for c in old for m in LEAF.finditer(c.text) if m[1] != EMPTY_TAG]
        pairs = list(map(list, zip(forms, (x for c in old for x in c.lemmas), strict=False)))
        lemmas, numbers = rows_by_word(pairs, 0, sentence), iter(range(len(sentence.words)))

        def leaf(match: re.Match[str]) -> str:
            if match[1] == EMPTY_TAG:
                return match[3]
            lemma = lemmas.get(next(numbers), ["", "_"])[1]
            return f"({match[1]} {match[3]}-{lemma})" if self.has_lemmas and lemma else match[0]

        text = LEAF.sub(leaf, text)
        text = text if text.startswith("( ") else f"( {text})"
        metadata = [found[0] for each in originals[:1] if (found := _METADATA.search(each))]
        beside = [*metadata, *([f"(ID {spell(sentence.id)})"] if sentence.id else [])]
        return " ".join([text[:-1], *beside]) + ")"


def comments_of(sentence: Sentence) -> list[Field]:
    """The metadata of a sentence from such a file, less what stood in its brackets."""
    return [f for f in sentence.metadata if not f.is_source and f.written != f"({f.key} {f.value})"]


def original_notation(tree: Tree, sentence: Sentence) -> str | None:
    """For a sentence that came in another dialect: its file's lines, but for any changes."""
    own = [(f, kept[1]) for f in sentence.metadata if (kept := record_in(f)) and kept[0] == "ptb"]
    if not own:
        return None
    dialect = BracketDialect.named(str(own[0][0].value))
    notes, gaps, originals = zip(*(record.rpartition("\n\n") for _, record in own), strict=True)
    _, found = dialect.parse(originals[0])
    is_same = len(own) == 1 and found.tree == tree and tuple(words_in(found)) == sentence.words
    text = originals[0] if is_same else dialect.write(tree, sentence, originals)
    return "".join(chain(*zip(notes, gaps, strict=True))) + text + "\n" * dialect.is_historical


def words_in(found: TreeParse) -> Iterator[str]:
    return (unspell(word.text) for word in found.words)


def bare_words(text: str) -> int:
    """How many words stand in a phrase without a tag of their own."""
    return len(_LABEL.sub(" ", LEAF.sub(" ", text)).split())


def with_brackets_spelled(text: str) -> str:
    r"""Replace escaped brackets by their treebank names.

    For a tree that cannot be read otherwise, since `(SYM \)` may also be a backslash.

    >>> with_brackets_spelled(r"(X (SYM :\)) ($( -) (PUNCT ())")
    '(X (SYM :-RRB-) ($-LRB- -) (PUNCT -LRB-))'
    """
    text = re.sub(r"\\([()])|(?<=\(\$)(\()", lambda match: spell(match[1] or match[2]), text)
    return _BRACKET_AS_WORD.sub(lambda match: match[1] + spell(match[2]), text)


def _with_tags(text: str) -> Iterable[str]:
    """Give a placeholder tag to each word that has none.

    A phrase of one word would be taken for a tag, and an empty element for a word.
    """
    pieces, end = list(_PIECE.finditer(text)), 0
    for before, piece, after in zip([None, *pieces], pieces, [*pieces[1:], None], strict=False):
        word, label = piece[0], before[0][1:].strip() if before and before[0][0] == "(" else None
        is_null = word == "0" and bool(re.match("SBAR|WH", label or ""))
        if (is_null or _TRACE.fullmatch(word)) and label != EMPTY_TAG:
            word = f"({EMPTY_TAG} {word})"
        elif word[0] not in "()" and label and after and after[0] == ")":
            word = word if label in (NO_TAG, EMPTY_TAG) else f"({NO_TAG} {word})"
        yield text[end : piece.start()] + word
        end = piece.end()


def _is_empty(tag: str, word: str) -> bool:
    is_null = word == "0" and not _NUMERALS.match(tag)
    return is_null or category(tag) in _NOT_WORDS or bool(_TRACE.fullmatch(word))


def _from_historical(text: str, has_lemmas: bool) -> Converted:
    id, lemmas = _ID.search(text), list[str]()
    fields = tuple(field for block in _METADATA.findall(text) for field in _fields(block))

    def leaf(match: re.Match[str]) -> str:
        tag, space, word = match.groups()
        if tag != EMPTY_TAG and _is_empty(tag, word):
            return f"({tag}{space}({EMPTY_TAG} {word}))"
        if tag == EMPTY_TAG or not has_lemmas:
            return match[0]
        form, lemma = _form_and_lemma(word)
        lemmas.append(lemma)
        return f"({tag}{space}{form})"

    text = _METADATA.sub(lambda match: "\n" * match[0].count("\n"), _ID.sub("", text))
    return Converted(LEAF.sub(leaf, text), id[1] if id else None, fields, tuple(lemmas))


def _fields(metadata: str) -> Iterator[Field]:
    return (Field(key, value, f"({key} {value})") for key, _, value in LEAF.findall(metadata))


def _form_and_lemma(word: str) -> tuple[str, str]:
    """Split a leaf such as `sá-sjá` into its form and its lemma.

    Both may have hyphens of their own, and then most often as many.

    >>> [_form_and_lemma(word) for word in ("sá-sjá", "---", "A-dúr-a-dúr", "e-mail-mail")]
    [('sá', 'sjá'), ('-', '-'), ('A-dúr', 'a-dúr'), ('e-mail', 'mail')]
    """
    hyphens = [place for place in range(1, len(word) - 1) if word[place] == "-"]
    if not hyphens:
        return word, ""
    middle = hyphens[len(hyphens) // 2]
    return word[:middle], word[middle + 1 :]
