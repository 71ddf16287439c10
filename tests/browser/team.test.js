// Several people on one service: sharing, what each may do, and who a tab acts as.

import assert from "node:assert/strict";
import { test } from "node:test";
import { choose, chooseFile, fitsScreen, listShows, onPage, press, run, script, signIn, tick } from "./harness.js";

const SHOPS = "name,x1,y1\na,2,4\nb,4,4\nc,5,4\n";

const signedIn = (page) => page.getByRole("group", { name: "Signed in" });
const link = (page, name) => page.getByRole("link", { name, exact: true });

async function assertNotOffered(page, ...names) {
  for (const name of names) assert.equal(await page.getByRole("button", { name }).count(), 0, name);
}

test(
  "a job is shared and unshared, and a colleague may only read it",
  onPage(async (page, service) => {
    const [ada, bob] = [script(service, "ada"), script(service, "bob")];
    const { id } = await ada.run(await ada.store(SHOPS, { name: "salaries.csv" }), { name: "March" });
    await bob.run(await bob.store(SHOPS), { name: "Bob's own" });
    const colleague = await service.anotherBrowser();
    await signIn(colleague, bob, "/#/jobs");
    await listShows(colleague, "Bob's own");

    await signIn(page, ada, `/#/jobs/${id}`);
    await press(page, "Share");
    await page.getByText("even if the data is private").waitFor();
    await press(page.getByRole("dialog"), "Share");
    await listShows(colleague, "Bob's own", "March");
    const row = await colleague.getByRole("row", { name: "March" }).innerText();
    assert.match(row, /ada\s+Shared/);
    assert.doesNotMatch(row, /salaries|Edit/);
    await choose(colleague, "Sharing", "false");
    await listShows(colleague, "Bob's own");
    await press(colleague, "Clear the filters");
    await colleague.getByLabel("Owner").fill("ada");
    await listShows(colleague, "March");
    await tick(colleague, "March");
    assert.ok(await colleague.getByRole("button", { name: "Delete the ticked" }).isDisabled());
    await assertNotOffered(colleague, "Delete all");
    await link(colleague, "March").click();
    await colleague.getByText("By ada").waitFor();
    await assertNotOffered(colleague, "Edit details", "Stop sharing", "Delete this job");

    await press(page, "Stop sharing");
    await page.locator(".badge.private").waitFor();
    await colleague.reload();
    await colleague.getByRole("heading", { name: "This page cannot be shown" }).waitFor();
    await link(colleague, "Jobs").click();
    await listShows(colleague, "Bob's own");
  }),
);

test(
  "data that is taken back leaves a colleague their job, which stands in the way of a delete",
  onPage(async (page, service) => {
    const [ada, bob, ops] = [script(service, "ada"), script(service, "bob"), script(service, "ops", "--admin")];
    await ada.store(SHOPS, { name: "shops" });
    await signIn(page, ada, "/#/datasets");
    await press(page, "Edit shops");
    await page.getByLabel("Shared with the team").check();
    await press(page, "Save");
    await page.locator(".badge.shared").waitFor();

    const colleague = await service.anotherBrowser();
    await signIn(colleague, bob, "/#/datasets");
    await link(colleague, "shops").click();
    await colleague.getByText("By ada").waitFor();
    await assertNotOffered(colleague, "Edit details", "Stop sharing", "Delete this data");
    await run(colleague);

    await link(page, "shops").click();
    await press(page, "Stop sharing");
    await page.locator(".badge.private").waitFor();
    await colleague.reload();
    await colleague.getByRole("group", { name: "Results" }).waitFor();
    assert.equal(await link(colleague, "Change and rerun").count(), 0);
    await link(colleague, "Data").click();
    await colleague.getByText("There are no datasets yet.").waitFor();

    await press(page, "Delete this data");
    const refusal = await page.getByRole("dialog", { name: "This dataset cannot be deleted" }).innerText();
    assert.match(refusal, /\b1\b.*bob|bob.*\b1\b/s);
    assert.doesNotMatch(refusal, /cascade/);

    const admin = await service.anotherBrowser();
    await signIn(admin, ops, "/#/datasets");
    await tick(admin, "shops");
    await press(admin, "Delete the ticked");
    const question = await admin.getByRole("dialog").innerText();
    assert.match(question, /shops \(by ada\).*1 job and its results will go with it.*bob/s);
    assert.doesNotMatch(question, /cascade/);
    await press(admin, "Delete");
    await admin.getByText("Deleted 1 dataset.").waitFor();
    assert.deepEqual(await bob.names("jobs"), []);
  }),
);

test(
  "a delete of many leaves a colleague's work, and says so",
  onPage(async (page, service) => {
    const [ada, bob] = [script(service, "ada"), script(service, "bob")];
    const dataset = await ada.store(SHOPS, { shared: true });
    await ada.run(dataset, { name: "hers", shared: true });
    for (const name of ["first", "second"]) await bob.run(dataset, { name });
    await signIn(page, bob, "/#/jobs");
    await tick(page, "hers");
    await tick(page, "first");
    await press(page, "Delete the ticked");
    assert.match(await page.getByRole("dialog").innerText(), /Delete 1 job\?.*will stay:\s+hers: It belongs to ada/s);
    await press(page, "Delete");
    await listShows(page, "second", "hers");
    await press(page, "Delete all of mine");
    await press(page.getByRole("dialog", { name: "Delete 1 job?" }), "Delete");
    await listShows(page, "hers");
  }),
);

test(
  "a form that was left open does not share again what was unshared meanwhile",
  onPage(async (page, service) => {
    const ada = script(service, "ada");
    const { id } = await ada.store(SHOPS, { name: "shops", shared: true });
    await signIn(page, ada, "/#/datasets");
    await press(page, "Edit shops");
    await ada.send("PATCH", `datasets/${id}`, { shared: false });
    await page.getByRole("dialog").getByLabel("Name").fill("stores");
    await press(page, "Save");
    await listShows(page, "stores");
    assert.equal((await ada.send("GET", `datasets/${id}`)).shared, false);
  }),
);

test(
  "a suggested rerun of a colleague's shared job is private, and does not take their title",
  onPage(async (page, service) => {
    const [ada, bob] = [script(service, "ada"), script(service, "bob")];
    const rows = Array.from(
      { length: 60 },
      (_, at) => `shop ${at},${30 + ((at * 7) % 31)},${at ? 20 + (at % 9) : 900}`,
    );
    const dataset = await ada.store(["name,x1,y1", ...rows].join("\n"), { shared: true });
    const { id } = await ada.run(dataset, { name: "Official", shared: true, rts: "crs" });
    await signIn(page, bob, `/#/jobs/${id}`);
    await press(page, "Rerun without this unit");
    await page.waitForURL(/before=/);
    const [{ owner, name, shared }] = (await bob.send("GET", "jobs")).items;
    assert.deepEqual({ owner, name, shared }, { owner: "bob", name: null, shared: false });
  }),
);

test(
  "the page says who is signed in, and what they have stored against their limit",
  onPage(
    async (page, service) => {
      const ada = script(service, "ada");
      await service.stop();
      await service.start("--max-owner-bytes", "64KiB");
      await ada.store(SHOPS);
      await signIn(page, ada);
      const { stored_bytes } = await ada.send("GET", "me");
      const [, figure, unit] = (await signedIn(page).innerText()).match(/^ada\s+([\d.]+) (\w+) of 64 KiB/);
      assert.equal(Number(figure), Number((stored_bytes / { bytes: 1, KiB: 1024 }[unit]).toPrecision(3)));
      await fitsScreen(page);

      const rows = Array.from({ length: 20_000 }, (_, at) => `shop ${at},${1 + Math.sqrt(at)},${Math.log(at + 2)}`);
      await chooseFile(page, "large.csv", ["name,x1,y1", ...rows].join("\n"));
      assert.doesNotMatch(await page.getByRole("alert").innerText(), /\/v1|_bytes|DELETE/);
    },
    { width: 360, height: 740 },
  ),
);

test(
  "a tab follows a sign-out and a sign-in in another, and never shows one person's work as the other",
  onPage(async (page, service) => {
    const [ada, bob] = [script(service, "ada"), script(service, "bob")];
    await ada.store(SHOPS, { name: "Ada's data" });
    await bob.store(SHOPS, { name: "Bob's data" });
    await signIn(page, ada, "/#/datasets", true);
    await press(page, "Edit Ada's data");

    const second = await page.context().newPage();
    await second.goto("/");
    await press(second, "Sign out");
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
    await page.getByText("You signed out in another tab.").waitFor();
    assert.doesNotMatch(await page.locator("body").innerText(), /\bada\b|Edit this/i);

    await signIn(second, bob, "/", true);
    await listShows(page, "Bob's data");
    assert.match(await signedIn(page).innerText(), /^bob/);
    await page.getByText("this tab now acts as them").waitFor();
  }),
);

test(
  "a tab that has not yet heard of another sign-in still acts as the person whom it shows",
  onPage(async (page, service) => {
    const [ada, bob] = [script(service, "ada"), script(service, "bob")];
    const { id } = await ada.store(SHOPS, { shared: true });
    await signIn(page, ada, `/#/datasets/${id}`, true);
    // A tab gets no event for its own write, so this is the moment before one arrives.
    await page.evaluate((token) => localStorage.setItem("hullmark-token", token), bob.token);
    assert.equal((await ada.send("GET", `jobs/${await run(page)}`)).owner, "ada");
    assert.match(await signedIn(page).innerText(), /^ada/);
  }),
);

test(
  "a tab with a token of its own keeps it until that person signs out",
  onPage(async (page, service) => {
    const [ada, bob] = [script(service, "ada"), script(service, "bob")];
    await signIn(page, ada);
    const [second, third] = [await page.context().newPage(), await page.context().newPage()];
    await signIn(second, ada);
    await signIn(third, bob, "/", true);
    await press(third, "Sign out");
    await chooseFile(page, "shops.csv", SHOPS);
    await page.getByRole("heading", { name: "shops.csv" }).waitFor();
    assert.deepEqual(await ada.names("datasets"), ["shops.csv"]);

    await press(second, "Sign out");
    await page.getByRole("heading", { name: "Sign in" }).waitFor();
  }),
);
