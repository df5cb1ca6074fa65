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
    assert.equal(await page.locator("option").count(), 15);
    await page.selectOption("select", { index: 14 });
    seen.add(await picture());
    assert.equal(seen.size, 5);
  }));

test("a click on a vertex gives its curvature and the curve's angles", () =>
  viewing(["find", "octahedron", "--shortest"], async (page, picture) => {
    await picture();
    const spots = await page.evaluate(() => {
      const { axes, points } = JSON.parse(document.getElementById("data").textContent);
      const box = document.querySelector("canvas").getBoundingClientRect();
      const along = (axis, i) => 0.47 * box.height * axis.reduce((sum, a, k) => sum + a * points[3 * i + k], 0);
      return [0, 1, 2, 3, 4, 5].map((i) => [box.width / 2 + along(axes[0], i), box.top + box.height / 2 - along(axes[1], i)]);
    });
    let said = "";
    for (const [x, y] of spots) {
      await page.mouse.click(x, y);
      said += await page.locator("#tip").innerText();
    }
    assert.match(said, /curvature 120°, total angle 240°/);
    assert.match(said, /(60° on the left, 180° on the right|180° on the left, 60° on the right)/);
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
