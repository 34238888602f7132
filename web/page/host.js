// What the page does for the studio. src/viewer/web.rs is the other side.

/** @typedef {import("./chaosgame.js").Inbox} Inbox */

const STORAGE_KEY = "chaosgame work";
const RECENT_KEY = "chaosgame recent";
const STORAGE_VERSION = 1;
/** One byte over the studio's limit, so that it can tell. */
const MOST_FILE_BYTES = (32 << 20) + 1;

/** A picture is brought down to this, which is plenty to trace or to take colours from. */
const LONGEST_SIDE_PIXELS = 2048;

export const isEmbedded = new URLSearchParams(location.search).has("embed");

/** @type {Inbox | undefined} */
let inbox;
let hasFailed = false;
let hasWarnedOfStorage = false;

/** @param {Inbox} studio */
export function connect(studio) {
  inbox = studio;
}

/**
 * @param {string} selector
 * @returns {HTMLElement}
 */
export function element(selector) {
  const found = document.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @param {string} engine */
export function ready(engine) {
  document.body.dataset.engine = engine;
  element("#cover").hidden = !hasFailed;
  if (!isEmbedded) element("canvas").focus();
}

/** @param {unknown} cause */
export function fail(cause) {
  // Later failures only follow from the first.
  if (hasFailed) return;
  hasFailed = true;
  element("#news").textContent = `The studio cannot run: ${cause instanceof Error ? cause.message : String(cause)}`;
  element("progress").remove();
  element("#cover").hidden = false;
}

/** @returns {boolean} */
export function isTouched() {
  return matchMedia("(pointer: coarse)").matches;
}

/** @param {string} title */
export function setTitle(title) {
  document.title = title;
}

/**
 * The browser reads more kinds of picture than the studio, and knows which way up they go.
 * @param {File} file
 * @returns {Promise<Blob>}
 */
async function asPng(file) {
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE_PIXELS / Math.max(picture.width, picture.height));
  const canvas = new OffscreenCanvas(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale));
  canvas.getContext("2d")?.drawImage(picture, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/**
 * @param {File} file
 * @param {{ isPicked?: boolean, isForPixels?: boolean }} [how]
 */
export async function open(file, { isPicked = false, isForPixels = false } = {}) {
  try {
    const contents = isForPixels && file.type.startsWith("image/") ? await asPng(file) : file;
    inbox?.file(file.name, new Uint8Array(await contents.slice(0, MOST_FILE_BYTES).arrayBuffer()), isPicked);
  } catch (error) {
    inbox?.message(`cannot read ${file.name}: ${String(error)}`);
  }
}

/** @param {boolean} isForPixels */
export function pickFile(isForPixels) {
  const input = document.createElement("input");
  input.type = "file";
  input.onchange = () => input.files?.[0] && open(input.files[0], { isPicked: true, isForPixels });
  input.click();
}

/**
 * @param {string} name
 * @param {Uint8Array} bytes
 */
export function download(name, bytes) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes.slice()]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * @param {string} fragment
 * @returns {string}
 */
export function linkTo(fragment) {
  history.replaceState(null, "", fragment);
  return location.href;
}

/** @param {string} text */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    prompt("This browser keeps its clipboard to itself. Copy from here:", text);
  }
}

export async function paste() {
  try {
    inbox?.text(await navigator.clipboard.readText());
  } catch {
    inbox?.message("This browser keeps its clipboard to itself; paste with the keyboard instead.");
  }
}

/** @param {string} scene */
export function remember(scene) {
  if (isEmbedded) return;
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify({ version: STORAGE_VERSION, fragment: location.hash, scene }));
  } catch {
    if (!hasWarnedOfStorage) inbox?.message("This browser will not keep the scene, so save it before you leave.");
    hasWarnedOfStorage = true;
  }
}

/**
 * The last scene, and the fragment that the address had then.
 * @returns {{ fragment: string, scene: string } | undefined}
 */
export function remembered() {
  try {
    const kept = JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "{}");
    const isSound = kept.version === STORAGE_VERSION && typeof kept.scene === "string";
    return isSound && !isEmbedded ? kept : undefined;
  } catch {
    return undefined;
  }
}

/** @returns {string} */
export function recent() {
  try {
    return localStorage.getItem(RECENT_KEY) ?? "";
  } catch {
    return "";
  }
}

/** @param {string} text */
export function setRecent(text) {
  try {
    localStorage.setItem(RECENT_KEY, text);
  } catch {
    // The list is only a convenience.
  }
}

/**
 * A timer would wait 4 ms or more, and a second in a hidden tab.
 * @returns {Promise<unknown>}
 */
export function nextTurn() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
