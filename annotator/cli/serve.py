"""`annotator serve`"""

import errno
import gc
import logging
import os
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager

import click

from annotator.cli.reporting import tell
from annotator.loopback import is_loopback
from parser_backend.problem import InputError

USUAL_PORT = 8421
THREADS = 8


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="A loopback address.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=USUAL_PORT,
    show_default=True,
    help="0 takes any free one.",
)
@click.option("--no-browser", is_flag=True, help="Do not open the first page.")
@click.option("--no-worker", is_flag=True, help="Leave parsing and training to `annotator worker`.")
def serve(host: str, port: int, no_browser: bool, no_worker: bool) -> None:
    """Run the application, and open it in a browser."""
    with _kept_for_good():
        from waitress.server import create_server

        from annotator.home import Home
        from annotator.jobs.supervisor import start_worker
        from annotator.web import create_app

    if not is_loopback(host):
        raise InputError(f"{host} is open to other machines, and there is no login: use 127.0.0.1")
    listener = _listen(host, port)
    home = Home.from_environment()
    server = create_server(create_app(home), sockets=[listener], threads=THREADS)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    if not no_worker:
        start_worker(home)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    tell(f"Sembank Annotator is at {url}\nIts data is in {home.folder}. Ctrl+C stops it.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run()


@contextmanager
def _kept_for_good() -> Iterator[None]:
    """Collecting among modules frees nothing, but slows the start and stalls a keystroke."""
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
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot listen on port {port} of {host} ({cause}){advice}") from error
