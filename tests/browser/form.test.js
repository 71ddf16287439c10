// The form against the service: it follows the catalogue, and has a working control for each kind of option.

import assert from "node:assert/strict";
import { test } from "node:test";
import { catalogue, isSet } from "../../src/api/web/page/lib/catalogue.js";
import { inPageWords } from "../../src/api/web/page/lib/wording.js";
import { Draft } from "../../src/api/web/page/setup/draft.js";
import { likelyPeriod } from "../../src/api/web/page/setup/panel.js";
import { choose, chooseFile, chooseModel, mark, onPage, PANEL, press, run, specOf, unfold } from "./harness.js";

/** Past the first, rounds go on only until every model and option has been in a job. */
const [MIN_ROUNDS, MAX_ROUNDS] = [250, 4000];

/** By option, or else by control. An option with choices needs none. */
const EXAMPLES = {
  period: "year",
  id: "name",
  category: "w1",
  input_prices: { x1: "w1", x2: 3 },
  output_prices: { y1: "p1", y2: 2 },
  weight_restrictions: [{ column: "x1", per: "x2", min: 0.5 }],
  divisions: [
    { name: "make", inputs: ["x1", "x2"], outputs: ["y1"] },
    { name: "sell", outputs: ["y2"] },
  ],
  links: [{ column: "p1", from: "make", to: "sell" }],
  carry_overs: [{ column: "p1", kind: "good" }],
  epsilon: 0.5,
  output_epsilon: 0.25,
  not_peers: ["unit 2"],
  test_settings: { replications: 20, halvings: 2, splits: 2 },
  order_alpha: 0.9,
  switch_point: 0.5,
  time_limit: 60,
  switch: true,
  number: 2,
  text: "A name",
  column: "region",
  columns: ["w1"],
  variables: ["x2"],
  by_variable: { y1: 2 },
  units: ["unit 3"],
  settings: { replications: 20 },
};

/** Fills in the form from the top, as a user might. */
function fillAtRandom(draft, reference, below) {
  for (const option of catalogue.options) {
    const { name, control, choices } = option;
    const offer = catalogue.offer(option, draft.settings());
    if (!offer) continue;
    if (catalogue.roles().includes(option)) {
      if (draft.marked(name).length === 0 && (offer.required || below(3) > 0)) draft.setRole("extra", name);
    } else if (offer.required || below(choices.length > 0 ? 2 : 5) === 0 || name === "model") {
      const example = control === "dataset" ? reference.id : (EXAMPLES[name] ?? EXAMPLES[control]);
      const value = choices.length > 0 ? choices[below(choices.length)].value : example;
      draft.enter(name, control === "choices" ? [value] : value);
    }
  }
}

test(
  "the form and the service agree on what applies, on its defaults and on what conflicts",
  onPage(async ({ request }) => {
    const post = async (path, data) => (await request.post(`/v1/${path}`, { data })).json();
    Object.assign(catalogue, await (await request.get("/v1/models")).json());
    const [dataset, reference] = [
      await post("datasets", Buffer.from(PANEL)),
      await post("datasets", Buffer.from(PANEL)),
    ];
    let seed = 1;
    const below = (count) => (seed = (seed * 48271) % 2147483647) % count;

    const unmet = new Set([...catalogue.models, ...catalogue.options].map(({ name }) => name));
    const conflicts = new Set();
    for (let round = 0; round < (unmet.size > 0 ? MAX_ROUNDS : MIN_ROUNDS); round++) {
      const draft = new Draft(dataset);
      fillAtRandom(draft, reference, below);
      const [settings, answer] = [draft.settings(), await post("jobs", draft.spec())];
      const conflict = catalogue.conflictIn(settings);
      const context = JSON.stringify([draft.spec(), answer.detail]);
      if (conflict) {
        assert.equal(answer.detail, conflict.reason, context);
        conflicts.add(conflict.reason);
      } else if (answer.spec) {
        // A proof needs peers, so the service raises the detail.
        if (settings.proof) settings.detail = "full";
        for (const { name, choices } of catalogue.options) {
          if (choices.length > 0) assert.deepEqual(answer.spec[name] ?? null, settings[name] ?? null, context);
        }
        const again = await post("jobs", new Draft(dataset, answer.spec).spec());
        assert.deepEqual(again.spec, answer.spec, context);
        for (const { id } of [answer, again]) await request.delete(`/v1/jobs/${id}`);
        unmet.delete(answer.spec.model);
        for (const [name, value] of Object.entries(answer.spec)) if (isSet(value)) unmet.delete(name);
      } else {
        // Only the data can still be at fault, as when weak disposal finds no bad output.
        assert.ok(!catalogue.conflicts.some(({ reason }) => reason === answer.detail), context);
        assert.doesNotMatch(answer.detail, /applies only with|cannot be read|no option/, context);
      }
    }

    assert.ok(conflicts.size >= 10, `only ${conflicts.size} conflicts were met`);
    assert.deepEqual([...unmet], []);
    for (const { reason } of catalogue.conflicts) assert.doesNotMatch(inPageWords(reason), /`|[a-z]_[a-z]/);
  }),
);

test(
  "a model that the page has never heard of gets its question, and its own options",
  onPage(async (page) => {
    await page.route("**/v1/models", async (route) => {
      const json = await (await route.fetch()).json();
      const choice = { value: "novel", label: "A novel measure", help: "It has a `stiffness`." };
      json.options.find(({ name }) => name === "model").choices.push(choice);
      json.models.push({ ...json.models[0], ...choice, name: "novel", questions: ["stiff"] });
      json.questions.push({ value: "stiff", label: "Stiffness", help: "How stiff is each unit?" });
      const offers = [{ when: { is: { option: "model", values: ["novel"] } }, default: 2, required: false }];
      const kind = { section: "model", control: "number", choices: [], schema: { type: "number" } };
      json.options.push({ name: "stiffness", label: "How stiff", help: "", offers, ...kind });
      const items = { properties: { grade: { type: "string", enum: ["soft", "hard"] } }, required: ["grade"] };
      const list = { ...kind, control: "records", schema: { items }, offers: [{ ...offers[0], default: null }] };
      json.options.push({ name: "springs", label: "Springs", help: "", ...list });
      await route.fulfill({ json });
    });
    await page.reload();
    await press(page, "Try the sample");
    await page.getByRole("radio", { name: "Stiffness" }).check();
    await page.getByText("It has a “How stiff”.").waitFor();
    await page.getByLabel("How stiff").fill("3.5");
    await press(page, "Add to Springs");
    assert.equal(await page.getByLabel("Grade").inputValue(), "");
    await choose(page, "Grade", "soft");
    const [request] = await Promise.all([page.waitForRequest("**/v1/jobs?*"), press(page, "Run")]);
    const { model, stiffness, springs, rts } = request.postDataJSON();
    assert.deepEqual([model, stiffness, springs, rts], ["novel", 3.5, [{ grade: "soft" }], undefined]);
  }),
);

test(
  "a model's own options appear with it and go with it, and a price is a column or a number",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await press(page, "Score each period");
    await choose(page, "Orientation", "output");
    await chooseModel(page, "cost");
    await choose(page, "x1", "w1");
    await choose(page, "x2", { label: "One price for all units" });
    await page.getByLabel("Price of x2").fill("2.5");
    const spec = await specOf(page, await run(page));
    assert.deepEqual([spec.model, spec.input_prices, spec.orientation], ["cost", { x1: "w1", x2: 2.5 }, undefined]);
    await page.getByRole("link", { name: "Change and rerun" }).click();
    assert.equal(await page.getByLabel("Price of x2").inputValue(), "2.5");
  }),
);

test(
  "records, settings and units to leave out are sent as entered, and found again on a rerun",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await unfold(page, "Further assumptions");
    for (const [column, per] of [
      ["y1", "y2"],
      ["x1", "x2"],
    ]) {
      await page.getByRole("button", { name: "Add to Bounds" }).click();
      const record = page.locator(".record").last();
      await record.getByLabel("Column").selectOption(column);
      await record.getByLabel("Per").selectOption(per);
      await record.getByLabel("Max", { exact: true }).fill("4");
    }
    await page.getByRole("button", { name: "Remove" }).first().click();
    await unfold(page, "Who is compared");
    await page.getByLabel("Leave out these units").fill("unit 1, unit 2, unit 3");
    await page.keyboard.press("Enter");
    await press(page, "Take unit 2 off the list");
    await unfold(page, "How sure");
    await page.getByRole("checkbox", { name: "Bootstrap" }).check();
    await page.getByLabel("Replications").fill("20");

    const first = await specOf(page, await run(page));
    assert.deepEqual(first.weight_restrictions, [{ column: "x1", per: "x2", max: 4 }]);
    assert.equal(first.bootstrap.method, "subsampling");
    assert.deepEqual([first.exclude, first.bootstrap.replications], [["unit 1", "unit 3"], 20]);
    await page.getByRole("link", { name: "Change and rerun" }).click();
    await page.getByText("In use: Leave out these units").waitFor();
    assert.deepEqual(await specOf(page, await run(page)), first);
  }),
);

test(
  "a network is drawn up on the page, from a role or from records",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await press(page, "Score each period");
    await chooseModel(page, "two_stage");
    await mark(page, "extra", "Intermediate");
    assert.deepEqual((await specOf(page, await run(page))).intermediates, ["extra"]);

    await page.getByRole("link", { name: "Change and rerun" }).click();
    await chooseModel(page, "network_sbm");
    await press(page, "Unmark it");
    for (const [name, ...columns] of [
      ["make", "x1", "x2"],
      ["sell", "y1", "y2"],
    ]) {
      await press(page, "Add to Divisions");
      await page.keyboard.type(name);
      const side = page
        .locator(".record")
        .last()
        .getByRole("group", { name: name === "make" ? "Inputs" : "Outputs", exact: true });
      for (const column of columns) await side.getByLabel(column).check();
    }
    await press(page, "Add to Links");
    await choose(page, "Column", "extra");
    await page.getByLabel("From", { exact: true }).fill("make");
    await page.getByLabel("To", { exact: true }).fill("sell");
    assert.deepEqual((await specOf(page, await run(page))).links, [{ column: "extra", from: "make", to: "sell" }]);
    await page.getByRole("columnheader", { name: "Score of division: sell" }).first().waitFor();
  }),
);

test(
  "no change of model drops a bad output or makes it a good one",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await chooseModel(page, "sbm");
    await mark(page, "y2", "Bad output");
    await press(page, "Measure productivity change");
    await page.getByText("cannot use bad outputs, and you have marked y2").waitFor();
    await press(page, "Run");
    await page.getByRole("alert").filter({ hasText: "bad outputs" }).waitFor();
    assert.deepEqual((await (await page.request.get("/v1/jobs")).json()).items, []);

    await page.getByRole("button", { name: "Use Directional" }).click();
    const { model, measure, period, outputs, undesirable } = await specOf(page, await run(page));
    assert.deepEqual(
      [model, measure, period, outputs, undesirable],
      ["malmquist", "directional", "year", ["y1"], ["y2"]],
    );
  }),
);

test(
  "a column that the file marks as bad starts so, and can be turned down",
  onPage(async (page) => {
    await chooseFile(page, "waste.csv", "name,(I)staff,(O)goods,(OBad)waste\na,2,4,1\nb,3,4,3\nc,4,7,2\n");
    assert.deepEqual((await specOf(page, await run(page))).undesirable, ["(OBad)waste"]);
    await page.goBack();
    await chooseModel(page, "sbm");
    await mark(page, "(OBad)waste", "None");
    assert.deepEqual((await specOf(page, await run(page))).undesirable, []);
  }),
);

test(
  "conflicts and refusals name the page's controls, and open the folds that hold them",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await unfold(page, "Who is compared");
    await page.getByLabel("Add scale efficiency").check();
    await choose(page, "Returns to scale", "fdh");
    await page.getByText("Use “Returns to scale: Variable (VRS)”.").waitFor();
    await chooseModel(page, "malmquist");
    await choose(page, "Returns to scale", "crs");
    await press(page, "Run");
    assert.match(await page.getByRole("alert").innerText(), /^The “Productivity \(Malmquist\)” model needs “Period”/);

    await page.goto("/#/");
    await chooseFile(page, "hole.csv", "name,x1,y1\na,1,2\nb,,3\nc,2,3\n");
    await press(page, "Run");
    assert.match(await page.getByRole("alert").innerText(), /(?=.*x1)(?=.*line 3)(?=.*“Units with an empty cell)/is);
    await choose(page, "Units with an empty cell", "skip");
    await run(page);
    await page.getByText("no score for 1 unit").first().waitFor();
  }),
);

test(
  "the likely layout is one click away, and the table is shown rearranged",
  onPage(async (page) => {
    const rows = ["a,2,3,4,6", "b,3,3,4,5", "c,4,5,7,9"];
    await chooseFile(page, "wide.csv", ["name,staff2020,staff2021,sales2020,sales2021", ...rows].join("\n"));
    await press(page, "Rearrange it into rows");
    await page.getByText(/6 rows, 4 columns.*rearranged/).waitFor();
    await page.getByRole("group", { name: "Rows" }).getByRole("row", { name: "c 5 9 2021" }).waitFor();
    await page.getByText("This looks like a panel").waitFor();
  }),
);

test("a period is told by its header or by how it repeats, and a category is not taken for one", () => {
  const periodOf = (header, rows, total = rows.length) => {
    const columns = header.map((name) => ({ name, kind: "number", min: 1, max: 9 }));
    return likelyPeriod({ columns, id_column: header[0], inputs: [], outputs: [], rows: total }, rows);
  };
  const twelve = (row) => Array.from({ length: 12 }, (_, at) => row(at));
  const panel = twelve((at) => [`u${at % 4}`, (at % 4) % 2, at * 7, at >> 2]);
  assert.deepEqual(periodOf(["firm", "region", "staff", "round"], panel), { column: "round", followsUnits: true });
  const once = twelve((at) => [`u${at}`, at % 2]);
  assert.equal(periodOf(["firm", "region"], once), undefined);
  assert.deepEqual(periodOf(["firm", "Year"], once), { column: "Year", followsUnits: false });
  const opening = twelve((at) => [`u${at}`, 1]);
  assert.deepEqual(periodOf(["firm", "year"], opening, 9000), { column: "year", followsUnits: true });
});
