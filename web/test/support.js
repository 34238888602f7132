// A server on 127.0.0.1, real browsers, and ways to compare pictures.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { chromium, firefox } from "playwright-core";
import { PNG } from "pngjs";

/** @typedef {import("playwright-core").Page} Page */

export const DIST = new URL("../dist/", import.meta.url);
const SCREENSHOTS = new URL("../screenshots/", import.meta.url);
/** The page must work away from a site's root. */
const FOLDER = "/course/week-3/";
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript" };

const downloadsPath = mkdtempSync(join(tmpdir(), "downloads-"));
process.on("exit", () => rmSync(downloadsPath, { recursive: true }));

/** A long page that embeds the studio, below what is first in sight. */
const LESSON = `<!doctype html><link rel="icon" href="data:,"><body style="margin: 0"><div style="height: 700px"></div>
<iframe src="./?embed&cpu#preset=fern" style="border: 0; width: 400px; height: 300px"></iframe><div style="height: 2000px"></div>`;

/** It only keeps a failure from hanging. */
export const PATIENCE_MS = 1000 * Number(process.env.PATIENCE_SECONDS ?? 240);

const QUIET = "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run";
const WEBGL = "--use-angle=swiftshader --enable-unsafe-swiftshader";
const WEBGPU = "--enable-unsafe-webgpu --use-webgpu-adapter=swiftshader --enable-features=Vulkan --use-vulkan=swiftshader";

/** @returns {Promise<{ address: string, close: () => void }>} */
export async function serve() {
  const server = createServer((request, response) => {
    const path = new URL(request.url ?? "", "http://127.0.0.1").pathname;
    try {
      if (path === `${FOLDER}lesson.html`) return response.writeHead(200, { "content-type": "text/html" }).end(LESSON);
      assert(path.startsWith(FOLDER));
      const name = path.slice(FOLDER.length) || "index.html";
      const bytes = readFileSync(new URL(name, DIST));
      response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" }).end(bytes);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { address: `http://127.0.0.1:${port}${FOLDER}`, close: () => server.close() };
}

/**
 * @param {"Chromium" | "Firefox"} name
 * @param {"gpu" | "cpu"} engine Whether the browser is to offer WebGPU, or only the CPU engine can run.
 */
export function launch(name, engine) {
  if (name === "Firefox") {
    const firefoxUserPrefs = { "dom.webgpu.enabled": engine === "gpu", "gfx.webgpu.ignore-blocklist": true, "webgl.force-enabled": true, "dom.events.testing.asyncClipboard": true };
    // package.json pins Playwright, since 1.65 sends a command that Firefox 153 does not have.
    return firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX, firefoxUserPrefs, downloadsPath });
  }
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  const flags = [QUIET, WEBGL, engine === "gpu" ? WEBGPU : "--disable-features=WebGPU"];
  return chromium.launch({ executablePath, args: flags.join(" ").split(" "), downloadsPath });
}

/**
 * Runs the desktop program, and gives what it prints.
 * @param {string[]} words
 * @param {Buffer} [input]
 */
export function native(words, input) {
  const program = process.env.CHAOSGAME ?? new URL("../../target/debug/chaosgame", import.meta.url).pathname;
  return execFileSync(program, words, { input, stdio: "pipe" });
}

/**
 * @param {string} what
 * @param {() => Promise<boolean>} holds
 */
export async function until(what, holds) {
  for (const end = Date.now() + PATIENCE_MS; !(await holds()); ) {
    assert(Date.now() < end, `gave up waiting until ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

/** Waits for a download, and removes it. Playwright has no event for one that a script starts in Firefox. */
export async function takeDownload() {
  const isWhole = (/** @type {string} */ name) => !/\.(part|crdownload)$/.test(name) && readFileSync(join(downloadsPath, name)).length > 0;
  await until("a file is downloaded", async () => {
    const names = readdirSync(downloadsPath);
    return names.length === 1 && isWhole(names[0]);
  });
  const path = join(downloadsPath, readdirSync(downloadsPath)[0]);
  const bytes = readFileSync(path);
  rmSync(path);
  return bytes;
}

/**
 * @param {Page} page
 * @param {import("playwright-core").PageScreenshotOptions["clip"]} [clip]
 */
export async function look(page, clip) {
  return PNG.sync.read(await page.screenshot({ clip, scale: "css", timeout: PATIENCE_MS }));
}

/**
 * Leaves a screenshot for people to look at.
 * @param {Page} page
 * @param {string} name
 */
export async function keep(page, name) {
  mkdirSync(SCREENSHOTS, { recursive: true });
  writeFileSync(new URL(`${name}.png`, SCREENSHOTS), await page.screenshot({ timeout: PATIENCE_MS }));
}

/**
 * The correlation of the means of 8x8 blocks, and the ratio of the mean levels.
 * @param {PNG} picture
 * @param {PNG} reference
 */
export function likeness(picture, reference) {
  assert.deepEqual([picture.width, picture.height], [reference.width, reference.height]);
  const [a, b] = [picture, reference].map(({ width, height, data }) => {
    const across = Math.ceil(width / 8);
    const sums = new Float64Array(3 * across * Math.ceil(height / 8));
    for (let pixel = 0; pixel < width * height; pixel++) {
      const block = ((pixel / width) >> 3) * across + ((pixel % width) >> 3);
      for (const channel of [0, 1, 2]) sums[3 * block + channel] += data[4 * pixel + channel];
    }
    const mean = sums.reduce((sum, own) => sum + own) / sums.length;
    return { mean, values: sums.map((own) => own - mean) };
  });
  /** @type {(a: Float64Array, b: Float64Array) => number} */
  const dot = (a, b) => a.reduce((sum, own, index) => sum + own * b[index], 0);
  const correlation = dot(a.values, b.values) / Math.sqrt(dot(a.values, a.values) * dot(b.values, b.values));
  return { correlation, level: a.mean / b.mean };
}

/**
 * The share of the pixels whose colour passes `test`.
 * @param {PNG} picture
 * @param {(red: number, green: number, blue: number) => boolean} test
 */
export function shareOf({ data }, test) {
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += Number(test(data[at], data[at + 1], data[at + 2]));
  return count / (data.length / 4);
}
