import "../page";
import { Desk } from "../desk/desk";
import { stillPicture } from "../desk/svg";
import { button, byId, debounced, fill, h, setup } from "../dom";
import { toast } from "../overlays";
import { post } from "../server";
import type { LayerInfo, Spread } from "../types";

const TYPING_PAUSE_MILLISECONDS = 120;
const EXAMPLE = "The old ferry that crosses the bay carries bicycles and goats.";

const form = byId<HTMLFormElement>("trial");
const text = form.elements.namedItem("text") as HTMLInputElement;
const tokens = form.elements.namedItem("tokens") as HTMLSelectElement;
const desk = new Desk({
  layers: setup<{ layers: LayerInfo[] }>().layers,
  corpusId: null,
  hasParser: () => parserApplies,
  shortcuts: [],
  changed: updateLink,
  layerShown: updateLink,
});
let parserApplies = true;
let latestParse = 0;

/** The link holds the whole state, after its `#`, so that opening it sends no text to a log. */
function updateLink(): void {
  const state = new URLSearchParams({ text: text.value, tokens: tokens.value });
  if (!byId("desk").hidden) state.set("layer", desk.sheet.layer.name);
  for (const sheet of desk.sheets) {
    if (sheet.text !== sheet.start.text) state.set(sheet.layer.name, sheet.text);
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
  const trial = { text: text.value, token_style: tokens.value };
  const spread = await post<Spread & { parser_applies: boolean }>("/playground/parse", trial);
  if (number !== latestParse) return;
  const focused = document.activeElement;
  parserApplies = spread.parser_applies;
  desk.open(spread);
  if (byId("desk").hidden) showOverview();
  if (focused instanceof HTMLElement) focused.focus();
}

async function openLink(): Promise<void> {
  const state = new URLSearchParams(location.hash.slice(1));
  byId("desk").hidden = true;
  text.value = state.get("text") ?? EXAMPLE;
  tokens.value = state.get("tokens") ?? tokens.value;
  text.select();
  await parse();
  for (const sheet of desk.sheets) {
    const typed = state.get(sheet.layer.name);
    if (typed === null) continue;
    desk.showLayer(sheet.layer.name);
    desk.notation.rewrite(typed);
    await sheet.settled();
  }
  const layer = state.get("layer");
  if (layer) showDesk(layer);
  else showOverview();
}

form.addEventListener("input", debounced(TYPING_PAUSE_MILLISECONDS, parse));
form.addEventListener("submit", (event) => event.preventDefault());
byId("show-overview").onclick = showOverview;
byId("share").onclick = async () => {
  await navigator.clipboard.writeText(location.href);
  toast("The link is copied. It holds the sentence and your changes.");
};
addEventListener("hashchange", openLink);
void openLink();
