/** A form that was refused: what was typed is put back, and the message stands by its field. */

import { fill, h, prose } from "./dom";

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** What `web/refused_forms.py` leaves in the page. */
interface RefusedForm {
  page: string;
  action: string;
  values: Record<string, string[]>;
}

function controlsOf(form: HTMLFormElement): Control[] {
  return [...form.elements].filter((each): each is Control =>
    each.matches("input:not([type=hidden]), select, textarea"),
  );
}

function isTick(control: Control): control is HTMLInputElement {
  return control.type === "checkbox" || control.type === "radio";
}

function unfold(element: Element): void {
  const folded = element.closest<HTMLDetailsElement>("details:not([open])");
  if (!folded) return;
  folded.open = true;
  unfold(folded);
}

/** Returns whether the field is named or can be told. The message goes at the next change. */
export function showAtField(form: HTMLFormElement, message: string, name?: string | null): boolean {
  const control = controlsOf(form).find((each) => each.name === name) ?? fieldMeant(form, message);
  if (!control) return false;
  document.getElementById("field-error")?.remove();
  const note = h("p", { id: "field-error", class: "field-error", role: "alert" });
  fill(note, ...prose(message.charAt(0).toUpperCase() + message.slice(1)));
  unfold(control);
  const group = control.closest(isTick(control) ? "fieldset, .layer-choices, .row" : ".row");
  (group ?? control.closest("label.tick") ?? control).after(note);
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-describedby", note.id);
  control.focus();
  note.scrollIntoView({ block: "nearest" });
  const clear = () => {
    note.remove();
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  };
  addEventListener("input", clear, { once: true });
  return true;
}

/** Several rows of a table may post to one address, and differ in their hidden fields. */
function formOf({ action, values }: RefusedForm): HTMLFormElement | undefined {
  const leadsThere = (address: string | null) =>
    new URL(address ?? "", location.href).pathname === action;
  return [...document.querySelectorAll<HTMLFormElement>("form[method=post]")].find((form) => {
    const others = [...form.querySelectorAll("[formaction]")];
    const hidden = form.querySelectorAll<HTMLInputElement>("[type=hidden]:not([name=csrf_token])");
    return (
      [form.getAttribute("action"), ...others.map((each) => each.getAttribute("formaction"))].some(
        leadsThere,
      ) && [...hidden].every(({ name, value }) => values[name]?.includes(value) ?? true)
    );
  });
}

function refill(form: HTMLFormElement, values: RefusedForm["values"]): void {
  const left = structuredClone(values);
  for (const control of controlsOf(form)) {
    if (isTick(control)) control.checked = values[control.name]?.includes(control.value) ?? false;
    else if (control.type !== "file") control.value = left[control.name]?.shift() ?? control.value;
  }
}

/** The field whose value the message quotes, or else the only one that there is. */
function fieldMeant(form: HTMLFormElement, message: string): Control | undefined {
  const quoted = [...message.matchAll(/`([^`]+)`/g)].map(([, value]) => value);
  const controls = controlsOf(form);
  const named = controls.find((each) => !isTick(each) && quoted.includes(each.value.trim()));
  return named ?? (controls.length === 1 ? controls[0] : undefined);
}

function formSentBack(notice: HTMLElement): HTMLFormElement | undefined {
  const refused: RefusedForm = JSON.parse(notice.dataset.refused ?? "");
  history.replaceState(null, "", refused.page);
  const form = formOf(refused);
  if (form) refill(form, refused.values);
  return form;
}

/** The server puts the message at the top of the page or the form. This takes it to its place. */
export function showRefusedForm(): void {
  const notice = document.querySelector<HTMLElement>(
    "[data-refused], form p.bad[role=alert]:not([hidden])",
  );
  const form = notice && (notice.closest("form") ?? formSentBack(notice));
  if (!notice || !form) return;
  const message = [...notice.childNodes]
    .map((part) => (part.nodeName === "CODE" ? `\`${part.textContent}\`` : part.textContent))
    .join("");
  if (showAtField(form, message, notice.dataset.field)) notice.remove();
  else {
    if (form.matches(".row")) form.after(notice);
    else if (!form.contains(notice)) form.prepend(notice);
    unfold(notice);
    notice.scrollIntoView({ block: "center" });
  }
}
