"""Where punctuation leaves no doubt that a sentence begins, or that none does.

These rules overrule every segmenter. The network has seen little dialogue, and few abbreviations
or footnote marks.
"""

from collections.abc import Iterable, Iterator, Sequence

import regex

from parser_backend.sentence import Token
from parser_backend.tokenising.rules import EMOJI, EMOTICON


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(map(regex.escape, words.split()))})"


_TITLE = _any_of("""
    Mr Mrs Ms Mx Dr Drs Prof Rev Fr Hon Messrs Mme Mlle Sra Sen Rep Gov Pres Amb Atty Supt Insp Det
    Gen Brig Col Maj Capt Cmdr Adm Lt Sgt Cpl Pvt Mt
""")
_INTRODUCER = _any_of("e.g i.e E.g I.e cf Cf vs viz approx Approx incl excl esp feat")
_OTHER_ABBREVIATION = _any_of("""
    etc al ca ft st ave blvd rd dept govt univ inc ltd corp co jr sr fig figs eq sec ch vol pp ed
    eds est min max hr hrs lb lbs oz mins secs resp assoc trans suppl admin abbrev misc temp tsp
    tbsp jan feb aug sep sept oct nov dec usw bzw ggf vgl
""")
_ABBREVIATION = rf"(?i:{_TITLE}|{_INTRODUCER}|{_OTHER_ABBREVIATION})"
_OPENER = _any_of("""
    The This That These Those There It He She We They You His Her Their Our My Its But However Then
    So If When What Why How In After Nobody Everyone
""")
_SPEECH_VERB = _any_of("""
    said says asked asks replied answered cried shouted yelled screamed called whispered muttered
    murmured exclaimed demanded snapped added continued wondered inquired enquired told wrote
    laughed gasped explained insisted repeated tweeted
""")
_AFTER_SPEECH_VERB = _any_of("me him her us them to at with from in as again back")

_QUOTE = "[\"'’”»]"
_CLOSERS = rf"(?:{_QUOTE}|[)\]]){{0,3}}"
_OPENING = "[\"'‘“«(]?"
_WORD_START = r"(?<![\w.'’/@-])"
_LONG_WORD = r"\p{Lu}?\p{Ll}{5,30}"
_NOTE = r"\[(?:\d{1,3}(?:[,–-] ?\d{1,3}){0,9}|[a-z]|(?:note|nb) \d+|citation needed)\]"
_FACE = f"(?:{EMOJI.pattern}|{EMOTICON.pattern})"
_SPEAKER = rf"(?!{_OPENER}\b)(?:\p{{Lu}}[\w.’'-]{{0,30}} ){{1,5}}"
_SPOKE = rf"{_SPEECH_VERB}(?:[.,;:]| \w+ly\b| {_AFTER_SPEECH_VERB}\b)"

# A match of each of these ends at the place in question.
_BEGINNINGS = (
    # Too long a word for an abbreviation, and then a capital.
    rf"[.!?](?<={_WORD_START}{_LONG_WORD}.)(?<!\b{_ABBREVIATION}.)\s+(?={_OPENING}\p{{Lu}})",
    rf"\.(?<=\p{{Ll}}{{2}}.)(?<!\b{_ABBREVIATION}.)\s+(?=(?:Mr|Mrs|Ms|Dr)\. )",
    # A word that has a capital only at a sentence's start, unless after the number of a list.
    rf"[.!?](?<=\w[%)]?.)(?<!(?:^|[.!?:]\s)(?:[\d.]{{1,8}}|\w).)\s+(?={_OPENING}{_OPENER}[\s,’'])",
    # After a quotation, a name that does something other than speak.
    rf"[!?]{_QUOTE}\s+(?={_SPEAKER}(?!(?:\w+ ){{0,2}}{_SPEECH_VERB}\b)\p{{Ll}})",
    rf"[.!?]{_CLOSERS}(?: ?{_NOTE}){{1,20}}\s+(?={_OPENING}\p{{Lu}})",
    rf"[.!?](?: ?{_FACE}){{1,20}}\s+(?={_OPENING}\p{{L}})",
    rf"{EMOJI.pattern}(?<=\w\W{{1,9}})\s+(?={_OPENER}\s)",
)
_CONTINUATIONS = (
    rf"[,;](?<!egards,){_QUOTE}?\s*",
    rf"\.(?<={_WORD_START}(?:{_TITLE}|{_INTRODUCER}).)\s*",
    rf"\.(?<=\b\p{{Lu}}[\p{{Ll}}.]{{1,20}} [A-HJ-Z].) (?!{_OPENER}\b)(?=\p{{Lu}})",  # An initial.
    # Who spoke belongs to what they said.
    r"^[^:.!?]{0,20}\w:\s+",
    r":\s+(?=[\"'‘“«])",
    rf"[!?]{_QUOTE}{{1,2}}\s+(?=\p{{Ll}})",
    rf"[!?]{_QUOTE}{{1,2}}\s+(?={_SPEAKER}{_SPOKE})",
    # Footnote marks and faces belong to what they follow.
    rf"\S\s*(?={_NOTE})",
    rf"[.!?]\s*(?={_FACE})",
)
_BEGINS = regex.compile("|".join(_BEGINNINGS))
_CONTINUES = regex.compile("|".join(_CONTINUATIONS))
_BEGINS_IN_LOWER_CASE = regex.compile(
    rf"[.!?](?<={_WORD_START}[\p{{L}}'’]{{2,30}}.)(?<!\b{_ABBREVIATION}\.)[!?]*\s+(?=\p{{Ll}})"
)
_CAPITAL_AFTER_STOP = regex.compile(r"[.!?]\s+\p{Lu}")
_STOP_AND_CAPITAL = regex.compile(
    rf"[.!?](?<=\p{{L}}{{3}}.)(?<!\b{_ABBREVIATION}\.){_CLOSERS}\s+(?={_OPENING}[\p{{Lu}}\p{{Lo}}¿¡])"
    r"|[。！？।؟][」』”]?\s*(?=[「『“]?\w)"
)
_END = regex.compile(
    rf"[\p{{Sentence_Terminal}}…](?<!\b{_TITLE}\.)[\p{{Pe}}\p{{Pf}}\"']*(?: ?{_NOTE})*$"
)


def ends_sentence(line: str) -> bool:
    """Whether a line ends in punctuation that closes a sentence.

    >>> ends_sentence("“It rained.”[3]"), ends_sentence("We asked Dr.")
    (True, False)
    """
    return bool(_END.search(line[-40:]))


def has_several_sentences(text: str) -> bool:
    """Whether the punctuation alone shows more than one sentence.

    >>> has_several_sentences("It rained. Tom left."), has_several_sentences("Ask Prof. Holm.")
    (True, False)
    """
    known = known_boundaries(text)
    likely = (known.get(match.end(), True) for match in _STOP_AND_CAPITAL.finditer(text))
    return any(known.values()) or any(likely)


def known_boundaries(text: str) -> dict[int, bool]:
    """Whether a sentence begins, for each offset at which that is certain.

    >>> known_boundaries("Ask Capt. Holm. He knows.")
    {16: True, 10: False}
    """
    begins = [match.end() for match in _BEGINS.finditer(text)]
    lower = [match.end() for match in _BEGINS_IN_LOWER_CASE.finditer(text)]
    # As in chat, whose writers use no capitals.
    if len(lower) + text.lstrip()[:1].islower() > 1 + len(_CAPITAL_AFTER_STOP.findall(text)):
        begins += lower
    continues = (match.end() for match in _CONTINUES.finditer(text))
    return dict.fromkeys(begins, True) | dict.fromkeys(continues, False)


def corrected(text: str, sentences: Iterable[Sequence[Token]]) -> Iterator[list[Token]]:
    """Correct the sentence breaks at the known boundaries, keeping the tokens."""
    known = known_boundaries(text)
    current: list[Token] = []
    for sentence in sentences:
        for number, token in enumerate(sentence):
            if current and known.get(token.start, number == 0):
                yield current
                current = []
            current.append(token)
    if current:
        yield current
