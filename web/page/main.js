// Loads the studio, and passes on to it what the browser hears.

import { Refusal, connect, element, fail, followAddress, isEmbedded, linkInAddress, open, workInHistory } from "./host.js";

/** With Ctrl or Cmd, these are the studio's and not the browser's. */
const OWN_LETTERS = "adeosyz";
/** So are these, on their own. */
const OWN_KEYS = ["F1", "Tab"];

/** @returns {Promise<ArrayBuffer>} */
async function fetchModule() {
  const response = await fetch(new URL("chaosgame_bg.wasm", import.meta.url)).catch(() => undefined);
  if (!response?.ok || !response.body) throw new Refusal(`The studio's program did not load (${response ? `HTTP ${response.status}` : "no connection"}). Reload the page to try again.`);
  const bar = /** @type {HTMLProgressElement} */ (element("progress"));
  bar.max = Number(bar.dataset.bytes);
  const counter = new TransformStream({
    /** @param {Uint8Array} bytes */
    transform(bytes, next) {
      bar.value += bytes.length;
      next.enqueue(bytes);
    },
  });
  return new Response(response.body.pipeThrough(counter)).arrayBuffer();
}

/**
 * @param {HTMLElement} canvas
 * @param {import("./chaosgame.js").Inbox} inbox
 */
function listen(canvas, inbox) {
  /** @param {Event} event */
  const keep = (event) => event.preventDefault();
  canvas.addEventListener("contextmenu", keep);
  // In a course page the wheel scrolls that, until the picture is clicked.
  canvas.addEventListener("wheel", (event) => {
    if (!isEmbedded || document.activeElement === canvas) keep(event);
    else event.stopImmediatePropagation();
  }, { passive: false, capture: true });
  addEventListener("popstate", followAddress);
  if (isEmbedded) return;

  canvas.addEventListener("keydown", (event) => {
    const isOwn = event.ctrlKey || event.metaKey ? OWN_LETTERS.includes(event.key.toLowerCase()) : OWN_KEYS.includes(event.key);
    if (isOwn) keep(event);
  });
  // On the visitor's return, the keys must still reach the studio.
  element("#notices").addEventListener("click", () => canvas.focus());
  addEventListener("dragover", keep);
  addEventListener("drop", (event) => {
    keep(event);
    take(event.dataTransfer, inbox);
  });
  addEventListener("paste", (event) => event.target instanceof HTMLTextAreaElement || take(event.clipboardData, inbox));
}

/**
 * @param {DataTransfer | null} data
 * @param {import("./chaosgame.js").Inbox} inbox
 */
function take(data, inbox) {
  const file = data?.files[0];
  if (file) void open(file);
  else inbox.text(data?.getData("text/plain") ?? "");
}

/**
 * Where developers' tools imitate a phone, Chromium reports sizes in the real screen's pixels. Without
 * that report, winit goes by the pixel ratio.
 * @param {HTMLElement} canvas
 */
async function ignoreFalseSizes(canvas) {
  /** @type {ResizeObserverEntry} */
  const seen = await new Promise((resolve) => {
    const observer = new ResizeObserver(([entry]) => {
      observer.disconnect();
      setTimeout(resolve, 0, entry);
    });
    observer.observe(canvas);
  });
  const reported = seen.devicePixelContentBoxSize?.[0].inlineSize;
  if (Math.abs(reported - seen.contentRect.width * devicePixelRatio) > 2) {
    Reflect.deleteProperty(ResizeObserverEntry.prototype, "devicePixelContentBoxSize");
  }
}

async function start() {
  document.body.classList.toggle("embedded", isEmbedded);
  const [{ default: load, Inbox }, module] = await Promise.all([import("./chaosgame.js"), fetchModule()]);
  element("#news").textContent = "Starting…";
  await load({ module_or_path: module });
  const canvas = /** @type {HTMLCanvasElement} */ (element("canvas"));
  await ignoreFalseSizes(canvas);
  const engine = ["cpu", "gpu"].find((name) => new URLSearchParams(location.search).has(name));
  const isReload = performance.getEntriesByType("navigation").some((entry) => "type" in entry && entry.type === "reload");
  try {
    const inbox = new Inbox(canvas, isEmbedded, workInHistory(), isReload, linkInAddress(), engine);
    connect(inbox);
    listen(canvas, inbox);
  } catch (error) {
    throw typeof error === "string" ? new Refusal(`There is no picture: ${error}.`) : error;
  }
}

// An event with no error is only a notice, such as that of a size that has changed twice in a frame.
addEventListener("error", (event) => event.error && fail(event.error));
start().catch(fail);
