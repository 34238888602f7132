// The page in real Chromium and Firefox, with WebGPU and without.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { PNG } from "pngjs";
import { DIST, PATIENCE_MS, keep, launch, likeness, look, native, serve, shareOf, takeDownload, until } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const DESKTOP = { viewport: { width: 900, height: 520 } };
const PHONE = { viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 };
/** The field of a polygon's cut, on a desktop. */
const CUT = { x: 847, y: 139 };
/** Within the picture, on a desktop. */
const PICTURE = { x: 0, y: 40, width: 560, height: 380 };

const server = await serve();
after(server.close);

/** @type {(red: number, green: number, blue: number) => boolean} */
const isGreen = (red, green, blue) => green > 100 && green > red + 15 && green > blue + 40;
/** @type {(red: number, green: number, blue: number) => boolean} */
const isFailureEdge = (red, green, blue) => red > 200 && green < 110 && blue < 110;

/**
 * @param {Page} page
 * @param {string} start
 */
const titled = (page, start) => until(`the title is ${start}`, async () => (await page.title()).startsWith(start));

/** @param {Page} page */
const showsFern = (page, share = 0.015) => until("the fern shows", async () => shareOf(await look(page), isGreen) > share);

/** @param {Page} page */
async function dragMap(page) {
  await page.mouse.move(298, 160);
  await page.mouse.down();
  for (const x of [288, 268, 248]) await page.mouse.move(x, 170).then(() => look(page));
  await page.mouse.up();
  await titled(page, "Barnsley fern*");
  await look(page);
}

/**
 * The scene file that a reload of this tab would open.
 * @param {Page} page
 * @returns {Promise<string>}
 */
async function storedScene(page) {
  await look(page);
  return page.evaluate(() => JSON.parse(localStorage.getItem(`chaosgame work-${history.state.work}`) ?? "{}").scene ?? "");
}

/**
 * @param {Page} page
 * @param {string[]} keys
 */
async function downloadBy(page, keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await look(page);
  }
  return takeDownload();
}

/**
 * @param {Page} page
 * @param {string} key
 * @param {string | { name: string, mimeType: string, buffer: Buffer }} file A path, or the contents.
 */
async function pickBy(page, key, file) {
  // The browser takes a moment to hand its dialog over, and on a busy machine a press can come too soon.
  await until("a file is asked for", async () => {
    const picking = page.waitForEvent("filechooser", { timeout: 15_000 }).catch(() => undefined);
    await look(page);
    await page.keyboard.press(key);
    return (await (await picking)?.setFiles(file).then(() => true)) ?? false;
  });
}

test("the page is at most 4 MB when gzipped", () => {
  // The page links to its notices, and does not load them.
  const loaded = readdirSync(DIST).filter((name) => name !== "NOTICES.txt");
  const sizes = loaded.map((name) => gzipSync(readFileSync(new URL(name, DIST))).length);
  assert(sizes.reduce((sum, size) => sum + size) <= 4e6, String(sizes));
});

for (const [name, engine] of /** @type {const} */ ([["Chromium", "gpu"], ["Chromium", "cpu"], ["Firefox", "gpu"], ["Firefox", "cpu"]])) {
  const isChromium = name === "Chromium";
  describe(`in ${name}, on the ${engine} engine`, { skip: !isChromium && !process.env.FIREFOX }, () => {
    /** @type {import("playwright-core").Browser} */
    let browser;
    before(async () => (browser = await launch(name, engine)));
    after(() => browser.close());

    /**
     * Visits the page afresh. Nothing may be logged as an error, or asked of another server.
     * @param {string} ending
     * @param {import("playwright-core").BrowserContextOptions} device
     * @param {(page: Page) => Promise<void>} work
     * @param {"gpu" | "cpu"} expected The engine that the page must be using.
     */
    async function visit(ending, device, work, expected = engine) {
      const context = await browser.newContext({ ...device, permissions: isChromium ? ["clipboard-read", "clipboard-write"] : [] });
      const [page, faults] = [await context.newPage(), /** @type {string[]} */ ([])];
      page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
      page.on("pageerror", (error) => faults.push(String(error)));
      page.on("request", (request) => request.url().startsWith(server.address) || faults.push(request.url()));
      try {
        const address = new URL(server.address + ending);
        // The adapter is a software one here, so the page takes the GPU engine only if it is told to.
        if (expected === "gpu") address.search += `${address.search ? "&" : ""}gpu`;
        await page.goto(address.href);
        await until("it is ready", async () => faults.length > 0 || (await page.locator("#cover").isHidden()) || (await page.locator("progress").count()) === 0);
        assert.equal(await page.evaluate(() => document.body.dataset.engine), expected, await page.locator("#news").innerText() + faults);
        await work(page);
        assert(await page.locator("#cover").isHidden());
        assert.deepEqual(faults, []);
      } catch (error) {
        await keep(page, `failure-${name}-${engine}-${Date.now()}`);
        throw error;
      } finally {
        await context.close();
      }
    }

    test("the fern appears; a drag changes it, undo restores it, and a reload keeps it", () =>
      visit("", DESKTOP, async (page) => {
        await showsFern(page);
        await keep(page, `desktop-${name}-${engine}`);
        const first = await look(page, PICTURE);
        const isAsAtFirst = async () => likeness(await look(page, PICTURE), first).correlation > 0.97;
        const drag = async () => {
          await dragMap(page);
          await until("the picture changes", async () => !(await isAsAtFirst()));
        };
        await drag();
        await page.keyboard.press("Control+z");
        // The map that was dragged is still selected.
        await page.keyboard.press("Escape");
        await until("undo restores the picture", isAsAtFirst);

        await drag();
        const edited = await downloadBy(page, ["Control+s"]);
        assert.notDeepEqual(edited, native(["convert", "fern", "-o", "-"]));
        await page.reload();
        await titled(page, "Barnsley fern");
        assert.deepEqual(await downloadBy(page, ["Control+s"]), edited);
      }));

    test("an exported PNG matches the desktop program's", () =>
      visit("#preset=pentagon", { viewport: { width: 400, height: 200 } }, async (page) => {
        await titled(page, "Pentagon");
        await page.keyboard.press("Space");
        const exported = await downloadBy(page, ["Control+e", "Enter"]);
        const reference = native(["render", "-", "--backend", "cpu", "-o", "-"], exported);
        const { correlation, level } = likeness(PNG.sync.read(exported), PNG.sync.read(reference));
        assert(correlation > 0.999 && Math.abs(level - 1) < 0.02, `${correlation}, ${level}`);
      }));

    test("an embedded flame, solid and deep zoom are the desktop program's pictures", async () => {
      const zoom = native(["convert", "carpet", "--address", "(4,2,7)", "--span", "1e-200", "-o", "-"]);
      const solid = native(["convert", "tetrahedron", "--center", "0,0", "--span", "2", "-o", "-"]);
      await visit("?embed#preset=flame-bloom", { viewport: { width: 160, height: 120 } }, async (page) => {
        for (const scene of [native(["convert", "flame-bloom", "-o", "-"]), solid, zoom]) {
          const link = native(["convert", "-", "--link"], scene).toString().trim();
          await page.evaluate((fragment) => (location.hash = fragment), link);
          const reference = PNG.sync.read(native(["render", link, "--size", "160x120", "--backend", "cpu", "-o", "-"]));
          await until(`it shows ${scene.subarray(0, 50)}`, async () => {
            const { correlation, level } = likeness(await look(page), reference);
            return correlation > 0.99 && Math.abs(level - 1) < 0.05;
          });
        }
      });
    });

    test("work outlasts a link in this tab, a second tab and a reload, and Back returns to it", () =>
      visit("", DESKTOP, async (page) => {
        await titled(page, "Barnsley fern");
        await page.keyboard.press("Space");
        await dragMap(page);
        const edited = await storedScene(page);
        assert.notEqual(edited, native(["convert", "fern", "-o", "-"]).toString());

        const other = await page.context().newPage();
        await other.goto(`${server.address}?cpu`);
        await titled(other, "Barnsley fern*");
        await other.keyboard.press("Equal");
        await until("its zoom is stored", async () => (await storedScene(other)).includes("span"));
        await other.goto(`${server.address}?cpu#preset=koch`);
        await titled(other, "Koch");
        await other.close();

        await page.bringToFront();
        await page.reload();
        await titled(page, "Barnsley fern*");
        await page.evaluate(() => (location.hash = "#preset=pentagon"));
        await titled(page, "Pentagon");
        await page.evaluate(() => history.back());
        await titled(page, "Barnsley fern*");
        assert.equal((await downloadBy(page, ["Control+s"])).toString(), edited);
      }));

    test("numbers are typed and tabbed out of, and the shortcuts and a paste still work", () =>
      visit("#preset=pentagon", DESKTOP, async (page) => {
        await titled(page, "Pentagon");
        await page.keyboard.press("Space");
        await page.mouse.click(CUT.x, CUT.y);
        // No frame is waited for between these keys.
        for (const key of ["2", "/", "3", "Tab", "Tab", "1", ",", "5", "Tab"]) await page.keyboard.press(key);
        await until("both are stored", async () => /cut = 0.6666666666666666\nturn = 1.5\n/.test(await storedScene(page)));
        await page.keyboard.press("Control+z");
        assert.match((await downloadBy(page, ["Control+s"])).toString(), /cut = 0.6666666666666666\n(?!turn)/);
        await page.mouse.click(CUT.x, CUT.y);
        await page.evaluate(() => navigator.clipboard.writeText("https://example.org/#pre\nset=koch."));
        await page.keyboard.press("Control+v");
        await titled(page, "Koch");
      }));

    if (engine === "gpu" && !isChromium) return;
    if (engine === "gpu") {
      test("a page that is offered software WebGPU takes the CPU engine", () => visit("", DESKTOP, showsFern, "cpu"));

      test("Chromium's compiler, which checks that barriers are uniform, takes every kind of kernel", async () => {
        const folder = process.env.CHAOSGAME_KERNEL_FOLDER ?? assert.fail("web/test/run writes the kernels");
        const sources = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, "utf8"));
        const divergent = "@compute @workgroup_size(2) fn f(@builtin(local_invocation_index) i: u32) { if i == 0 { workgroupBarrier(); } }";
        const page = await browser.newPage();
        await page.goto(`${server.address}host.js`);
        const errors = await page.evaluate(async (all) => {
          const device = await (await Reflect.get(navigator, "gpu").requestAdapter()).requestDevice();
          /** @type {{ messages: { type: string, lineNum: number, message: string }[] }[]} */
          const results = await Promise.all(all.map((code) => device.createShaderModule({ code }).getCompilationInfo()));
          return results.map(({ messages }) => messages.filter(({ type }) => type === "error").map((error) => `${error.lineNum}: ${error.message}`).join());
        }, [divergent, ...sources]);
        await page.close();
        assert.match(errors[0], /uniform control flow/);
        assert(sources.length > 100);
        assert.deepEqual([...new Set(errors.slice(1))], [""]);
      });

      test("the benchmark's report has both engines", () =>
        visit("", { viewport: { width: 480, height: 400 } }, async (page) => {
          await titled(page, "Barnsley fern");
          await page.evaluate(() => navigator.clipboard.writeText(""));
          await page.keyboard.press("b");
          const report = () => page.evaluate(() => navigator.clipboard.readText());
          await until("the report is copied", () => page.keyboard.press("Enter").then(report).then((text) => text !== ""));
          await keep(page, "benchmark");
          assert.match(await report(), /CPU: wasm SIMD[^]*\| fern \| [\d.]+ \w \| [\d.]+ \w \| [\d.]+ \|/);
        }));
      return;
    }

    test("a dropped flame and pasted text open, and a link brings either back, on the desktop too", () =>
      visit("?cpu", DESKTOP, async (page) => {
        await titled(page, "Barnsley fern");
        const title = "<img src=x onerror=alert(1)>";
        const flame = `<flame name="&lt;img src=x onerror=alert(1)&gt;" size="99 99" scale="30"><xform weight="1" julia="1" coefs="1 0 0 1 0.3 0"/></flame>`;
        await page.evaluate((text) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], "mine.flame"));
          dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }, flame);
        await titled(page, title);
        assert.equal(await page.locator("img").count(), 0);

        const saved = await downloadBy(page, ["Control+s"]);
        await page.keyboard.press("l");
        const copied = () => page.evaluate(() => navigator.clipboard.readText());
        await until("the link is copied", async () => (await copied()).includes("#scene="));
        const link = await copied();
        assert.equal(link, server.address + (await page.evaluate(() => location.hash)));
        assert.deepEqual(native(["convert", link, "-o", "-"]), saved);

        await page.evaluate(() => navigator.clipboard.writeText("name = 'Pasted'\npolygon.n = 7"));
        await page.keyboard.press("Control+v");
        await titled(page, "Pasted");
        await pickBy(page, "Control+o", { name: "a.ifs", mimeType: "text/plain", buffer: Buffer.from("picked { .5 0 0 .5 0 0 .5\n.5 0 0 .5 1 0 .5 }") });
        await titled(page, "picked");

        await visit(link.slice(server.address.length), DESKTOP, async (other) => {
          await titled(other, title);
          assert.deepEqual(await downloadBy(other, ["Control+s"]), saved);
        });
      }));

    test("a flame is found and coloured from a photograph; keyframes make a movie", () =>
      visit("?cpu", { viewport: { width: 760, height: 420 } }, async (page) => {
        await titled(page, "Barnsley fern");
        await page.keyboard.press("x");
        await until("a candidate is taken", () => page.mouse.click(480, 225).then(() => page.title()).then((title) => title.startsWith("Random flame")));
        await keep(page, "explore");
        await page.keyboard.press("x");

        const dataUrl = await page.evaluate(() => {
          const canvas = document.createElement("canvas");
          const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
          pen.fillStyle = "#20f020";
          pen.fillRect(0, 0, canvas.width, canvas.height);
          return canvas.toDataURL("image/jpeg");
        });
        await pickBy(page, "g", { name: "lawn.jpg", mimeType: "image/jpeg", buffer: Buffer.from(dataUrl.split(",")[1], "base64") });
        await until("it is green", async () => /#[12].(ef|f.)[12]./.test((await downloadBy(page, ["Control+s"])).toString()));

        const keyframes = "polygon.n = 3\n[[keyframe]]\npolygon.cut = 0.7";
        await page.evaluate((text) => navigator.clipboard.writeText(`name = 'Two'\n${text}`), keyframes);
        await page.keyboard.press("Control+v");
        await titled(page, "Two");
        const movie = await downloadBy(page, ["Control+Shift+e", "Tab", "Control+a", "4", "0", "Enter", "Enter"]);
        assert.deepEqual([movie.subarray(0, 6).toString(), movie.readUInt16LE(6)], ["GIF89a", 40]);
      }));

    test("an embedded picture leaves its host the focus and the wheel until it is clicked", async () => {
      const page = await browser.newPage(DESKTOP);
      await page.goto(`${server.address}lesson.html`);
      await page.frameLocator("iframe").locator("body[data-engine]").waitFor({ timeout: PATIENCE_MS });
      assert.deepEqual(await page.evaluate(() => [scrollY, document.activeElement?.tagName]), [0, "BODY"]);
      await page.evaluate(() => scrollTo(0, 600));
      await showsFern(page, 0.003);
      await page.mouse.move(200, 200);
      await page.mouse.wheel(0, 40);
      await until("the host scrolls", () => page.evaluate(() => scrollY === 640));
      const [area, greenShare] = [{ x: 0, y: 60, width: 400, height: 300 }, async () => shareOf(await look(page, area), isGreen)];
      const before = await greenShare();
      await page.mouse.click(200, 200);
      await page.mouse.wheel(0, -300);
      await until("the picture zooms", async () => (await greenShare()) > 1.5 * before);
      assert.equal(await page.evaluate(() => scrollY), 640);
      await page.close();
    });

    if (!isChromium) return;

    test("a folder is browsed, a favourite outlasts a reload, and a checkpoint is exported", () =>
      visit("?cpu", DESKTOP, async (page) => {
        const folder = mkdtempSync(join(tmpdir(), "scenes-"));
        after(() => rmSync(folder, { recursive: true }));
        for (const preset of ["dragon", "koch"]) native(["convert", preset, "-o", join(folder, `${preset}.toml`)]);
        const totals = join(folder, "fern.totals");
        const picture = native(["render", "fern", "--size", "64x48", "--points", "1e5", "--checkpoint", totals, "-o", "-"]);
        await titled(page, "Barnsley fern");
        await pickBy(page, "Control+Shift+o", folder);
        await until("the last is open", () => page.keyboard.press("PageDown").then(() => page.title()).then((title) => title.startsWith("Koch")));
        await page.keyboard.press("a");
        await page.keyboard.press("PageUp");
        await until("the first is open", async () => !(await page.title()).startsWith("Koch"));
        await page.reload();
        await until("the favourite is open", async () => {
          for (const key of ["v", "PageDown"]) await page.keyboard.press(key).then(() => look(page));
          return (await page.title()).startsWith("Koch");
        });

        await pickBy(page, "Control+o", totals);
        await titled(page, "Barnsley fern");
        const { correlation, level } = likeness(PNG.sync.read(await downloadBy(page, ["Control+e", "Enter"])), PNG.sync.read(picture));
        assert(correlation > 0.9999 && Math.abs(level - 1) < 0.005, `${correlation}, ${level}`);
      }));

    test("a damaged link gives a failure, and an embedded one no picture", () =>
      visit("?cpu#scene=1.eNoLSQ", DESKTOP, async (page) => {
        await until("a failure shows", async () => shareOf(await look(page), isFailureEdge) > 0.001);
        await keep(page, "damaged-link");
        const embedded = await page.context().newPage();
        await embedded.goto(`${server.address}?embed#scene=1.eNoLSQ`);
        await embedded.getByText("There is no picture: the link is damaged").waitFor({ timeout: PATIENCE_MS });
      }));

    test("on a Mac, Cmd saves; with no clipboard, a long link is shown whole", () =>
      visit("", { ...DESKTOP, userAgent: "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7)" }, async (page) => {
        const noise = Array.from({ length: 1500 }, (_, index) => ((index + 7) ** 3 % 9973).toString(36)).join("");
        const link = native(["convert", "-", "--link"], Buffer.from(`name = 'Long'\ndescription = '${noise}'\npolygon.n = 3`)).toString().trim();
        await page.evaluate((fragment) => (location.hash = fragment), link);
        await titled(page, "Long");
        const saved = await downloadBy(page, ["Meta+s"]);
        await page.evaluate(() => void (navigator.clipboard.writeText = () => Promise.reject(new Error("not allowed"))));
        await page.keyboard.press("l");
        await page.locator("dialog").waitFor();
        const shown = await page.locator("dialog textarea").inputValue();
        assert(shown.length > 2000);
        assert.deepEqual(native(["convert", shown, "-o", "-"]), saved);
      }));

    test("on a phone two fingers zoom, and one drags a map", () =>
      visit("", PHONE, async (page) => {
        await showsFern(page);
        const fingers = await page.context().newCDPSession(page);
        /** @param {number[][]} steps Where each finger is, across the screen. */
        const touch = async (steps) => {
          for (const [index, places] of [...steps, []].entries()) {
            const type = places.length === 0 ? "touchEnd" : places.length > (steps[index - 1]?.length ?? 0) ? "touchStart" : "touchMove";
            await fingers.send("Input.dispatchTouchEvent", { type, touchPoints: places.map((x, id) => ({ x, y: 220, id })) });
            await look(page);
          }
        };
        const span = async () => Number(/span = (.*)/.exec(await storedScene(page))?.[1] ?? NaN);
        await touch([[200], [200, 240], [195, 245]]);
        await until("the view is stored", async () => (await span()) > 0);
        const before = await span();
        await touch([[200], [200, 240], [190, 250], [180, 260]]);
        await until("it is twice as near", async () => Math.abs(before / (await span()) - 2) < 0.01);
        assert.match(await page.title(), /^Barnsley fern -/);
        await page.keyboard.press("f");
        await look(page);
        await touch([[210], [195], [180]]);
        await titled(page, "Barnsley fern*");
        await keep(page, "phone");
      }));

    test("a page that cannot load its program says why", async () => {
      const page = await browser.newPage();
      await page.route("**/*.wasm", (route) => route.fulfill({ status: 503 }));
      await page.goto(server.address);
      await page.getByText("program did not load (HTTP 503)").waitFor();
      await page.close();
    });
  });
}
