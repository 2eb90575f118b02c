"""Training the AMR heads, and writing them with their tables."""

from functools import partial

from parser_backend.layers.amr.lexical_cues import ASSOCIATIONS
from parser_backend.layers.amr.prediction.counts import INVENTORY
from parser_backend.layers.amr.prediction.lexicon import LEXICON
from parser_backend.model.manifest import write_table
from parser_backend.training.amr import tables
from parser_backend.training.amr.curriculum import DIALECTS, Curriculum, course_of
from parser_backend.training.amr.gathering import Material, gather
from parser_backend.training.amr.losses import losses
from parser_backend.training.amr.network import AmrHeads
from parser_backend.training.semantic.fitting import fit
from parser_backend.training.semantic.job import Job
from parser_backend.training.semantic.reader import WordReader


def train(job: Job) -> None:
    learn(gather(job), job)


def learn(material: Material, job: Job) -> None:
    readings = [reading for corpus in material.sembanks.values() for reading in corpus]
    reader = WordReader.learn(job, [reading.syntax for reading in readings])
    labels = tables.collect_labels(readings)
    bare = tables.propbank_lexicon(labels, material.rolesets, material.attested)
    lexicon = tables.with_usages(bare, readings)
    curriculum = Curriculum(material, lexicon, reader)
    heads = AmrHeads(reader, labels, DIALECTS)
    fit(heads, curriculum.draw, partial(losses, heads), job)

    heads.export(curriculum.sample, job.folder)
    standard = [name for name in material.values if not course_of(name).dialect]
    values = [value for name in standard for value in material.values[name]]
    write_table(job.folder, INVENTORY, tables.collect_inventory(values, readings))
    write_table(job.folder, ASSOCIATIONS, material.associations)
    write_table(job.folder, LEXICON, lexicon)
    reader.export(readings[0].syntax, job)
