"""A file as people really save it, turned into clean lines of text.

Only CR, LF and CRLF end a line, and a NUL is dropped. Any encoding other than Unicode is a guess,
and gives a warning at the first line that depends on it.
"""

import codecs
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from parser_backend.formats import unpacking
from parser_backend.formats.unpacking import (
    ANNOTATIONS,
    SETTINGS,
    STANDOFF,
    TEXT,
    full_text_names,
    full_texts,
    standoff_files,
)
from parser_backend.problem import InputError, Place, Problem

# A file's bytes as lines of text.


LONGEST_LINE = 64 * 2**20
"""Room for a whole document of XML or JSON."""

NO_TIER = "-"
"""In `Source.roles`, says that nothing has the role."""

_OPENING_CHUNKS = 3
_MARK = "\ufeff"
_UNDECODED = re.compile("[\udc80-\udcff]")
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"),
    *("utf-32", "utf-32-le", "utf-32-be", *(f"cp125{page}" for page in range(9))),
    *("cp866", "cp874", "iso8859-2", "iso8859-5", "iso8859-7", "koi8-r", "mac-roman"),
    *("cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949"),
)
"""Those in which corpora come. Among all that chardet knows, a short text may fit EBCDIC best."""


@dataclass(frozen=True)
class TextDecoder:
    """Decodes a file into lines. `named` is the encoding that the user gave, if any."""

    name: str
    content: Path | bytes
    named: str | None

    @cached_property
    def encoding(self) -> str:
        """The file's encoding, tried on all of it so that reading cannot fail half way."""
        opening = b"".join(islice(unpacking.chunks(self.name, self.content), _OPENING_CHUNKS))
        unpacking.refuse_documents(self.name, opening)
        encoding = self._looked_up(self.named or self._detected(opening))
        is_empty = True
        for lines in self._lines_by_chunk(encoding):
            is_empty = is_empty and not "".join(lines).strip()
        if is_empty:
            raise InputError(f"{self.name} is empty")
        return encoding

    @property
    def warning(self) -> Problem | None:
        """If the encoding is a guess, a warning at the first line that depends on it."""
        if self.named or self.encoding.startswith("utf"):
            return None
        number = next((number for number, line in self.lines() if not line.isascii()), 1)
        advice = "if this line looks wrong, name the real one (--encoding)"
        return Problem(
            "warning", f"the encoding {self.encoding} is a guess: {advice}", Place(number)
        )

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(chain.from_iterable(self._lines_by_chunk(self.encoding)), 1)

    def _detected(self, opening: bytes) -> str:
        import chardet

        found = chardet.detect(opening, include_encodings=_ENCODINGS, compat_names=False)
        if found["encoding"] is None:
            raise InputError(
                f"{self.name} holds binary data: if it is text, name its encoding (--encoding)"
            )
        # A code page would garble the UTF-8 around a stray byte, which has to be an error instead.
        # And past a start in ASCII, the file may go on in UTF-8.
        good = opening.decode("utf-8", "ignore")
        stray, accented = (
            len(opening) - len(good.encode()),
            len(good) - len(good.encode("ascii", "ignore")),
        )
        is_unicode = found["encoding"].startswith("utf")
        return found["encoding"] if is_unicode or stray > accented else "utf-8"

    def _looked_up(self, encoding: str) -> str:
        try:
            b"\0".decode(encoding, "replace")
        except (LookupError, ValueError) as error:
            advice = "try utf-8, utf-16, cp1252 or another name that Python knows"
            raise InputError(f"there is no encoding `{encoding}`: {advice}") from error
        return codecs.lookup(encoding).name

    def _lines_by_chunk(self, encoding: str) -> Iterator[list[str]]:
        # A byte that does not decode becomes a surrogate, so that its line can be told.
        incremental = codecs.getincrementaldecoder(encoding)("surrogateescape")
        decoder = io.IncrementalNewlineDecoder(incremental, True)
        unfinished: list[str] = []
        number, length = 1, 0
        for chunk in chain(unpacking.chunks(self.name, self.content), [b""]):
            try:
                # Fixed-width exports pad with NUL, which PostgreSQL cannot hold.
                text = decoder.decode(chunk, not chunk).replace("\0", "")
            except UnicodeError as error:  # UTF-16 and UTF-32 have bytes that cannot be escaped.
                before = getattr(error, "object", b"")[: getattr(error, "start", 0)]
                line = number + before.decode(getattr(error, "encoding", "ascii"), "ignore").count(
                    "\n"
                )
                raise self._undecodable(encoding, line) from error
            if not text.isascii() and (bad := _UNDECODED.search(text)):
                raise self._undecodable(encoding, number + text.count("\n", 0, bad.start()))
            *finished, rest = text.split("\n")
            if length + len(finished[0] if finished else rest) > LONGEST_LINE:
                limit = f"a line holds at most {LONGEST_LINE:,} characters"
                raise InputError(f"{self.name}:{number}: {limit}: break it into several")
            number, length = number + len(finished), len(rest) + (0 if finished else length)
            if finished:
                finished[0], unfinished = "".join([*unfinished, finished[0]]), []
                # Files that were joined end to end have byte-order marks inside.
                is_marked = _MARK in text or _MARK in finished[0]
                yield [line.lstrip(_MARK) for line in finished] if is_marked else finished
            unfinished.append(rest)
        if last := "".join(unfinished).lstrip(_MARK).rstrip("\x1a"):
            yield [last]

    def _undecodable(self, encoding: str, line: int) -> InputError:
        advice = "mend the line, or name the file's real encoding (--encoding)"
        return InputError(f"{self.name}:{line}: this is not {encoding}: {advice}")


def without_nuls(json_text: str) -> str:
    r"""Replace each escaped NUL in JSON by a space, so that offsets into a string still hold.

    >>> print(without_nuls(r'"a\u0000b \\u0000"'))
    "a\u0020b \\u0000"
    """
    if r"\u0000" not in json_text:
        return json_text
    return r"\\".join(piece.replace(r"\u0000", r"\u0020") for piece in json_text.split(r"\\"))


@dataclass(frozen=True)
class Source:
    """A file or its bytes, perhaps gzipped. `encoding` and `text_column` overrule detection.

    It is read as a stream, and can be read again. What is not text raises InputError. A zip or a
    folder of FrameNet's full text or of brat's files is a *bundle*, whose lines are those of all
    the texts that are its `members`.

    >>> source = Source("note.txt", "Olé! \\r\\nBye".encode("utf-16"))
    >>> source.detected_encoding, list(source.lines())
    ('utf-16', [(1, 'Olé!'), (2, 'Bye')])
    """

    name: str
    content: Path | bytes
    encoding: str | None = None
    text_column: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The column or tier that the user has named for a role, or `NO_TIER`. See `Format.roles`."""
    letters: str = ""
    """Marks that the language spells with, for a reader that parts words from punctuation."""
    layer: str | None = None
    """The layer for the relations of a file that does not name one."""

    @cached_property
    def standoff_names(self) -> tuple[str, ...]:
        """The files of the brat collection that this is, or is one of a pair in."""
        with standoff_files(self.name, self.content) as files:
            return tuple(name for name in files if name.endswith(STANDOFF))

    @cached_property
    def is_workbook(self) -> bool:
        return not self.is_bundle and unpacking.is_workbook(self.name, self.content)

    @property
    def is_bundle(self) -> bool:
        return bool(self._member_names)

    def members(self) -> Iterator["Source"]:
        for name, content in full_texts(self.name, self.content, self._member_names):
            yield replace(self, name=name, content=content)

    @property
    def detected_encoding(self) -> str:
        """Python's name for the encoding in use."""
        if self.is_bundle:
            return next(self.members()).detected_encoding
        if self.standoff_names and isinstance(self.content, Path):
            text = self.content.with_suffix(TEXT)
            return TextDecoder(text.name, text, self.encoding).encoding
        return "utf-8" if self.is_workbook else self._decoder.encoding

    @property
    def warning(self) -> Problem | None:
        """What a user should know of how the bytes were decoded."""
        return None if self.is_workbook or self.is_bundle else self._decoder.warning

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number from 1, without its line break or trailing spaces."""
        return ((number, line.rstrip(" \t")) for number, line in self.raw_lines())

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        """As `lines`, but with trailing spaces. Only CR, LF and CRLF break lines."""
        if self.is_workbook:
            raise InputError(f"{self.name} is an Excel workbook, which only the format `csv` reads")
        if self.is_bundle:
            return enumerate((line for file in self.members() for _, line in file.raw_lines()), 1)
        return self._decoder.lines()

    @cached_property
    def _member_names(self) -> tuple[str, ...]:
        return full_text_names(self.name, self.content)

    @cached_property
    def _decoder(self) -> TextDecoder:
        return TextDecoder(self.name, self.content, self.encoding)


def gathered(sources: Sequence[Source]) -> list[Source]:
    """Make one source of the files of a brat collection that were sent one by one."""
    stems = {
        each.name.removesuffix(ANNOTATIONS) for each in sources if each.name.endswith(ANNOTATIONS)
    }
    paired = stems & {each.name.removesuffix(TEXT) for each in sources if each.name.endswith(TEXT)}
    files: dict[str, bytes] = {}
    others = []
    for each in sources:
        belongs = each.name[:-4] in paired or (paired and each.name.endswith(SETTINGS))
        if not (belongs and each.name.endswith(STANDOFF) and isinstance(each.content, bytes)):
            others.append(each)
        elif files.setdefault(each.name, each.content) is not each.content:
            raise InputError(f"two files are called {each.name}: import them one after the other")
    if not files:
        return others
    more = f" and {len(paired) - 1:,} more" if len(paired) > 1 else ""
    content = b"".join(unpacking.zipped(files.items()))
    return [replace(sources[0], name=f"{min(paired)}{more}{ANNOTATIONS}", content=content), *others]


def without_companions(paths: Sequence[str]) -> list[str]:
    """Leave out each `.txt` and `.conf` that is read with an `.ann` which is named too."""
    pairs = [Path(path) for path in paths if path.endswith(ANNOTATIONS) and Path(path).is_file()]
    read = {
        path.with_name(name)
        for path in pairs
        for name in Source(str(path), path).standoff_names
        if not name.endswith(ANNOTATIONS)
    }
    return [path for path in paths if Path(path) not in read]
