// A real service on a fresh data folder, and headless Chromium pointed at it.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after, before } from "node:test";
import { chromium } from "playwright-core";

const BINARY = process.env.HULLMARK ?? "target/release/hullmark";
const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"];

/** Three years of twelve units in two regions, with prices. */
export const PANEL = ["name,year,region,x1,x2,y1,y2,w1,p1,extra"]
  .concat(
    Array.from({ length: 36 }, (_, row) => {
      const cells = [3, 5, 7, 11, 13, 17, 19].map((step) => 20 + (((row + 1) * step) % 37));
      return [`unit ${row % 12}`, 2020 + Math.floor(row / 12), row % 2 ? "north" : "south", ...cells];
    }),
  )
  .join("\n");

let browser;
before(async () => {
  const folders = process.env.PATH.split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(executablePath, "Chromium is not on the PATH: install it, or name it in CHROMIUM");
  browser = await chromium.launch({ executablePath, args: OFFLINE });
});
after(() => browser?.close());

/** Runs the program, and returns its standard output. */
export const hullmark = (...args) => execFileSync(BINARY, args, { maxBuffer: Infinity, stdio: "pipe" });

async function serve(test) {
  const dataDir = mkdtempSync(join(tmpdir(), "hullmark-browser-"));
  const server = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0", "--data-dir", dataDir], {
    env: { ...process.env, RUST_LOG: "info" },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(server, "exit");
  test.after(async () => {
    server.kill();
    await exited;
    rmSync(dataDir, { recursive: true });
  });
  const origin = await new Promise((resolve, reject) => {
    createInterface(server.stderr).on("line", (line) =>
      line.replace(/listening on (http:[\d/.:]+)/, (_, url) => resolve(url)),
    );
    exited.then(() => reject(new Error("the service did not start")), reject);
  });
  return { origin, dataDir };
}

/**
 * Opens the page, and then runs `steps`. They fail if the page throws, breaks its content security
 * policy, or asks for anything from elsewhere.
 */
export const onPage =
  (steps, viewport = { width: 1280, height: 900 }) =>
  async (test) => {
    const service = await serve(test);
    const page = await browser.newPage({ baseURL: service.origin, viewport });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => {
      const url = new URL(request.url());
      if (url.protocol !== "data:" && url.origin !== service.origin) faults.push(url.href);
    });
    try {
      await page.goto("/");
      await steps(page, service);
    } finally {
      await page.close();
      assert.deepEqual(faults, []);
    }
  };

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export const chooseFile = (page, name, content) =>
  page
    .getByLabel("Choose a file")
    .setInputFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

export const mark = (page, column, role) =>
  page.getByRole("radiogroup", { name: column, exact: true }).getByLabel(role, { exact: true }).check();

export const choose = (page, name, value) => page.getByRole("combobox", { name, exact: true }).selectOption(value);

export const unfold = (page, title) => page.locator("summary").filter({ hasText: title }).click();

export const answerOf = async (page, path) => (await page.request.get(`/v1/${path}`)).json();

export const specOf = async (page, job) => (await answerOf(page, `jobs/${job}`)).spec;

/** Waits until the page has drawn these plots, and no others. */
export const plotsShown = (page, ...names) =>
  page.waitForFunction((wanted) => {
    const drawn = [...document.querySelectorAll(".plot img")].filter((image) => image.naturalWidth);
    return String(drawn.map((image) => image.dataset.plot).sort()) === String(wanted.sort());
  }, names);

/** Runs the job that the form describes, and returns the job's id once it has succeeded. */
export async function run(page) {
  await press(page, "Run");
  const outcome = page.locator(".badge.succeeded, [role=alert]").first();
  assert.equal(await outcome.innerText(), "Succeeded");
  return page.url().match(/jobs\/([\w-]+)/)[1];
}

export async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}
