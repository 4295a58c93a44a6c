// Small helps for the page's elements. Whatever comes from a file is set as text, never as markup.

/**
 * @template {Element} T
 * @param {string} id @param {new () => T} type @returns {T}
 */
export function typed(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

/** @param {string} id */
export const element = (id) => typed(id, HTMLElement);
/** @param {string} id */
export const button = (id) => typed(id, HTMLButtonElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/** Leaves an equal text alone, so that it can be selected. @param {string} id @param {string} text */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** @param {HTMLCanvasElement} canvas @param {ImageData} pixels */
export function paint(canvas, pixels) {
  const { width, height } = pixels;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  return canvas;
}

/** @param {string} text */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z-]*([ ,]|$))/, (first) => first.toUpperCase());

/** @param {string} name Of a path in the page. @param {string} label @param {() => unknown} onclick */
export function iconButton(name, label, onclick) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  use.setAttribute("href", `#i-${name}`);
  svg.append(use);
  return make("button", { className: "icon", ariaLabel: label, title: label, onclick }, svg);
}

/** Whether it is on screen. @param {Element} part */
export const isShown = (part) => part.getClientRects().length > 0;

/** @param {number} value @param {number} least @param {number} most */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/**
 * Calls `onPress` when the pointer goes down, and what that returns at each move and once more at the end.
 * @param {HTMLElement} grip
 * @param {(press: PointerEvent) => ((event: PointerEvent, isLast: boolean) => unknown) | undefined} onPress
 */
export function draggable(grip, onPress) {
  /** Fewer pixels than this are a click. */
  const SLACK = 4;
  grip.onpointerdown = (press) => {
    const onMove = press.button === 0 && onPress(press);
    if (!onMove) return;
    /** @type {PointerEvent | undefined} */
    let last;
    grip.setPointerCapture(press.pointerId);
    grip.onpointermove = (event) => {
      const isFar = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= SLACK;
      if (last || isFar) onMove((last = event), false);
    };
    grip.onlostpointercapture = () => {
      grip.onpointermove = grip.onlostpointercapture = null;
      if (last) onMove(last, true);
    };
  };
}

/** As `m:ss.s`. @param {number} seconds @param {number} places */
export function clock(seconds, places = 1) {
  const rounded = Number(seconds.toFixed(places));
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  const rest = (100 + (rounded % 60)).toFixed(places).slice(1);
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

let toastTimer = 0;

/** @param {string} text @param {boolean} isWrong */
export function toast(text, isWrong = false) {
  const box = Object.assign(element("toast"), { textContent: sentence(text), hidden: false });
  box.classList.toggle("wrong", isWrong);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 3000 + 40 * text.length);
}

/** Shows an error, unless it only says that the work was given up. @param {unknown} error */
export function complain(error) {
  if (error instanceof Error && error.name !== "AbortError") toast(error.message, true);
}
