"""The server's public address behind a proxy, and telling this machine's addresses from others."""

import os
from ipaddress import ip_address
from urllib.parse import SplitResult, urlsplit

from parser_backend.problem import InputError


def public_address() -> SplitResult | None:
    """Read the server's public URL, without a default port or a trailing slash."""
    given = os.environ.get("ANNOTATOR_URL", "").strip().rstrip("/")
    if not given:
        return None
    try:
        url = urlsplit(given)
        usual_port = f":{ {'http': 80, 'https': 443}[url.scheme] }"
        if url.hostname and url.port != 0 and not (url.query or url.fragment or url.username):
            return url._replace(netloc=url.netloc.lower().removesuffix(usual_port))
    except (KeyError, ValueError):
        pass
    raise InputError("ANNOTATOR_URL must be an address such as https://lab.example/annotator")


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "localhost.example")]
    [True, True, False, False]
    """
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
