/** What a person should know before working on the layer in front of them. */

import { button, byId, type Child, fill, h, prose } from "../dom";
import { route } from "../server";
import { showComments } from "./comments";
import type { WorkbenchContext } from "./context";
import type { EditSession } from "./edit-session";
import { showConflict, showHistory } from "./history";

interface NoticesContext extends WorkbenchContext {
  readonly session: EditSession;
  readonly atEnd: boolean;
  readonly saveWarnings: ReadonlyMap<string, string>;
  showFinal(): Promise<void>;
  undoSkip(): Promise<void>;
  settleConflict(keepMine: boolean): Promise<void>;
}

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
function statusNotice(workbench: NoticesContext): Child {
  const { opened, setup } = workbench;
  const { status, data, layer } = workbench.editor.layerState;
  const { ruled_by, skipped_by, changed_by, objections_by } = status;
  const compare = button("Compare", () => showHistory(workbench));
  const writes = !setup.read_only;
  const back = writes && button("Back to the final version", () => workbench.showFinal());
  const undo =
    writes && status.may_undo_skip && button("Undo the skip", () => workbench.undoSkip());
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
    const object = writes && button("Object", () => showComments(workbench, true));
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
  const exported = `The export holds the version finished by ${status.final_by}`;
  if (status.differs)
    return notice(
      "careful",
      `${exported}, not this one. Done makes this one final.`,
      compare,
      back,
    );
  return notice("careful", `${exported}. There is a later draft by ${changed_by}.`, compare);
}

export function drawNotices(workbench: NoticesContext): void {
  const { opened, session } = workbench;
  const { status, start, data, layer } = session.layerState;
  const compare = () => button("Compare", () => showHistory(workbench));
  const authors = data.rivals.map((other) => other.author).join(", ");
  const outcome = opened.settles_disputes
    ? "Done makes what you see final."
    : "A reviewer will decide.";
  const unparsed = start.state === null && !session.touched;
  const model = workbench.setup.models[layer.name];
  const isFallback = start.state === "predicted" && model && model !== start.author;
  fill(
    byId("notices"),
    workbench.atEnd &&
      notice(
        "good",
        "That was the last sentence.",
        link("See the corpus", `/corpora/${workbench.setup.corpus_id}`),
        link("Export", `/corpora/${workbench.setup.corpus_id}/export`),
      ),
    ...[...workbench.saveWarnings].map(([path, message]) =>
      notice("careful", message, link("Go to it", linkTo(path, location.search))),
    ),
    session.refusal && notice("bad", session.refusal, link("Your first page", "/")),
    !session.conflict && statusNotice(workbench),
    session.conflict &&
      !session.refusal &&
      notice(
        "careful",
        `This sentence was also changed somewhere else. Both versions are kept: which should ${session.stateToKeep === "done" ? "be final" : "count"}?`,
        button("Compare", () => showConflict(workbench, (mine) => workbench.settleConflict(mine))),
        button("Keep the other", () => workbench.settleConflict(false)),
        button("Keep mine", () => workbench.settleConflict(true)),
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
      !session.touched &&
      notice("careful", `Check what followed the change of tokens: ${data.choices.join("; ")}.`),
    data.duplicate &&
      !session.touched &&
      notice(
        "",
        `This is the annotation of sentence ${data.duplicate.number}, which is identical.`,
      ),
    isFallback &&
      !session.touched &&
      notice("", `This prediction is by ${start.author}, since ${model} has made none here.`),
    unparsed && opened.awaits_parser && notice("", "The parser is on its way to this sentence…"),
    unparsed && opened.parser_failure && notice("bad", opened.parser_failure),
    unparsed &&
      !model &&
      !workbench.setup.blind &&
      // Once is enough, for someone who goes through a whole corpus.
      opened.id === workbench.setup.sentence_id &&
      notice("", "No model predicts this layer here, so it starts empty."),
  );
}
