"""Which encoding some bytes are in."""

import codecs
import re

WESTERN = "cp1252"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}

# The letters beyond ASCII of each language that a Latin code page serves.
_WESTERN_ALPHABETS = "àâæçéèêëîïôœùûü äöüßé áéíñóúü áàâãçéêíóôõú àèéìíòóùïç æøåäöé áðéíóúýþæö"
_CENTRAL_ALPHABETS = "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ"
_LATIN_PAGES = {
    WESTERN: _WESTERN_ALPHABETS,
    "cp1250": _CENTRAL_ALPHABETS,
    "iso8859-2": _CENTRAL_ALPHABETS,
    "cp1254": "âçğıİöşü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
    "mac-roman": _WESTERN_ALPHABETS,
    "cp850": _WESTERN_ALPHABETS,
}
_OTHER_PAGES = "cp1251 koi8_r cp866 cp1253 cp1255 cp1256 cp874 cp932 euc_jp gb18030 big5 cp949"

_PUNCTUATION = "’–—…\xa0\xad"
_OUTSIDE_WORDS = "‘“”„«»¡¿€£¥¢§©®°±²³·•™½¼¾×ªº´"
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")


def marked_encoding(opening: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or else the zero bytes of UTF-16.

    >>> marked_encoding("one two".encode("utf-16-be"))
    'utf-16-be'
    """
    if marked := next((name for mark, name in _MARKS.items() if opening.startswith(mark)), None):
        return marked
    even, odd = opening[::2].count(0), opening[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(opening) / 50, 1):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def guess_code_page(sample: bytes) -> str:
    """Windows-1252, unless another code page makes clearly better sense of the text.

    >>> guess_code_page("a naïve señor".encode("cp1252"))
    'cp1252'
    >>> guess_code_page("Zażółć gęślą jaźń".encode("cp1250"))
    'cp1250'
    """
    high = sum(byte > 0x7F for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\xfe][\x40-\xfe]){4,}", sample)))
    in_latin_words = len(re.findall(rb"[A-Za-z]{2}[\x80-\xff]|[\x80-\xff][A-Za-z]{2}", sample))
    misfits = {page: _misfits(sample, page) for page in _LATIN_PAGES}
    if in_runs > high / 2 > in_latin_words and misfits[WESTERN] > 1:
        return _guess_other_script(sample)
    best = min(misfits, key=misfits.__getitem__)
    # A name or a loan may fit some other alphabet by chance, so one or two letters prove nothing.
    margin = 1 if "\ufffd" in sample.decode(WESTERN, "replace") else 3
    clearly_better = misfits[best] <= min(misfits[WESTERN] - margin, misfits[WESTERN] / 4)
    return best if clearly_better else WESTERN


def looks_western(sample: bytes) -> bool:
    return _misfits(sample, WESTERN) <= max(2, sum(byte > 0x7F for byte in sample) / 3)


def _misfits(sample: bytes, page: str) -> int:
    """How many characters are out of place in the language that suits them best."""
    text = f" {sample.decode(page, 'replace')} "
    letters = []
    for match in _BEYOND_ASCII.finditer(text):
        before, character, after = text[match.start() - 1], match[0], text[match.end()]
        inside = before.isalpha() and after.isalpha()
        if character not in _PUNCTUATION and (inside or character not in _OUTSIDE_WORDS):
            letters.append("?" if before.islower() and character.isupper() else character)
    if not set(letters) & set("áíóú"):
        # Turkish looks like Icelandic in Windows-1252, but lacks its commonest vowels.
        letters = ["?" if letter in "ðýþ" else letter for letter in letters]
    alphabets = (alphabet + alphabet.upper() for alphabet in _LATIN_PAGES[page].split())
    return min(sum(letter not in alphabet for letter in letters) for alphabet in alphabets)


def _guess_other_script(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_PAGES.split()).best()
    return best.encoding if best else WESTERN
