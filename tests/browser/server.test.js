import assert from "node:assert/strict";
import http from "node:http";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";

import { serve } from "./studio.js";

/** Always to the studio's own socket, whatever the headers say. */
function request({ address }, path, { headers, body } = {}) {
  const { hostname, port } = new URL(address);
  const options = { hostname, port, path, headers, method: body ? "POST" : "GET", agent: false };
  return new Promise((resolve, reject) => {
    const read = async (answer) => resolve([answer.statusCode, String(await buffer(answer))]);
    http.request(options, read).on("error", reject).end(body && JSON.stringify(body));
  });
}

const tokenOf = ({ address }) => new URL(address).searchParams.get("token");

test("nothing is served without the token, under another host name, or to another origin", async (t) => {
  const studio = await serve(t);
  assert.match(studio.address, /^http:\/\/127\.0\.0\.1:\d+\/\?token=[0-9a-f]{32}$/);
  const [token, { port, origin }] = [tokenOf(studio), new URL(studio.address)];
  const othersToken = tokenOf(await serve(t));
  const routes = [["main.js"], ["state"], ["video"], ["state", { do: "save" }], ["draw", {}], ["ask", {}]];
  const calls = (key) => [[`/?token=${key}`], ...routes.map(([route, body]) => [`/${key}/${route}`, body])];

  const bare = [["/"], ...routes.map(([route, body]) => [`/${route}`, body])];
  for (const [path, body] of [...bare, ...calls(""), ...calls(othersToken), ...calls(token.slice(0, -1))]) {
    assert.equal((await request(studio, path, { body }))[0], 403, path);
  }
  const foreign = [{ origin: "http://example.test" }, { origin: "null" }, { origin: "http://127.0.0.1:1" }];
  for (const headers of [...foreign, { host: `example.test:${port}` }]) {
    for (const [path, body] of calls(token)) {
      assert.equal((await request(studio, path, { headers, body }))[0], 403, `${path} ${JSON.stringify(headers)}`);
    }
  }
  assert.deepEqual(studio.list(), []);

  assert.equal((await request(studio, `/${token}/state`, { headers: { origin }, body: { do: "save" } }))[0], 200);
  assert.deepEqual(studio.list(), ["scene.toml"]);
  for (const path of [`/${token}/scene.toml`, `/${token}/../scene.toml`]) {
    assert.equal((await request(studio, path))[0], 404, path);
  }
});

test("a wrong request is refused with its reason", async (t) => {
  const studio = await serve(t, { "scene.toml": "[[keyframe]]\nhold = 1", "scene.mp4": "0123456789" });
  const order = { purpose: "view", width: 64, height: 36, time: 0 };
  const place = { re: "0", im: "0", zoom: "1", rotation: 0 };
  for (const [route, body, words] of [
    ["draw", { ...order, width: 1e6 }, /from 1 to 8192/],
    ["draw", { ...order, place: { ...place, re: "nan" } }, /not a decimal/],
    ["draw", { ...order, place, gesture: { scale: 0, degrees: 0, x: 0, y: 0 } }, /out of range/],
    ["state", { do: "dance" }, /malformed/],
    ["state", { do: "edit", revision: 99, continues: false, edit: { kind: "delete", index: 0 } }, /elsewhere/],
    ["state", { do: "render", replace: false }, /exists already/],
  ]) {
    const [status, text] = await request(studio, `/${tokenOf(studio)}/${route}`, { body });
    assert.equal(status, 400, text);
    assert.match(text, words);
  }
  const part = (range) => request(studio, `/${tokenOf(studio)}/video`, { headers: { range: `bytes=${range}` } });
  assert.deepEqual(await Promise.all(["2-4", "7-", "-2"].map(part)), [[206, "234"], [206, "789"], [206, "89"]]);
  assert.equal((await part("10-"))[0], 416);
});
