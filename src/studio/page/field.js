// Text fields, and values that come faster than the server takes them.

/**
 * Makes a change, and gives the reason if it is refused.
 * @template T @typedef {(value: T, continues?: boolean) => Promise<string | undefined>} Writer
 */

/** Whether the text that was entered last was taken. @type {Promise<boolean>} */
let lastEntry = Promise.resolve(true);

/** Enters what is typed in the focused field, and gives whether it was taken. */
export function finishTyping() {
  lastEntry = Promise.resolve(true);
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
  return lastEntry;
}

/**
 * Enter or leaving the field enters its text, and Escape drops it. Returns what shows a value there.
 * @param {HTMLInputElement} input
 * @param {() => Writer<string>} aim Called when typing begins, so that the text goes where it was meant for.
 * @param {(reason: string | undefined) => boolean} report Returns whether a refused text is to stay in the field.
 */
export function textField(input, aim, report) {
  /** @type {Writer<string> | undefined} */
  let write;
  let [shown, isTyped] = ["", false];
  const restore = () => {
    [isTyped, input.value, input.ariaInvalid] = [false, shown, "false"];
  };
  input.spellcheck = false;
  input.onfocus = () => {
    write = aim();
    if (!isTyped) input.select();
  };
  input.addEventListener("discard", () => document.activeElement === input || restore());
  input.oninput = () => (isTyped = true);
  input.onkeydown = (event) => {
    if (event.key === "Escape") {
      restore();
      report(undefined);
    } else if (event.key !== "Enter") {
      return;
    }
    event.preventDefault();
    input.blur();
  };
  input.onblur = () => {
    if (!isTyped || !write) return restore();
    const text = input.value;
    lastEntry = write(text.trim()).then((reason) => {
      if (input.value === text && !report(reason)) restore();
      else input.ariaInvalid = String(Boolean(reason));
      return !reason;
    });
  };
  return (/** @type {string} */ text) => {
    const isOutdated = text !== shown && input.ariaInvalid === "true";
    shown = text;
    if (isOutdated) report(undefined);
    if (input.value !== text && (!isTyped || isOutdated)) restore();
  };
}

/**
 * For one drag, which is one step of undo. Of the values that come while one is on its way, only the last is written.
 * @template T @param {Writer<T>} write @param {(reason: string | undefined) => unknown} report
 */
export function stream(write, report) {
  /** @type {T[]} */
  let waiting = [];
  let continues = false;
  const state = {
    isBusy: false,
    /** Whether a value is waiting for the one on its way. */
    get hasMore() {
      return waiting.length > 0;
    },
    async send(/** @type {T} */ value) {
      waiting = [value];
      if (state.isBusy) return;
      for (state.isBusy = true; waiting.length;) {
        const reason = await write(waiting.splice(0)[0], continues);
        continues ||= !reason;
        report(reason);
      }
      state.isBusy = false;
    },
  };
  return state;
}
