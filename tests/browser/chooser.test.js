// Choosing a model by the question that it answers, and the controls of the models that need their own.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  answerOf,
  choose,
  chooseFile,
  chooseModel,
  fitsScreen,
  mark,
  onPage,
  PANEL,
  press,
  run,
  specOf,
  unfold,
} from "./harness.js";

const radio = (page, name) => page.getByRole("radio", { name, exact: true });
const modelRadios = (page) => page.getByRole("radiogroup", { name: "Model", exact: true }).getByRole("radio");
const valuesOf = (radios) => radios.evaluateAll((all) => all.map(({ value }) => value));
const rerun = (page) => page.getByRole("link", { name: "Change and rerun" }).click();

/** The question and the model on screen. */
async function chosen(page) {
  await page.locator(".chooser").waitFor();
  return valuesOf(page.locator(".chooser").getByRole("radio", { checked: true }));
}

test(
  "each question shows its own models with one of them chosen, and fits a narrow screen",
  onPage(
    async (page) => {
      const { questions, models } = await answerOf(page, "models");
      await press(page, "Try the sample");
      assert.deepEqual(await chosen(page), ["efficiency", "radial"]);
      for (const { value, label, help } of questions) {
        await radio(page, label).check();
        const names = models.filter((model) => model.questions.includes(value)).map(({ name }) => name);
        assert.deepEqual(await valuesOf(modelRadios(page)), names);
        assert.ok(names.includes((await chosen(page))[1]), label);
        await page.getByText(help).waitFor();
        await fitsScreen(page);
      }
      await radio(page, "All models").check();
      assert.equal(await modelRadios(page).count(), models.length);
    },
    { width: 360, height: 740 },
  ),
);

test(
  "the keyboard chooses both, and passing another question does not cost the model",
  onPage(async (page) => {
    await press(page, "Try the sample");
    await radio(page, "Efficiency").focus();
    for (const key of ["Tab", "ArrowDown"]) await page.keyboard.press(key);
    const second = (await valuesOf(modelRadios(page)))[1];
    assert.deepEqual(await chosen(page), ["efficiency", second]);
    for (const key of ["Shift+Tab", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
    assert.deepEqual(await chosen(page), ["money", "cost"]);
    for (const key of ["ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
    assert.deepEqual(await chosen(page), ["efficiency", second]);
  }),
);

test(
  "the question outlasts a reload, and follows the model of an offer or a rerun",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await radio(page, "Bad outputs").check();
    await radio(page, "Directional distance").check();
    await page.reload();
    assert.deepEqual(await chosen(page), ["bad_outputs", "directional"]);
    await press(page, "Measure productivity change");
    assert.deepEqual(await chosen(page), ["productivity", "malmquist"]);
    assert.equal(await page.locator(":focus").inputValue(), "malmquist");
    await run(page);
    await rerun(page);
    assert.deepEqual(await chosen(page), ["productivity", "malmquist"]);
  }),
);

test(
  "a bad output leads to its question, but never away from a model that was chosen",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await mark(page, "y2", "Bad output");
    assert.deepEqual(await chosen(page), ["bad_outputs", "directional"]);
    await page.getByRole("status").getByText("is chosen because you have marked bad outputs").waitFor();
    await mark(page, "y2", "Output");
    assert.deepEqual(await chosen(page), ["efficiency", "radial"]);

    await run(page);
    await rerun(page);
    await mark(page, "y2", "Bad output");
    assert.deepEqual(await chosen(page), ["efficiency", "radial"]);
    await press(page, "Use Slacks-based (SBM)");
    assert.deepEqual(await chosen(page), ["bad_outputs", "sbm"]);
  }),
);

test(
  "a number by column takes a decimal comma, is remembered, and goes with its column",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await chooseModel(page, "nonradial_directional");
    await unfold(page, "Weights on the steps");
    const weight = (column) => page.getByRole("group", { name: "Weights on the steps" }).getByLabel(column);
    await page.getByText("The weight of each column's step, used as given. By default").waitFor();
    await weight("x1").fill("0,25");
    await weight("x2").fill("1");
    await weight("y2").fill("-1");
    await unfold(page, "Weights on the steps");
    await press(page, "Run");
    await weight("y2").and(page.locator(":focus:invalid")).fill("0.5");
    await page.reload();
    assert.equal(await weight("x1").inputValue(), "0.25");
    await mark(page, "x2", "None");
    assert.deepEqual((await specOf(page, await run(page))).step_weights, { x1: 0.25, y2: 0.5 });
    await page.getByLabel("Roles").getByText("x1: 0.25, y2: 0.5").waitFor();

    await rerun(page);
    const corrected = { name: "panel.csv", mimeType: "text/csv", buffer: Buffer.from(PANEL.replace("y2", "other")) };
    await page.getByLabel("Use a corrected file").setInputFiles(corrected);
    await page.getByText("no column “y2”, so it is dropped from “Outputs” and “Weights on the steps”").waitFor();
    await weight("x1").fill("");
    assert.equal((await specOf(page, await run(page))).step_weights, undefined);
  }),
);

test(
  "a shadow price is asked of one good output, and goes when that takes another role",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await chooseModel(page, "directional");
    await mark(page, "extra", "Bad output");
    await unfold(page, "Price a bad output");
    const prices = page.getByRole("group", { name: "Price a bad output" });
    assert.deepEqual(await prices.locator("label").allInnerTexts(), ["y1", "y2"]);
    await prices.getByText("Fill in only one of these boxes.").waitFor();
    await prices.getByLabel("y1").fill("2");
    await prices.getByLabel("y2").fill("3");
    await press(page, "Run");
    await page.getByRole("alert").filter({ hasText: "takes the price of one good output" }).waitFor();
    await mark(page, "y2", "Input");
    assert.deepEqual(await prices.locator("label").allInnerTexts(), ["y1"]);
    assert.doesNotMatch(await prices.innerText(), /only one/);
    assert.deepEqual((await specOf(page, await run(page))).shadow_prices, { y1: 2 });
  }),
);

test(
  "a model of outputs alone names the inputs that it leaves out, and is offered where there are none",
  onPage(async (page) => {
    await press(page, "Try the sample");
    await radio(page, "One index of many").check();
    await page.getByRole("status").getByText("takes no inputs, so staff and rent are not used").waitFor();
    const first = await specOf(page, await run(page));
    assert.deepEqual([first.model, first.inputs ?? []], ["composite", []]);
    await page.getByRole("group", { name: "Results" }).getByRole("link").first().click();
    const targets = page.getByRole("dialog").getByRole("group", { name: "Targets" }).locator("td.name");
    await targets.first().waitFor();
    assert.deepEqual(await targets.allTextContents(), ["loansoutput", "depositsoutput"]);

    await page.goto("/#/");
    await chooseFile(page, "towns.csv", "town,parks,schools\na,1,4\nb,3,3\nc,2,2\n");
    for (const column of ["parks", "schools"]) await mark(page, column, "Output");
    await page.getByRole("button", { name: "Use Composite" }).click();
    assert.deepEqual(await chosen(page), ["indicators", "composite"]);
    assert.equal((await specOf(page, await run(page))).model, "composite");
    for (const plot of await page.locator(".plot:visible").all()) await plot.getByRole("img").waitFor();
    assert.deepEqual(await page.getByRole("alert").allInnerTexts(), []);
  }),
);

test(
  "a bound on weights is read back as a share, a weight or a ratio",
  onPage(async (page) => {
    await press(page, "Try the sample");
    await unfold(page, "Further assumptions");
    await press(page, "Add to Bounds on weights");
    await choose(page, "Column", "staff");
    const reading = page.locator(".gloss");
    await page.getByLabel("Min share").fill("0,2");
    assert.equal(await reading.innerText(), "The share of staff in a unit's weighted inputs is at least 20%.");
    const { weight_restrictions } = await specOf(page, await run(page));
    assert.deepEqual(weight_restrictions, [{ column: "staff", min_share: 0.2 }]);

    await rerun(page);
    await unfold(page, "Further assumptions");
    await choose(page, "Per", "rent");
    assert.match(await reading.innerText(), /^A share is of one column/);
    await page.getByLabel("Min share").fill("");
    await page.getByLabel("Max", { exact: true }).fill("4");
    assert.equal(await reading.innerText(), "The weight of staff is at most 4 times that of rent.");
    assert.equal(await page.getByLabel("Min share").isVisible(), false);
    await choose(page, "Per", "");
    assert.equal(await reading.innerText(), "The weight of staff is at most 4.");
    await radio(page, "One index of many").check();
    assert.match(await reading.innerText(), /^This job does not use staff/);
  }),
);

test(
  "a measure that is not radial is offered bounds on ratios alone",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await press(page, "Score each period");
    await unfold(page, "Further assumptions");
    await press(page, "Add to Bounds on weights");
    const bounds = page.getByRole("group", { name: "Bounds on weights", exact: true });
    const offered = () => bounds.locator("label:visible").allInnerTexts();
    const reading = bounds.locator(".gloss");
    const ratio = ["Column", "Per", "Min", "Max"];

    // An index takes what its measure takes.
    await chooseModel(page, "malmquist");
    assert.deepEqual(await offered(), [...ratio, "Min share", "Max share"]);
    await choose(page, "Measure", "directional");
    assert.deepEqual(await offered(), ratio);
    await bounds.getByText("This model takes none on one weight or on its share.").waitFor();
    assert.doesNotMatch(await bounds.innerText(), /least weight|greatest weight/);

    // A share that was given under another model stays until it is emptied.
    await chooseModel(page, "radial");
    await choose(page, "Column", "x1");
    await bounds.getByLabel("Min share").fill("0.2");
    await chooseModel(page, "directional");
    assert.match(await reading.innerText(), /only the ratio of two weights\. Empty the shares\. Choose a column/);
    await bounds.getByLabel("Min share").fill("");
    assert.deepEqual(await offered(), ratio);

    await bounds.getByLabel("Max", { exact: true }).fill("4");
    await press(page, "Run");
    await bounds.getByLabel("Per").and(page.locator(":focus:invalid")).selectOption("x2");
    assert.equal(await reading.innerText(), "The weight of x1 is at most 4 times that of x2.");
    assert.deepEqual((await specOf(page, await run(page))).weight_restrictions, [{ column: "x1", per: "x2", max: 4 }]);
  }),
);

test(
  "an index that cannot use bad outputs is offered one that can, though that is a difference and no ratio",
  onPage(async (page) => {
    await press(page, "Try a panel with emissions");
    await press(page, "Measure productivity change");
    await radio(page, "Productivity (Hicks-Moorsteen)").check();
    await press(page, "Use Productivity (Luenberger)");
    assert.deepEqual(await chosen(page), ["productivity", "luenberger"]);
    const { summary } = await answerOf(page, `jobs/${await run(page)}`);
    await page.getByRole("group", { name: "Results" }).getByRole("link").first().click();
    await page.getByRole("dialog").getByRole("img", { name: "Productivity indicator" }).waitFor();
    await page.goto("/#/jobs");
    await page
      .locator(".list")
      .getByRole("cell", { name: summary.mean_score.toFixed(3), exact: true })
      .waitFor();
  }),
);
