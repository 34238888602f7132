// What the page does for the studio. src/viewer/web.rs is the other side.

/** @typedef {import("./chaosgame.js").Inbox} Inbox */

/** Other pages of the same site share the storage. */
const KEY_PREFIX = "chaosgame ";
/** One byte over the studio's limit for a pack, so that it can tell. */
const MAX_FILE_BYTES = (256 << 20) + 1;

/** A picture is brought down to this, which is plenty to trace or to take colours from. */
const LONGEST_SIDE_PIXELS = 2048;

export const isEmbedded = new URLSearchParams(location.search).has("embed");

/** @type {Inbox | undefined} */
let inbox;
let hasFailed = false;
/** @type {string | undefined} */
let shownWork;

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

/** A failure whose message is written for the user. */
export class Refusal extends Error {}

/** @param {unknown} cause */
export function fail(cause) {
  // Later failures only follow from the first.
  if (hasFailed) return;
  hasFailed = true;
  const text = cause instanceof Error ? cause.message : String(cause);
  const advice = isEmbedded ? "" : " Reload the page to go on with your work.";
  element("#news").textContent = cause instanceof Refusal ? text : `The studio has stopped.${advice}`;
  if (!(cause instanceof Refusal)) {
    element("details p").textContent = text;
    element("details").hidden = false;
  }
  element("progress").remove();
  element("#cover").hidden = false;
}

/** @param {string} cause */
export function refuse(cause) {
  fail(new Refusal(`The studio cannot run: ${cause}.`));
}

/** @returns {boolean} */
export function isTouched() {
  return matchMedia("(pointer: coarse)").matches;
}

/** @returns {string} */
export function userAgent() {
  return navigator.userAgent;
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
    inbox?.file(file.name, new Uint8Array(await contents.slice(0, MAX_FILE_BYTES).arrayBuffer()), isPicked);
  } catch (error) {
    const isUndecoded = error instanceof DOMException && error.name === "InvalidStateError";
    inbox?.failure(`${file.name} ${isUndecoded ? "is damaged, or is a picture that this browser cannot read" : "cannot be read; it may be a folder, or have been moved"}`);
  }
}

/** @param {boolean} isForPixels */
export function pickFile(isForPixels) {
  const input = document.createElement("input");
  input.type = "file";
  input.onchange = () => input.files?.[0] && open(input.files[0], { isPicked: true, isForPixels });
  input.click();
}

export function pickFolder() {
  const input = document.createElement("input");
  input.type = "file";
  input.webkitdirectory = true;
  input.onchange = async () => {
    const isInFolder = (/** @type {File} */ file) => file.webkitRelativePath.split("/").length <= 2;
    const files = Array.from(input.files ?? []).filter(isInFolder).sort((a, b) => a.name.localeCompare(b.name));
    for (const file of files) await open(file, { isPicked: true });
  };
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
  history.replaceState(history.state, "", fragment);
  // The choice of engine is this visitor's, and no part of the scene.
  const link = new URL(location.href);
  for (const engine of ["cpu", "gpu"]) link.searchParams.delete(engine);
  return link.href;
}

/**
 * @param {string} work
 * @param {boolean} isNewEntry
 * @param {boolean} keepsLink
 */
export function showWork(work, isNewEntry, keepsLink) {
  shownWork = work;
  const address = keepsLink ? location.href : location.pathname + location.search;
  try {
    history[isNewEntry ? "pushState" : "replaceState"]({ work }, "", address);
  } catch {
    // Browsers limit how often the history may change. The work is stored all the same.
  }
}

/** @returns {string | undefined} The id of the work that this entry of the tab's history showed. */
export function workInHistory() {
  return typeof history.state?.work === "string" ? history.state.work : undefined;
}

/** @returns {string | undefined} */
export function linkInAddress() {
  return location.hash.includes("=") ? location.hash : undefined;
}

/** For Back, Forward, and a link that is followed within the page. */
export function followAddress() {
  const [work, link] = [workInHistory(), linkInAddress()];
  if (work) return inbox?.work(work);
  // If the link is damaged, the work that is open stays, and a reload must find it.
  if (shownWork) showWork(shownWork, false, true);
  if (link) inbox?.link(link);
}

/**
 * @param {string} text
 * @param {string} success
 */
export async function copy(text, success) {
  try {
    await navigator.clipboard.writeText(text);
    if (success) inbox?.message(success);
  } catch {
    const field = /** @type {HTMLTextAreaElement} */ (element("dialog textarea"));
    field.value = text;
    /** @type {HTMLDialogElement} */ (element("dialog")).showModal();
    field.select();
  }
}

export async function paste() {
  try {
    inbox?.text(await navigator.clipboard.readText());
  } catch {
    inbox?.failure("This browser keeps its clipboard to itself; paste with the keyboard instead");
  }
}

/**
 * A browser may refuse any use of its storage.
 * @template T
 * @param {(storage: Storage) => T} use
 * @returns {T | undefined}
 */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/**
 * @param {string} key
 * @returns {string | undefined}
 */
export function stored(key) {
  return withStorage((storage) => storage.getItem(KEY_PREFIX + key) ?? undefined);
}

/**
 * @param {string} key
 * @param {string} text
 * @returns {boolean} Whether it was stored.
 */
export function store(key, text) {
  withStorage((storage) => storage.setItem(KEY_PREFIX + key, text));
  return stored(key) === text;
}

/** @param {string} key */
export function removeStored(key) {
  withStorage((storage) => storage.removeItem(KEY_PREFIX + key));
}

/** @returns {string[]} */
export function storedKeys() {
  const keys = withStorage(Object.keys) ?? [];
  return keys.filter((key) => key.startsWith(KEY_PREFIX)).map((key) => key.slice(KEY_PREFIX.length));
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
