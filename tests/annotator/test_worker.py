import time
from contextlib import closing

import psutil

from annotator.corpus.preannotation import waiting_corpora
from annotator.home import Home
from annotator.jobs.queue import Queue
from annotator.store.engine import Store
from tests.projects import Project
from tests.servers import Server


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


def test_an_idle_worker_gives_way_to_one_that_still_parses(tmp_path, parser, renderer):
    server = Server(Home(tmp_path))

    def worker():
        return wait_until(psutil.Process(server.process.pid).children)[0]

    def is_parsed():
        with store.reading() as session:
            return not waiting_corpora(session)

    with closing(Store(server.home)) as store:
        try:
            project, first = Project(store, parser, renderer), worker()
            for text in ("The goat ate my map .", "We sailed on Monday ."):
                list(project.importing(text, format="tokens", parse=True))
                Queue(server.home, store, parser).wake()
                wait_until(is_parsed)
                wait_until(lambda: not first.is_running())
            assert {project.open(number).sheets["ud"].stage for number in (0, 1)} == {"predicted"}
        finally:
            assert "Traceback" not in server.kill()
