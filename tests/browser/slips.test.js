// What goes wrong when things happen at once, or in an order that nobody planned for.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  TOUR, becomes, control, difference, drop, edit, enter, film, holdBack, launch, open, openPanel, openTab,
  photograph, place, pointIn, press, reaches, serve, sharp, shows, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const THREE = `${TOUR}\n[[keyframe]]\nzoom = 200\ntime = 8\nhold = 3\n`;
const holds = ({ keyframe }) => keyframe.map(({ hold }) => hold);
const zooms = ({ keyframe }) => keyframe.map(({ zoom }) => zoom);

test("main: a typed value goes to its own keyframe, is saved by Ctrl+S, and is dropped by Escape", async (t) => {
  const studio = await serve(t, { "scene.toml": THREE });
  const page = await open(t, browser, studio);
  await control(page, "Holds").fill("4");
  await page.mouse.click(...(await pointIn(page.locator("#scrubber"), 0.47)));
  await becomes(studio, holds, [undefined, undefined, 4]);

  // The draft would pass the second keyframe within a second.
  await shows(page, "#keyframe-name", "Keyframe 1");
  await page.keyboard.press("Space");
  await control(page, "Holds").focus();
  const index = Number((await page.locator("#keyframe-name").textContent()).at(-1)) - 1;
  await page.getByRole("button", { name: "Play a draft" }).waitFor();
  await page.keyboard.type("1");
  await page.keyboard.press("Control+s");
  await until(() => studio.read("scene.toml").includes("hold = 1"));
  await becomes(studio, (typed) => holds(typed)[index], 1);

  await control(page, "Holds").fill("7");
  await page.keyboard.press("Escape");
  assert.equal(await control(page, "Holds").inputValue(), "1 s");
  await press(page, "Undo");
  await becomes(studio, holds, [undefined, undefined, 4]);

  await control(page, "Holds").fill("soon");
  await page.keyboard.press("Control+s");
  await shows(page, "#toast", "not a time");
  assert.equal(await page.locator("#save").textContent(), "Save");
});

// Not for Firefox, whose driver sends a double-click as two single ones.
test("a double-click is one press, and quick keys add the views that they were pressed on", async (t) => {
  const studio = await serve(t, { "scene.toml": THREE });
  const page = await open(t, browser, studio);
  await page.locator("#delete").dblclick();
  await reaches(page, "zoom", "100");
  await page.keyboard.press("-");
  await page.locator("#add").dblclick();
  await shows(page, "#keyframe-name", "Keyframe 3");
  await sharp(page);

  const release = await holdBack(page, "draw");
  for (const key of "+k+k++k+") await page.keyboard.press(key);
  await becomes(studio, zooms, [undefined, "100", "50", "100", "200", "800"]);
  await release();
  await reaches(page, "zoom", "1600");
});

test("the Place box follows the view, and takes coordinates in every usual form", async (t) => {
  const page = await open(t, browser, await serve(t, { "scene.toml": TOUR }));
  await page.locator("#zoom").click();
  await control(page, "Coordinates").focus();
  await page.mouse.move(100, 200);
  await page.mouse.wheel(0, -200);
  await reaches(page, "zoom", "200");

  for (const [text, key, value] of [
    ["-0.7436, 0.1318", "im", "0.1318"],
    ["-0.1 + 0.95i", "im", "0.95"],
    ["0 1 50", "zoom", "50"],
    ["Real: -1.25\nImag: 0.02", "re", "-1.25"],
    ["real = -0.5\nimag = 0.6\nrotation = 30", "rotation", "30"],
  ]) {
    await control(page, "Coordinates").fill(text);
    await press(page, "Go there");
    await until(async () => /^re = "/.test(await control(page, "Coordinates").inputValue()));
    assert.equal((await place(page))[key], value);
  }
  await control(page, "Coordinates").fill("re = 0\nim = one");
  await press(page, "Go there");
  await shows(page, "#toast", "Place, line 2:");

  await control(page, "Coordinates").fill("-0.7400, 0.1240, 200");
  for (const key of ["Control+a", "Control+c"]) await page.keyboard.press(key);
  await press(page, "Close");
  await page.keyboard.press("Control+v");
  await reaches(page, "re", "-0.7400");

  // The centre is just inside the set.
  await page.keyboard.press("m");
  await shows(page, "#toast", "A minibrot of period");
  const { re, im, zoom } = await place(page);
  assert(
    zoom > 200 && Math.abs(Number(re) + 0.74) < 0.018 && Math.abs(im - 0.124) < 0.01,
    `${re}, ${im} is out of sight`,
  );

  const release = await holdBack(page, "ask");
  await page.keyboard.press("m");
  await page.locator("#minibrot[aria-busy=true]").waitFor();
  await page.keyboard.press("Home");
  await release();
  await page.locator("#minibrot[aria-busy=false]").waitFor();
  assert.equal((await place(page)).zoom, "1");
});

test("a slider gives the keys back, and a new keyframe keeps cycling colours", async (t) => {
  const studio = await serve(t, { "scene.toml": `${TOUR}[look]\ncycling = 0.25\ndensity = 1234.5\n` });
  const page = await open(t, browser, studio);
  await page.keyboard.press("+");
  await reaches(page, "zoom", "200");
  const before = await photograph(page);
  await page.keyboard.press("k");
  await shows(page, "#keyframe-name", "Keyframe 3");
  assert(difference(before, await photograph(page)) < 1);

  await press(page, "Look");
  await openTab(page, "Layers");
  assert(await control(page, "Density: value").evaluate((input) => input.scrollWidth <= input.clientWidth));
  await control(page, "Offset").click();
  await page.keyboard.press("Home");
  await page.keyboard.press("+");
  await reaches(page, "zoom", "2");
  await becomes(studio, ({ look }) => look.offset, 0.5);
});

test("the selection stays with its keyframe, Play starts again, and a refused place is not kept", async (t) => {
  const studio = await serve(t, { "scene.toml": THREE });
  const page = await open(t, browser, studio);
  studio.write("scene.toml", THREE.replace("# the valley", "[[keyframe]]\nzoom = 3\n"));
  await shows(page, "#keyframe-name", "Keyframe 4");
  assert.equal((await place(page)).zoom, "200");
  await page.keyboard.press("Space");
  await shows(page, "#keyframe-name", "Keyframe 1");
  await page.keyboard.press("Space");

  studio.write("scene.toml", "[buddhabrot]\nsamples = 0.1\n[[keyframe]]\n");
  await page.locator("#open-look").waitFor({ state: "hidden" });
  await page.keyboard.press("Home");
  await reaches(page, "zoom", "1");
  await drop(page, "deep.txt", "0.3, 0.5, 1e9");
  await shows(page, "#toast", "Buddhabrot");
  await page.keyboard.press("+");
  await reaches(page, "zoom", "2");
  assert.equal((await place(page)).re, "-0.75");
});

test(
  "a full disk loses nothing, and no old video passes for the result",
  { skip: process.platform !== "linux" },
  async (t) => {
    const clip = TOUR.replace("time = 6", "time = 0.3");
    const studio = await serve(t, { "scene.toml": clip, "other.toml": "[[keyframe]]\nre = 0.3\nhold = 0.1" }, [
      "--size",
      "64x36",
    ]);
    studio.mandelreel("render", "other.toml", "--size", "64x36", "-o", "scene.mp4");
    const page = await open(t, browser, studio);
    await openPanel(page, "output");
    await shows(page, "#origin", "another scene");
    assert(await control(page, "Size").isDisabled());
    await control(page, "Preset").selectOption("Quick draft");
    await becomes(studio, ({ video }) => video, { size: "320x180", fps: 30, quality: "draft" });

    studio.limitFiles(20);
    await press(page, "Save");
    await shows(page, "#unsaved", /cannot write .*scene.toml/i);
    assert.deepEqual([studio.read("scene.toml"), studio.list()], [clip, ["other.toml", "scene.mp4", "scene.toml"]]);
    studio.limitFiles(1000);
    await press(page, "Save and render the video");
    await shows(page, "#render-status", /The render failed: .*too large/);
    await shows(page, "#origin", "not the result");
    assert(await page.locator("#unsaved").isHidden());
    const isOnTop = (status) => {
      const { x, y, width, height } = status.getBoundingClientRect();
      return document.elementFromPoint(x + width / 2, y + height / 2) === status;
    };
    assert(await page.locator("#render-status").evaluate(isOnTop));

    studio.limitFiles("unlimited");
    await page.locator("#render").click();
    await shows(page, "#render-status", "Wrote scene.mp4");
    assert.equal(await page.locator("#origin").textContent(), "");
    await control(page, "Frames/s").selectOption("24");
    await shows(page, "#origin", "another size, rate");
    await control(page, "Frames/s").selectOption("30");
    await becomes(studio, ({ video }) => video.fps, 30);
    await edit(studio, { kind: "set", changes: [{ path: ["look", "density"], value: 2 }] });
    await shows(page, "#origin", "earlier version");
    await shows(page, "#render", "replacing the video");
    await enter(page, "Folder", "nowhere");
    await shows(page, ".mistake", "no folder nowhere");
    assert.equal((await film(studio)).width, 64);
  },
);
