import assert from "node:assert/strict";
import { test } from "node:test";
import { answerOf, choose, chooseFile, mark, onPage, press, run, specOf } from "./harness.js";

const YEARS = {
  "shops 2020.csv": "shop,staff,sales\nAsh,2,10\nBay,4,12\nCove,5,30\n",
  "shops 2021.csv": "shop,sales,staff\nAsh,14,2\nBay,20,4\nCove,30,5\n",
  "shops 2022.csv": "shop,staff,sales\nAsh,9,9\nBay,9,9\nCove,9,9\n",
};

const chooseFiles = (page, files) =>
  page
    .getByLabel("Choose a file")
    .setInputFiles(
      Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) })),
    );

const rowsOf = (page) => page.getByRole("group", { name: "Rows", exact: true });

/** Waits for the step to be listed, and then gives the table's rows. */
async function after(page, step) {
  await page.getByRole("list", { name: "Steps" }).getByText(step).waitFor();
  return (await rowsOf(page).locator("tbody tr").allInnerTexts()).map((row) => row.split(/\s+/).join(" ").trim());
}

async function change(page, row, from, to) {
  await rowsOf(page).getByRole("row", { name: row }).getByRole("button", { name: from, exact: true }).click();
  await page.keyboard.type(to);
  await page.keyboard.press("Enter");
}

const scoresOf = async (page, job) =>
  (await answerOf(page, `jobs/${job}/results`)).units.map(({ score }) => score && +score.toFixed(6));

test(
  "files are stacked, filtered, extended, averaged and corrected with no formula typed, and each step shows its rows",
  onPage(async (page) => {
    await chooseFiles(page, YEARS);
    await press(page, "Stack their rows");
    await after(page, /were stacked.* 9 rows$/);
    await mark(page, "staff", "Input");

    await press(page, "Keep some rows");
    await choose(page, "Keep the rows whose", "source");
    await page.getByLabel("Value", { exact: true }).fill("2020; 2021");
    await press(page, "Keep these rows");
    assert.equal((await after(page, /source = 2020 or 2021.* 6 rows$/)).at(-1), "Cove 5 30 2021");

    await press(page, "Add a column");
    await choose(page, "First column", "sales");
    await choose(page, "Second column", "staff");
    await press(page, "Add this column");
    assert.equal((await after(page, "sales per staff was computed"))[0], "Ash 2 10 2020 5");

    await press(page, "Average or add up");
    await press(page, "Make these rows");
    assert.equal((await after(page, /averaged by shop.* 3 rows$/))[1], "Bay 4 16 2020.5 4");

    await change(page, "Bay", "16", "99");
    assert.equal((await after(page, "from 16 to 99"))[1], "Bay 4 99 2020.5 4");
    await press(page, "Undo the last step");
    await rowsOf(page).getByRole("button", { name: "16", exact: true }).waitFor();

    await mark(page, "sales", "Output");
    await choose(page, "Returns to scale", "crs");
    const job = await run(page);
    assert.deepEqual((await specOf(page, job)).inputs, ["staff"]);
    assert.deepEqual(await scoresOf(page, job), [1, 0.666667, 1]);
  }),
);

test(
  "a what-if starts from a unit, keeps the job's choices, and is compared with it",
  onPage(async (page) => {
    await chooseFile(page, "shops.csv", "shop,x1,y1\nAsh,2,10\nBay,4,10\n");
    await choose(page, "Returns to scale", "crs");
    await run(page);
    await page.getByRole("group", { name: "Results" }).getByRole("link", { name: "Bay" }).click();
    await page.getByRole("link", { name: "What if…" }).click();
    await change(page, "Bay", "4", "2.5");
    await after(page, "from 4 to 2.5");
    assert.deepEqual(await scoresOf(page, await run(page)), [1, 0.8]);
    await page.getByRole("link", { name: "Compare with the last run" }).click();
    await page.getByRole("heading", { level: 1, name: /compar/i }).waitFor();
  }),
);

test(
  "a second file is set beside the first, after a refusal that names the key",
  onPage(async (page) => {
    const panel = (column) => `shop,year,${column}\nAsh,2020,1\nAsh,2021,2\nBay,2020,3\nBay,2021,4\n`;
    await chooseFile(page, "in.csv", panel("x1"));
    await page
      .getByLabel("Add a file")
      .setInputFiles({ name: "out.csv", mimeType: "text/csv", buffer: Buffer.from(panel("y1")) });
    await press(page, "Set them side by side");
    assert.match(await page.getByRole("alert").innerText(), /Set “Match rows by” to shop and year/);
    await page.getByLabel("Match rows by").fill("shop, year");
    await press(page, "Set them side by side");
    assert.equal((await after(page, "were joined"))[3], "Bay 2021 4 4");
  }),
);

test(
  "a text cell and a statistic below the table each have a way past them",
  onPage(async (page) => {
    const file = "shop,x1,y1\nAsh,2,10\nBay,closed,10\nCove,4,10\n";
    const ways = {
      "Leave out Bay": () => {},
      "Take “closed” as no value": () => after(page, "taken as missing"),
      "Correct the cell": async () => {
        await page.getByLabel("x1 in row 2").fill("8");
        await page.keyboard.press("Enter");
        await after(page, "to 8");
      },
    };
    for (const [way, then] of Object.entries(ways)) {
      await page.goto("/#/");
      await chooseFile(page, "shops.csv", file);
      // The same file again has the choices that it had.
      if (way !== "Leave out Bay") await press(page, "Start afresh");
      await press(page, "Run");
      await press(page, way);
      await then();
      assert.deepEqual(await scoresOf(page, await run(page)), [1, way === "Correct the cell" ? 0.25 : null, 0.5], way);
    }

    await page.goto("/#/");
    await chooseFile(page, "shops.csv", "shop,x1,x2,y1\nAsh,2,1,10\nBay,8,4,10\nCove,4,2,10\n\nCorrelation,0.3,,\n");
    await press(page, "End the table at line 4");
    await page.getByText("3 rows, 4 columns").waitFor();
  }),
);
