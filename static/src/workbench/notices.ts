/** What a person should know before working on the sheet in front of them. */

import { button, byId, type Child, fill, h, prose } from "../dom";
import { route } from "../server";
import { showComments } from "./comments";
import { showHistory } from "./history";
import type { Workbench } from "./workbench";

function notice(tone: string, message: string, ...actions: Child[]): HTMLElement {
  const text = h("span", {}, ...prose(message));
  return h(
    "div",
    { class: `notice row ${tone}` },
    text,
    h("span", { class: "spacer" }),
    ...actions,
  );
}

function link(label: string, path: string): HTMLElement {
  return h("a", { class: "button", href: route(path) }, label);
}

/** The page of the sentence and layer that a save was for. */
function linkTo(path: string, search: string): string {
  const [sentence, layer = ""] = path.split("/layers/");
  const query = new URLSearchParams(search);
  query.set("layer", layer);
  return `${sentence}?${query}`;
}

/** Why the export does not simply hold the text in the editor, or who has ruled that it does. */
function statusNotice(bench: Workbench): Child {
  const { opened, setup } = bench;
  const { status, data, layer } = bench.desk.sheet;
  const { ruled_by, skipped_by, changed_by, objections_by } = status;
  const compare = button("Compare", () => showHistory(bench));
  const writes = !setup.read_only;
  const back = writes && button("Back to the final version", () => bench.showFinal());
  const undo = writes && status.may_undo_skip && button("Undo the skip", () => bench.undoSkip());
  if (ruled_by) {
    const ruling = skipped_by
      ? `${ruled_by} ruled that this sentence is left out of exports.`
      : `${ruled_by} ruled on this sentence, and the export holds that version.`;
    const own = status.differs && back;
    if (opened.settles_disputes) {
      const objections = objections_by.length
        ? ` Objections: ${objections_by.join(", ")}. Done overrules them.`
        : "";
      const settle =
        objections && link("Adjudicate", `/sentences/${opened.id}/adjudication/${layer.name}`);
      return notice(objections && "careful", ruling + objections, compare, own, undo, settle);
    }
    const next = status.objected
      ? " Your version is with the reviewers, as an objection."
      : " If you disagree, say why, or mark your own version done.";
    const object = writes && button("Object", () => showComments(bench, true));
    return notice("careful", writes ? ruling + next : ruling, compare, own, object);
  }
  // A draft does not end a skip.
  const skipper = skipped_by ?? (status.may_undo_skip && status.final_id === null && "You");
  if (skipper) {
    const work = status.withheld ? "its finished annotation" : "it";
    return notice("", `${skipper} skipped this sentence, so exports leave ${work} out.`, undo);
  }
  // A notice that came with the first edit would move the picture under the pointer.
  if (status.mark !== "changed" || data.status.mark !== "changed") return null;
  const exported = `The export holds the version that ${status.final_by} finished`;
  if (status.differs)
    return notice(
      "careful",
      `${exported}, not this one. Done makes this one final.`,
      compare,
      back,
    );
  return notice("careful", `${exported}. ${changed_by} has changed it since, in a draft.`, compare);
}

export function drawNotices(bench: Workbench): void {
  const { opened, sitting } = bench;
  const { status, start, data, layer } = sitting.sheet;
  const compare = () => button("Compare", () => showHistory(bench));
  const authors = data.rivals.map((rival) => rival.author).join(", ");
  const outcome = opened.settles_disputes
    ? "Done makes what you see final."
    : "A reviewer will decide.";
  const unparsed = start.state === null && !sitting.touched;
  const model = bench.setup.models[layer.name];
  const standIn = start.state === "predicted" && model && model !== start.author;
  fill(
    byId("notices"),
    bench.atEnd &&
      notice(
        "good",
        "That was the last sentence.",
        link("See the corpus", `/corpora/${bench.setup.corpus_id}`),
        link("Export", `/corpora/${bench.setup.corpus_id}/export`),
      ),
    ...[...bench.setbacks].map(([path, message]) =>
      notice("careful", message, link("Go to it", linkTo(path, location.search))),
    ),
    sitting.refusal && notice("bad", sitting.refusal, link("Your first page", "/")),
    !sitting.conflict && statusNotice(bench),
    sitting.conflict &&
      !sitting.refusal &&
      notice(
        "careful",
        `This sentence was also changed somewhere else. Both versions are kept: which should ${sitting.stateToKeep === "done" ? "be final" : "count"}?`,
        compare(),
        button("Keep the other", () => bench.settleConflict(false)),
        button("Keep mine", () => bench.settleConflict(true)),
      ),
    status.stage === "disputed" &&
      notice(
        "careful",
        `The finished annotations differ${authors && ` (${authors})`}. This is ${start.author}'s. ${outcome}`,
        compare(),
        opened.settles_disputes &&
          link("Adjudicate", `/sentences/${opened.id}/adjudication/${layer.name}`),
      ),
    data.choices.length > 0 &&
      !sitting.touched &&
      notice("careful", `Check what followed the change of tokens: ${data.choices.join("; ")}.`),
    data.twin &&
      !sitting.touched &&
      notice("", `This is the annotation of sentence ${data.twin.number}, which is identical.`),
    standIn &&
      !sitting.touched &&
      notice("", `This prediction is by ${start.author}, since ${model} has made none here.`),
    unparsed && opened.awaits_parser && notice("", "The parser is on its way to this sentence…"),
    unparsed && opened.parser_failure && notice("bad", opened.parser_failure),
    unparsed &&
      !model &&
      !bench.setup.blind &&
      // Once is enough, for someone who goes through a whole corpus.
      opened.id === bench.setup.sentence_id &&
      notice("", "No model predicts this layer here, so it starts empty."),
  );
}
