"""Secrets that the server makes, shows once, and keeps only as digests."""

from hashlib import sha256
from secrets import token_urlsafe


def new_secret() -> str:
    return token_urlsafe(32)


def digest_of(secret: str) -> str:
    """A fast hash is enough: unlike a password, a secret of 256 bits cannot be guessed."""
    return sha256(secret.encode(errors="replace")).hexdigest()
