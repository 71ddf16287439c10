// The service's refusals, in the page's words.

import assert from "node:assert/strict";
import { test } from "node:test";
import { catalogue } from "../../src/api/web/page/lib/catalogue.js";
import { inPageWords } from "../../src/api/web/page/lib/wording.js";
import { chooseFile, chooseModel, onPage, PANEL, press } from "./harness.js";

const API_WORDS = /`|\/v1\/|\b(GET|POST|DELETE|curl|cascade)\b|--[a-z]|[a-z]_[a-z]|“[a-z]+[.=]\w|Job name/;

test(
  "no refusal that the page can meet names a route, a flag or a field",
  onPage(async ({ request }) => {
    const send = async (method, path, data) => (await request.fetch(`/v1/${path}`, { method, data })).json();
    Object.assign(catalogue, await send("GET", "models"));
    const { id: dataset } = await send("POST", "datasets", Buffer.from(PANEL));
    const { id: job } = await send("POST", "jobs?wait=60", { dataset });
    const submit = (spec) => send("POST", "jobs", { dataset, ...spec });
    const network = (...divisions) => submit({ model: "network_sbm", divisions });
    const results = (query) => send("GET", `jobs/${job}/results?${new URLSearchParams(query)}`);

    for (const [answer, expected] of [
      [send("GET", "jobs/gone"), /^There is no job “gone” that you may read/],
      [send("GET", "datasets/gone"), /^There is no data “gone” that you may read/],
      [send("DELETE", `datasets/${dataset}`), /job/i],
      [send("GET", `comparison?jobs=${job}`), /^Choose 2 to \d+ jobs to compare/],
      [send("POST", "datasets", Buffer.from("a,1,2,b,3,4")), /single line\. Give each unit a line/],
      [send("POST", "datasets/derive", { from: ["gone"] }), /^The data is deleted, or not shared with you\.$/],
      [send("POST", "datasets/derive", { from: [dataset], where: "x1>few" }), /^“x1” cannot be compared with "few"/],
      [submit({ dataset: "gone" }), /^The data is deleted, or not shared with you\.$/],
      [submit({ reference: "gone" }), /^The data under “Compare with the units of” is deleted/],
      [submit({ bootstrap: { replications: 1 } }), /^“Bootstrap: Replications” must be/],
      [submit({ tests: ["scale"], fixed: ["x1"] }), /^The test “Test returns to scale”/],
      [submit({ weight_restrictions: [{ column: "x1", per: "x2" }] }), /needs a “Min”, a “Max” or both/],
      [submit({ tags: ["x".repeat(51)] }), /tag/i],
      [network(), /needs “Divisions”.* each with a “Name”/],
      [network({ name: " ", inputs: ["x1"], outputs: ["y1"] }), /^Division 1.* needs a “Name”/],
      [results({ where: "data.x1>few" }), /^“x1” cannot be compared with "few"/],
      [results({ sort: "gone" }), /^“gone” is no field of this job's results/],
      [results({ sort: "data.gone" }), /gone/],
    ]) {
      const message = inPageWords((await answer).detail);
      assert.match(message, expected);
      assert.doesNotMatch(message, API_WORDS);
    }
    const quoting = 'Column "see /v1/notes. With curl" of old/v1/a.csv is empty.';
    assert.equal(inPageWords(quoting), quoting);
  }),
);

test(
  "a network with no divisions points at the divisions alone",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await chooseModel(page, "network_sbm");
    await press(page, "Run");
    assert.doesNotMatch(await page.getByRole("alert").innerText(), API_WORDS);
    const blamed = await page.locator(".at-fault").evaluateAll((all) => all.map(({ dataset }) => dataset.option));
    assert.deepEqual(blamed, ["divisions"]);
  }),
);
