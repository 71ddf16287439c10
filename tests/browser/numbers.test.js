// Numbers as people type them: in the form, in the table's cells and in filters.

import assert from "node:assert/strict";
import { test } from "node:test";
import { parsed, testsFor, written } from "../../src/api/web/page/job/conditions.js";
import { number, numberStep, score, scoreStep } from "../../src/api/web/page/lib/format.js";
import { readings } from "../../src/api/web/page/lib/numbers.js";
import { answerOf, choose, chooseFile, chooseModel, onPage, PANEL, press, run, specOf, unfold } from "./harness.js";

const faultOf = (input) => input.evaluate((element) => element.validationMessage);

test("a text has one reading as a number, or two, or none", () => {
  const cases = [
    [[2.5], "2,5", "2.5", " +2,50 ", "25e-1", "２，５"],
    [[0.125], "0,125", "0.125", ",125", ".125"],
    [[1234.5], "1,234.5", "1.234,5", "1 234,5", "1\u202f234.5", "1'234.5", "1234,500"],
    [[1234567], "1,234,567", "1.234.567", "1 234 567"],
    [[-3], "−3", "-3", "-3,"],
    [[1234, 1.234], "1,234"],
    [[52, 52000], "52.000"],
    [[], "", ",", "-", "1,2,3", "12 5", "1,23.4", "1,234.567,8", "2.5x", "0x10", "1e999", "Infinity"],
  ];
  for (const [values, ...texts] of cases) {
    for (const text of texts) {
      const found = readings(text).map(({ value }) => value);
      assert.deepEqual(found, values, text);
    }
  }
});

test("a printed figure finds just the values that print as it does", () => {
  const sizes = [1e-7, 0.001, 0.1, 1, 10, 1000, 1e4, 1e6, 1e15];
  const factors = [0, 0.99, 0.999993, 0.999997, 1, 1.00003, 1.00007, 1.03125, 1.0004, 1.0006, 2.71828];
  const values = sizes.flatMap((size) => factors.flatMap((factor) => [size * factor, -size * factor + 0]));
  const holds = (value) => (text) => {
    const { sign, operand } = parsed(text);
    const bound = Number(operand);
    return sign.includes(value < bound ? "<" : value > bound ? ">" : "=");
  };
  for (const [print, step] of [
    [number, numberStep],
    [score, scoreStep],
  ]) {
    const figureOf = (value) => Number(print(value).replaceAll(",", ""));
    for (const shown of values) {
      const tests = testsFor({ name: "x", sign: "=", operand: print(shown) }, { step });
      for (const value of values) {
        assert.equal(tests.every(holds(value)), figureOf(value) === figureOf(shown), `${value} and ${tests}`);
      }
    }
  }
  const odd = { name: "data.a>=b", sign: "<", operand: "3" };
  assert.deepEqual(parsed(written(odd)), odd);
});

test(
  "a decimal comma is read in the form, and a number in doubt stops the run",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await chooseModel(page, "cost");
    await choose(page, "x1", "w1");
    await choose(page, "x2", { label: "One price for all units" });
    const price = page.getByLabel("Price of x2");
    for (const [text, fault] of [
      ["2,500", "“2,500” can be read in two ways. Write 2500 or 2.5."],
      ["2,5,1", "Give a number, such as 2.5."],
      ["-1", "Give at least 0."],
    ]) {
      await price.fill(text);
      await press(page, "Run");
      assert.equal(await faultOf(price), fault);
    }
    await price.clear();
    await price.pressSequentially("1,5");
    await price.press("ArrowUp");
    await unfold(page, "Name, detail");
    await page.getByLabel("Time limit").pressSequentially("60,5");
    await unfold(page, "Procedure and solver");
    await page.getByLabel("Threads").pressSequentially("1,5");
    assert.equal(await faultOf(page.getByLabel("Threads")), "Give a whole number.");
    await page.getByLabel("Threads").clear();

    const { input_prices, time_limit } = await specOf(page, await run(page));
    assert.deepEqual([input_prices, time_limit], [{ x1: "w1", x2: 2.5 }, 60.5]);
    assert.equal((await answerOf(page, "jobs")).items.length, 1);
  }),
);

test(
  "where the language writes a decimal comma, a point before three digits is in doubt too",
  onPage(async (page) => {
    await page.evaluate(() => Object.defineProperty(navigator, "language", { value: "de" }));
    await chooseFile(page, "panel.csv", PANEL);
    await unfold(page, "Name, detail");
    await page.getByLabel("Time limit").fill("52.000");
    assert.match(await faultOf(page.getByLabel("Time limit")), /Write 52000 or 52\.0000/);
  }),
);

test(
  "a decimal comma is read in a cell, and in the test that keeps some rows",
  onPage(async (page) => {
    await chooseFile(page, "shops.csv", "shop,x1,y1\nAsh,2,10\nBay,4,11\nCove,30,12\n");
    await page.getByRole("button", { name: "4", exact: true }).click();
    const cell = page.getByLabel("x1 in row 2");
    await cell.fill("2,750");
    await cell.press("Enter");
    assert.match(await faultOf(cell), /two ways/);
    await cell.fill("2,75");
    await cell.press("Enter");
    await page.getByText("from 4 to 2.75").waitFor();

    await press(page, "Keep some rows");
    await choose(page, "Test", ">");
    await page.getByLabel("Value", { exact: true }).fill("2,5");
    await press(page, "Keep these rows");
    await page.getByText(/x1 > 2\.5.* 2 rows$/).waitFor();
  }),
);
