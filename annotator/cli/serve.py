"""`annotator serve`"""

import errno
import gc
import logging
import select
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager

import click

from annotator.addresses import is_loopback, public_address
from annotator.cli.options import cores_option
from annotator.cli.terminal import tell
from parser_backend.model.threads import give_back_memory
from parser_backend.problem import InputError

USUAL_PORT = 8421
THREADS = 48
"""Many, since most of them only wait for Graphviz."""
SWITCH_SECONDS = 0.0005
"""Python's thread switch interval. At the usual 5 ms, a save waits that long after each query."""
MOST_CONNECTIONS = 900
"""A browser keeps up to six open, and a class has many browsers."""
LARGEST_IN_MEMORY = 4 * 2**20
"""A larger request is received into a file. Every save is smaller, so a full disk can be named."""

_MOST_WITHOUT_POLL = 500
"""Windows has only `select`, which takes 512 sockets."""
_FILES_OF_THE_PROCESS = 40
_FILES_PER_THREAD = 4
"""Two connections to SQLite, each with the database and its log."""
_FILES_PER_CONNECTION = 2
"""Its socket, and the file that it sends or receives."""
_GIVING_BACK_SECONDS = 2
_IDLE_SECONDS = 120
_IDLE_SECONDS_IF_SCARCE = 20


@click.command()
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="Any other than a loopback address needs accounts.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=USUAL_PORT,
    show_default=True,
    help="0 takes any free one.",
)
@click.option("--no-browser", is_flag=True, help="Do not open the first page.")
@click.option("--no-worker", is_flag=True, help="Leave parsing and training to `annotator worker`.")
@cores_option
def serve(host: str, port: int, no_browser: bool, no_worker: bool) -> None:
    """Run the application, and open it in a browser."""
    with _without_garbage_collection():
        from waitress.server import create_server

        from annotator.home import Home
        from annotator.models.processes import start_worker
        from annotator.web import create_app

    address, home = public_address(), Home.from_environment()
    if address or not is_loopback(host):
        _require_accounts(address.geturl() if address else host)
    listener = _listen(host, port)
    threads, connections = _capacity()
    app = create_app(home)
    server = create_server(
        app,
        sockets=[listener],
        threads=threads,
        connection_limit=connections,  # Further ones wait until an idle one is closed.
        channel_timeout=_IDLE_SECONDS_IF_SCARCE
        if connections < MOST_CONNECTIONS
        else _IDLE_SECONDS,
        cleanup_interval=2,
        # Up to here, the app refuses an upload in its own words. Past it, waitress does.
        max_request_body_size=2 * app.config["MAX_CONTENT_LENGTH"],
        inbuf_overflow=LARGEST_IN_MEMORY,
        asyncore_use_poll=True,
        clear_untrusted_proxy_headers=False,  # The app decides what to make of them.
    )
    sys.setswitchinterval(SWITCH_SECONDS)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threading.Thread(target=_keep_giving_back_memory, daemon=True).start()
    if not no_worker:
        start_worker(home)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    tell(f"Sembank Annotator is at {url}\nIts data is in {home.folder}. Ctrl+C stops it.")
    if address:
        tell(f"People reach it at {(url := f'{address.geturl()}/')}")
    elif not is_loopback(host):
        tell("Passwords cross the network unencrypted, unless a TLS proxy stands in front.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run()


def _keep_giving_back_memory() -> None:
    """Each thread would keep the most that any of its requests took."""
    while True:
        time.sleep(_GIVING_BACK_SECONDS)
        give_back_memory()


def _capacity() -> tuple[int, int]:
    """The threads and the connections that this system has open files and sockets for."""
    most = MOST_CONNECTIONS if hasattr(select, "poll") else _MOST_WITHOUT_POLL
    wanted = _FILES_OF_THE_PROCESS + THREADS * _FILES_PER_THREAD + most * _FILES_PER_CONNECTION
    spare = _allow_open_files(wanted) - _FILES_OF_THE_PROCESS
    threads = max(1, min(THREADS, spare // 3 // _FILES_PER_THREAD))
    return threads, max(4, (spare - threads * _FILES_PER_THREAD) // _FILES_PER_CONNECTION)


def _allow_open_files(wanted: int) -> int:
    """Raise the limit on open files, which is 256 on macOS, and return how many were granted."""
    if sys.platform == "win32":
        return wanted
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    granted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if soft != resource.RLIM_INFINITY and soft < granted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (granted, hard))
    return granted


def _require_accounts(place: str) -> None:
    from annotator.cli.database import open_store
    from annotator.store.people import has_accounts

    with open_store() as store, store.reading() as session:
        if not has_accounts(session):
            raise InputError(
                f"{place} is open to other machines, and there is no login:"
                " use 127.0.0.1, or make an account with `annotator user add NAME`"
            )


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Exempt what is imported from collection, which would slow the start and stall keystrokes."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        advice = ": it may be running already; else choose another with --port" if taken else ""
        cause = str(error.strerror).partition(" (while")[0].lower()
        raise InputError(f"cannot listen on port {port} of {host} ({cause}){advice}") from error
