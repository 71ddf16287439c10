// What the form remembers, and for whom.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  answerOf,
  choose,
  chooseFile,
  chooseModel,
  hullmark,
  mark,
  onPage,
  PANEL,
  press,
  run,
  specOf,
  unfold,
} from "./harness.js";

const SHOPS = "shop,staff,rent,wage,sales\nAsh,2,5,3,10\nBay,4,3,2,12\nCove,5,9,4,30\nDale,6,8,3,11\n";
const BRANCHES = ["run", "examples/branches.csv", "--inputs", "staff,rent", "--outputs", "loans,deposits"];

const csv = (name, text) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
const menu = (page, name) => page.getByRole("combobox", { name, exact: true });
const pick = (object, names) => Object.fromEntries(names.map((name) => [name, object[name]]));

const roleOf = (page, column) =>
  page.getByRole("radiogroup", { name: column, exact: true }).locator("label:has(:checked)").innerText();

async function bound(page, column, per, max) {
  await unfold(page, "Further assumptions");
  await page.getByRole("button", { name: "Add to Bounds" }).click();
  await choose(page, "Column", column);
  await choose(page, "Per", per);
  await page.getByLabel("Max", { exact: true }).fill(max);
}

/** What `fillIn` chooses. */
const CHOSEN = {
  inputs: ["staff", "rent"],
  outputs: ["sales"],
  rts: "crs",
  weight_restrictions: [{ column: "staff", per: "rent", max: 4 }],
  exclude: ["Dale"],
  name: "March",
  tags: ["monthly", "shops"],
  note: "Dale was shut.",
};

/** Uses a control of each kind. */
async function fillIn(page) {
  await chooseFile(page, "shops.csv", SHOPS);
  for (const column of CHOSEN.inputs) await mark(page, column, "Input");
  await mark(page, "sales", "Output");
  await choose(page, "Returns to scale", "crs");
  await bound(page, "staff", "rent", "4");
  await unfold(page, "Who is compared");
  await page.getByLabel("Leave out these units").fill("dale");
  await page.keyboard.press("Enter");
  await unfold(page, "Name, detail");
  await page.getByLabel("Job name").fill("March");
  await page.getByLabel("Tags").fill("monthly, shops,");
  await page.getByLabel("Note", { exact: true }).fill("Dale was shut.");
}

/** Runs the form, and gives the job's spec together with its own fields. */
async function ran(page) {
  const job = await answerOf(page, `jobs/${await run(page)}`);
  return { ...job.spec, tags: job.tags, note: job.note };
}

const runsAsChosen = async (page) => assert.deepEqual(pick(await ran(page), Object.keys(CHOSEN)), CHOSEN);

/** Waits until the form has been drawn anew, for another dataset. */
async function movedOn(page, action) {
  const heading = await page.getByRole("heading", { level: 1 }).elementHandle();
  await action();
  await page.waitForFunction((old) => !old.isConnected, heading);
}

test(
  "every choice outlasts a reload, Back from another page, and Back from the job",
  onPage(async (page) => {
    await fillIn(page);
    await page.reload();
    assert.equal(await roleOf(page, "rent"), "Input");
    await movedOn(page, () => page.getByRole("link", { name: "Jobs", exact: true }).click());
    await page.goBack();
    await runsAsChosen(page);
    await page.goBack();
    await runsAsChosen(page);
  }),
);

test(
  "every choice outlasts reading the file again, with or without a reload before it",
  onPage(async (page) => {
    await fillIn(page);
    await unfold(page, "Change how it is read");
    await choose(page, "Separator", ",");
    await movedOn(page, () => press(page, "Read again"));
    await page.reload();
    await unfold(page, "Change how it is read");
    await press(page, "Read again");
    await movedOn(page, () => page.getByLabel("Choose the file once more").setInputFiles(csv("shops.csv", SHOPS)));
    await runsAsChosen(page);
  }),
);

test(
  "every choice goes along to a corrected file, from the form or from the first page",
  onPage(async (page) => {
    await fillIn(page);
    await page.getByLabel("Use a corrected file").setInputFiles(csv("mended.csv", `${SHOPS}Elm,3,3,3,9\n`));
    await page.getByText("5 rows, 5 columns").waitFor();
    await runsAsChosen(page);

    await page.goto("/#/");
    await chooseFile(page, "mended (1).csv", SHOPS.replace("Ash,2", "Ash,3"));
    await page.getByText("the choices that you made for mended.csv").waitFor();
    await runsAsChosen(page);

    await page.goto("/#/");
    await chooseFile(page, "shops.csv", SHOPS);
    await press(page, "Start afresh");
    await page.reload();
    assert.deepEqual([await roleOf(page, "staff"), await menu(page, "Returns to scale").inputValue()], ["None", "vrs"]);
  }),
);

test(
  "a choice whose column is gone is dropped with a notice, and is there again after Back",
  onPage(async (page) => {
    await fillIn(page);
    await page.getByLabel("Use a corrected file").setInputFiles(csv("shops.csv", SHOPS.replace("rent", "floor")));
    const notice = page.getByRole("status").filter({ hasText: "has no column" });
    assert.equal(
      await notice.innerText(),
      "This table has no column “rent”, so it is dropped from “Inputs” and “Bounds on weights”.",
    );
    const { inputs, weight_restrictions, rts } = await ran(page);
    assert.deepEqual([inputs, weight_restrictions, rts], [["staff"], undefined, "crs"]);
    await page.goBack();
    await page.getByRole("radiogroup", { name: "floor" }).waitFor();
    await movedOn(page, () => page.goBack());
    await runsAsChosen(page);
  }),
);

test(
  "a reference that has been deleted is dropped with a notice",
  onPage(async (page) => {
    const reference = await (await page.request.post("/v1/datasets", { data: Buffer.from(PANEL) })).json();
    await chooseFile(page, "panel.csv", PANEL);
    await unfold(page, "Who is compared");
    await choose(page, "Compare with the units of", reference.id);
    await page.request.delete(`/v1/datasets/${reference.id}`);
    await page.reload();
    await page.getByText("The data under “Compare with the units of” is deleted").waitFor();
    assert.equal((await ran(page)).reference, undefined);
  }),
);

test(
  "choices go along to another sheet, and the menu names only the sheet that is scored",
  onPage(async (page) => {
    const book = { name: "book.xlsx", mimeType: "application/zip", buffer: hullmark(...BRANCHES, "--format", "xlsx") };
    await chooseFile(page, book.name, book.buffer);
    await movedOn(page, () => choose(page, "Sheet", "Targets"));
    await mark(page, "staff", "Input");
    await mark(page, "loans", "Output");
    await choose(page, "Orientation", "output");
    await movedOn(page, () => choose(page, "Sheet", "Peers"));
    await page.getByText("no column “staff”").waitFor();
    await movedOn(page, () => choose(page, "Sheet", "Targets"));

    await page.route("**/v1/datasets?sheet=*", (route) => route.abort(), { times: 1 });
    await choose(page, "Sheet", "Slacks");
    await page.getByRole("alert").waitFor();
    assert.equal(await menu(page, "Sheet").inputValue(), "Targets");
    await page.reload();
    await choose(page, "Sheet", "Slacks");
    await page.getByLabel("Choose the file once more, to read its sheet “Slacks”").waitFor();
    assert.equal(await menu(page, "Sheet").inputValue(), "Targets");

    const { dataset, inputs, outputs, orientation } = await ran(page);
    assert.deepEqual([inputs, outputs, orientation], [["staff"], ["loans"], "output"]);
    assert.equal((await answerOf(page, `datasets/${dataset}`)).read_as.sheet, "Targets");
  }),
);

test(
  "data that has been run opens with its last roles, and so does the next upload of its file",
  onPage(async (page) => {
    const post = async (path, data) => (await page.request.post(`/v1/${path}`, { data })).json();
    const { id: dataset } = await post("datasets?name=shops.csv", Buffer.from(SHOPS));
    await post("jobs?wait=60", { dataset, inputs: ["staff"], outputs: ["sales"] });
    await post("jobs?wait=60", { dataset, inputs: ["rent", "wage"], outputs: ["sales"], rts: "crs" });
    const roles = () => Promise.all(["staff", "rent", "wage", "sales"].map((column) => roleOf(page, column)));

    await chooseFile(page, "shops.csv", `${SHOPS}Elm,3,3,3,9\n`);
    await page.getByText("last job on an earlier upload").waitFor();
    assert.deepEqual(await roles(), ["None", "Input", "Input", "Output"]);

    await page.goto(`/#/datasets/${dataset}`);
    await page.getByText("last job on this data").waitFor();
    assert.deepEqual(await roles(), ["None", "Input", "Input", "Output"]);
    assert.equal(await menu(page, "Returns to scale").inputValue(), "vrs");
    await press(page, "Use its other choices too");
    assert.equal((await ran(page)).rts, "crs");
  }),
);

test(
  "Change and rerun starts from the job, whatever was left in an earlier form",
  onPage(async (page) => {
    await fillIn(page);
    const job = await run(page);
    await page.getByRole("link", { name: "Change and rerun" }).click();
    await choose(page, "Returns to scale", "vrs");
    await page.reload();
    assert.equal(await menu(page, "Returns to scale").inputValue(), "vrs");
    await page.goto(`/#/jobs/${job}`);
    await page.getByRole("link", { name: "Change and rerun" }).click();
    await runsAsChosen(page);
  }),
);

test(
  "a model that cannot use some choices says so, and they come back with the model that can",
  onPage(async (page) => {
    await fillIn(page);
    await unfold(page, "More about the columns");
    await page.getByRole("group", { name: "Columns that a unit cannot change" }).getByLabel("rent").check();
    const notice = page.getByRole("status").filter({ hasText: "This model runs without" });
    assert.equal(await notice.count(), 0);
    await chooseModel(page, "additive");
    await chooseModel(page, "cross_efficiency");
    assert.match(await notice.innerText(), /“Columns that a unit cannot change” and “Bounds on weights”/);
    assert.equal((await specOf(page, await run(page))).weight_restrictions, undefined);

    await page.goBack();
    await chooseModel(page, "radial");
    assert.equal(await notice.count(), 0);
    const { fixed, weight_restrictions } = await ran(page);
    assert.deepEqual([fixed, weight_restrictions], [["rent"], CHOSEN.weight_restrictions]);
  }),
);

/** Makes tokens for Ann and Bob. Ann shares some data and a job on it, which has a suggestion to rerun. */
async function team(page, dataDir) {
  const [ann, bob] = ["ann", "bob"].map((name) => {
    const token = hullmark("token", "add", name, "--data-dir", dataDir).toString().trim();
    const headers = { Authorization: `Bearer ${token}` };
    return {
      get: async (path) => (await page.request.get(`/v1/${path}`, { headers })).json(),
      post: async (path, data) => (await page.request.post(`/v1/${path}`, { headers, data })).json(),
      async signIn() {
        await page.getByLabel("Token").fill(token);
        await page.keyboard.press("Enter");
      },
    };
  });
  const { id: dataset } = await ann.post("datasets?shared=true&name=panel.csv", Buffer.from(PANEL));
  const labels = { name: "Ann's study", shared: true, tags: ["board"], note: "Final." };
  const { id: job } = await ann.post("jobs?wait=60", { dataset, period: "year", group: "region", ...labels });
  await page.reload();
  return { ann, bob, dataset, job };
}

test(
  "one person's choices are not the next one's, even at the same address",
  onPage(async (page, { dataDir }) => {
    const { ann, bob, dataset } = await team(page, dataDir);
    await ann.signIn();
    await page.getByText("Try the sample").waitFor();
    await page.goto(`/#/datasets/${dataset}`);
    await mark(page, "extra", "Input");
    await unfold(page, "Name, detail");
    await page.getByLabel("Note", { exact: true }).fill("Close the southern units");
    const address = page.url();
    await press(page, "Sign out");
    await bob.signIn();
    await page.getByLabel("Token").waitFor({ state: "detached" });
    await page.goto(address);
    await page.getByText("ann's last job on this data").waitFor();
    assert.equal(await roleOf(page, "extra"), "None");
    assert.equal(await page.getByLabel("Note", { exact: true }).inputValue(), "");
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage])), /southern/);
    assert.equal(await page.getByRole("button", { name: "Delete this data" }).count(), 0);
  }),
);

test(
  "no way of rerunning a colleague's job publishes the rerun or takes their title",
  onPage(async (page, { dataDir }) => {
    const { ann, bob, dataset, job } = await team(page, dataDir);
    await bob.signIn();
    await page.getByText("Try the sample").waitFor();
    const ways = [
      async () => {
        await page.getByRole("link", { name: "Change and rerun" }).click();
        await run(page);
      },
      async () => {
        await page.getByRole("region", { name: "Groups" }).getByRole("button", { name: /^Test/ }).first().click();
        await page.waitForURL(/before=/);
        // Ann's job stays on screen until the rerun has loaded, and the next way must not start from that.
        await page.getByRole("heading", { name: "Ann's study" }).waitFor({ state: "detached" });
      },
      async () => {
        await page.getByRole("group", { name: "Results" }).getByRole("link", { name: "unit 1" }).first().click();
        await page.getByRole("link", { name: "What if…" }).click();
        await page.getByRole("group", { name: "Rows" }).locator("td.number button").last().click();
        await page.keyboard.type("77");
        await page.keyboard.press("Enter");
        await page.getByRole("list", { name: "Steps" }).waitFor();
        await run(page);
      },
      async () => {
        await page.goto(`/#/datasets/${dataset}?from=${job}`);
        await page.getByRole("button", { name: "Run", exact: true }).waitFor();
        await page.reload();
        await run(page);
      },
    ];
    for (const way of ways) {
      await page.goto(`/#/jobs/${job}`);
      await page.getByRole("heading", { name: "Ann's study" }).waitFor();
      assert.doesNotMatch(await page.locator("pre").textContent(), /shared|Ann/);
      await way();
      const rerun = await bob.get(`jobs/${page.url().match(/jobs\/([\w-]+)/)[1]}`);
      const expected = { owner: "bob", name: null, shared: false, tags: [], note: null };
      assert.deepEqual([pick(rerun, Object.keys(expected)), rerun.spec.group], [expected, "region"]);
    }
    for (const list of ["jobs", "datasets"]) assert.equal((await ann.get(list)).items.length, 1, list);
  }),
);

test(
  "data that has been unshared is not shared again by another reading of it, or by a step",
  onPage(async (page) => {
    const steps = [
      async () => {
        await unfold(page, "Change how it is read");
        await press(page, "Read again");
      },
      () => page.getByLabel("Use a corrected file").setInputFiles(csv("shops.csv", SHOPS)),
      async () => {
        await press(page, "Add a column");
        await press(page, "Add this column");
      },
    ];
    const current = () => `datasets/${page.url().match(/datasets\/([\w-]+)/)[1]}`;
    await chooseFile(page, "shops.csv", SHOPS);
    await mark(page, "staff", "Input");
    for (const [at, step] of [steps[0], ...steps].entries()) {
      await page.request.patch(`/v1/${current()}`, { data: { shared: at === 0, tags: ["shops"] } });
      await movedOn(page, step);
      const { shared, tags } = await answerOf(page, current());
      assert.deepEqual([shared, tags], [at === 0, ["shops"]]);
    }
  }),
);
