/** What a person should know before working on the sheet in front of them. */

import { button, byId, type Child, fill, h, prose } from "../dom";
import { route } from "../server";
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

export function drawNotices(bench: Workbench): void {
  const { opened, sitting } = bench;
  const { stage, start, data, layer } = sitting.sheet;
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
    sitting.conflicted &&
      notice(
        "careful",
        "This sentence was also changed somewhere else. Both versions are kept: which should count?",
        compare(),
        button("Keep the other", () => bench.settleConflict(false)),
        button("Keep mine", () => bench.settleConflict(true)),
      ),
    stage === "disputed" &&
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
