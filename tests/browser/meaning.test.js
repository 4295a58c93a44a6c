// The page means what it shows: a view has its fractal, a selection its thing, and a render the settings in sight.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  TOUR, answer, becomes, comesTo, control, difference, drag, drop, enter, launch, open, openPanel, openTab, outline,
  photograph, place, pointIn, press, reaches, save, serve, sharp, shows, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const MORPH = `[video]\nsize = "320x180"\nprivate = false\n[fractal]\njulia = ["-0.8", "0.156"]\n[[keyframe]]
[[keyframe]]\njulia = ["0.285", "0.01"]\ntime = 6\n`;
const constants = async (studio) => (await outline(studio)).keyframes.map(({ place }) => place.julia?.join());
const scrubTo = async (page, share) =>
  page.mouse.click(...(await pointIn(page.locator("#scrubber"), 0.9 * share, 0.3)));

test("main: a view keeps its Julia constant in a keyframe, a still, a bookmark and a preview", async (t) => {
  const studio = await serve(t, { "scene.toml": MORPH });
  const page = await open(t, browser, studio);
  await openPanel(page, "fractal");
  assert.equal(await control(page, "Constant").inputValue(), "0.285, 0.01");
  await page.locator("#inset").click({ position: { x: 150, y: 40 } });
  await until(async () => /^-0\.\d+, 0\.[67]/.test(await control(page, "Constant").inputValue()));
  await enter(page, "Constant", "0.6i - 0.4");
  await reaches(page, "julia", "[-0.4, 0.6]");
  await press(page, "Add keyframe");
  await comesTo(() => constants(studio), ["-0.8,0.156", "0.285,0.01", "-0.4,0.6"]);

  await press(page, "Close");
  await scrubTo(page, 0.4);
  const between = await photograph(page);
  await page.keyboard.press("+");
  await page.keyboard.press("-");
  await reaches(page, "zoom", "1");
  const { julia } = await place(page);
  await openPanel(page, "place");
  await press(page, "Bookmark");
  await press(page, "Save a PNG");
  await shows(page, "#toast", "Wrote scene-still.png");
  const still = studio.run("cat", "scene-still.png");
  assert(difference(still, between) < 4, String(difference(still, between)));
  await page.keyboard.press("k");
  await until(async () => (await constants(studio)).length === 4);
  assert.equal(`[${(await constants(studio))[1].replace(",", ", ")}]`, julia);

  await page.keyboard.press(".");
  await reaches(page, "julia", "[0.285, 0.01]");
  await drop(page, "still.png", still);
  await reaches(page, "julia", julia);

  await openPanel(page, "fractal");
  await press(page, "Leave the Julia set");
  await enter(page, "Formula", "Burning Ship");
  await becomes(studio, ({ fractal }) => fractal, { formula: "burning-ship" });
  // Neither going back nor a refused visit changes the scene.
  for (let step = 0; step < 3; step++) await page.keyboard.press("Alt+ArrowLeft");
  await openPanel(page, "place");
  await press(page, "Zoom 1");
  assert.deepEqual((await outline(studio)).typed.fractal, { formula: "burning-ship" });
  page.once("dialog", (question) => question.accept());
  await press(page, "Zoom 1");
  await reaches(page, "julia", julia);
  await becomes(studio, ({ fractal }) => Object.keys(fractal), ["julia"]);
});

const CUES = `${TOUR}\n[[cue]]\ntime = 2\ncaption = "one"\n\n[[cue]]\ntime = 2\ncaption = "two"\n
[[cue]]\ntime = 99\ncaption = "late"\n`;
const captions = ({ cue }) => cue?.map(({ caption }) => caption);

test("main: every cue can be reached, and Delete takes the one that is selected", async (t) => {
  const studio = await serve(t, { "scene.toml": CUES });
  const page = await open(t, browser, studio);
  const pile = await pointIn(page.locator(".flag.piled").first());
  const caption = () => control(page, "Caption").inputValue();
  for (const text of ["two", "one", "two"]) {
    await page.mouse.click(...pile);
    await comesTo(caption, text);
    // Two quick clicks would be one.
    await page.mouse.move(0, 0);
  }
  studio.write("scene.toml", CUES.replace("[[cue]]", '[[cue]]\ntime = 1\ncaption = "new"\n\n[[cue]]'));
  await shows(page, "#captions", "new");
  await page.keyboard.press("Delete");
  await becomes(studio, captions, ["new", "one", "late"]);
  await page.locator("#delete:disabled").waitFor();

  await press(page, "Cue: Never reached");
  await shows(page, "#cue-warnings", "The video ends before this cue");
  await drag(page, await pointIn(page.locator(".flag.idle")), await pointIn(page.locator("#scrubber"), 0.6));
  await becomes(studio, ({ cue }) => cue[2].time, 4);
  await press(page, "Delete cue");
  await becomes(studio, captions, ["new", "one"]);

  await press(page, "Keyframe 2");
  await page.keyboard.type("cback, more");
  await page.keyboard.press("Enter");
  await becomes(studio, (typed) => [captions(typed), typed.keyframe.length], [["new", "one", "back, more"], 2]);
  await shows(page, "#cue-warnings", "never shows");
});

test("Delete takes a colour, a layer or a lamp that is selected, and nothing follows to the next layer", async (t) => {
  const layers = ["a", "b", "c"].map((name) => `[[look.layer]]\nname = "${name}"\nsource = "waves"\n`).join("");
  const palette = 'palette = ["0 #ff0000", "0.015 #00ff00", "0.5 #0000ff", "0.8 #ffffff"]\n';
  const lamps = "[[look.lamp]]\ndirection = 0\n[[look.lamp]]\ndirection = 90\n";
  const studio = await serve(t, { "scene.toml": `${TOUR}${layers}${palette}${lamps}` });
  const page = await open(t, browser, studio);
  const colours = ({ look }) => look.layer.at(-1).palette.map((stop) => stop.slice(-6));
  await press(page, "Look");
  await openTab(page, "Layers");
  await press(page, "B");
  await enter(page, "Mask", "nonsense");
  await shows(page, ".mistake", "nonsense");
  await press(page, "C");
  assert.deepEqual([await control(page, "Mask").inputValue(), await page.locator(".mistake:visible").count()], ["", 0]);

  await control(page, "Colour 1").focus();
  for (let step = 0; step < 4; step++) await page.keyboard.press("ArrowRight");
  await becomes(studio, ({ look }) => look.layer[2].palette.slice(0, 2), ["0.015 #00ff00", "0.04 #ff0000"]);
  await page.keyboard.press("Delete");
  await becomes(studio, colours, ["00ff00", "0000ff", "ffffff"]);
  await press(page, "B");
  await press(page, "Delete layer");
  await becomes(studio, ({ look }) => look.layer.map(({ name }) => name), ["a", "c"]);
  await openTab(page, "Light");
  await press(page, "Lamp 1");
  await page.keyboard.press("Delete");
  await becomes(studio, ({ look, keyframe }) => [look.lamp, keyframe.length], [[{ direction: 90 }], 2]);
  await press(page, "Close");
  await control(page, "Delete keyframe").waitFor();
});

test("with two tabs, the bookmark that goes is the one that was named", async (t) => {
  const bookmark = (name) => `[[bookmark]]\nname = "${name}"\nre = "0"\nim = "0"\nzoom = "1"\nrotation = 0\n`;
  const studio = await serve(t, { "scene.bookmarks.toml": ["a", "b", "c"].map(bookmark).join("") });
  const page = await open(t, browser, studio);
  await openPanel(page, "place");
  await shows(page, "#bookmarks", "abc");
  const [first] = await answer(studio, "ask", { for: "bookmarks" });
  await answer(studio, "state", { do: "forget", bookmark: first });
  await press(page, "Forget b");
  await comesTo(() => studio.read("scene.bookmarks.toml").trim(), bookmark("c").trim());
});

test("main: a preset is undone whole, renders at its full size, and is known after a restart", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR.replace("time = 6", "time = 0.1"), "out/.keep": "" });
  let page = await open(t, browser, studio);
  const target = (file) => page.locator(`#render[title="${file}"]`).waitFor();
  await openPanel(page, "output");
  for (const [preset, file] of [["GIF", "scene.gif"], ["ProRes 4444, with alpha", "scene.mov"]]) {
    await control(page, "Preset").selectOption(preset);
    await target(file);
    await press(page, "Undo");
    await target("scene.mp4");
  }
  await control(page, "Preset").selectOption("Quick trial, very small");
  await becomes(studio, ({ video }) => video, { size: "320x180", fps: 15, quality: "draft" });
  await control(page, "Preset").selectOption("Full HD, plays anywhere");
  await press(page, "Save and render the video");
  await shows(page, "#render-status", "Wrote scene.mp4");
  const probe = "-v error -count_frames -show_entries stream=width,height,nb_read_frames -of csv=p=0 scene.mp4";
  assert.equal(String(studio.run("ffprobe", ...probe.split(" "))).trim(), "1920,1080,6");

  await control(page, "Size").selectOption("320x180");
  await control(page, "Preset").selectOption("ProRes 4444, with alpha");
  await enter(page, "Folder", "out");
  await target("out/scene.mov");
  await page.locator("#render").click();
  await shows(page, "#unplayable", "cannot play out/scene.mov");

  await studio.restart();
  page = await open(t, browser, studio);
  await openPanel(page, "output");
  await target(studio.path("out/scene.mov"));
  await shows(page, "#render", "replacing");
  assert.deepEqual([await page.locator("#origin").textContent(), await control(page, "Alpha").isChecked()], ["", true]);
});

test("only the loop is rendered for as long as there is one", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR });
  const page = await open(t, browser, studio);
  await page.keyboard.press("l");
  await openPanel(page, "output");
  await control(page, "Only the loop").check();
  await shows(page, "#facts", "only 0:00.0 to 0:06.0");
  await page.reload();
  await page.locator("#loop[aria-pressed=true]").click();
  await comesTo(async () => (await answer(studio, "state")).render.output, "scene.mp4");
});

test("what has no effect says so, an emptied field is the default, and unsaved changes come back", async (t) => {
  const studio = await serve(t, { "scene.toml": `${TOUR}hold = 2\n[look]\ncolouring = "grey"\n` });
  let page = await open(t, browser, studio);
  await drop(page, "two.map", "255 0 0\n0 0 255\n");
  await shows(page, "#toast", "no effect");
  await drop(page, "cut.kfr", "Re: -0.7436\nIm: 0.13");
  await shows(page, "#toast", /cut.kfr.*Zoom/);
  await drop(page, "whole.kfr", "Re: -0.7436\nIm: 0.13\nZoom: 9\nIterations: 900\n");
  await shows(page, "#toast", "Mirror, under Fractal");
  await enter(page, "Holds", "");
  await shows(page, "#duration", "0:06.0");

  await studio.restart();
  page = await open(t, browser, studio);
  await shows(page, "#duration", "0:08.0");
  await press(page, "Bring them back");
  await shows(page, "#duration", "0:06.0");
  await save(page);
  assert.deepEqual(studio.list(), ["scene.toml"]);
});

test("in a small window no panel covers the tools, and the hint goes", async (t) => {
  const studio = await serve(t);
  for (const viewport of [{ width: 800, height: 500 }, { width: 700, height: 500 }]) {
    const page = await open(t, browser, studio, { viewport });
    assert(await page.locator("#hint").isVisible());
    await page.keyboard.press("+");
    assert(await page.locator("#hint").isHidden());
    await openPanel(page, "output");
    await sharp(page);
    const isCovered = (tool) => {
      const { x, y, width, height } = tool.getBoundingClientRect();
      return width > 0 && !tool.contains(document.elementFromPoint(x + width - 2, y + height / 2));
    };
    for (const tool of await page.locator("#tools button, nav button").all()) assert(!(await tool.evaluate(isCovered)));
  }
});
