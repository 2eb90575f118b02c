"""FieldWorks Language Explorer's interlinear text, `.flextext`.

Texts hold paragraphs, phrases, words and morphs. Each has items of some type in some language,
which make the tiers: `morph-gls-en` has the English glosses of the morphs.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from parser_backend.formats.base import Format, Roles
from parser_backend.formats.interlinear import roles as role
from parser_backend.formats.interlinear.words import (
    BOUNDARIES,
    MISSING,
    Record,
    Word,
    analysed,
    refuse_writing,
    seconds,
)
from parser_backend.formats.interlinear.xml import has_element, line_of, read_xml, unreadable
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field

_ROLES = (role.TEXT, role.WORDS, *role.OF_WORDS, role.TRANSLATION, role.ID)
_PHRASES = "paragraphs/paragraph/phrases/*"
"""Some versions of FLEx call a phrase's element `word`."""
_WORDS, _MORPHS = "words/word", "morphemes/morph"
_VERNACULARS = "languages/language[@vernacular='true']"
_PUNCTUATION = "word-punct"

Chosen = Mapping[str, str | None]


def _items(element: Element, level: str) -> dict[str, str]:
    """An element's filled items, by the names of their tiers."""
    found: dict[str, str] = {}
    for item in element.iterfind("item"):
        if value := " ".join("".join(item.itertext()).split()):
            name = "-".join(filter(None, [level, item.get("type"), item.get("lang")]))
            found[name] = f"{found[name]} {value}" if name in found else value
    return found


def _roles_in(root: Element, source: Source) -> Roles:
    sizes = Counter[str]()
    for phrase in root.iterfind(f".//interlinear-text/{_PHRASES}"):
        sizes.update(_items(phrase, "phrase").keys())
        for word in phrase.iterfind(_WORDS):
            sizes.update(name for name in _items(word, "word") if not name.startswith(_PUNCTUATION))
            sizes.update(
                name for morph in word.iterfind(_MORPHS) for name in _items(morph, "morph")
            )
    return role.choose_roles(sizes, _ROLES, source)


def _roles(source: Source) -> Roles:
    return _roles_in(read_xml(source, "phrase")[0], source)


def _read(source: Source) -> Iterator[Item | Problem]:
    root, problems = read_xml(source, "phrase")
    roles = _roles_in(root, source)
    if not (roles.chosen[role.TEXT] or roles.chosen[role.WORDS]):
        raise unreadable(source, problems, role.no_text(source, roles))
    texts = root.findall(".//interlinear-text")
    for number, text in enumerate(texts, 1):
        for entry in _records(text, roles.chosen, str(number) if len(texts) > 1 else ""):
            yield entry.item("flex", source.letters) if isinstance(entry, Record) else entry
    yield from problems


def _records(text: Element, chosen: Chosen, number: str) -> Iterator[Record | Problem]:
    about = _items(text, "")
    title = next((value for name, value in about.items() if name.startswith("title")), "")
    prefix = next((v for name, v in about.items() if name.startswith("title-abbrev")), number)
    header = [Field("newdoc id", title) if title else Field("newdoc", None)]
    header += (Field(name, value) for name, value in about.items() if value != title)
    header += (
        Field("language", e.get("lang")) for e in text.findall(_VERNACULARS)[:1] if e.get("lang")
    )
    media = {each.get("guid"): each.get("location", "") for each in text.iterfind(".//media")}
    for paragraph in text.iterfind("paragraphs/paragraph"):
        header = [*(field for field in header if field.key != "newpar"), Field("newpar", None)]
        for phrase in paragraph.iterfind("phrases/*"):
            record = _record(phrase, chosen)
            if not (record.text or record.words):
                if record.fields:
                    message = "this phrase has no text and no words, so it is left out"
                    yield Problem("error", message, Place(record.line))
                continue
            record.id = f"{prefix}-{record.id}" if prefix and record.id else record.id
            record.add("speaker", phrase.get("speaker", ""))
            record.add("start_time", seconds(phrase.get("begin-time-offset")))
            record.add("end_time", seconds(phrase.get("end-time-offset")))
            if file := phrase.get("media-file"):
                record.add("media", media.get(file, file))
            record.fields[:0], header = header, []
            yield record


def _record(phrase: Element, chosen: Chosen) -> Record:
    own = _items(phrase, "phrase")
    record = Record(line_of(phrase), own.pop(chosen[role.TEXT] or "", ""))
    record.id = own.pop(chosen[role.ID] or "", None)
    record.add("translation", own.pop(chosen[role.TRANSLATION] or "", ""))
    rest: list[dict[str, str]] = []
    for element in phrase.iterfind(_WORDS):
        items = _items(element, "word")
        marks = [items.pop(name) for name in list(items) if name.startswith(_PUNCTUATION)]
        morphs = [(m.get("type", ""), _items(m, "morph")) for m in element.iterfind(_MORPHS)]
        if word := _word(items, morphs, chosen):
            record.words.append(word)
            names = dict.fromkeys(name for _, morph in morphs for name in morph)
            rest.append(
                items
                | {n: "-".join(m.get(n, MISSING).strip("-") for _, m in morphs) for n in names}
            )
        elif marks:
            record.words.append(Word(marks[0]))
    for name in dict.fromkeys(name for items in rest for name in items):
        own[name] = " ".join(items.get(name, MISSING) for items in rest)
    for name, value in own.items():
        record.add(name, value)
    return record


def _word(
    items: dict[str, str], morphs: list[tuple[str, dict[str, str]]], chosen: Chosen
) -> Word | None:
    """Make a word, and take what it uses out of its `items` and those of its morphs."""

    def take(name: str) -> list[str]:
        tier = chosen[name] or ""
        if tier.startswith("morph-"):
            return [morph.pop(tier, "") for _, morph in morphs]
        return [items.pop(tier)] if tier in items else []

    forms = take(role.WORDS) or [v for name, v in items.items() if name.startswith("word-txt")]
    morphemes, glosses = take(role.MORPHEMES), take(role.MORPHEME_GLOSSES)
    form = next(filter(None, forms), "") or "".join(m.strip(BOUNDARIES) for m in morphemes)
    if len(morphemes) == len(morphs):
        morphemes = [_signed(each, kind) for each, (kind, _) in zip(morphemes, morphs, strict=True)]
    gloss = "-".join(filter(None, take(role.GLOSSES)))
    return analysed(form, morphemes, glosses, gloss, take(role.POS)) if form else None


def _signed(morpheme: str, kind: str) -> str:
    """FLEx may leave out the sign of a clitic."""
    if not morpheme or "=" in morpheme:
        return morpheme
    return {"enclitic": f"={morpheme}", "proclitic": f"{morpheme}="}.get(kind, morpheme)


def _sniff(opening: list[str]) -> float:
    return float(has_element(opening, "interlinear-text"))


FORMAT = Format(
    "flex", "FLEx interlinear text", ".flextext", (), _sniff, _read, refuse_writing, roles=_roles
)
