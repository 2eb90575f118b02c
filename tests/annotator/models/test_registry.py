import pytest

from annotator.models import adding, registry
from annotator.models.corpus_models import local_parser
from annotator.models.preannotation import commonest_failures, request_parses
from annotator.store.models import find_model, model_folder, register_folder, unused_model_name
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.problem import InputError
from tests.support.plugins import chain
from tests.support.projects import Project
from tests.support.treebanks import HARBOUR

LINES = "Boats leak .\nGulls beg .\nGoats climb .\n"


def conllu(*texts):
    return "".join(f"{chain(text.split())}\n\n" for text in texts)


def authors(project, layer="ud"):
    return [project.open(n).states[layer].start.author for n in range(len(project.ids))]


def failures(project):
    with project.changing() as (session, corpus):
        return commonest_failures(session, corpus)


@pytest.fixture
def far(store, endpoint):
    adding.add_endpoint(store, "far", endpoint.url, ["ud"], 2)
    return endpoint


@pytest.fixture
def french(store, parser, renderer):
    return Project(store, parser, renderer, "french", language="fr")


def test_switching_refreshes_predictions_and_touches_nobodys_work(project, far):
    project.add(LINES, format="tokens", parse=True)
    assert far.requests == []
    project.tab("ud", 0).done()
    project.tab("ud", 1).save()
    finished, draft, bundled = project.export("conllu"), project.open(1), project.parser.name
    project.use(ud="far")
    assert authors(project) == ["me", "me", "far"]
    assert authors(project, "gfl") == [bundled] * 3
    assert project.export("conllu") == finished
    assert project.open(1).states["ud"].start == draft.states["ud"].start
    assert chain(["Goats", "climb", "."]) in project.export("conllu", "best")
    assert "\tdep\t" not in project.export("conllu", bundled)
    assert project.export("conllu", "far").count("\troot\t") == 2
    project.use(ud=bundled)
    assert authors(project) == ["me", "me", bundled]
    assert [author for author, _, _ in project.revisions("ud", 2)] == [bundled, "far"]


def test_a_compared_model_predicts_finished_sentences_without_being_chosen(project, far):
    project.add(HARBOUR.partition("\n\n")[0] + "\n\n", "harbour.conllu")
    project.compare("far")
    project.add(LINES, format="tokens", parse=True)
    assert "far" in [author for author, _, _ in project.revisions("ud", 1)]
    assert len(far.requests[0][1]["sentences"]) == 1
    assert authors(project) == ["harbour.conllu", *[project.parser.name] * 3]


def test_an_endpoint_serves_another_language_and_its_failures_can_be_tried_again(french, far):
    french.use(ud="far")
    french.add("Les bateaux\nraise\nLes mouettes\n", format="tokens", parse=True)
    assert authors(french) == ["far", None, "far"]
    assert far.requests[0][1]["language"] == "fr"
    [(cause, number)] = failures(french)
    assert (cause.endswith("`far` answered HTTP 500: out of memory"), number) == (True, 1)
    far.mended.add("raise")
    with french.changing() as (session, corpus):
        request_parses(session, corpus, french.parser)
    french.parse()
    assert (authors(french), failures(french)) == (["far"] * 3, [])
    assert len(french.revisions("ud", 0)) == 1


def test_new_tokens_are_put_to_each_model_and_joined_halves_keep_their_own_author(project, far):
    project.compare("far")
    project.add(LINES, format="tokens", parse=True)
    project.add(conllu("Boats leak ."), model="theirs")
    project.edit_tokens("join-sentence")
    joined = {author: text for author, _, text in project.revisions("ud")}
    assert [joined[name].count("\tX\t") for name in (project.parser.name, "far", "theirs")] == [
        0,
        6,
        3,
    ]
    with project.changing() as (session, corpus):
        request_parses(session, corpus, project.parser)
    project.parse()
    assert project.revisions("ud")[-1] == ("far", "predicted", chain(LINES.split()[:6]))


def test_a_failure_on_one_layer_spares_the_others(project, far):
    project.use(ud="far")
    project.add("raise it\n", format="tokens", parse=True)
    assert (authors(project), authors(project, "gfl")) == ([None], [project.parser.name])


def test_a_switch_during_a_batch_is_not_lost(project, far):
    list(project.importing(LINES, format="tokens", parse=True))
    with project.meanwhile(lambda: project.use(parse=False, ud="far")):
        project.parse()
    assert authors(project) == ["far"] * 3


@pytest.mark.usefixtures("plugins")
def test_a_plugin_builds_on_final_work_or_on_the_chosen_model(french, far):
    adding.add_plugins(french.store, "tops", ["roots"], 20)
    french.add("1\tIl\t_\tX\t_\t_\t2\tdep\t_\t_\n2\tdort\t_\tX\t_\t_\t0\troot\t_\t_\n\n", "a")
    french.add("Elle nage\n", "b", "tokens")
    french.use(gfl="tops")
    assert french.revisions("gfl", 0) == [("tops", "predicted", "dort**")]
    assert french.revisions("gfl", 1)[-1] == ("tops", "predicted", "nage**")
    french.use(ud="far")
    french.add("Elle rame\n", "c", "tokens", parse=True)
    assert french.revisions("gfl", 2) == [("tops", "predicted", "Elle**")]


@pytest.mark.usefixtures("plugins")
def test_a_plugin_can_require_a_layer_that_is_switched_off(project):
    adding.add_plugins(project.store, "tops", ["roots"], 20)
    with project.changing() as (_, corpus):
        corpus.layers = ["gfl"]
    project.use(gfl="tops")
    project.add("The goat sleeps .\n", format="tokens", parse=True)
    assert project.revisions("gfl") == [("tops", "predicted", "sleeps**")]
    assert project.revisions("ud") == []


def test_a_model_folder_predicts_under_its_own_name_and_its_loss_is_reported(project, home, far):
    with project.changing() as (session, corpus):
        name = unused_model_name(session, "My trial!")
        model_folder(home, name).parent.mkdir(parents=True)
        model_folder(home, name).symlink_to(BUNDLED_MODEL)
        assert register_folder(session, home, name, model_folder(home, name)).location == (
            "models/my-trial-1"
        )
        assert unused_model_name(session, "My trial!") == "my-trial-2"
        register_folder(session, home, "lost", BUNDLED_MODEL).location = "gone"
    project.use(gfl=name, ud="far")
    project.add(LINES, format="tokens", parse=True)
    assert authors(project, "gfl") == [name] * 3
    with project.changing() as (session, corpus):
        gfl, ud = (local_parser(session, home, project.parser, corpus, n) for n in ("gfl", "ud"))
    assert (gfl not in (None, project.parser), ud) == (True, None)
    project.use(gfl="lost")
    assert "the model `lost` could not be run" in failures(project)[0][0]
    assert authors(project, "gfl") == [name] * 3


def test_a_model_in_use_cannot_be_removed_and_a_removed_ones_predictions_stay(project, far):
    project.use(ud="far")
    project.add(LINES, format="tokens", parse=True)
    with pytest.raises(InputError, match="`trial` uses `far`"), project.changing() as (session, _):
        registry.remove_model(session, project.store.home, find_model(session, "far"))
    project.use(ud=project.parser.name)
    with project.changing() as (session, _):
        registry.remove_model(session, project.store.home, find_model(session, "far"))
    assert project.export("conllu", "far").count("\troot\t") == 3


@pytest.mark.parametrize(
    ("name", "layers", "seconds", "message"),
    [
        ("far", ["ud"], 5, "already a model"),
        ("best", ["ud"], 5, "in exports"),
        ("../up", ["ud"], 5, "cannot name a model"),
        ("near", [], 5, "no layer"),
        ("near", ["du"], 5, "no layer `du`"),
        ("near", ["ud"], 0, "from 1 to 600"),
    ],
)
def test_an_endpoint_is_checked_when_it_is_added(store, far, name, layers, seconds, message):
    with pytest.raises(InputError, match=message):
        adding.add_endpoint(store, name, far.url, layers, seconds)


def test_a_layer_takes_only_a_model_that_predicts_it(project, far):
    with pytest.raises(InputError, match="no model for `gfl` called `far`"):
        project.use(gfl="far")


def test_imported_predictions_find_their_sentences_by_words_and_are_never_final(project):
    project.add("Boats leak .\nGulls beg .\nBoats leak .\n", format="tokens", parse=True)
    summary = project.add(conllu("Gulls beg .", "Boats leak .", "Boats leak ."), model="theirs")
    assert summary.headline() == "file (conllu): 0 new sentences, 3 UD predictions by theirs"
    assert authors(project) == [project.parser.name] * 3
    assert project.export("conllu") == ""
    project.use(ud="theirs")
    project.add("Goats climb .\n", format="tokens", parse=True)
    assert authors(project) == [*["theirs"] * 3, project.parser.name]


def test_imported_predictions_that_are_invalid_or_for_other_tokens_are_left_out(project):
    project.add(LINES, format="tokens")
    looped = conllu("Goats climb .").replace("\t0\troot", "\t2\tdep")
    summary = project.add(conllu("Boats leak.", "Gulls beg .") + looped, model="theirs")
    assert (summary.unusable, authors(project)) == (2, [None, "theirs", None])
    assert sorted(p.place.line for p in summary.problems if p.severity == "error") == [1, 8]
    assert any("but with other tokens" in problem.message for problem in summary.problems)


def test_imported_predictions_take_on_the_corpuss_spacing(project):
    project.add("Boats leak.\n", format="lines")
    project.add(conllu("Boats leak ."), model="theirs")
    layer_state = project.open(0).states["ud"]
    assert (layer_state.view.valid, layer_state.start.text.count("SpaceAfter=No")) == (True, 1)


def test_a_new_corpus_chooses_the_model_whose_file_starts_it(project):
    project.add(conllu("Boats leak ."), model="theirs", parse=True)
    assert [author for author, _, _ in project.revisions("ud")] == ["theirs"]
    assert project.add(conllu("Boats leak ."), model="theirs").duplicate_of == "file"
    assert project.add(conllu("Boats leak ."), model="others").annotations == {"ud": 1}
    assert authors(project) == ["theirs"]


def test_a_file_without_annotations_is_no_models_output(project):
    with pytest.raises(InputError, match="no annotation that can serve as a prediction"):
        project.add(LINES, format="tokens", model="theirs")
    assert project.ids == []
