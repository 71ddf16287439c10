// The form against the service: it offers all that the API takes, and nothing that the API refuses.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Draft } from "../../src/api/web/page/setup/draft.js";
import { FIELDS } from "../../src/api/web/page/setup/fields.js";
import { chooseFile, onPage, run } from "./harness.js";

const ROUNDS = 250;

/** Two periods of eight units, with a price for each column. */
const PANEL = ["name,year,x1,x2,y1,y2,w1,w2,p1,p2"]
  .concat(
    Array.from({ length: 16 }, (_, row) => {
      const cells = [3, 5, 7, 11, 13, 17, 19, 29].map((step) => 5 + (((row + 1) * step) % 23));
      return [`unit ${row % 8}`, 2020 + (row >> 3), ...cells];
    }),
  )
  .join("\n");

const BY_COLUMN = {
  input_prices: { x1: "w1", x2: "w2" },
  output_prices: { y1: "p1", y2: "p2" },
  "direction.*": { x1: 1, y1: 2 },
  undesirable: { y2: true },
  fixed: { x2: true },
};
const TYPED = { name: "A name", time_limit: "60", block_growth: "2", switch_point: "0.5", "bootstrap.alpha": "0.1" };

/** Fills in the form from the top, as a user might. */
function fillAtRandom(draft, below) {
  for (const field of FIELDS) {
    const { name, kind, group } = field;
    const isOptional = group === "options" && !name.includes(".");
    if (!draft.fields().includes(field) || (isOptional && below(3) > 0)) continue;
    if (name === "period") draft.enter(name, "year");
    else if (name === "id") draft.enter(name, draft.isSet("period") ? "" : "w1");
    else if (name in BY_COLUMN) draft.enter(name, new Map(Object.entries(BY_COLUMN[name])));
    else if (kind === "choice") draft.enter(name, field.choices(draft).at(below(field.choices(draft).length))[0]);
    else draft.enter(name, kind === "flag" || (TYPED[name] ?? "10"));
  }
}

test(
  "every field and choice of the spec can be reached, and whatever the form sends is accepted",
  onPage(async ({ request }) => {
    const post = async (path, data) => (await request.post(`/v1/${path}`, { data })).json();
    const datasets = [await post("datasets", Buffer.from(PANEL)), await post("datasets", Buffer.from(PANEL))];
    let seed = 1;
    const below = (count) => (seed = (seed * 48271) % 2147483647) % count;

    const specs = [];
    for (let round = 0; round < ROUNDS; round++) {
      const draft = new Draft(datasets[0], datasets);
      fillAtRandom(draft, below);
      const job = await post("jobs?wait=60", draft.spec());
      assert.equal(job.status, "succeeded", JSON.stringify([draft.spec(), job.detail, job.error]));
      assert.deepEqual(new Draft(datasets[0], datasets, job.spec).spec(), {
        ...draft.spec(),
        threads: job.spec.threads,
      });
      specs.push(job.spec);
    }

    const { schemas } = (await (await request.get("/openapi.json")).json()).components;
    const choicesOf = (schema) =>
      schema.$ref
        ? choicesOf(schemas[schema.$ref.split("/").at(-1)])
        : (schema.enum ?? schema.oneOf?.flatMap(choicesOf) ?? []);
    for (const [name, schema] of Object.entries(schemas.Spec.properties)) {
      const sent = specs.map((spec) => spec[name]);
      assert.ok(sent.some(Boolean), `the form never sends ${name}`);
      for (const choice of choicesOf(schema))
        assert.ok(sent.includes(choice), `the form never sends ${name}=${choice}`);
    }
  }),
);

test(
  "a model's own options appear with it and go with it",
  onPage(async (page) => {
    await chooseFile(page, "panel.csv", PANEL);
    await page.getByLabel("Orientation").selectOption("output");
    await page.getByRole("combobox", { name: "Model" }).selectOption("cost");
    await page.getByRole("combobox", { name: "x1" }).selectOption("w1");
    await page.getByRole("combobox", { name: "x2" }).selectOption("w2");
    const { spec } = await (await page.request.get(`/v1/jobs/${await run(page)}`)).json();
    assert.deepEqual([spec.model, spec.input_prices, spec.orientation], ["cost", ["w1", "w2"], undefined]);
    await page.getByRole("columnheader", { name: "Allocative efficiency" }).waitFor();
  }),
);
