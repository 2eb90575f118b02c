import { chooseCell } from "../editor/columns";
import type { Column, LayerEditor } from "../editor/layer-editor";
import { columnCommand } from "./commands";

const tag: Column = { key: "tag", title: "Tag" };

export const tags: LayerEditor = {
  textTitle: "Text",
  runningText: true,
  placeholder: "so/R tired/A",
  hint: "Click a tag to change it.",
  colours: /(?<operator>\/[^\s/]+(?!\S))/g,
  cheatSheet: [["word/N", "a word and its tag"]],
  table: [tag],
  commands: [columnCommand("L", tag)],
  openCaption: (editor, node) => chooseCell(editor, node, tag),
};
