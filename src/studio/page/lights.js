// The light: its keys, the lamps, and their handles on the picture.

import { hexOf } from "./controls.js";
import { button, clamp, draggable, element, isShown, make, write } from "./dom.js";
import { idleInLook } from "./effect.js";
import { stream } from "./field.js";
import { beginning, except, form, keysIn } from "./form.js";
import { Identities } from "./identities.js";
import { keyOf, rearranged, withNew, withValues } from "./looks.js";
import { pick } from "./picked.js";
import { told } from "./store.js";

/** @import { Table } from "./schema.js" */
/** @import { Sheet } from "./looks.js" */
/** @typedef {{ degrees: number, elevation: number }} Bearing */

const FIRST_RELIEF = 0.6;
/** The degrees by which a new lamp stands beside the last. */
const NEXT_LAMP = 130;
const DEFAULTS = { light: 135, direction: 0, elevation: 40 };

/** The same direction as `degrees`, within half a turn of `near`. @param {number} degrees @param {number} near */
const beside = (degrees, near) => Math.round(degrees - 360 * Math.round((degrees - near) / 360));

/**
 * Returns what brings them up to date.
 * @param {import("./store.js").Store} store @param {import("./looks.js").Looks} looks
 * @param {import("./timeline.js").Timeline} timeline @param {import("./panels.js").Panels} panels
 */
export function setUpLights(store, looks, timeline, panels) {
  const [dial, ids] = [element("lights"), new Identities("lamp")];
  let selected = 0;
  /** An expression has the value of the last keyframe. @param {Table} look */
  const lightOf = ({ light }) =>
    Number(typeof light === "string" ? timeline.keyframe.light : (light ?? DEFAULTS.light));
  const subject = {
    values: () => looks.sheet().look.lamp[selected],
    aim(/** @type {string} */ name) {
      const id = ids.idAt(selected);
      return looks.aim((sheet, value) => withValues(sheet, "lamp", ids.require(id), { [name]: value }));
    },
    identity: () => `${looks.id} ${ids.idAt(selected)}`,
    idle: () => idleInLook(looks.sheet().look, "light"),
  };
  const showKeys = form("lamp-keys", subject, beginning(except(keysIn(store, "Lamp"), "name"), "colour strength"));

  /** @param {number} index */
  function select(index) {
    selected = index;
    show();
    pick(removable);
  }
  button("add-lamp").onclick = async () => {
    const count = looks.sheet().look.lamp.length;
    const add = looks.aim((sheet) => withNew(sheet, "lamp", { direction: beside(NEXT_LAMP * count, 0) }));
    if (told(await add(undefined))) select(count);
  };
  /** @type {import("./picked.js").Removable} */
  const removable = {
    noun: "lamp",
    isInSight: () => isShown(element("light-keys")),
    canGo: () => looks.sheet().look.lamp.length > 0,
    remove() {
      const id = ids.idAt(selected);
      const write = looks.aim((sheet) => rearranged(sheet, "lamp", ids.require(id)));
      return write(undefined).then(told);
    },
  };
  button("remove-lamp").onclick = removable.remove;
  panels.addEventListener("change", () => removable.isInSight() && pick(removable));

  /** @param {Sheet} sheet @param {number} index @param {Bearing} to */
  function moved(sheet, index, { degrees, elevation }) {
    const { look, table } = sheet;
    if (!look.lamp.length)
      return { ...table, light: beside(degrees, lightOf(look)), ...(!look.relief && { relief: FIRST_RELIEF }) };
    const direction = beside(degrees - lightOf(look), Number(look.lamp[index].direction) || 0);
    return withValues(sheet, "lamp", index, { direction, elevation });
  }

  /** The dial is the sky, seen from above: its middle is overhead, and its rim the horizon. @param {number} index */
  function handle(index) {
    const made = make("button", { ariaLabel: `Lamp ${index + 1}`, title: "Drag to move the light" });
    made.onclick = () => select(index);
    draggable(made, () => {
      select(index);
      const drag = stream(
        looks.aim((sheet, /** @type {Bearing} */ to) => moved(sheet, index, to)),
        told,
      );
      return ({ clientX, clientY }) => {
        const { left, top, width } = dial.getBoundingClientRect();
        const [x, y] = [(2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / width];
        drag.send({
          degrees: (Math.atan2(y, x) * 180) / Math.PI,
          elevation: Math.round(90 * clamp(1 - Math.hypot(x, y), 0, 1)),
        });
      };
    });
    return made;
  }

  function show() {
    dial.hidden = !isShown(element("light-keys"));
    if (dial.hidden) return;
    const [{ look }, id] = [looks.sheet(), ids.idAt(selected)];
    const lamps = look.lamp.length ? look.lamp : [{ elevation: 0 }];
    ids.update(look.lamp.map(keyOf));
    selected = ids.indexOf(id) ?? Math.min(selected, lamps.length - 1);
    while (dial.children.length > lamps.length) dial.lastChild?.remove();
    while (dial.children.length < lamps.length) dial.append(handle(dial.children.length));
    for (const [index, made] of [...dial.querySelectorAll("button")].entries()) {
      const { direction, elevation, colour } = { ...DEFAULTS, colour: "#fff", ...lamps[index] };
      const radians = ((lightOf(look) + (Number(direction) || 0)) * Math.PI) / 180;
      const reach = 50 * (1 - (Number(elevation) || 0) / 90);
      const [left, top] = [50 + reach * Math.cos(radians), 50 - reach * Math.sin(radians)].map((share) => `${share}%`);
      Object.assign(made.style, { left, top, color: hexOf(colour).colour });
      made.ariaPressed = String(index === selected);
    }
    element("lamp-keys").hidden = button("remove-lamp").hidden = !look.lamp.length;
    write("lamp-name", look.lamp.length ? `Lamp ${selected + 1} of ${look.lamp.length}` : "No lamps");
    showKeys();
  }
  return show;
}
