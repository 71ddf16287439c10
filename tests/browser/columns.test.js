// The user's own columns in a job's tables, whatever their names, and filters on what those tables print.

import assert from "node:assert/strict";
import { test } from "node:test";
import { choose, download, onPage, press } from "./harness.js";

/** Under constant returns the efficiencies are 1, 6/7, 1/2 and 1/3. */
const TOWNS = `town,x1,y1,status,id,class,score,a>b,-x,Efficiency,budget
Zürich,1,1,open,7,c,20,2,30,5,1234567.4
Bern,7,6,shut,9,a,40,4,10,6,-2.5
Chur,2,1,open,6,d,10,1,40,8,1500
Sion,3,1,shut,8,b,30,3,20,7,0.25
`;

async function openJob(page) {
  const post = async (path, data) => (await page.request.post(`/v1/${path}`, { data })).json();
  const { id: dataset } = await post("datasets?id=town", Buffer.from(TOWNS));
  await page.goto(`/#/jobs/${(await post("jobs?wait=60", { dataset, rts: "crs" })).id}`);
}

const results = (page) => page.getByRole("group", { name: "Results", exact: true });

/** Gives the units that are listed once an action has been answered. */
async function unitsAfter(page, action) {
  const card = page.getByRole("region", { name: "Units", exact: true });
  await card.locator(".pager [role=status]:not(:empty)").waitFor();
  await action();
  await card.locator("[aria-busy]").waitFor({ state: "detached" });
  assert.deepEqual(await card.getByRole("alert").allInnerTexts(), []);
  return String(await results(page).getByRole("link").allInnerTexts());
}

async function applyFilter(page, label, sign, value) {
  await choose(page, "Field", { label });
  await choose(page, "Test", sign);
  await page.getByLabel("Value", { exact: true }).fill(value);
  await press(page, "Apply");
}

/** The units that pass a filter, which is then removed. */
async function passing(page, ...filter) {
  const units = await unitsAfter(page, () => applyFilter(page, ...filter));
  await unitsAfter(page, () => page.getByRole("button", { name: "Remove the filter" }).click());
  return units;
}

test(
  "a column with a field's name, or with a sign in its name, is added, sorted, filtered and summarised",
  onPage(async (page) => {
    await openJob(page);
    await press(page, "Filter");
    for (const [label, sorted, value, passed, groups] of [
      ["status", "Zürich,Chur,Bern,Sion", "shut", "Bern,Sion", "open,shut"],
      ["id", "Bern,Sion,Zürich,Chur", "6", "Chur", "6,7,8,9"],
      ["class", "Bern,Sion,Zürich,Chur", "b", "Sion", "a,b,c,d"],
      ["score", "Bern,Sion,Zürich,Chur", "20", "Zürich", "10,20,30,40"],
      ["a>b", "Bern,Sion,Zürich,Chur", "3", "Sion", "1,2,3,4"],
      ["-x", "Chur,Zürich,Sion,Bern", "10", "Bern", "10,20,30,40"],
      ["Efficiency (your column)", "Chur,Sion,Bern,Zürich", "8", "Chur", "5,6,7,8"],
    ]) {
      await unitsAfter(page, () => choose(page, "Add a column", { label }));
      const header = results(page).getByRole("button", { name: label, exact: true });
      assert.equal(await unitsAfter(page, () => header.click()), sorted, label);
      assert.equal(await passing(page, label, "=", value), passed, label);
      await choose(page, "Summarise by", { label });
      const keys = page.getByRole("group", { name: "Means" }).getByRole("rowheader");
      await keys.first().waitFor();
      assert.equal(String((await keys.allInnerTexts()).slice(0, -1).sort()), groups, label);
    }

    await unitsAfter(page, () => applyFilter(page, "a>b", ">=", "4"));
    await page.reload();
    await results(page).getByRole("row", { name: "Bern shut 9 a 40 4 10 6 0.857" }).waitFor();
    await page.getByRole("button", { name: "Remove the filter: a>b is at least 4" }).waitFor();
    assert.equal((await download(page, "Save CSV: these units")).bytes.toString().trim().split("\n").length, 2);
  }),
);

test(
  "filters take numbers as the table prints them, and search takes a name without its accents",
  onPage(async (page) => {
    await openJob(page);
    await press(page, "Filter");
    for (const [units, ...filter] of [
      ["Bern", "Efficiency", "=", "0.857"],
      ["Bern", "Efficiency", "=", "85.7%"],
      ["Zürich", "Efficiency", "=", "1"],
      ["", "Efficiency", "=", "0.8570"],
      ["Chur,Sion", "Efficiency", "<", "0,857"],
      ["Bern,Chur,Sion", "Efficiency", "<=", "0.857"],
      ["Zürich", "Efficiency", ">", "0.857"],
      ["Zürich", "budget", "=", "1,234,567"],
      ["Zürich,Chur", "budget", ">=", "+1,500"],
      ["Bern", "budget", "=", "−2.5"],
      ["Zürich,Bern,Chur", "budget", "!=", "0,25"],
      ["Zürich,Chur,Sion", "Target: x1", "=", "1"],
    ]) {
      assert.equal(await passing(page, ...filter), units, String(filter));
    }
    await applyFilter(page, "Efficiency", "<", "high");
    assert.equal(await page.getByRole("alert").innerText(), "Give a number, such as 0.8 or 80%.");

    await page.getByLabel("Find a unit").fill("zurich");
    await page.getByRole("region", { name: "Units", exact: true }).getByText("1–1 of 1").waitFor();
    assert.deepEqual(await results(page).getByRole("link").allInnerTexts(), ["Zürich"]);
  }),
);
