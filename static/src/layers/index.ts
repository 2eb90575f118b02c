/** The registry of the layers' editors. */

import type { LayerEditor } from "../editor/layer-editor";
import type { LayerInfo } from "../types";
import { amr } from "./amr";
import { coref } from "./coref";
import { frames } from "./frames";
import { gfl } from "./gfl";
import { relationScheme } from "./relations";
import { semdep } from "./semdep";
import { entities, mwe, ownScheme, supersenses } from "./spans";
import { tags } from "./tags";
import { trees } from "./trees";
import { ud } from "./ud";
import { umr } from "./umr";

/** Any layer can be edited as text, with its checks and its picture. */
const textOnly: LayerEditor = {
  textTitle: "Text",
  placeholder: "",
  hint: "Edit the text, and the picture follows.",
  colours: /(?<operator>[()])/g,
  cheatSheet: [],
  commands: [],
  namesWords: true,
};

const EDITORS: Record<string, LayerEditor> = {
  gfl,
  ud,
  frames,
  amr,
  mwe,
  supersenses,
  entities,
  semdep,
  trees,
  tags,
  umr,
  coref,
};

export function layerEditorFor(layer: LayerInfo): LayerEditor {
  if (layer.name.startsWith("own-")) return ownScheme(layer);
  if (layer.name.startsWith("rel-")) return relationScheme(layer);
  return EDITORS[layer.name] ?? textOnly;
}
