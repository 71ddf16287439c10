// A finished job's page: its answer, its summaries, its table, a unit's view, and two jobs compared.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  answerOf,
  choose,
  chooseFile,
  chooseModel,
  download,
  hullmark,
  mark,
  onPage,
  PANEL,
  plotsShown,
  press,
  run,
  script,
  specOf,
  unfold,
} from "./harness.js";

/** Every unit's productivity doubles and then halves: no change, though the indices' arithmetic mean is 1.25. */
const UP_AND_DOWN = ["name,year,x1,y1"]
  .concat(
    [1, 2, 1].flatMap((factor, year) => [..."abc"].map((name, at) => `${name},${2020 + year},10,${factor * (4 + at)}`)),
  )
  .join("\n");

/** Under constant returns each could do with 10 staff: Ayr is efficient, and the others could save 10 + 30 + 15. */
const CLINICS =
  "name,staff,visits,staff_price,région\nAyr,10,50,2,nörth\nBath,20,50,2,south\nCork,40,50,2,south\nDeal,25,50,2,nörth\n";

/** Sixty units, of which those in the programme waste less. `odd` has its output typed thirty times too large. */
const schools = (isMistyped) =>
  ["name,x1,y1,programme"]
    .concat(
      Array.from({ length: 60 }, (_, at) => {
        const [size, isIn] = [20 + ((at * 7) % 31), at % 2];
        const waste = 1 + ((at * 13) % 17) / 60 + (isIn ? 0 : 0.5);
        return at === 9 && isMistyped ? `odd,${size},${30 * size},1` : `school ${at},${size * waste},${size},${isIn}`;
      }),
    )
    .join("\n");

const headlines = (page) => page.locator(".finding h2").allInnerTexts();
const tableOf = (scope, name) => scope.getByRole("group", { name, exact: true });
const rowOf = (scope, table, name) => tableOf(scope, table).getByRole("row", { name });

async function runClinics(page) {
  await chooseFile(page, "clinics.csv", CLINICS);
  await mark(page, "staff", "Input");
  await mark(page, "visits", "Output");
  await chooseModel(page, "cost");
  return run(page);
}

test(
  "a productivity index leads with its geometric mean and its trend, and a unit shows its history",
  onPage(async (page) => {
    await chooseFile(page, "cycle.csv", UP_AND_DOWN);
    await press(page, "Measure productivity change");
    await run(page);
    assert.equal((await headlines(page))[0], "On average, productivity changed by less than 0.1% from 2020 to 2022.");
    await rowOf(page, "Means by period", "2021 3 2.000 1.000 2.000").waitFor();
    await rowOf(page, "Means by unit", "b 2 1.000").waitFor();
    await page.getByRole("img", { name: "The trend over time" }).waitFor();

    await choose(page, "Period", "2022");
    await page.getByRole("region", { name: "Units" }).getByText("1–3 of 3").waitFor();
    await tableOf(page, "Ranking").getByRole("link", { name: "c" }).first().click();
    await page.getByRole("heading", { name: "c (2021)" }).waitFor();
    await press(page, "Close");
    await tableOf(page, "Means by unit").getByRole("link", { name: "c" }).click();
    await page.getByRole("heading", { name: "c (2022)" }).waitFor();
    assert.match(await tableOf(page, "History").innerText(), /2021\s+2\.000.*2022\s+0\.500/s);
  }),
);

test(
  "the second sample leads to green productivity in three clicks",
  onPage(async (page) => {
    await press(page, "Try a panel with emissions");
    await press(page, "Measure productivity change");
    await page.getByRole("button", { name: "Use Slacks-based" }).click();
    await run(page);
    assert.match(await page.getByLabel("Roles").first().innerText(), /Bad outputs\s+co2\s+Period\s+year/);
    assert.match((await headlines(page))[0], /^On average, productivity rose/);
  }),
);

test(
  "where some indices do not exist, one click reruns against all periods",
  onPage(async (page) => {
    await chooseFile(page, "cycle.csv", UP_AND_DOWN);
    await press(page, "Measure productivity change");
    await choose(page, "Compare each row with", "sequential");
    await choose(page, "Returns to scale", "vrs");
    await run(page);
    await page.getByText(/There is no score for \d changes/).waitFor();
    await press(page, "Rerun against all periods");
    await page.getByText("Compare each row with: All periods (global)").waitFor();
    await rowOf(page, "Means by period", "All 6").waitFor();
  }),
);

test(
  "a job that keeps a proof offers its bundle, which the command verifies",
  onPage(async (page) => {
    await runClinics(page);
    await unfold(page, "Download");
    assert.equal(await page.getByRole("button", { name: "Proof for an auditor" }).count(), 0);

    await page.getByRole("link", { name: "Change and rerun" }).click();
    await unfold(page, "How sure");
    await page.getByLabel("Keep a proof of every score").check();
    await run(page);
    await unfold(page, "Download");
    const [bundle] = await Promise.all([page.waitForEvent("download"), press(page, "Proof for an auditor")]);
    assert.match(bundle.suggestedFilename(), /-proof\.zip$/);
    assert.match(hullmark("verify", await bundle.path()).toString(), /^Verified 4 results/);
  }),
);

test(
  "a priced job leads with the money, for all units, for a column's groups and for one unit",
  onPage(async (page) => {
    await runClinics(page);
    assert.equal(
      (await headlines(page))[0],
      "All 4 units together could cut their cost from 190 to 80, a saving of 110 (57.9%).",
    );
    assert.match(await page.getByLabel("Roles").first().innerText(), /Inputs\s+staff\s+Outputs\s+visits/);
    await rowOf(page, "Totals against targets", "staff Input 95 40 -55 −57.9%").waitFor();

    await choose(page, "Summarise by", "région");
    await rowOf(page, "Means", /^south 2 0 0\.375 .* 80$/).waitFor();
    await choose(page, "Show", "totals");
    await rowOf(page, "Totals against targets", "nörth 70 40 −42.9% 35 20").waitFor();

    await tableOf(page, "Results").getByRole("link", { name: "Cork" }).click();
    assert.match(await page.locator("dialog .tiles").innerText(), /Could save\s+60\s+75%/);
    await rowOf(page, "Peers", "Ayr 1.000 10 50").waitFor();
    await rowOf(page, "Peers", "This unit 40 50").waitFor();
  }),
);

test(
  "a saved summary is the table on screen, and a plot is saved for a paper",
  onPage(async (page) => {
    await runClinics(page);
    await choose(page, "Summarise by", "région");
    await tableOf(page, "Means").getByRole("button", { name: "Could save" }).click();
    await page.locator("[aria-sort=descending]").waitFor();
    const onScreen = await tableOf(page, "Means").getByRole("rowheader").allInnerTexts();
    assert.deepEqual(onScreen, ["south", "nörth", "All"]);
    await page.getByLabel("Save the table: Means").click();
    const [header, ...lines] = (await download(page, "CSV")).bytes.toString().trim().split("\n");
    assert.deepEqual(header.split(","), await tableOf(page, "Means").getByRole("columnheader").allInnerTexts());
    assert.deepEqual(
      lines.map((line) => line.split(",")[0]),
      onScreen,
    );
    assert.match((await download(page, "LaTeX")).bytes.toString(), /\\midrule\nsouth &/);

    await page.getByLabel("Save the plot: Distribution of scores").click();
    assert.equal((await download(page, "PDF")).bytes.subarray(0, 4).toString(), "%PDF");
    await page.getByRole("checkbox", { name: "With its title" }).uncheck();
    assert.doesNotMatch((await download(page, "SVG")).bytes.toString(), /Distribution of scores/);

    await unfold(page, "Descriptive statistics");
    await rowOf(page, "Descriptive statistics", "staff Input 4 23.75").waitFor();
  }),
);

test(
  "a regression is suggested for groups only where the service accepts one",
  onPage(async (page) => {
    const post = async (path, data) => (await page.request.post(`/v1/${path}`, { data })).json();
    const spec = { dataset: (await post("datasets", Buffer.from(schools(false)))).id, group: "programme", rts: "crs" };
    const offer = page.getByRole("button", { name: "Test the difference with a regression" });
    await page.goto(`/#/jobs/${(await post("jobs?wait=60", { ...spec, super_efficiency: true })).id}`);
    await page.getByRole("region", { name: "Groups" }).waitFor();
    assert.equal(await offer.count(), 0);
    await page.goto(`/#/jobs/${(await post("jobs?wait=60", spec)).id}`);
    await offer.click();
    await page.getByRole("region", { name: "What explains the scores" }).waitFor();
  }),
);

test(
  "the table takes the user's own columns, sorts and filters on any field, and its address remembers that",
  onPage(async (page) => {
    await runClinics(page);
    await choose(page, "Add a column", "région");
    await press(page, "Filter");
    await choose(page, "Field", "actual_value");
    await choose(page, "Test", ">");
    await page.getByLabel("Value", { exact: true }).fill("30");
    await press(page, "Apply");
    const card = page.getByRole("region", { name: "Units", exact: true });
    await card.getByText("1–3 of 3").waitFor();
    await tableOf(page, "Results").getByRole("button", { name: "Actual value" }).click();
    await card.locator("[aria-sort=descending]").waitFor();

    await page.reload();
    await rowOf(page, "Results", "Deal nörth").waitFor();
    assert.deepEqual(await tableOf(page, "Results").getByRole("link").allInnerTexts(), ["Cork", "Deal", "Bath"]);
    const lines = (await download(page, "Save CSV: these units")).bytes.toString().trim().split("\n");
    assert.deepEqual(
      lines.map((line) => line.trim().split(",").at(-1)),
      ["région", "south", "nörth", "south"],
    );
    await press(page, "Remove the filter: Actual value is above 30");
    await card.getByText("1–4 of 4").waitFor();
  }),
);

test(
  "both regressions are read with their own sign, and groups say who does better",
  onPage(async (page) => {
    await chooseFile(page, "schools.csv", schools(false));
    await choose(page, "Returns to scale", "crs");
    await unfold(page, "Who is compared");
    await choose(page, "Also score within each group of", "programme");
    await unfold(page, "How sure");
    await page.getByRole("group", { name: "Explain the scores by" }).getByLabel("programme").check();
    await page.getByRole("group", { name: "Regression" }).getByLabel("Replications", { exact: true }).fill("100");

    for (const [method, sign] of [
      ["simar_wilson", -1],
      ["tobit", 1],
    ]) {
      await choose(page, "Method", method);
      const { terms } = await answerOf(page, `jobs/${await run(page)}/regression`);
      assert.equal(Math.sign(terms[1].estimate), sign);
      const [regression, groups] = await headlines(page);
      assert.equal(regression, "Higher efficiency goes with a larger programme.");
      assert.match(groups, /is best where programme is "1"/);
      await page
        .getByText(sign < 0 ? /positive term means less efficient/i : /positive term means more efficient/i)
        .first()
        .waitFor();
      await page.getByRole("link", { name: "Change and rerun" }).click();
      await unfold(page, "How sure");
    }
  }),
);

test(
  "the group with the least distance does best, and costs below a reference's are no gain",
  onPage(async (page) => {
    const post = async (path, data) => (await page.request.post(`/v1/${path}`, { data })).json();
    const store = async (content) => (await post("datasets", Buffer.from(content))).id;
    const leadOf = async (spec) => {
      await page.goto("/#/jobs");
      await page.getByRole("heading", { name: "Jobs" }).waitFor();
      await page.goto(`/#/jobs/${(await post("jobs?wait=60", spec)).id}`);
      return page.locator(".finding h2").first().innerText();
    };
    const grouped = { dataset: await store(schools(false)), model: "directional", group: "programme" };
    assert.match(await leadOf(grouped), /is best where programme is "1"/);
    const [dataset, reference] = [await store("name,x1,y1\na,4,5\nb,6,5\n"), await store("name,x1,y1\nc,8,5\nd,9,5\n")];
    const priced = { dataset, reference, model: "cost", input_prices: { x1: 1 } };
    assert.equal(await leadOf(priced), "No unit could cut its cost, which for all 2 units comes to 10.");
    await page.getByText("Their cost is 6 lower than it would be on the frontier.").waitFor();
  }),
);

test(
  "a bootstrap leads with its intervals, returns to scale are counted, and the solver's charts are folded away",
  onPage(async (page) => {
    await press(page, "Try the sample");
    await unfold(page, "Who is compared");
    await page.getByLabel("Add scale efficiency").check();
    await unfold(page, "How sure");
    await page.getByRole("checkbox", { name: "Bootstrap" }).check();
    await page.getByLabel("Replications").fill("50");
    const { units } = await answerOf(page, `jobs/${await run(page)}/results`);
    const increasing = units.filter((unit) => unit.returns_to_scale === "increasing").length;
    const [intervals, scale] = await headlines(page);
    assert.match(intervals, /^Corrected for bias/);
    assert.match(scale, new RegExp(`increasing for ${increasing}\\b`));

    const plots = ["intervals", "scores", "savings", "frontier", "peers"];
    await plotsShown(page, ...plots);
    await unfold(page, "How it was solved");
    await plotsShown(page, ...plots, "steps", "growth");
  }),
);

test(
  "tests are ticked in the form, and one click makes the most influential unit no one's peer",
  onPage(async (page) => {
    await press(page, "Try the sample");
    await unfold(page, "How sure");
    await page.getByRole("checkbox", { name: "Test returns to scale" }).check();
    await page.getByRole("checkbox", { name: "Find the units that the scores hang on" }).check();
    await page.getByRole("spinbutton", { name: "Replications" }).fill("99");
    const first = await run(page);
    assert.deepEqual((await answerOf(page, `jobs/${first}`)).spec.tests, ["scale"]);
    const [scale, influence] = await headlines(page);
    assert.match(scale, /^Constant returns to scale are (not )?rejected at the 5% level/);
    const [, name] = influence.match(/more than (.+): leaving it out/);

    await press(page, `Rerun with ${name} as no one's peer`);
    await page.getByRole("definition").filter({ hasText: name }).waitFor();
  }),
);

test(
  "one click reruns without a doubtful unit, and the two runs are compared",
  onPage(async (page) => {
    await chooseFile(page, "schools.csv", schools(true));
    await choose(page, "Returns to scale", "crs");
    await run(page);
    await press(page, "Rerun without this unit");
    await page.getByText("There is no score for 1 unit: it was left out.").first().waitFor();
    assert.deepEqual((await specOf(page, page.url().match(/jobs\/([\w-]+)/)[1])).exclude, ["odd"]);

    await page.getByRole("link", { name: "Compare with the last run" }).click();
    await page.getByRole("heading", { name: /The rank correlation is (1\.000|0\.99)/ }).waitFor();
    assert.equal(await page.locator(".chart .cloud circle").count(), 59);
    assert.equal(await page.locator(".plot").count(), 0);
  }),
);

test(
  "two jobs match their units by name, and a comparison of procedures shows the solver's charts",
  onPage(async (page) => {
    const post = async (path, data) => (await page.request.post(`/v1/${path}`, { data })).json();
    const [header, ...rows] = schools(false).split("\n");
    const jobOn = async (lines, procedure) => {
      const { id } = await post("datasets", Buffer.from([header, ...lines].join("\n")));
      return [
        await post("jobs?wait=60", { dataset: id }),
        procedure && (await post("jobs?wait=60", { dataset: id, procedure })),
      ];
    };
    const [[first, byEhd], [reversed]] = [await jobOn(rows, "ehd"), await jobOn(rows.toReversed())];
    await page.goto(`/#/compare/${first.id},${reversed.id}`);
    await page.getByText("60 units with a score in both jobs, matched by name").waitFor();
    await page.getByRole("heading", { name: "The rank correlation is 1.000" }).waitFor();
    await page.goto(`/#/compare/${first.id},${byEhd.id}`);
    await plotsShown(page, "steps", "growth", "steps", "growth");
  }),
);

test(
  "a unit prints alone on one page, however many columns it has, and names its peers' periods",
  onPage(async (page) => {
    const pagesPrinted = async () => (await page.pdf()).toString("latin1").match(/\/Type \/Page\b/g).length;
    await chooseFile(page, "panel.csv", PANEL);
    await press(page, "Score each period");
    await choose(page, "Compare each row with", "global");
    await run(page);
    assert.ok((await pagesPrinted()) > 1);
    await choose(page, "Show only", "inefficient");
    await rowOf(page, "Results", "Inefficient").first().getByRole("link").click();
    assert.match(
      await tableOf(page.getByRole("dialog"), "Peers").getByRole("link").first().innerText(),
      /^unit \d+ \(202\d\)$/,
    );
    assert.equal(await pagesPrinted(), 1);

    await page.goto("/#/");
    await chooseFile(page, "many.csv", hullmark("generate", "20by100at25"));
    await run(page);
    await choose(page, "Show only", "inefficient");
    await rowOf(page, "Results", "Inefficient").first().getByRole("link").click();
    await tableOf(page.getByRole("dialog"), "Peers").waitFor();
    assert.equal(await pagesPrinted(), 1);
  }),
);

test(
  "a unit that no weights within the bounds fit is told of the job's assumptions",
  onPage(async (page, service) => {
    const { store, run } = script(service);
    // The weight of a sole input is 1 / x1, which is below the bound for c alone.
    const dataset = await store("name,x1,y1\na,1,1\nb,2,1\nc,10,5\n");
    const job = await run(dataset, { rts: "crs", weight_restrictions: [{ column: "x1", min: 0.25 }] });
    await page.goto(`/#/jobs/${job.id}?unit=3`);
    await page.getByRole("heading", { name: "c Infeasible" }).waitFor();
    assert.equal(
      await page.getByRole("dialog").locator(".notice").innerText(),
      "Under this job's assumptions, this unit cannot be compared with the reference units, so it has no score.",
    );
  }),
);

test(
  "where a whole path has one score, a unit's history plots each period's own",
  onPage(async (page, service) => {
    const { store, run } = script(service);
    const dataset = await store("name,year,x1,y1,stock\na,2020,1,1,1\nb,2020,2,1,1\na,2021,1,1,1\nb,2021,4,1,1\n");
    const carry_overs = [{ column: "stock", kind: "free" }];
    const job = await run(dataset, { model: "dynamic_sbm", orientation: "input", period: "year", carry_overs });
    await page.goto(`/#/jobs/${job.id}?unit=2`);
    const chart = page.getByRole("dialog").getByRole("img", { name: "Period score" });
    await chart.waitFor();
    /** A line's values, read off the vertical axis. */
    const valuesOf = (line) =>
      chart.evaluate((svg, line) => {
        const rules = [...svg.querySelectorAll(".rule")];
        const [low, high] = [rules[0], rules.at(-1)].map((rule) => ({
          y: rule.y1.baseVal.value,
          value: Number(rule.nextSibling.textContent),
        }));
        const valueAt = (y) => low.value + ((y - low.y) / (high.y - low.y)) * (high.value - low.value);
        return [...svg.querySelectorAll(`.${line} circle`)].map((dot) => valueAt(dot.cy.baseVal.value).toFixed(3));
      }, line);
    assert.deepEqual(await valuesOf("own"), ["0.500", "0.250"]);
    assert.deepEqual(await valuesOf("others"), ["0.750", "0.625"]);
  }),
);

test(
  "the report opens in a tab of its own, with its styles",
  onPage(async (page) => {
    await runClinics(page);
    const [report] = await Promise.all([page.waitForEvent("popup"), page.getByText("Open the report").click()]);
    await report.locator("svg").first().waitFor();
    assert.ok(await report.evaluate(() => document.styleSheets[0].cssRules.length > 0));
  }),
);

test(
  "a colleague sees a shared job whose data is private, with no error",
  onPage(async (page, { dataDir }) => {
    const [owner, colleague] = ["owner", "colleague"].map((name) =>
      String(hullmark("token", "add", name, "--data-dir", dataDir)).trim(),
    );
    const headers = { Authorization: `Bearer ${owner}` };
    const post = async (path, data) => (await page.request.post(`/v1/${path}`, { data, headers })).json();
    const dataset = await post("datasets", Buffer.from(schools(false)));
    const spec = { dataset: dataset.id, shared: true, covariates: ["programme"], regression: "tobit" };
    await page.goto(`/#/jobs/${(await post("jobs?wait=60", spec)).id}?unit=1`);
    await page.getByLabel("Token").fill(colleague);
    await page.keyboard.press("Enter");
    await tableOf(page, "Targets").waitFor();
    await plotsShown(page, "scores", "peers");
    assert.equal(await page.getByRole("alert").count(), 0);
  }),
);
