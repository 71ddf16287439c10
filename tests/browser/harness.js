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

/** `stop` kills the service as a crash would, and `start` brings it back at the same address, with any flags. */
async function serve(test) {
  const dataDir = mkdtempSync(join(tmpdir(), "hullmark-browser-"));
  let server, exited;

  async function stop() {
    server.kill("SIGKILL");
    await exited;
  }

  function listen(address, flags = []) {
    server = spawn(BINARY, ["serve", "--listen", address, "--data-dir", dataDir, ...flags], {
      env: { ...process.env, RUST_LOG: "info" },
      stdio: ["ignore", "ignore", "pipe"],
    });
    exited = once(server, "exit");
    return new Promise((resolve, reject) => {
      createInterface(server.stderr).on("line", (line) =>
        line.replace(/listening on (http:[\d/.:]+)/, (_, url) => resolve(url)),
      );
      exited.then(() => reject(new Error("the service did not start")), reject);
    });
  }

  test.after(async () => {
    await stop();
    rmSync(dataDir, { recursive: true });
  });
  const origin = await listen("127.0.0.1:0");
  return { origin, dataDir, stop, start: (...flags) => listen(new URL(origin).host, flags) };
}

/**
 * Opens the page, and then runs `steps`. They fail if the page throws, breaks its content security
 * policy, or asks for anything from elsewhere. `anotherBrowser` opens a page that shares no storage with the first.
 */
export const onPage =
  (steps, viewport = { width: 1280, height: 900 }) =>
  async (test) => {
    const service = await serve(test);
    const [contexts, faults] = [[], []];

    async function anotherBrowser(options) {
      const context = await browser.newContext({ baseURL: service.origin, viewport, ...options });
      contexts.push(context);
      context.on("weberror", (error) => faults.push(error.error().message));
      context.on("console", (said) => /Content Security Policy/i.test(said.text()) && faults.push(said.text()));
      context.on("request", (request) => {
        const url = new URL(request.url());
        if (url.protocol !== "data:" && url.origin !== service.origin) faults.push(url.href);
      });
      const page = await context.newPage();
      await page.goto("/");
      return page;
    }

    try {
      await steps(await anotherBrowser(), { ...service, anotherBrowser });
    } finally {
      for (const context of contexts) await context.close();
      assert.deepEqual(faults, []);
    }
  };

/** Calls the API as a script would: as a new person of this name, or as anyone while there are no tokens. */
export function script({ origin, dataDir }, name, ...flags) {
  const token = name && String(hullmark("token", "add", name, "--data-dir", dataDir, ...flags)).trim();

  async function send(method, path, data) {
    const isJson = typeof data === "object";
    const headers = {
      // A connection that was kept would not outlast a restart.
      Connection: "close",
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(isJson && { "Content-Type": "application/json" }),
    };
    const answer = await fetch(`${origin}/v1/${path}`, { method, headers, body: isJson ? JSON.stringify(data) : data });
    const text = await answer.text();
    assert.ok(answer.ok, text);
    return text && JSON.parse(text);
  }

  return {
    token,
    send,
    store: (content, options) => send("POST", `datasets?${new URLSearchParams(options)}`, content),
    run: (dataset, spec) => send("POST", "jobs?wait=60", { dataset: dataset.id, ...spec }),
    names: async (path) => (await send("GET", `${path}?limit=1000`)).items.map(({ name }) => name),
  };
}

/** Signs in at `address`. A `lasting` sign-in is shared by the browser's tabs. */
export async function signIn(page, { token }, address = "/", lasting = false) {
  await page.goto(address);
  await page.reload();
  await page.getByLabel("Token").fill(token);
  await page.getByLabel("Stay signed in").setChecked(lasting);
  await press(page, "Sign in");
  await page.getByRole("group", { name: "Signed in" }).waitFor();
}

/** Waits until a list shows these names in this order, and no others. */
export async function listShows(page, ...names) {
  const links = "main:not([aria-busy]) .list .scroller:not([aria-busy]) .about > a:first-child";
  const isShown = ([links, names]) =>
    document.querySelector("main:not([aria-busy]) .list") &&
    String([...document.querySelectorAll(links)].map((link) => link.textContent)) === String(names);
  await page.waitForFunction(isShown, [links, names]).catch(async (error) => {
    assert.deepEqual(await page.locator(links).allInnerTexts(), names);
    throw error;
  });
}

export const tick = (page, name) => page.getByRole("checkbox", { name: `Tick ${name}`, exact: true }).check();

export const fitsScreen = async (page) =>
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), page.url());

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export const chooseFile = (page, name, content) =>
  page
    .getByLabel("Choose a file")
    .setInputFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

export const mark = (page, column, role) =>
  page.getByRole("radiogroup", { name: column, exact: true }).getByLabel(role, { exact: true }).check();

export const choose = (page, name, value) => page.getByRole("combobox", { name, exact: true }).selectOption(value);

/** Whatever question it answers. */
export async function chooseModel(page, name) {
  await page.getByRole("radio", { name: "All models" }).check();
  await page.locator(`input[name=model][value=${name}]`).check();
}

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
