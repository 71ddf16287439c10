import assert from "node:assert/strict";
import { test } from "node:test";
import {
  choose,
  chooseFile,
  download,
  fitsScreen,
  hullmark,
  mark,
  onPage,
  plotsShown,
  press,
  run,
  tick,
  unfold,
} from "./harness.js";

const SAMPLE = ["run", "examples/branches.csv", "--inputs", "staff,rent", "--outputs", "loans,deposits"];
/** With one input and one output, Hull needs half its staff to do as well as York. */
const TWO_UNITS = "name;staff;loans\nYork;2,5;10\n<img src=x onerror=alert(1)>Hull;5;10\n";

test(
  "a dropped file leads to a unit's targets, and its names stay text",
  onPage(async (page) => {
    const dataTransfer = await page.evaluateHandle((content) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], "two.csv"));
      return transfer;
    }, TWO_UNITS);
    await page.locator(".drop-zone").dispatchEvent("drop", { dataTransfer });
    await page.getByText("semicolon-separated, decimal comma").waitFor();
    await mark(page, "staff", "Input");
    await mark(page, "loans", "Output");
    await run(page);
    await plotsShown(page, "scores", "savings", "frontier", "peers");

    await page.getByRole("link", { name: "<img src=x onerror=alert(1)>Hull" }).first().click();
    const staff = page.getByRole("dialog").getByRole("group", { name: "Targets" }).getByRole("row", { name: "staff" });
    assert.match(await staff.innerText(), /\b5\s+2\.5\s+−50\.0%/);
    await page.reload();
    await page.getByRole("dialog").getByRole("group", { name: "Peers" }).getByRole("link", { name: "York" }).click();
    await page.getByRole("heading", { name: "York Efficient" }).waitFor();
  }),
);

test(
  "the sample's table sorts, searches and pages, and its downloads are those of the command line",
  onPage(async (page) => {
    await press(page, "Try the sample");
    await run(page);
    const { units } = JSON.parse(hullmark(...SAMPLE, "--format", "json"));
    const worst = units.reduce((one, other) => (other.efficiency < one.efficiency ? other : one));
    const firstRow = page.getByRole("group", { name: "Results" }).locator("tbody tr").first();

    const card = page.getByRole("region", { name: "Units", exact: true });
    await card.getByRole("button", { name: "Efficiency" }).click();
    await card.locator("[aria-sort=descending]").waitFor();
    await page.keyboard.press("Enter");
    await firstRow.getByRole("link", { name: worst.id }).waitFor();
    await press(card, "Last");
    await card.getByText("31–40 of 40").waitFor();
    await page.getByLabel("Find a unit").fill("bridge");
    await card.getByText("1–2 of 2").waitFor();

    await unfold(page, "Download");
    const workbook = await download(page, "Excel workbook");
    assert.equal(workbook.name, "branches-results.xlsx");
    assert.ok(workbook.bytes.includes("xl/workbook.xml"));
    assert.equal((await download(page, "CSV")).bytes.toString(), `\ufeff${hullmark(...SAMPLE)}`);
    assert.ok((await download(page, "Parquet")).bytes.equals(hullmark(...SAMPLE, "--format", "parquet")));
  }),
);

test(
  "another sheet can be chosen after a drop",
  onPage(async (page) => {
    await chooseFile(page, "book.xlsx", hullmark(...SAMPLE, "--format", "xlsx"));
    await choose(page, "Sheet", "Slacks");
    await page.getByText(/40 rows, 6 columns.*Slacks/).waitFor();
    await page.getByRole("radiogroup", { name: "deposits" }).waitFor();
    assert.equal((await (await page.request.get("/v1/datasets")).json()).items.length, 1);
  }),
);

test(
  "a refusal says what is wrong",
  onPage(async (page) => {
    await chooseFile(page, "empty.csv", "");
    await page.getByRole("alert").filter({ hasText: /empty/i }).waitFor();

    await page.goto("/#/jobs/no-such-job");
    await page.getByRole("alert").filter({ hasText: "no-such-job" }).waitFor();
  }),
);

test(
  "a long job shows its progress and can be cancelled",
  onPage(async (page) => {
    await chooseFile(page, "large.csv", hullmark("generate", "10by50000at25"));
    await page.getByText("Procedure and solver").click();
    await page.getByLabel("Procedure", { exact: true }).selectOption("standard");
    await page.getByLabel("Solver", { exact: true }).selectOption("highs-primal");
    await press(page, "Run");
    await page.getByText(/[1-9][\d,]* LPs solved/).waitFor();
    await press(page, "Cancel");
    await page.getByText("This job was cancelled").waitFor();
  }),
);

test(
  "a job can be changed and rerun, and the two compared, on a narrow screen",
  onPage(
    async (page) => {
      await press(page, "Try the sample");
      await page.getByLabel("Orientation").selectOption("output");
      await fitsScreen(page);
      await run(page);
      await plotsShown(page, "scores", "savings", "frontier", "peers");
      await fitsScreen(page);
      await page.getByRole("link", { name: "Change and rerun" }).click();
      assert.equal(await page.getByLabel("Orientation").inputValue(), "output");
      await page.getByLabel("Returns to scale", { exact: true }).selectOption("crs");
      await run(page);

      await page.getByRole("link", { name: "Jobs" }).click();
      await tick(page, "all on this page");
      await fitsScreen(page);
      await press(page, "Compare");
      assert.match(
        await page.getByRole("group", { name: "Options that differ" }).innerText(),
        /Variable \(VRS\)\s+Constant \(CRS\)/,
      );
      await fitsScreen(page);
    },
    { width: 360, height: 740 },
  ),
);

test(
  "the keyboard alone gets from the sample to a unit and back",
  onPage(async (page) => {
    const tabTo = async (target) => {
      await target.waitFor();
      for (let presses = 0; !(await target.evaluate((element) => element === document.activeElement)); presses++) {
        assert.ok(presses < 80, `${target} cannot be reached`);
        await page.keyboard.press("Tab");
      }
    };
    const unit = page.getByRole("link", { name: "Alder Row" }).last();
    for (const target of [page.getByText("Try the sample"), page.getByRole("button", { name: "Run" }), unit]) {
      await tabTo(target);
      await page.keyboard.press("Enter");
    }
    await page.getByRole("dialog").getByRole("group", { name: "Targets" }).waitFor();
    await page.keyboard.press("Escape");
    await unit.and(page.locator(":focus")).waitFor();
  }),
);

test(
  "a token is asked for when the service needs one, and goes with plots and downloads",
  onPage(async (page, { dataDir }) => {
    const token = hullmark("token", "add", "tester", "--data-dir", dataDir).toString();
    await page.reload();
    await page.getByLabel("Token").fill("wrong");
    await page.keyboard.press("Enter");
    await page.getByText("That token is not valid").waitFor();
    await page.getByLabel("Token").fill(token.trim());
    await page.keyboard.press("Enter");

    await press(page, "Try the sample");
    await run(page);
    await plotsShown(page, "scores", "savings", "frontier", "peers");
    assert.match((await download(page, "Save the report")).bytes.toString(), /<svg/);
    await unfold(page, "Download");
    assert.match((await download(page, "CSV")).bytes.toString(), /^\ufeffrow,id,status/);
    const curl = await page.locator("pre").textContent();
    assert.ok(curl.includes("Bearer $HULLMARK_TOKEN") && !curl.includes(token.trim()));
    await press(page, "Sign out");
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
  }),
);

test(
  "the API document can be read and tried offline",
  onPage(async (page) => {
    await page.getByRole("link", { name: "API" }).click();
    await page.getByText("/healthz").click();
    await press(page, "Try it out");
    await press(page, "Execute");
    await page.locator(".live-responses-table").getByText('"ok"').waitFor();
  }),
);
