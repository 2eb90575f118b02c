"""The columns that both layouts share, and the notes in the PFEAT of a sentence's first word."""

import re
from collections.abc import Mapping, Sequence
from urllib.parse import unquote

from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.marking import UNANNOTATED

ID, FORM, LEMMA, PLEMMA, POS, PPOS, FEAT, PFEAT, HEAD, PHEAD, DEPREL, PDEPREL = range(12)
FILLPRED, PRED, APRED = range(12, 15)
BLANK = "_"
SENTENCE_ID = "sent_id"

Rows = Sequence[Sequence[str]]


def notes(rows: Rows) -> dict[str, str]:
    """Frame parsers cannot read comments, so the id and the marks stand here."""
    pairs = (note.partition("=") for note in rows[0][PFEAT].split("|"))
    known = (SENTENCE_ID, PREDICTED_BY, UNANNOTATED)
    return {key: unquote(value) for key, _, value in pairs if key in known}


def with_notes(cell: str, new: Mapping[str, str | None]) -> str:
    """
    >>> with_notes("Case=Nom|sent_id=1", {"sent_id": "a b", "predicted_by": None})
    'Case=Nom|sent_id=a%20b'
    """
    others = [note for note in cell.split("|") if note.partition("=")[0] not in (*new, BLANK)]
    return "|".join([*others, *(f"{k}={_quoted(v)}" for k, v in new.items() if v)]) or BLANK


def _quoted(value: str) -> str:
    return re.sub(r"[\s|%]", lambda found: "".join(f"%{b:02X}" for b in found[0].encode()), value)
