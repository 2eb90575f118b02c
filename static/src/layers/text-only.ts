import type { LayerEditor } from "./index";

/** Any layer can be edited as text, with its checks and its picture. */
export const textOnly: LayerEditor = {
  textTitle: "Text",
  placeholder: "",
  hint: "Edit the text, and the picture follows.",
  colours: /(?<operator>[()])/g,
  crib: [],
  commands: [],
  namesWords: true,
};
