"""Teaching a corpus's UD to a model that has word lists, and so no head for lemmas."""

from collections.abc import Iterator
from pathlib import Path

from parser_backend.layers.ud.value import BLANK, UdAnalysis
from parser_backend.model.languages import WORDS, write_language_table
from parser_backend.model.word_list import Use, WordList
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target
from parser_backend.training.tasks.base import Descriptions
from parser_backend.training.tasks.ud import LEMMA, UdTask


class LanguageUdTask(UdTask):
    def targets(self, value: UdAnalysis, sentence: Sentence) -> dict[str, Target]:
        return {head: x for head, x in super().targets(value, sentence).items() if head != LEMMA}

    def required(self) -> Descriptions:
        return {head: x for head, x in super().required().items() if head != LEMMA}

    def write_tables(self, folder: Path) -> None:
        """Add the corpus's words to its language's list, which thereby allows its labels too."""
        language = self.job.recipe.language
        uses = (use for each in self.corpus for use in uses_of(*each, has_xpos=True))
        counts = WordList.read(folder, language).counts
        tagged = (use for use in uses if use.reading.count(" ") == 2 and use.reading[0] != BLANK)
        write_language_table(folder, language, WORDS, counts.plus(tagged))


def uses_of(sentence: Sentence, value: UdAnalysis, has_xpos: bool = False) -> Iterator[Use]:
    """Give the words as a word list counts them. Treebanks differ in XPOS, so most go without."""
    for number, (form, row) in enumerate(zip(sentence.words, value.words, strict=True), 1):
        lemma = None if row.lemma == BLANK != form else row.lemma
        reading = f"{row.upos} {row.xpos if has_xpos else BLANK} {row.feats}"
        yield Use(form, lemma, reading, row.deprel, (row.head or 0) > number)
