// The built-in styles as thumbnails of one view.

import { drawThumbnail, newestOnly } from "./api.js";
import { element, make, sentence } from "./dom.js";

const THUMBNAIL = { width: 144, height: 81 };

/** @param {string[]} names @param {(name: string) => unknown} onChoice */
export function styleGallery(names, onChoice) {
  const gallery = element("styles");
  const canvases = names.map(() => make("canvas", THUMBNAIL));
  const buttons = names.map((name, at) =>
    make("button", { name, onclick: () => onChoice(name) }, canvases[at], sentence(name.replace("-", " "))),
  );
  gallery.append(...buttons);
  const restart = newestOnly();
  let [drawnFor, done] = ["", 0];
  return {
    /** @param {string | undefined} name */
    mark: (name) => buttons.forEach((made) => (made.ariaPressed = String(made.name === name))),
    pause: () => void restart(),
    /**
     * Goes on where it paused, unless the view or the `subject` is another.
     * @param {Pick<import("./types.js").PictureRequest, "time" | "place" | "fractal">} view @param {unknown} subject
     */
    async draw(view, subject) {
      const [signal, wanted] = [restart(), JSON.stringify([view, subject])];
      if (wanted !== drawnFor) [drawnFor, done] = [wanted, 0];
      gallery.ariaBusy = "true";
      try {
        for (; done < names.length; done++) {
          await drawThumbnail(canvases[done], { ...view, ...THUMBNAIL, style: names[done] }, signal);
        }
        gallery.ariaBusy = "false";
      } catch {
        // What keeps a thumbnail from being drawn is reported by the picture.
      }
    },
  };
}
