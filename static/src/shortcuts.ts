/** Keyboard shortcuts, and the names of keys. */

export interface Shortcut {
  /** Each as `keyName` gives it. The first is the one that is shown. With none, it is only in
   * the command palette. */
  keys: string[];
  label: string;
  run(): unknown;
}

/** Such as `Ctrl+Shift+Enter`, `N` or `?`. Command counts as Ctrl. */
export function keyName(event: KeyboardEvent): string {
  const letter = /^Key([A-Z])$/.exec(event.code)?.[1];
  // On a keyboard for another script, a letter goes by its place.
  const foreign = letter && /^[^\p{Script=Latin}\P{L}]$/u.test(event.key);
  const key = foreign ? letter : event.key === " " ? "Space" : event.key.replace("Arrow", "");
  const symbol = key.length === 1 && !/[a-z]/i.test(key);
  return [
    (event.ctrlKey || event.metaKey) && "Ctrl",
    event.altKey && "Alt",
    event.shiftKey && !symbol && "Shift",
    key.length === 1 ? key.toUpperCase() : key,
  ]
    .filter(Boolean)
    .join("+");
}
