/** What the workbench's dialogs and notices need of it. */

import type { Editor } from "../editor/editor";
import type { Opened, Start, WorkbenchSetup } from "../types";

export interface WorkbenchContext {
  readonly setup: WorkbenchSetup;
  /** The sentence on show. */
  readonly opened: Opened;
  readonly editor: Editor;
  restore(start: Start, asFinal?: boolean): Promise<void>;
}
