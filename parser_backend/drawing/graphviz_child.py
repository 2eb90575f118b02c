"""The process that `renderer` starts. It ends when its input does."""

import json
import sys


def serve() -> None:
    import pygraphviz

    for request in sys.stdin.buffer:
        dot, engine, output = json.loads(request)
        graph = pygraphviz.AGraph(string=dot)
        if output == "png":
            graph.graph_attr["dpi"] = "192"
        answer = graph.draw(format=output, prog=engine)
        graph.close()
        sys.stdout.buffer.write(b"%d\n%b" % (len(answer), answer))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
