"""`python -m parser_backend.training.generation DATA OUTPUT`"""

import sys
from argparse import ArgumentParser
from pathlib import Path

from parser_backend.problem import InputError

if __name__ == "__main__":
    from parser_backend.training.generation.build import build

    parser = ArgumentParser(description="Build the tables that turn an AMR into English.")
    parser.add_argument("data", type=Path, help="the folder of the public corpora")
    parser.add_argument("output", type=Path, help="such as parser_backend/generation/tables")
    parser.add_argument("--processes", type=int, default=2, help="that decode while tuning")
    arguments = parser.parse_args()
    try:
        for line in build(arguments.data, arguments.output, arguments.processes):
            print(line, flush=True)
    except InputError as error:
        sys.exit(str(error))
