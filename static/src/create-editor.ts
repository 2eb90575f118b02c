/** Puts the editor together with the layers' editors, the keys and the mouse. */

import { Editor, type EditorOptions } from "./editor/editor";
import { listenToKeys } from "./editor/keyboard";
import { listenToBars, listenToPointer } from "./editor/mouse";
import { layerEditorFor } from "./layers";

export function createEditor(options: EditorOptions): Editor {
  return new Editor(options, {
    layerEditorFor,
    listen(editor) {
      listenToPointer(editor);
      listenToKeys(editor);
      listenToBars(editor);
    },
  });
}
