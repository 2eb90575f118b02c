import "../page";
import { Desk } from "../desk/desk";
import type { Sheet, Step } from "../desk/sheet";
import { stillPicture } from "../desk/svg";
import { button, byId, debounced, fill, h, setup } from "../dom";
import { toast } from "../overlays";
import { ignoreAbsence, post, RETRY_MILLISECONDS } from "../server";
import type { LayerInfo, Proposal, Spread } from "../types";

const TYPING_PAUSE_MILLISECONDS = 120;
const EXAMPLE = "The old ferry that crosses the bay carries bicycles and goats.";

interface Parsed extends Spread {
  parser_applies: boolean;
  /** By layer, the corrections over the new words. */
  corrected: Record<string, Step>;
}

const form = byId<HTMLFormElement>("trial");
const text = form.elements.namedItem("text") as HTMLInputElement;
const tokens = form.elements.namedItem("tokens") as HTMLSelectElement;
const desk = new Desk({
  layers: setup<{ layers: LayerInfo[] }>().layers,
  corpusId: null,
  hasParser: () => parserApplies,
  shortcuts: [],
  changed(sheet) {
    if (!carrying) remember(sheet);
    updateLink();
  },
  layerShown: updateLink,
  pictureChosen: updateLink,
});
/** By layer, as the person last left it. Each new sentence starts from these, so none wears away. */
const corrections = new Map<string, ReturnType<Sheet["annotation"]>>();
let carrying = false;
let parserApplies = true;
let latestParse = 0;

function remember(sheet: Sheet): void {
  if (sheet.text === sheet.start.text && !amendments(sheet)) corrections.delete(sheet.layer.name);
  else corrections.set(sheet.layer.name, sheet.annotation());
}

/** How who decided what differs from the prediction, if it does. Null empties a slot. */
function amendments({ proposal: { decisions, accepted, rejected }, start }: Sheet): string {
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
  if (!byId("desk").hidden) state.set("layer", desk.sheet.layer.name);
  for (const sheet of desk.sheets) {
    const { name, pictures } = sheet.layer;
    const [decided, picture] = [amendments(sheet), desk.pictureKinds.get(name)];
    if (sheet.text !== sheet.start.text) state.set(name, sheet.text);
    if (decided) state.set(`${name}.decided`, decided);
    if (picture && picture !== pictures[0]) state.set(`${name}.picture`, picture);
  }
  history.replaceState(null, "", `#${state}`);
}

function showDesk(layer: string): void {
  byId("overview").hidden = true;
  byId("desk").hidden = false;
  desk.showLayer(layer);
}

function showOverview(): void {
  const cards = desk.sheets.map(({ layer, drawn }) =>
    h(
      "section",
      { class: "card" },
      h("h2", {}, layer.title),
      h("div", { class: "drawing", tabindex: 0 }, drawn.svg && stillPicture(drawn.svg)),
      button("Edit", () => showDesk(layer.name), { "aria-label": `Edit ${layer.title}` }),
    ),
  );
  const foreign = "This does not look like English, so the bundled parser does not apply.";
  fill(byId("overview"), !parserApplies && h("p", { class: "notice" }, foreign), ...cards);
  byId("overview").hidden = false;
  byId("desk").hidden = true;
  updateLink();
}

async function parse(): Promise<void> {
  const number = ++latestParse;
  if (!text.value.trim()) return;
  await desk.edits.emptied();
  const sent = Object.fromEntries(corrections);
  const trial = { text: text.value, token_style: tokens.value, corrections: sent };
  const spread = await post<Parsed>("/playground/parse", trial);
  if (number !== latestParse) return;
  const correctedSince = [...corrections].some(([name, latest]) => sent[name] !== latest);
  if (correctedSince || !desk.edits.empty) return parse();
  const focused = document.activeElement;
  parserApplies = spread.parser_applies;
  desk.open(spread);
  carrying = true;
  for (const sheet of desk.sheets) {
    const step = spread.corrected[sheet.layer.name];
    if (step) desk.apply(step, sheet);
  }
  carrying = false;
  if (byId("desk").hidden) showOverview();
  if (focused instanceof HTMLElement) focused.focus();
}

async function openLink(): Promise<void> {
  const state = new URLSearchParams(location.hash.slice(1));
  byId("desk").hidden = true;
  text.value = state.get("text") ?? EXAMPLE;
  tokens.value = state.get("tokens") ?? tokens.value;
  text.select();
  corrections.clear();
  desk.pictureKinds.clear();
  for (const { name, pictures } of desk.options.layers) {
    const picture = state.get(`${name}.picture`) ?? "";
    if (pictures.includes(picture)) desk.pictureKinds.set(name, picture);
  }
  await parse();
  for (const sheet of desk.sheets) {
    const { name } = sheet.layer;
    const [typed, decided] = [state.get(name), state.get(`${name}.decided`)];
    if (typed === null && !decided) continue;
    desk.showLayer(name);
    desk.notation.rewrite(typed ?? sheet.text, amended(sheet.proposal, decided));
    await sheet.settled();
  }
  const layer = state.get("layer");
  if (layer) showDesk(layer);
  else showOverview();
}

/** While the server is away, the pictures are of an earlier sentence, and are dimmed. */
async function follow(): Promise<void> {
  let away = false;
  try {
    await parse();
  } catch (error) {
    ignoreAbsence(error);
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
