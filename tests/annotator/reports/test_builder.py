from contextlib import closing

import pytest

from annotator.chunks import batched
from annotator.reports.builder import REPORTS, ReportBuilder, ReportRow, SentencePage
from annotator.reports.facts import MOST_EXAMPLES, Fact, FactCounts, ReportSettings, count_facts
from annotator.store.conventions import conventions_of
from annotator.store.models import chosen_model
from annotator.store.notation import Notation
from annotator.store.people import DESKTOP
from annotator.store.revisions import RevisionEntry, undo_revisions, write_annotations
from annotator.store.status import versions_on
from annotator.store.tables import State
from parser_backend.layers import SENTENCE_LAYERS
from tests.support.projects import anno


def conllu(*words):
    """Each word is its form, tag, head and relation."""
    rows = [word.split() for word in words]
    lines = (
        f"{n}\t{f}\t{f}\t{t}\t_\t_\t{h}\t{r}\t_\t_\n" for n, (f, t, h, r) in enumerate(rows, 1)
    )
    return "".join(lines) + "\n"


def birds(verb="VERB", relation="nsubj", last="today"):
    return conllu(
        f"gulls NOUN 2 {relation}",
        f"fish {verb} 0 root",
        "here ADV 2 advmod",
        f"{last} ADV 2 advmod",
    )


def settings_of(project, session, layer, best=False, context=1):
    model = chosen_model(project.corpus, layer) if best else None
    return ReportSettings(layer, conventions_of(session, project.corpus, layer), model, context)


def report(project, name, layer="ud", reporter=None, **choices):
    with project.store.reading() as session:
        settings = settings_of(project, session, layer, **choices)
        *_, last = (reporter or ReportBuilder(project.store.home)).make(
            session, project.corpus, REPORTS[name], settings
        )
    return last.result


def page(project, name, lead, layer="ud", **choices):
    found = SentencePage()
    with project.store.reading() as session:
        settings = settings_of(project, session, layer, **choices)
        observer = REPORTS[name].observers[lead.fact.kind]
        list(found.fill(session, project.corpus, observer, settings, lead))
    return found


def times(frequencies):
    return {count.fact.value: count.times for count in frequencies.commonest.rows}


def varied(consistency):
    return {
        each.counts[0].fact.subject: {label: count.times for count, label in each.contrasted}
        for each in consistency.variations.rows
    }


def test_statistics_count_labels_sizes_and_shapes(project):
    crossed = conllu("a DET 3 det", "b ADV 4 advmod", "c NOUN 4 nsubj", "d VERB 0 root")
    project.add(birds() + crossed)
    project.add("Not annotated\n", "more", "tokens")
    found = report(project, "statistics")
    assert (found.sentences, found.words.total) == (2, 8)
    assert times(found.labels["upos"]) == {"ADV": 3, "NOUN": 2, "VERB": 2, "DET": 1}
    assert times(found.labels["deprel"]) == {"advmod": 3, "nsubj": 2, "root": 2, "det": 1}
    assert times(found.shapes) == {"crossings of arcs": 1}
    sizes = {name: {c.label: c.size for c in plot.columns} for name, plot in found.sizes.items()}
    assert sizes == {"length": {"4": 2}, "depth": {"2": 1, "3": 1}, "distance": {"1": 3, "2": 3}}


def test_the_same_words_annotated_differently_lead_to_their_sentences(project):
    project.add(birds() + birds(last="now") + birds("NOUN", "compound", "too"))
    found = report(project, "consistency")
    assert varied(found) == {
        "gulls ⟦fish⟧ here": {"upos VERB": 2, "upos NOUN": 1},
        "⟦gulls⟧ ⟦fish⟧ here": {"nsubj gulls ← fish": 2, "compound gulls ← fish": 1},
    }
    [odd] = [c for v in found.variations.rows for c in v.counts if "NOUN" in c.fact.value]
    [sentence] = page(project, "consistency", ReportRow(odd.fact)).found
    assert (sentence.number, [text for text, lit in sentence.pieces if lit]) == (3, ["fish"])
    assert varied(report(project, "consistency", context=2)) == {}


def test_a_span_that_is_missed_or_cut_short_is_a_variation(project):
    tags = {"a": "B-LOC I-LOC", "b": "B-LOC O", "c": "O O"}
    rows = (
        "in\tO\nCape\t{}\nTown\t{}\n{}\tO\n\n".format(*t.split(), end) for end, t in tags.items()
    )
    project.add("".join(rows), format="iob")
    assert varied(report(project, "consistency", "entities")) == {
        "in ⟦Cape⟧ Town": {"LOC “Cape Town”": 1, "LOC": 1, "nothing": 1}
    }


def test_a_combination_is_rare_only_beside_a_common_one(project):
    project.add(birds("ADP") + birds() * 48)
    subjects = {r.rare.fact.subject for r in report(project, "consistency").rarities.rows}
    assert subjects == {"advmod"}
    project.add(birds(last="now"), "more")
    rarities = {r.rare.fact[1:]: r for r in report(project, "consistency").rarities.rows}
    rarity = rarities["with the head", "nsubj", "ADP"]
    assert (rarity.rare.times, rarity.uses, rarity.usual.fact.value) == (1, 50, "VERB")


def test_a_rarity_is_one_of_so_many_words_however_many_features_they_have(project):
    verb = "VERB\t_\tMood=Ind|Number=Plur|Tense={}"
    usual, odd = (birds().replace("VERB\t_\t_", verb.format(tense)) for tense in ("Pres", "Fut"))
    project.add(usual * 58 + odd + birds())
    [rarity] = report(project, "consistency").rarities.rows
    assert (rarity.rare.fact.value, rarity.rare.times, rarity.uses) == ("Tense=Fut", 1, 60)


def test_empty_nodes_and_enhanced_edges_are_not_counted_as_words(project):
    gapped = (
        "1\tSalt\tsalt\tNOUN\t_\t_\t0\troot\t1.1:obj\t_\n"
        "1.1\tadd\tadd\tVERB\tVB\t_\t_\t_\t0:root\t_\n"
        "2\ttoo\ttoo\tADV\t_\t_\t1\torphan\t1:advmod\t_\n\n"
    )
    project.add(birds() * 60 + gapped)
    found = report(project, "statistics")
    assert times(found.labels["upos"])["VERB"] == 60
    assert found.labels["upos"].total == found.words.total == 242
    assert "xpos" not in found.labels
    assert report(project, "consistency").rarities.rows == []


def test_a_report_follows_skips_and_undoing(project):
    project.add(birds() + birds(last="now"))
    reporter = ReportBuilder(project.store.home)

    def counted(**choices):
        return report(project, "statistics", reporter=reporter, **choices).sentences

    with project.store.writing() as session:
        [done] = versions_on(session, project.ids[0], "ud").revisions
        notation = Notation("ud", done.text, None, done.value, ())
        place = done.sentence_id, done.tokenisation_id, DESKTOP.writer_id(session)
        skip = RevisionEntry(*place, notation, State.SKIPPED, supersedes=[done.id])
        [skipped] = write_annotations(session, [skip])
    project.parse()
    assert (counted(), counted(best=True)) == (1, 1)
    with project.store.writing() as session:
        undo_revisions(session, [skipped.id])
    assert (counted(), counted(best=True)) == (2, 2)


def test_failed_checks_are_grouped_by_their_kind(project):
    project.add(anno("old boats", "old > botas") + anno("red kites", "rde > kites", "s2"))
    project.add(conllu("the DET 2 punct", "end NOUN 0 root"), "more")
    [count] = report(project, "consistency", "gfl").checks.rows
    assert (count.fact.attribute, count.sentences) == ("error", 2)
    notes = [
        found.notes for found in page(project, "consistency", ReportRow(count.fact), "gfl").found
    ]
    assert ["`botas`" in notes[0][0], "`rde`" in notes[1][0]] == [True, True]
    rejected = report(project, "validation").errors.rows
    assert {(each.fact.attribute, each.examples) for each in rejected} == {
        ("error", (project.ids[2],))
    }


def test_duplicates_differ_by_meaning_and_not_by_variables(project):
    graphs = [
        ("Gulls beg", "(b / beg-01 :ARG0 (g / gull))"),
        ("Gulls beg", "(x / beg-01 :ARG0 (y / gull))"),
        ("Otters swim", "(s / swim-01 :ARG0 (o / otter))"),
        ("Otters swim", "(s / swim-01 :ARG1 (o / otter))"),
        ("Rain", "(r / rain-01)"),
    ]
    project.add("".join(f"# ::snt {text}\n{graph}\n\n" for text, graph in graphs))
    rows = report(project, "consistency", "amr").duplicates.rows
    assert [(each.counts[0].fact.subject, [c.times for c in each.counts]) for each in rows] == [
        ("Otters swim", [1, 1]),
        ("Gulls beg", [2]),
    ]


def test_a_report_is_remembered_until_the_corpus_changes(project):
    project.add(anno("old boats sink", "old > boats"))
    reporter = ReportBuilder(project.store.home)
    first = report(project, "statistics", "gfl", reporter)
    assert report(project, "statistics", "gfl", reporter) is first
    project.tab().done("[old boats]")
    assert times(report(project, "statistics", "gfl", reporter).shapes) == {"multiwords": 1}


def test_a_common_row_is_paged_without_gap_or_repeat(project):
    project.add(birds() * 30)
    project.add(birds("NOUN") + birds() * 30, "more")
    verb = Fact("label", "upos", "", "VERB")
    first = page(project, "statistics", ReportRow(verb))
    second = page(project, "statistics", ReportRow(verb, start=first.next_id))
    numbers = [found.number for found in (*first.found, *second.found)]
    assert (numbers, second.next_id) == ([*range(1, 31), *range(32, 62)], None)


@pytest.mark.parametrize("part_size", [1, 7, 1000])
def test_counts_are_the_same_however_the_corpus_is_cut(part_size):
    facts = [
        (id, [Fact("k", "", "", "all")] * 2 + [Fact("k", "", "", f"n{id % 10}")])
        for id in range(1, 61)
    ]
    with closing(FactCounts()) as counted:
        for part in batched(facts, part_size):
            counted.add(count_facts(part))
        counts = {count.fact.value: count[1:] for count in counted.counts("k")}
    assert counts["all"] == (120, 60, tuple(range(1, MOST_EXAMPLES + 1)))
    assert counts["n3"] == (6, 6, (3, 13, 23, 33, 43, 53))


def test_on_every_layer_each_row_of_the_parser_s_work_leads_to_its_sentences(project):
    for layer in SENTENCE_LAYERS:
        project.switch_on(layer)
    text = "Ann Lee gave up two boats and a kite in Rome.\nAnn gave Lee the boats.\n"
    project.add(text, format="lines", parse=True)
    for layer in SENTENCE_LAYERS:
        assert report(project, "statistics", layer).sentences == 0
        found = report(project, "statistics", layer, best=True)
        counts = [
            c for each in (found.shapes, *found.labels.values()) for c in each.commonest.rows[:2]
        ]
        assert (found.sentences, bool(counts)) == (2, True), layer
        for count in counts:
            listed = page(project, "statistics", ReportRow(count.fact), layer, best=True).found
            assert tuple(each.sentence_id for each in listed) == count.examples
        assert report(project, "consistency", layer, best=True, context=0).finished == 2
