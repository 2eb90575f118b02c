/** Starts a document at the sentence on show, or joins it to the one before. Each undoes the other. */

import { toast } from "../overlays";
import { post } from "../server";
import type { Opened } from "../types";
import { outbox } from "./outbox";
import type { Workbench } from "./workbench";

/** What this person can do at the sentence, in words. */
export function boundChange(opened: Opened): string | null {
  if (opened.begins_file || !opened.settles_disputes) return null;
  return opened.begins_document ? "Join this document to the one before" : "Start a document here";
}

export async function toggleDocumentStart(workbench: Workbench): Promise<void> {
  const { id, begins_document, begins_file } = workbench.opened;
  if (begins_file) return toast("This sentence begins a file, and so always a document.");
  const name = await change(workbench, id, begins_document ? "join-document" : "start-document");
  const reverse = `${begins_document ? "start" : "join"}-document?confirmed=yes`;
  const done = begins_document ? `Joined to ${name}.` : `The document ${name} starts here.`;
  toast(done, ["Undo", () => change(workbench, id, reverse)]);
}

async function change(workbench: Workbench, id: number, action: string): Promise<string> {
  await workbench.editor.edits.emptied();
  await outbox.flush();
  const name = await post<string>(`/sentences/${id}/${action}`, null);
  await workbench.go(workbench.opened.id, "replace");
  workbench.editor.focusWords();
  return name;
}
