"""A TLS proxy on loopback, which serves another port under a path prefix."""

import ssl
from contextlib import contextmanager
from threading import Thread

import trustme
from werkzeug.exceptions import NotFound
from werkzeug.middleware.http_proxy import ProxyMiddleware
from werkzeug.serving import make_server


@contextmanager
def tls_proxy(prefix):
    """Yields its address, and a function that takes the address of what stands behind it."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    server = make_server("127.0.0.1", 0, NotFound(), threaded=True, ssl_context=context)

    def lead_to(url):
        server.app = ProxyMiddleware(NotFound(), {prefix: {"target": url, "remove_prefix": True}})

    Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"https://127.0.0.1:{server.port}{prefix}", lead_to
    finally:
        server.shutdown()
