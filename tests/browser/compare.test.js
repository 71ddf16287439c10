// Several jobs compared: the table of units by jobs, the rank correlations, and what the comparison warns of.

import assert from "node:assert/strict";
import { test } from "node:test";
import { download, fitsScreen, onPage, press, script, tick, unfold } from "./harness.js";

/** All make the same output, so a unit's efficiency is the least input over its own. */
const sites = (inputs, stem = "site") => ["name,x1,y1", ...inputs.map((x, at) => `${stem}${at + 1},${x},1`)].join("\n");

const tableOf = (page, name) => page.getByRole("group", { name, exact: true });
const unitRows = (page) => tableOf(page, "Units by jobs").locator("tbody tr");
const cellsOf = async (row) => (await row.locator("th, td").allInnerTexts()).map((text) => text.replace(/\s+/g, ""));
const compare = (page, ...jobs) => page.goto(`/#/compare/${jobs.map(({ id }) => id)}`);

test(
  "three ticked jobs give each unit's ranks, who moved most, and the correlation of every pair",
  onPage(async (page, service) => {
    const api = script(service);
    const months = { May: [1, 2, 4, 5], June: [1, 2, 5, 4], July: [5, 1, 2, 4] };
    for (const [name, inputs] of Object.entries(months)) await api.run(await api.store(sites(inputs)), { name });
    await page.goto("/#/jobs");
    await tick(page, "July");
    assert.ok(await page.getByRole("button", { name: "Compare" }).isDisabled());
    await tick(page, "all on this page");
    await press(page, "Compare");

    // Spearman's 1 − 6Σd² / (n³ − n), where Σd² is 2, 12 and 14.
    await page.getByRole("heading", { name: "The rank correlations run from -0.400 to 0.800" }).waitFor();
    await page.getByText("Jobs 2 and 3 agree least.").waitFor();
    const matrix = tableOf(page, "Rank correlations").locator("tbody tr");
    assert.deepEqual(await cellsOf(matrix.first()), ["Job1", "1.000", "0.800", "-0.200"]);
    const mover = ["site1", "3", "1.000(1)", "1.000(1)", "0.200(4)", "1.000", "0.200", "0.733", "0.800"];
    assert.deepEqual(await cellsOf(unitRows(page).first()), mover);

    await press(page, "Job 3");
    await page.getByRole("columnheader", { name: "July" }).and(page.locator("[aria-sort=descending]")).waitFor();
    await page.reload();
    await unitRows(page).first().waitFor();
    const order = ["site2", "site3", "site4", "site1"];
    assert.deepEqual(await unitRows(page).getByRole("rowheader").allInnerTexts(), order);
    const [, ...lines] = (await download(page, "Save CSV")).bytes.toString().trim().split("\n");
    assert.deepEqual(
      lines.map((line) => line.split(",")[0]),
      order,
    );
  }),
);

test(
  "who moved most is found among more units than the scatter shows",
  onPage(async (page, service) => {
    const api = script(service);
    const inputs = Array.from({ length: 3000 }, (_, at) => 1000 + at);
    const [before, after] = [await api.store(sites(inputs)), await api.store(sites(inputs.with(1, 5000), "SITE"))];
    await compare(page, await api.run(before), await api.run(after));
    await page.getByText("3,000 units with a score in both jobs, matched by name").waitFor();
    assert.deepEqual((await cellsOf(unitRows(page).first())).slice(0, 4), [
      "site2",
      "2,998",
      "0.999(2)",
      "0.200(3,000)",
    ]);
    assert.deepEqual(await cellsOf(tableOf(page, "The largest changes").locator("tbody tr")), [
      "site2",
      "0.999",
      "0.200",
    ]);
    await press(page, "Last");
    await page.getByText("2,981–3,000 of 3,000").waitFor();
    await page.getByRole("link", { name: "Job 1" }).click();
    await page.getByRole("link", { name: "Change and rerun" }).waitFor();
    await page.goBack();
    await page.getByText("2,981–3,000 of 3,000").waitFor();
    await page.getByLabel("Find a unit").fill("site2999");
    await page.getByText("1–1 of 1").waitFor();
  }),
);

test(
  "sixteen jobs fit a narrow screen, and seventeen are not offered",
  onPage(
    async (page, service) => {
      const api = script(service);
      const dataset = await api.store(sites([1, 2, 4]));
      for (let at = 1; at <= 17; at++) await api.run(dataset, { name: `run ${at}` });
      await page.goto("/#/jobs");
      await tick(page, "all on this page");
      assert.ok(await page.getByRole("button", { name: "Compare" }).isDisabled());
      await page.getByLabel("Tick run 17").uncheck();
      await press(page, "Compare");
      await page.getByRole("heading", { name: "The rank correlation is 1.000 for every pair" }).waitFor();
      assert.equal(await unitRows(page).first().locator(".rank").count(), 16);
      await fitsScreen(page);
    },
    { width: 360, height: 740 },
  ),
);

test(
  "jobs with no name in common are said to have none, and are not paired by row",
  onPage(async (page, service) => {
    const api = script(service);
    const jobOn = async (stem) => api.run(await api.store(sites([1, 2, 4], stem)));
    await compare(page, await jobOn("site"), await jobOn("shop"));
    await page.getByRole("heading", { name: "These jobs have no unit in common" }).waitFor();
    assert.equal(await page.locator(".chart, .compared-units, [role=alert]").count(), 0);
  }),
);

test(
  "the two orientations agree under constant returns, and a bootstrap's scores are said to be uncorrected",
  onPage(async (page, service) => {
    const api = script(service);
    const dataset = await api.store(sites([10, 12, 13, 15, 18, 20, 24, 25, 30, 40]));
    const input = await api.run(dataset, { rts: "crs" });
    await compare(page, input, await api.run(dataset, { rts: "crs", orientation: "output" }));
    await page.getByText("Every unit has the same efficiency in both jobs.").waitFor();
    await unfold(page, "How they were solved");
    assert.match(await page.locator(".tiles").innerText(), /Frontiers\s+Agree.*Efficiencies\s+Agree/s);

    await compare(page, input, await api.run(dataset, { rts: "crs", bootstrap: { replications: 50 } }));
    await page
      .locator(".notice")
      .filter({ hasText: /correct/ })
      .waitFor();
  }),
);
