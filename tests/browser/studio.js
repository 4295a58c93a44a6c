// Runs `mandelreel studio` in a scratch folder, and a browser on its page.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

import { chromium, firefox } from "playwright-core";

const PROGRAM = path.resolve(process.env.MANDELREEL ?? "target/debug/mandelreel");
const PATIENCE = Number(process.env.PATIENCE ?? 90_000);

const firstOf = (...names) =>
  execFileSync("sh", ["-c", names.map((name) => `command -v ${name}`).join(" || ")], { encoding: "utf8" }).trim();

/** Chromium, unless `ENGINE` is `firefox`. */
export function launch() {
  if (process.env.ENGINE === "firefox") {
    // This channel speaks WebDriver BiDi, and so needs no Firefox of Playwright's own.
    const executablePath = process.env.FIREFOX ?? firstOf("firefox-esr", "firefox");
    return firefox.launch({ channel: "moz-firefox", executablePath });
  }
  const executablePath = process.env.CHROMIUM ?? firstOf("chromium", "chromium-browser", "google-chrome");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Two keyframes, 6 s apart. */
export const TOUR = `# My tour
[video]
size = "320x180"   # small
fps = 10

[[keyframe]]

# the valley
[[keyframe]]
re = -0.7436
im = 0.1318
zoom = 100
time = 6
`;

/** A WAV file with a drum at 120 beats a minute. At the time `drop`, it gets louder and gains noise and a bass. */
export function song(seconds, { drop, title } = {}) {
  const drum = "sin(500*t)*exp(-30*mod(t,0.5))*(1-0.5*gt(mod(t,2),0.5))";
  const others = "0.2*sin(350*t)+0.3*(random(0)-0.5)*exp(-9*mod(t,0.25))";
  const band = `(0.1+0.5*gt(t,${drop}))*(${drum})+gt(t,${drop})*(${others})`;
  const source = ["-f", "lavfi", "-i", `aevalsrc='${drop ? band : drum}':s=16000:d=${seconds}`];
  return execFileSync("ffmpeg", ["-v", "error", ...source, "-metadata", `title=${title ?? ""}`, "-f", "wav", "-"]);
}

/** A PNG file of one colour. */
export function cover(colour) {
  const line = `-v error -f lavfi -i color=${colour}:s=32x32 -frames:v 1 -c:v png -f image2pipe -`;
  return execFileSync("ffmpeg", line.split(" "));
}

export async function save(page) {
  await page.keyboard.press("Control+s");
  await shows(page, "#save", "Saved");
}

export const playhead = async (page) => Number(await page.locator("#scrubber").getAttribute("aria-valuenow"));

/** `files` are written first, and `wrapper` starts the program. It and the folder go when the test ends. */
export async function serve(test, files = {}, args = [], wrapper = "env") {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "mandelreel-"));
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  };
  Object.entries(files).forEach(([name, text]) => write(name, text));
  // On many cores, a render would be over before a test could stop it.
  const options = { cwd: folder, env: { ...process.env, RAYON_NUM_THREADS: "2" }, stdio: ["ignore", "pipe", "ignore"] };
  const pages = [];
  let server, ended;
  async function start() {
    server = spawn(wrapper, [PROGRAM, "studio", "--no-open", ...args], options);
    ended = once(server, "exit");
    return (await Promise.race([once(createInterface(server.stdout), "line"), ended]))[0];
  }
  test.after(async () => {
    await Promise.all(pages.map((page) => page.close()));
    server.kill();
    await ended;
    fs.rmSync(folder, { recursive: true });
  });
  return {
    address: await start(),
    /** Ends it as Ctrl-C does, and starts it again under another address. */
    async restart() {
      await this.signal("SIGINT");
      this.address = await start();
    },
    path: (name) => path.join(folder, name),
    write,
    read: (name) => fs.readFileSync(path.join(folder, name), "utf8"),
    list: (inner = "") => fs.readdirSync(path.join(folder, inner)).sort(),
    run: (program, ...words) => execFileSync(program, words, { cwd: folder, stdio: "pipe" }),
    mandelreel: (...words) => execFileSync(PROGRAM, words, { cwd: folder, encoding: "utf8", stdio: "pipe" }),
    /** Lets no file grow past so many bytes, as if the disk were full then. */
    limitFiles: (bytes) => execFileSync("prlimit", ["--pid", String(server.pid), `--fsize=${bytes}:`]),
    signal: (name) => server.kill(name) && ended,
    /** The processor time that it has used, on Linux. */
    ticks: () => Number(fs.readFileSync(`/proc/${server.pid}/stat`, "utf8").split(" ")[13]),
    pages,
  };
}

/** Always to the studio's own socket, whatever the headers say. A `body` that is not a buffer goes as JSON. */
export function request({ address }, path, { headers, body, method = body ? "POST" : "GET" } = {}) {
  const { hostname, port } = new URL(address);
  return new Promise((resolve, reject) => {
    const read = async (answer) => {
      const bytes = await buffer(answer);
      resolve({ status: answer.statusCode, headers: answer.headers, bytes, text: String(bytes) });
    };
    const sent = http.request({ hostname, port, path, headers, method, agent: false }, read).on("error", reject);
    sent.end(Buffer.isBuffer(body) ? body : body && JSON.stringify(body));
  });
}

export const tokenOf = ({ address }) => new URL(address).searchParams.get("token");
export const call = (studio, route, options) => request(studio, `/${tokenOf(studio)}/${route}`, options);

/** The JSON answer of a route that must succeed. */
export async function answer(studio, route, body) {
  const { status, headers, text } = await call(studio, route, { body });
  assert.deepEqual([status, headers["content-type"]], [200, "application/json"], text);
  return JSON.parse(text);
}

export async function edit(studio, edit) {
  const { revision } = await answer(studio, "state");
  return answer(studio, "state", { do: "edit", revision, continues: false, edit });
}

/** Returns the render's status at its end. */
export async function render(studio, replace) {
  let state = await answer(studio, "state", { do: "render", replace });
  await until(async () => /done|stopped|failed/.test((state = await answer(studio, "state")).render.stage));
  return state.render;
}

/** The page, once its first picture is sharp. An exception in it fails the test. */
export async function open(test, browser, studio, options = {}) {
  const page = await browser.newPage({ viewport: { width: 640, height: 610 }, ...options });
  studio.pages.push(page);
  const faults = [];
  // A screenshot adds a style to the page, and Firefox reports it as an error that the page's policy blocks that.
  const isOfScreenshot = (error) => /blocked an inline style/.test(error.message + error.stack);
  page.on("pageerror", (error) => isOfScreenshot(error) || faults.push(error.stack));
  test.after(() => assert.deepEqual(faults, []));
  page.setDefaultTimeout(PATIENCE);
  await page.goto(studio.address);
  await sharp(page);
  return page;
}

export const sharp = (page) => page.locator("#picture[aria-busy=false] canvas").waitFor();
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).waitFor();

export const openPanel = (page, name) => page.locator(`nav [data-panel=${name}]`).click();
export const openTab = (page, name) => page.getByRole("tab", { name }).click();
/** The control with this label that is on screen. */
export const control = (page, label) => page.getByLabel(label, { exact: true }).filter({ visible: true });
export const reaches = (page, key, value) => until(async () => (await place(page))[key] === value);

export async function enter(page, label, text) {
  await control(page, label).fill(text);
  await page.keyboard.press("Enter");
}

export async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 3 });
  await page.mouse.up();
}

/** The point at these shares of an element's width and height. */
export async function pointIn(locator, across = 0.5, down = 0.5) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + across * width, y + down * height];
}

/** Through the browser itself, as from a file manager. `names` are of files or folders in the studio's folder. */
export async function dropForReal(page, studio, ...names) {
  const browser = await page.context().newCDPSession(page);
  const data = { items: [], files: names.map(studio.path), dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await browser.send("Input.dispatchDragEvent", { type, x: 100, y: 200, data });
  }
}

export function drop(page, name, contents) {
  const dispatch = ([name, encoded]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0))], name));
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  };
  return page.evaluate(dispatch, [name, Buffer.from(contents).toString("base64")]);
}

/** The scene as the server has it now. */
export const outline = async (studio, dive = 0) => (await answer(studio, `state?dive=${dive}`)).scene;
export const film = async (studio) => (await answer(studio, "state")).film;

/** Waits until `pick` finds this in the keys of a dive's text. */
export const becomes = (studio, pick, expected, dive) =>
  comesTo(async () => pick((await outline(studio, dive)).typed), expected);

export async function comesTo(now, expected) {
  await until(async () => isDeepStrictEqual(await now(), expected)).catch(() => {});
  assert.deepEqual(await now(), expected);
}

/** Keeps the page's requests for a route waiting, until what it returns is called. */
export async function holdBack(page, route) {
  await page.evaluate((route) => {
    const [fetch, held] = [window.fetch, new Promise((resolve) => (window.release = resolve))];
    window.fetch = (address, options) =>
      (address.endsWith(route) ? held : Promise.resolve()).then(() => fetch(address, options));
  }, route);
  return () => page.evaluate(() => window.release());
}

export async function until(condition) {
  for (const deadline = Date.now() + PATIENCE; !(await condition()); await sleep(30)) {
    assert(Date.now() < deadline, `never true: ${condition}`);
  }
}

/** The view's coordinates, as the Place panel has them. */
export async function place(page) {
  await sharp(page);
  const lines = (await page.locator("#place-text").inputValue()).split("\n");
  return Object.fromEntries(lines.map((line) => line.replaceAll('"', "").split(" = ")));
}

/** What the screen shows inside the video's frame, as a PNG file. */
export async function photograph(page) {
  await sharp(page);
  const hide = (hidden) =>
    page.locator("#stage > :not(#picture)").evaluateAll((all, hidden) => {
      all.forEach((element) => (element.style.visibility = hidden ? "hidden" : ""));
    }, hidden);
  const clip = await page.locator("#frame").boundingBox();
  await hide(true);
  const png = await page.screenshot({ clip });
  await hide(false);
  return png;
}

/** The mean difference of two pictures in 8-bit levels, at a size where noise has averaged out. */
export function difference(...files) {
  const line = "-v error -i - -vf scale=64:36:flags=area -pix_fmt rgb24 -f rawvideo -".split(" ");
  const [a, b] = files.map((input) => execFileSync("ffmpeg", line, { input }));
  return a.reduce((sum, level, at) => sum + Math.abs(level - b[at]), 0) / a.length;
}
