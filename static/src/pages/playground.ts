import "../page";
import { createEditor } from "../create-editor";
import { button, byId, debounced, fill, h, setup } from "../dom";
import type { LayerState, Step } from "../editor/layer-state";
import { staticPicture } from "../editor/svg";
import { toast } from "../overlays";
import { ignoreUnreachable, post, RETRY_MILLISECONDS } from "../server";
import type { LayerInfo, Proposal, SentenceData } from "../types";

const TYPING_PAUSE_MILLISECONDS = 120;
const EXAMPLE = "The old ferry that crosses the bay carries bicycles and goats.";

interface Parsed extends SentenceData {
  parsed_layers: string[];
  /** What to expect of the parser, in a language other than English. */
  language_note: string;
  /** By layer, the corrections over the new words. */
  corrected: Record<string, Step>;
}

const form = byId<HTMLFormElement>("trial");
const text = form.elements.namedItem("text") as HTMLInputElement;
const tokens = form.elements.namedItem("tokens") as HTMLSelectElement;
const editor = createEditor({
  layers: setup<{ layers: LayerInfo[] }>().layers,
  corpusId: null,
  hasParser: (layer) => parsedLayers.includes(layer),
  shortcuts: [],
  changed(layerState) {
    if (!carrying) remember(layerState);
    updateLink();
  },
  layerShown: updateLink,
  pictureChosen: updateLink,
});
/** By layer, the person's last corrections. Each new parse starts from these, so none is lost. */
const corrections = new Map<string, ReturnType<LayerState["annotation"]>>();
let carrying = false;
let parsedLayers: string[] = [];
let languageNote = "";
let latestParse = 0;

function remember(layerState: LayerState): void {
  if (layerState.text === layerState.start.text && !amendments(layerState))
    corrections.delete(layerState.layer.name);
  else corrections.set(layerState.layer.name, layerState.annotation());
}

/** How who decided what differs from the prediction, if it does. Null empties a slot. */
function amendments({ proposal: { decisions, accepted, rejected }, start }: LayerState): string {
  const predicted = start.proposal.decisions;
  const slots = Object.keys({ ...predicted, ...decisions });
  const changed = slots.filter((s) => decisions[s] !== predicted[s]).map((s) => [s, decisions[s]]);
  const parts = [changed, accepted, rejected];
  return parts.some((part) => part.length) ? JSON.stringify(parts) : "";
}

function amended(predicted: Proposal, written: string | null): Proposal {
  if (!written) return predicted;
  try {
    const [changed, accepted, rejected] = JSON.parse(written);
    const decisions = { ...predicted.decisions, ...Object.fromEntries(changed) };
    for (const slot of Object.keys(decisions)) if (decisions[slot] === null) delete decisions[slot];
    return { ...predicted, decisions, accepted: [...accepted], rejected: [...rejected] };
  } catch {
    toast("The link is cut short or damaged, so accepted and refused arcs are missing.");
    return predicted;
  }
}

/** The link holds the whole state, after its `#`, so that opening it sends no text to a log. */
function updateLink(): void {
  const state = new URLSearchParams({ text: text.value, tokens: tokens.value });
  if (!byId("editor").hidden) state.set("layer", editor.layerState.layer.name);
  for (const layerState of editor.states) {
    const { name, pictures } = layerState.layer;
    const [decided, picture] = [amendments(layerState), editor.pictureKinds.get(name)];
    if (layerState.text !== layerState.start.text) state.set(name, layerState.text);
    if (decided) state.set(`${name}.decided`, decided);
    if (picture && picture !== pictures[0]) state.set(`${name}.picture`, picture);
  }
  history.replaceState(null, "", `#${state}`);
}

function showEditor(layer: string): void {
  byId("overview").hidden = true;
  byId("editor").hidden = false;
  editor.showLayer(layer);
}

function showOverview(): void {
  const parsed = editor.states.filter(({ layer }) => parsedLayers.includes(layer.name));
  const cards = parsed.map(({ layer, drawn }) =>
    h(
      "section",
      { class: "card" },
      h("h2", {}, layer.title),
      h("div", { class: "drawing", tabindex: 0 }, drawn.svg && staticPicture(drawn.svg)),
      button("Edit", () => showEditor(layer.name), { "aria-label": `Edit ${layer.title}` }),
    ),
  );
  fill(
    byId("overview"),
    languageNote !== "" && h("p", { class: "notice" }, languageNote),
    ...cards,
  );
  byId("overview").hidden = false;
  byId("editor").hidden = true;
  updateLink();
}

async function parse(): Promise<void> {
  const number = ++latestParse;
  if (!text.value.trim()) return;
  await editor.edits.emptied();
  const sent = Object.fromEntries(corrections);
  const trial = { text: text.value, token_style: tokens.value, corrections: sent };
  const parsed = await post<Parsed>("/playground/parse", trial);
  if (number !== latestParse) return;
  const correctedSince = [...corrections].some(([name, latest]) => sent[name] !== latest);
  if (correctedSince || !editor.edits.empty) return parse();
  const focused = document.activeElement;
  parsedLayers = parsed.parsed_layers;
  languageNote = parsed.language_note;
  editor.open(parsed);
  carrying = true;
  for (const layerState of editor.states) {
    const step = parsed.corrected[layerState.layer.name];
    if (step) editor.apply(step, layerState);
  }
  carrying = false;
  if (byId("editor").hidden) showOverview();
  if (focused instanceof HTMLElement) focused.focus();
}

async function openLink(): Promise<void> {
  const state = new URLSearchParams(location.hash.slice(1));
  byId("editor").hidden = true;
  text.value = state.get("text") ?? EXAMPLE;
  tokens.value = state.get("tokens") ?? tokens.value;
  text.select();
  corrections.clear();
  editor.pictureKinds.clear();
  for (const { name, pictures } of editor.options.layers) {
    const picture = state.get(`${name}.picture`) ?? "";
    if (pictures.includes(picture)) editor.pictureKinds.set(name, picture);
  }
  await parse();
  for (const layerState of editor.states) {
    const { name } = layerState.layer;
    const [typed, decided] = [state.get(name), state.get(`${name}.decided`)];
    if (typed === null && !decided) continue;
    editor.showLayer(name);
    editor.notation.rewrite(typed ?? layerState.text, amended(layerState.proposal, decided));
    await layerState.settled();
  }
  const layer = state.get("layer");
  if (layer) showEditor(layer);
  else showOverview();
}

/** While the server is away, the pictures are of an earlier sentence, and are dimmed. */
async function follow(): Promise<void> {
  let away = false;
  try {
    await parse();
  } catch (error) {
    ignoreUnreachable(error);
    away = true;
    followSoon();
  }
  byId("away").hidden = !away;
  for (const id of ["overview", "panes"]) byId(id).classList.toggle("stale", away);
}

const followSoon = debounced(RETRY_MILLISECONDS, follow);
form.addEventListener("input", debounced(TYPING_PAUSE_MILLISECONDS, follow));
form.addEventListener("submit", (event) => event.preventDefault());
byId("show-overview").onclick = showOverview;
byId("share").onclick = async () => {
  await navigator.clipboard.writeText(location.href);
  toast("The link is copied. It holds the sentence and your changes.");
};
addEventListener("hashchange", openLink);
void openLink();
