/** The pane of help for the word at the cursor. */

import { button, byId, type Child, fill, h, pairs, percent } from "../dom";
import { route } from "../server";
import type { EditorContext, LayerEditor } from "./layer-editor";
import { type LayerState, splitSlot, wordNumber } from "./layer-state";
import { explainName } from "./word-row";

/** The help pane. A layer's own help may take a while, and only the newest is shown. */
export class Help {
  #drawn: Promise<void> = Promise.resolve();

  draw(editor: EditorContext, id: string | null): void {
    const { layerState, layerEditor } = editor;
    const show = (content: Child[] | null) =>
      fill(byId("word-help"), ...(content ?? plainHelp(layerState, layerEditor, id)));
    if (!layerEditor.help) show(null);
    const drawn = Promise.resolve(layerEditor.help?.(editor, id)).then(
      (content) => {
        if (content !== undefined && drawn === this.#drawn) show(content);
      },
      () => show(null),
    );
    this.#drawn = drawn;
  }

  /** Presses the button that `numberedButton` gave this key. */
  async press(key: string): Promise<void> {
    await this.#drawn;
    byId("word-help").querySelector<HTMLElement>(`[data-key="${key}"]`)?.click();
  }
}

export const HELP_KEYS = [..."123456789"];

export function numberedButton(number: number, label: Child, run: () => unknown): HTMLElement {
  const key = HELP_KEYS[number];
  const onclick = () => {
    byId("strip").focus();
    return run();
  };
  return h(
    "button",
    { class: "quiet", "data-key": key, onclick },
    h("kbd", { class: key ? "" : "keyless" }, key),
    label,
  );
}

/** With a link to the entry, if it belongs in a lexicon. */
export function entryHeading(name: string, lexicon: string | null, gloss = ""): HTMLElement {
  const href = route(`/lexicon/${lexicon}/${encodeURIComponent(name)}`);
  const title = lexicon ? h("a", { href, target: "lexicon" }, name) : h("bdi", {}, name);
  return h("h2", {}, title, gloss && h("span", { class: "gloss" }, gloss));
}

const TITLES: Record<string, string> = {
  deprel: "relation",
  upos: "UPOS",
  xpos: "XPOS",
  feats: "features",
};
const titleOf = (key: string) => TITLES[key] ?? key;

function plainHelp(layerState: LayerState, layerEditor: LayerEditor, id: string | null): Child[] {
  if (!id || id === "root") return [cheatSheet(layerEditor)];
  return [h("h2", {}, h("bdi", {}, layerState.label(id))), pairs(facts(layerState, id))];
}

function facts(layerState: LayerState, id: string): [Child, Child[]][] {
  const node = layerState.node(id);
  const edges = layerState.graph.edges.filter((edge) => edge.kind !== "link");
  const heads = edges.filter((edge) => edge.dependent === node?.id).map((edge) => edge.head);
  const dependents = edges.filter((edge) => edge.head === node?.id).map((edge) => edge.dependent);
  const names = (ids: string[]) =>
    [...new Set(ids)].map((other) => layerState.label(other)).join(", ");
  const [form = "", written] = [layerState.wordOf(id), layerState.data.names[wordNumber(id) ?? -1]];
  const labelled = Object.entries(node?.features ?? {}).filter(
    ([key]) => key in layerState.layer.label_sets,
  );
  const rows: [Child, Child[]][] = [
    ...doubtsAbout(layerState, id),
    ["head", [node ? names(heads) : "left out of the annotation"]],
    ["dependents", [names(dependents)]],
    ["name", [written !== undefined && written !== form && explainName(form, written)]],
    ...labelled.map(([key, label]): [Child, Child[]] => {
      const meaning = layerState.layer.label_sets[key]?.labels[label];
      return [
        titleOf(key),
        [label.replaceAll("|", " "), meaning && h("span", { class: "muted" }, ` ${meaning}`)],
      ];
    }),
  ];
  return rows.filter(([, meaning]) => meaning.some(Boolean));
}

export function doubtsAbout(layerState: LayerState, id: string): [Child, Child[]][] {
  const ids = [id, layerState.node(id)?.id];
  const slots = layerState.drawn.doubts.filter((slot) => ids.includes(splitSlot(slot)[0]));
  return slots.map((slot) => doubt(layerState, slot));
}

/** With `take`, a click on a candidate chooses it. */
export function doubt(
  layerState: LayerState,
  slot: string,
  take?: (candidate: string) => unknown,
): [Child, Child[]] {
  const { probability = 0, candidates = [] } = layerState.guesses[slot] ?? {};
  const odds = candidates.slice(0, 3).flatMap(([label, chance], number) => {
    const text = `${layerState.node(label)?.label ?? layerState.label(label)} ${percent(chance)}`;
    const onclick = () => {
      byId("strip").focus();
      return take?.(label);
    };
    const offer = take ? button(text, onclick, { class: "quiet candidate" }) : text;
    return [number > 0 && " · ", offer];
  });
  const question = h(
    "span",
    { class: "doubt" },
    `${titleOf(splitSlot(slot)[1].split(/[:_]/)[0] ?? "")}?`,
  );
  return [question, odds.length ? odds : [percent(probability)]];
}

export function cheatSheet(layerEditor: LayerEditor): HTMLElement {
  return pairs(
    layerEditor.cheatSheet.map(([written, meaning]) => [h("code", {}, written), meaning]),
  );
}
