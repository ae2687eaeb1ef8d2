// Drives the pages that .ci/browser has made in the current folder.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [executablePath, picture] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 600, height: 560 }, deviceScaleFactor: 1.5 });
const incidents = [];
page.on("pageerror", (error) => incidents.push(error.message));
page.on("console", (message) => incidents.push(message.text()));
page.on("dialog", (dialog) => incidents.push(dialog.message()) && dialog.dismiss());
page.on("request", (request) => request.isNavigationRequest() || incidents.push(request.url()));

const each = (selector, read) => page.$$eval(selector, read);
const texts = (selector) => page.locator(selector).allTextContents();
const order = () => each("section", (all) => all.map((it) => Number(it.dataset.line)));

// Every line must run from the middle of its source token to the middle of its target token.
async function checkLines() {
  const gaps = await each("main line", (lines) =>
    lines.flatMap((line) => {
      const [pair, left] = [line.closest(".pair"), line.ownerSVGElement.getBoundingClientRect().left];
      return line.dataset.link.split("-").map((position, side) => {
        const tokens = pair.querySelectorAll(side ? ".target bdi" : ".source bdi");
        const box = tokens[position].getBoundingClientRect();
        return Math.abs(left + (side ? line.x2 : line.x1).baseVal.value - (box.left + box.right) / 2);
      });
    }),
  );
  assert(gaps.length > 0 && Math.max(...gaps) < 1, `a line misses its token by ${Math.max(...gaps)}`);
}

await page.goto(pathToFileURL("odd.html").href);
await checkLines();
const tokens = readFileSync("odd.txt", "utf8").split(/\s+/).filter((it) => it && it !== "|||");
assert.deepEqual(await texts("bdi"), tokens);
const hebrew = await each("#line-3 .target bdi", (all) => all.map((it) => it.offsetLeft));
assert(hebrew[0] > hebrew[1], "Hebrew runs from the right");

for (const property of ["stroke", "strokeDasharray"]) {
  const styles = await each("#line-1 line", (lines) => lines.map((it) => ({ ...getComputedStyle(it) })));
  assert.equal(new Set(styles.map((style) => style[property])).size, 5, `five kinds of ${property}`);
}

await page.locator("#line-3 .target bdi").first().hover();
assert.deepEqual(await texts("bdi.lit"), ["the", "house", "הבית"]);
assert.deepEqual(await each("line.lit", (all) => all.map((it) => it.dataset.link)), ["0-0", "2-0"]);
assert(await page.$eval('#line-3 [data-link="1-1"]', (it) => getComputedStyle(it).opacity < 0.5));
await page.locator("h1").hover();
assert.deepEqual(await texts(".lit"), []);

await page.getByLabel("wrong").uncheck();
const shown = await each("main line.wrong", (all) => all.map((it) => getComputedStyle(it).display));
assert.deepEqual(shown, ["none", "none", "none"]);
assert.deepEqual(await order(), [1, 2, 3]);
await page.getByLabel("worst first").check();
assert.deepEqual(await order(), [2, 1, 3]);
await page.setViewportSize({ width: 320, height: 505 });
await checkLines();

await page.setViewportSize({ width: 600, height: 560 });
await page.goto(pathToFileURL("example.html").href);
await checkLines();
const worstFirst = await order();
if (picture) {
  await page.locator("h1").hover();
  await page.screenshot({ path: picture });
}
await page.getByLabel("worst first").uncheck();
assert.deepEqual(await order(), worstFirst.toSorted((a, b) => a - b));
await page.getByLabel("worst first").check();
assert.deepEqual(await order(), worstFirst);

// Corrections by pointer and by keyboard, saved with the gold of a pair that is not on the page.
async function saved(action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  await download.saveAs("corrected.gold");
  return readFileSync("corrected.gold", "utf8");
}
const press = async (keys) => {
  for (const key of keys.split(" ")) await page.keyboard.press(key);
};
await page.goto(pathToFileURL("some.html").href);
const word = (side, position) => page.locator(`#line-1 .${side} bdi`).nth(position);
for (const [source, target] of [[2, 2], [0, 0], [1, 1]]) {
  await word("source", source).click();
  await word("target", target).click();
}
await checkLines();
assert.equal(await saved(() => page.getByText("Save").click()), "1-1 2-2 3-3 4?4\n0-1\n");

await press("Tab Tab Tab Tab ArrowRight Enter ArrowDown ArrowLeft Space");
assert.deepEqual(await texts("#status"), ["Line 3: removed 1-1"]);
await press("Enter Escape ArrowUp Enter ArrowDown");
assert.equal(await saved(() => press("Control+s")), "1-1 2-2 3-3 4?4\n0-1\n0-0 2-0\n");
await page.getByLabel("line 1 is correct").uncheck();
assert.equal(await saved(() => press("Control+s")), "0-0 3-3 1?1 4?4\n0-1\n0-0 2-0\n");

assert.deepEqual(incidents, []);
await browser.close();
