// The HTML viewer, in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch, qgc, root, scratch } from "./support.mjs";

const browser = await launch();
after(() => browser.close());

/** Opens what `qgc ARGS -o` writes, runs `use` on it, and checks that the page logged and fetched nothing. */
async function viewing(args, use) {
  const file = join(scratch(), "view.html");
  execFileSync(qgc, [...args, "-o", file]);
  const page = await browser.newPage({ viewport: { width: 900, height: 700 }, hasTouch: true });
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("request", (request) => request.url() !== pathToFileURL(file).href && trouble.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  const picture = async () => {
    await page.waitForTimeout(500);
    await page.waitForFunction(() => document.querySelector("canvas").width > 1000);
    return page.evaluate(() => document.querySelector("canvas").toDataURL());
  };
  await use(page, picture);
  assert.deepEqual(trouble, []);
  await page.close();
}

async function drag(page, steps) {
  await page.mouse.move(400, 350);
  await page.mouse.down();
  await page.mouse.move(520, 400, { steps });
  await page.mouse.up();
}

/** Clicks where each vertex is in the first view, and gives all that the tips say. */
async function tipsOfAllVertices(page) {
  const spots = await page.evaluate(() => {
    const { axes, points, names } = JSON.parse(document.getElementById("data").textContent);
    const box = document.querySelector("canvas").getBoundingClientRect();
    const scale = 0.47 * Math.min(box.width, box.height);
    const along = (axis, i) => scale * axis.reduce((sum, a, k) => sum + a * points[3 * i + k], 0);
    return names.map((_, i) => [box.width / 2 + along(axes[0], i), box.top + box.height / 2 - along(axes[1], i)]);
  });
  let said = "";
  for (const [x, y] of spots) {
    await page.mouse.click(x, y);
    said += await page.locator("#tip").innerText();
  }
  return said;
}

/** The numbers of the curves whose colour, as the list gives it, is on the canvas. */
function curvesDrawn(page) {
  return page.evaluate(() => {
    const canvas = document.querySelector("canvas");
    // Chromium logs a warning if the page's own canvas is read again and again.
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    const colours = new Set();
    for (let i = 0; i < data.length; i += 4) colours.add(`rgb(${data[i]}, ${data[i + 1]}, ${data[i + 2]})`);
    return [...document.querySelectorAll("input")].flatMap((box, index) => (colours.has(box.style.accentColor) ? [index + 1] : []));
  });
}

test("dragging, scrolling, pinching and picking a curve each change the picture", () =>
  viewing(["find", "cube", "--all", "--simple", "--max-length", "8", "--up-to-symmetry"], async (page, picture) => {
    const seen = new Set([await picture()]);
    await drag(page, 5);
    seen.add(await picture());
    await page.mouse.wheel(0, 100);
    seen.add(await picture());
    const touch = await page.context().newCDPSession(page);
    for (const [type, gap] of [["touchStart", 40], ["touchMove", 30], ["touchEnd"]]) {
      const touchPoints = gap ? [-gap, gap].map((dx, id) => ({ x: 450 + dx, y: 350, id })) : [];
      await touch.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
    seen.add(await picture());
    assert.equal(await page.getByRole("checkbox").count(), 15);
    await page.getByRole("button", { name: "Only" }).last().click();
    seen.add(await picture());
    assert.equal(seen.size, 5);
  }));

test("a click on a vertex gives its curvature and the curve's angles", () =>
  viewing(["find", "octahedron", "--shortest"], async (page, picture) => {
    await picture();
    const said = await tipsOfAllVertices(page);
    assert.match(said, /curvature 120°, total angle 240°/);
    assert.match(said, /(60° on the left, 180° on the right|180° on the left, 60° on the right)/);
  }));

test("a gluing's solid is shown beside its polygons, and turns while they stay", () =>
  viewing(["find", join(root, "examples/latin_cross.qg"), "--simple"], async (page, picture) => {
    // The share of each half of the canvas that is not white.
    const covered = async () => {
      await picture();
      return page.evaluate(() => {
        const canvas = document.querySelector("canvas");
        return [0, 1].map((half) => {
          const copy = new OffscreenCanvas(canvas.width / 2, canvas.height).getContext("2d");
          copy.drawImage(canvas, (-half * canvas.width) / 2, 0);
          const { data } = copy.getImageData(0, 0, canvas.width / 2, canvas.height);
          return (4 * data.filter((value, i) => i % 4 === 0 && value < 250).length) / data.length;
        });
      });
    };
    const before = await covered();
    assert.ok(before.every((share) => share > 0.02));
    await drag(page, 5);
    assert.deepEqual((await covered()).map((share, half) => Math.abs(share - before[half]) < 2e-4), [true, false]);
    assert.match(await page.locator("#caveat").innerText(), /approximate, with residual/);
  }));

/** Saves the octahedron's three equators, which cross but share no edge. */
function threeRings() {
  const saved = join(scratch(), "rings.json");
  const isEquator = "curve.length == 4 and len(curve.legs) == 4 and all(curve.vertices, |v| 5 - v in curve.vertices)";
  const input = `save(all_curves(octahedron(), 4, simple: true).filter(|curve| ${isEquator}), ${JSON.stringify(saved)})`;
  execFileSync(qgc, ["run", "-"], { input });
  return saved;
}

test("a few curves are all shown at first, each in its colour, and the list toggles them", () =>
  viewing(["show", threeRings()], async (page, picture) => {
    const drawn = () => picture().then(() => curvesDrawn(page));
    assert.deepEqual(await drawn(), [1, 2, 3]);
    await page.getByRole("checkbox").nth(1).uncheck();
    assert.deepEqual(await drawn(), [1, 3]);
    assert.equal(await page.locator("#count").innerText(), "2 of 3 shown");
    const said = await tipsOfAllVertices(page);
    assert.deepEqual([1, 2, 3].map((number) => said.includes(`curve ${number}:`)), [true, false, true]);
    await page.getByRole("button", { name: "None" }).click();
    assert.deepEqual(await drawn(), []);
    await page.getByRole("button", { name: "Only" }).nth(1).click();
    assert.deepEqual(await drawn(), [2]);
    await page.getByRole("button", { name: "All" }).click();
    assert.deepEqual(await drawn(), [1, 2, 3]);
  }));

test("of hundreds of curves the first is shown, and all can be", () =>
  viewing(["find", "cube", "--all", "--max-length", "6"], async (page, picture) => {
    const first = await picture();
    assert.match(await page.locator("#count").innerText(), /^1 of \d{3,} shown$/);
    await page.getByRole("button", { name: "All" }).click();
    assert.equal(await page.locator("input:not(:checked)").count(), 0);
    assert.notEqual(await picture(), first);
    assert.match(await tipsOfAllVertices(page), /and \d+ more/);
  }));

test("paths that tie are all shown, each in its colour", () =>
  viewing(["path", "cube", "--from", "0", "--to", "7", "--all"], async (page, picture) => {
    await picture();
    assert.deepEqual(await curvesDrawn(page), [1, 2, 3, 4, 5, 6]);
  }));

test("distances come with a legend, and each vertex gives its own", () =>
  viewing(["path", "cube", "--from", "0"], async (page, picture) => {
    await picture();
    assert.match(await page.locator("#legend").innerText(), /distance from vertex 0\s+0\s+0\.5\s+1\s+1\.5\s+2/);
    assert.match(await tipsOfAllVertices(page), /distance 1\.41421356237/);
  }));

test("names from a file stay text", async () => {
  const hostile = "</script><img src=x onerror=alert(1)>";
  const saved = join(scratch(), "curves.json");
  execFileSync(qgc, ["find", join(root, "examples/latin_cross.qg"), "--name", "folded_cube", "-o", saved], { stdio: "ignore" });
  const document = JSON.parse(readFileSync(saved, "utf8"));
  document.source = document.surface.input_names[0] = `x${hostile.replace("/", "")}`;
  document.surface.input_names[1] = hostile;
  writeFileSync(saved, JSON.stringify(document));
  await viewing(["show", saved], async (page, picture) => {
    await picture();
    assert.equal(await page.locator("img").count(), 0);
    assert.ok((await page.locator("h1").innerText()).includes("<img src=x"));
  });
});

const sphere = join(root, "../shared/meshes/hulls/sphere_16070.off");
test("a large mesh turns", { skip: !existsSync(sphere) }, (t) =>
  viewing(["find", sphere], async (page, picture) => {
    const before = await picture();
    await page.evaluate(() => {
      const schedule = window.requestAnimationFrame;
      window.frameTimes = [];
      window.requestAnimationFrame = (draw) => schedule(() => {
        const began = performance.now();
        draw();
        window.frameTimes.push(performance.now() - began);
      });
    });
    await drag(page, 40);
    const times = (await page.evaluate(() => window.frameTimes)).sort((a, b) => a - b);
    t.diagnostic(`median frame: ${times[times.length >> 1].toFixed(1)} ms`);
    assert.notEqual(await picture(), before);
  }));
