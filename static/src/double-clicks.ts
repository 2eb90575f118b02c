/** A double click on a button, a link or a form acts once. */

const CONTROLS = "button, a[href], summary, input[type=submit], .choices li";
/** A form may be sent again after this, in case its page was stopped and never came. */
const RESEND_MILLISECONDS = 5000;

function isControl(target: EventTarget | null): boolean {
  return target instanceof Element && target.closest(CONTROLS) !== null;
}

/** Buttons such as Undo and Next are meant to be clicked again and again. */
function repeats(target: EventTarget | null): boolean {
  return target instanceof Element && target.closest("[data-repeats]") !== null;
}

/** The second click is dropped wherever it lands: the first may have put something else there. */
function dropSecondClicks(): void {
  // A page that has seen no first click was opened by it.
  let first = { control: true, repeats: false };
  const drop = (event: MouseEvent) => {
    const { target, type, detail } = event;
    if (detail === 1 && type === "mousedown")
      first = { control: isControl(target), repeats: repeats(target) };
    if (detail < 2 || (first.repeats && repeats(target))) return;
    const onBackdrop = target instanceof HTMLDialogElement;
    if (!first.control && !isControl(target) && !onBackdrop) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  for (const type of ["mousedown", "click", "dblclick"] as const)
    addEventListener(type, drop, { capture: true });
}

/** For clicks too slow to count as one double click, and for Enter. */
function sendFormsOnce(): void {
  let sentAt = -Infinity;
  addEventListener("pageshow", () => {
    sentAt = -Infinity;
  });
  addEventListener("submit", (event) => {
    const posts = (event.target as Element).getAttribute("method") === "post";
    if (event.defaultPrevented || !posts) return;
    if (event.timeStamp - sentAt < RESEND_MILLISECONDS) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

export function guardAgainstDoubleClicks(): void {
  dropSecondClicks();
  sendFormsOnce();
}

/** For an action that a script sends: calls are ignored while an earlier one is under way. */
export function oneAtATime<A extends unknown[]>(action: (...given: A) => Promise<unknown>) {
  let busy = false;
  return async (...given: A): Promise<void> => {
    if (busy) return;
    busy = true;
    try {
      await action(...given);
    } finally {
      busy = false;
    }
  };
}
