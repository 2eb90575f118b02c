"""Stages that tests put on the path as plug-ins. Some words make `Chain` misbehave."""

import os
import time

ENTRY_POINTS = """\
[sembank_annotator.stages]
chain = tests.support.plugins:Chain
other-chain = tests.support.plugins:Chain
roots = tests.support.plugins:Roots
hen = tests.support.plugins:Hen
egg = tests.support.plugins:Egg
mute = tests.support.plugins:Mute
absent = no_such_package:Stage
sleeper = tests.support.plugins:Sleeper
"""


def install(folder):
    """Returns the folder to put on the path."""
    record = folder / "trial-1.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: trial\nVersion: 1\n")
    (record / "entry_points.txt").write_text(ENTRY_POINTS)
    return folder


def chain(words):
    """CoNLL-U in which each word depends on the one before."""
    return "\n".join(
        f"{n + 1}\t{word}\t_\tX\t_\t_\t{n}\t{'dep' if n else 'root'}\t_\t_"
        for n, word in enumerate(words)
    )


def answers(sentences):
    """What a parser with many faults says of these lists of words."""
    odd = {
        "garble": "1\tother",
        "loop": "1\tloop\t_\tX\t_\t_\t1\tdep\t_\t_",
        "number": 7,
        "shrug": None,
        "nul": "1\tnul\t\0\tX\t_\t_\t0\troot\t_\t_",
        "flood": "x" * 5_000_000,
    }
    return [odd.get(words[0], chain(words)) for words in sentences if words[0] != "drop"]


class Chain:
    provides = "ud"

    def predict(self, sentences, given):
        print("Chatter on standard output does no harm.")
        firsts = {sentence.words[0] for sentence in sentences}
        if "hang" in firsts:
            time.sleep(600)
        if "crash" in firsts:
            os._exit(3)
        if "raise" in firsts:
            raise KeyError("no such word")
        return answers([sentence.words for sentence in sentences])


class Roots:
    requires = ("ud",)
    provides = "gfl"

    def predict(self, sentences, given):
        tables = ([line.split("\t") for line in each["ud"].splitlines()] for each in given)
        return [next(f"{row[1]}**" for row in rows if row[6] == "0") for rows in tables]


class Hen(Roots):
    requires = ("eggs",)


class Egg(Roots):
    requires = ("gfl",)
    provides = "eggs"


class Mute:
    def predict(self, sentences, given):
        return []


class Sleeper(Chain):
    def __init__(self):
        time.sleep(600)
