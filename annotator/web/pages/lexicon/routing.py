"""The part of an address that names a lexicon."""

from parser_backend.lexicons import KINDS

KIND = f"<any({', '.join(KINDS)}):kind>"
