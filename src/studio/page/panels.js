// The panel beside the picture, and the tabs within it.

import { button, element } from "./dom.js";

/** Sends `change` when something else is shown. */
export class Panels extends EventTarget {
  /** The id of its section. @type {string | undefined} */
  open;

  constructor() {
    super();
    for (const opener of document.querySelectorAll("button")) {
      if (opener.dataset.panel) opener.onclick = () => this.toggle(opener.dataset.panel);
      if (opener.dataset.tab) opener.onclick = () => this.#showTab(opener);
    }
    button("close-panel").onclick = () => this.show();
  }

  /** @param {string} [name] */
  toggle(name) {
    this.show(name === this.open ? undefined : name);
  }

  /** With no name, closes it. @param {string} [name] */
  show(name) {
    this.open = name;
    element("panel").hidden = !name;
    for (const section of element("panel").querySelectorAll("section")) section.hidden = section.id !== name;
    for (const opener of document.querySelectorAll("button")) {
      if (opener.dataset.panel) opener.ariaExpanded = String(opener.dataset.panel === name);
    }
    this.dispatchEvent(new Event("change"));
  }

  /** @param {HTMLButtonElement} chosen */
  #showTab(chosen) {
    for (const tab of chosen.parentElement?.querySelectorAll("button") ?? []) {
      tab.ariaSelected = String(tab === chosen);
      element(tab.dataset.tab ?? "").hidden = tab !== chosen;
    }
    this.dispatchEvent(new Event("change"));
  }
}
