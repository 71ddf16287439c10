// The lists of jobs and data: finding, editing and deleting, Back, and a service that goes away.

import assert from "node:assert/strict";
import { test } from "node:test";
import { choose, fitsScreen, hullmark, listShows, onPage, press, script, tick } from "./harness.js";

const SHOPS = "name,x1,y1\na,2,4\nb,4,4\nc,5,4\n";

const numbered = (stem, from, to) => Array.from({ length: from - to + 1 }, (_, at) => `${stem} ${from - at}`);
const link = (page, name) => page.getByRole("link", { name, exact: true });
const awayNotice = (page) => page.getByText("The service is not answering");

async function runMany(api, dataset, count, stem, spec) {
  for (const name of numbered(stem, count, 1).reverse()) await api.run(dataset, { name, ...spec });
}

test(
  "all the data can be reached, and the address keeps the page and the filters",
  onPage(async (page, service) => {
    const api = script(service);
    const oldest = await api.store(SHOPS, { name: "Zürich", tags: "swiss,monthly", note: "From the audit" });
    for (const name of numbered("set", 27, 1).reverse()) await api.store(SHOPS, { name, tags: "monthly" });
    await api.run(oldest, { name: "audited" });
    await api.run(await api.store(SHOPS, { name: "set 28" }), { name: "other" });
    await page.reload();
    await link(page, "See all").click();
    await listShows(page, ...numbered("set", 28, 4));
    await press(page, "Older");
    await listShows(page, "set 3", "set 2", "set 1", "Zürich");
    await page.reload();
    await listShows(page, "set 3", "set 2", "set 1", "Zürich");

    await page.getByLabel("Search").fill("28");
    await listShows(page, "set 28");
    await page.getByLabel("Search").fill("zurich");
    await listShows(page, "Zürich");
    await page.getByLabel("Tags").fill("monthly, french");
    await page.getByText("No dataset matches these filters.").waitFor();
    await page.reload();
    assert.equal(await page.getByLabel("Tags").inputValue(), "monthly, french");
    await press(page, "Clear the filters");
    await listShows(page, ...numbered("set", 28, 4));
    await page.getByLabel("Tags").fill("Swiss, monthly");
    await listShows(page, "Zürich");

    await link(page, "Its jobs: Zürich").click();
    await listShows(page, "audited");
    await press(page, "On Zürich");
    await listShows(page, "other", "audited");
    await choose(page, "Status", "failed");
    await page.getByText("No job matches these filters.").waitFor();
  }),
);

test(
  "dates are the user's own days, and both ends count",
  onPage(async (_, service) => {
    const { created_at } = await script(service).store(SHOPS, { name: "today's" });
    // At any time, the date in one of these zones is not that of UTC.
    for (const timeZone of ["Pacific/Kiritimati", "Pacific/Pago_Pago"]) {
      const day = (shift) => new Date(Date.parse(created_at) + shift * 864e5).toLocaleDateString("sv", { timeZone });
      const page = await service.anotherBrowser({ timezoneId: timeZone });
      await page.goto(`/#/datasets?from=${day(0)}&to=${day(0)}`);
      await listShows(page, "today's");
      await page.getByLabel("To", { exact: true }).fill(day(-1));
      await page.getByText("No dataset matches").waitFor();
      await press(page, "Clear the filters");
      await listShows(page, "today's");
      await page.getByLabel("From").fill(day(1));
      await page.getByText("No dataset matches").waitFor();
    }
  }),
);

test(
  "a job is renamed, tagged and given a note, by keyboard on a narrow screen",
  onPage(
    async (page, service) => {
      const api = script(service);
      const { id } = await api.run(await api.store(SHOPS, { name: "shops.csv" }));
      await page.goto("/#/jobs");
      await page.getByRole("button", { name: "Edit shops.csv" }).press("Enter");
      for (const text of ["March", `north, ${"x".repeat(51)}`]) {
        await page.keyboard.type(text);
        await page.keyboard.press("Tab");
      }
      await page.keyboard.type("<b>Checked</b>");
      await press(page, "Save");
      await page.getByRole("alert").getByText("A tag may have 50 characters").waitFor();
      await page.getByRole("dialog").getByLabel("Tags").fill(" north,, monthly ");
      await page.keyboard.press("Enter");
      await page.getByRole("button", { name: "Edit March" }).and(page.locator(":focus")).waitFor();
      await fitsScreen(page);
      const { name, tags, note } = await api.send("GET", `jobs/${id}`);
      assert.deepEqual([name, tags.toSorted(), note], ["March", ["monthly", "north"], "<b>Checked</b>"]);

      await link(page, "March").click();
      await press(page, "Edit details");
      await page.getByRole("dialog").getByLabel("Name").fill("");
      await press(page, "Save");
      await page.getByRole("heading", { name: "shops.csv" }).waitFor();
      await page.getByText("<b>Checked</b>").waitFor();
      assert.equal(await page.getByRole("button", { name: "Share" }).count(), 0);
      await link(page, "north").click();
      await listShows(page, "shops.csv");
      assert.equal(await page.getByLabel("Tags").inputValue(), "north");
    },
    { width: 360, height: 740 },
  ),
);

test(
  "the ticked jobs are deleted, then all that match, but none that came after the count",
  onPage(async (page, service) => {
    const api = script(service);
    const dataset = await api.store(SHOPS);
    await runMany(api, dataset, 2, "keep");
    await runMany(api, dataset, 29, "trial", { tags: ["simulation"] });
    await page.goto("/#/jobs?tag=simulation");
    await tick(page, "trial 29");
    await press(page, "Older");
    await tick(page, "trial 1");
    await press(page, "Delete the ticked");
    assert.match(await page.getByRole("dialog").innerText(), /Delete 2 jobs\?\s+trial 29\s+trial 1\s+Their results go/);
    // The keyboard starts on Cancel.
    await page.keyboard.press("Enter");
    await press(page, "Delete the ticked");
    assert.equal((await api.names("jobs")).length, 31);
    await press(page, "Delete");
    await page.getByText("Deleted 2 jobs.").waitFor();
    assert.deepEqual(await api.names("jobs"), [...numbered("trial", 28, 2), "keep 2", "keep 1"]);

    await press(page, "Delete all that match");
    await page.getByRole("heading", { name: "Delete 27 jobs?" }).waitFor();
    await api.run(dataset, { name: "late", tags: ["simulation"] });
    await press(page, "Delete");
    await page.getByText("Deleted 27 jobs.").waitFor();
    await listShows(page, "late");
    assert.deepEqual(await api.names("jobs"), ["late", "keep 2", "keep 1"]);
  }),
);

test(
  "deleting data says how many jobs go with it",
  onPage(async (page, service) => {
    const api = script(service);
    await runMany(api, await api.store(SHOPS, { name: "old" }), 3, "early");
    await runMany(api, await api.store(SHOPS, { name: "new" }), 2, "late");
    await api.store(SHOPS, { name: "unused" });
    await page.goto("/#/datasets");
    await link(page, "new").click();
    await press(page, "Delete this data");
    await page.getByText("2 jobs and their results will go with it.").waitFor();
    await press(page, "Delete");
    await listShows(page, "unused", "old");
    assert.deepEqual(await api.names("jobs"), numbered("early", 3, 1));

    await press(page, "Delete all");
    assert.match(await page.getByRole("dialog").innerText(), /Delete 2 datasets\?.*3 jobs and their results/s);
    await press(page, "Delete");
    await page.getByText("There are no datasets yet.").waitFor();
    assert.deepEqual(await api.names("jobs"), []);
  }),
);

test(
  "Back closes a unit's view, and then returns to the same place in the list",
  onPage(
    async (page, service) => {
      const api = script(service);
      await runMany(api, await api.store(SHOPS), 50, "run");
      await page.goto("/#/jobs?search=run");
      await press(page, "Older");
      await tick(page, "run 4");
      await link(page, "run 3").scrollIntoViewIfNeeded();
      const top = await page.evaluate(() => scrollY);
      assert.ok(top > 0);
      await link(page, "run 3").click();

      const [dialog, units] = [page.getByRole("dialog"), page.getByRole("region", { name: "Units", exact: true })];
      await units.evaluate((card) => (card.dataset.isFirstDrawing = "yes"));
      await link(units, "b").click();
      await link(dialog, "a").click();
      await dialog.getByRole("heading", { name: "a Efficient" }).waitFor();
      await page.goBack();
      await dialog.waitFor({ state: "hidden" });
      await page.goForward();
      await dialog.getByRole("heading", { name: "a Efficient" }).waitFor();
      await press(page, "Close");
      await page.waitForURL((url) => !url.hash.includes("unit="));
      assert.equal(await units.getAttribute("data-is-first-drawing"), "yes");

      await page.goBack();
      await listShows(page, ...numbered("run", 25, 1));
      assert.equal(await page.evaluate(() => scrollY), top);
      assert.equal(await page.locator(":focus").innerText(), "run 3");
      assert.ok(await page.getByLabel("Tick run 4").isChecked());
    },
    { width: 1280, height: 600 },
  ),
);

test(
  "Back finds the ticks again in a browser that has no keys for its history",
  onPage(async (page, service) => {
    const api = script(service);
    await runMany(api, await api.store(SHOPS), 2, "run");
    await page.addInitScript(() => (window.navigation = undefined));
    await page.reload();
    await link(page, "Jobs").click();
    await tick(page, "run 2");
    await link(page, "run 1").click();
    await page.getByRole("heading", { name: "run 1" }).waitFor();
    await page.goBack();
    assert.ok(await page.getByLabel("Tick run 2").isChecked());
  }),
);

test(
  "a unit that was opened by its address closes to its job",
  onPage(async (page, service) => {
    const api = script(service);
    const { id } = await api.run(await api.store(SHOPS));
    await page.goto(`/#/jobs/${id}?unit=2`);
    await press(page, "Close");
    await page.waitForURL((url) => url.hash === `#/jobs/${id}`);
  }),
);

test(
  "a list says that the service is away, repeats no change, and recovers after a restart",
  onPage(async (page, service) => {
    const api = script(service);
    const dataset = await api.store(SHOPS, { name: "shops" });
    await api.run(dataset, { name: "before" });
    await page.goto("/#/jobs");
    await tick(page, "before");
    await service.stop();
    await awayNotice(page).waitFor();
    await press(page, "Delete the ticked");
    await press(page, "Delete");
    await page.getByRole("alert").getByText("The service does not answer").waitFor();
    await press(page, "Cancel");

    await service.start();
    await api.run(dataset, { name: "after" });
    await listShows(page, "after", "before");
    await awayNotice(page).waitFor({ state: "hidden" });
    assert.ok(await page.getByLabel("Tick before").isChecked());

    await service.stop();
    await link(page, "Data").click();
    await awayNotice(page).waitFor();
    await service.start();
    await listShows(page, "shops");
  }),
);

test(
  "a running job says that the service is away, and is followed again after a restart",
  onPage(async (page, service) => {
    const api = script(service);
    const dataset = await api.store(String(hullmark("generate", "10by50000at25")));
    const { id } = await api.send("POST", "jobs", {
      dataset: dataset.id,
      procedure: "standard",
      solver: "highs-primal",
    });
    await page.goto(`/#/jobs/${id}`);
    await page.getByText(/[1-9][\d,]* LPs solved/).waitFor();
    await service.stop();
    await awayNotice(page).waitFor();
    await service.start();
    await awayNotice(page).waitFor({ state: "hidden" });
    await press(page, "Edit details");
    await page.getByLabel("Name").fill("Too slow");
    await press(page, "Save");
    await page.getByRole("heading", { name: "Too slow" }).waitFor();
    await api.send("POST", `jobs/${id}/cancel`);
    await page.getByText("This job was cancelled").waitFor();
    assert.equal(await page.getByRole("alert").count(), 0);
    await press(page, "Edit details");
    assert.equal(await page.getByLabel("Name").inputValue(), "Too slow");
  }),
);
