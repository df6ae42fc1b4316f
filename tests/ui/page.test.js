// The page in Chromium. Every test also checks that it threw nothing and asked no other address.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";

import { Site, example, launch, root } from "./support.js";

/** @typedef {import("./support.js").Tab} Tab */

const browser = await launch();
after(() => browser.close());

/** The build of tests/fixtures that `cargo test` leaves. */
const fixtures = () => fs.readFileSync(path.join(root, "target/debug/deps/libfixtures.so"));

/**
 * @param {string} name
 * @param {Record<string, string | Buffer>} files
 * @param {(tab: Tab, site: Site) => Promise<void>} body
 */
function scene(name, files, body) {
  test(name, async (context) => {
    const site = await Site.start(browser, files);
    context.after(() => site.close());
    await body(await site.open(), site);
  });
}

/** Waits until the first plot's line has more than so many points, and gives their number. */
async function plotted(/** @type {Tab} */ tab, /** @type {number} */ least) {
  const count = (fewest) => {
    const line = document.querySelector('.plots [aria-label="line"] path');
    const points = line?.getAttribute("d").split("L").length;
    return points > fewest && points;
  };
  return (await tab.page.waitForFunction(count, least)).jsonValue();
}

scene("an M/M/1 queue is drawn, run, changed and saved", {}, async (tab, site) => {
  for (const [at, name] of ["Source", "Station", "Sink"].entries()) {
    await tab.drag(tab.page.locator(`[data-part="queueing.${name}"]`), {
      x: 330 + 250 * at,
      y: 300,
    });
    await tab.block(name.toLowerCase()).waitFor();
  }
  await tab.drag(tab.port("source", "out"), tab.port("station", "staff"));
  await tab.sees(".toast", "source.out sends Job, but station.staff takes Reply");
  await tab.drag(tab.port("source", "out"), tab.port("station", "in"));
  await tab.holds('to = "station.in"');
  await tab.drag(tab.port("station", "out"), tab.block("sink"));
  await tab.holds('to = "sink.in"');
  await tab.block("source").click();
  await tab.fill("params.interarrival", "exponential(1s)");
  await tab.block("station").click();
  await tab.fill("params.service", "soon");
  await tab.sees(".field .error", "soon");
  await tab.sees(".block.faulty", "station");
  await tab.fill("params.service", "exponential(900ms)");
  await tab.sees(".status", "3 processes, ready to run");

  await tab.press("run");
  await plotted(tab, await plotted(tab, 2));
  await tab.page.keyboard.press("Space");
  await tab.sees(".reading", "paused");
  await tab.fill("params.service", "exponential(500ms)");
  await tab.sees(".banner", "service=exponential(500ms)");
  await tab.pace("Full speed");
  await tab.press("run");
  await tab.sees(".reading", "ended");
  await tab.save();
  assert.match(site.read("t.toml"), /service = "exponential\(500ms\)"/);
  const { digest, commands } = await tab.result();
  assert.match(commands, /^parsimony run t.toml --set .*900ms.*\nparsimony resume .*500ms/);
  assert.ok(site.shell(commands).includes(digest));

  const [report] = await Promise.all([tab.page.waitForEvent("download"), tab.press("export")]);
  assert.ok(fs.readFileSync(await report.path(), "utf8").includes(digest));
  await tab.page.locator('[data-tab="Plots"]').click();
  await tab.press("run");
  await tab.page.locator('.plots figure:first-child [aria-label="line"]').nth(1).waitFor();
});

scene("edits keep the text and the result", { "t.toml": example("mm1") }, async (tab, site) => {
  const { keyboard } = tab.page;
  const original = example("mm1");
  await tab.drag(tab.block("server"), { x: 600, y: 200 });
  const moved = await tab.holds("position");
  assert.equal(moved.replace(/position = \[.*\]\n/, ""), original);
  await keyboard.press("Control+z");
  assert.equal(await tab.holds("position", false), original);

  await tab.fill("name", "desk");
  assert.equal(await tab.holds("desk"), original.replace(/server(?=[.\]])/g, "desk"));
  await tab.sees(".form h2", "desk");
  await tab.block("sink").click({ modifiers: ["Shift"] });
  await keyboard.press("Control+g");
  await tab.holds('ports = { in = "desk.in" }');
  await tab.sees(".form h2", "group");
  await tab.fill("count", "1");
  await tab.holds('to = "group[*].in"');
  await tab.block("group").dblclick();
  await tab.sees(".trail", "group[0]");
  await keyboard.press("n");
  await keyboard.press("Enter");
  await keyboard.press("Control+a");
  await keyboard.type("1ms");
  await tab.holds('service = "1ms"');
  await tab.save();
  assert.match(site.shell("parsimony run t.toml --end 2h"), /group\[0\]\/desk +served/);

  await tab.page.locator("textarea").click({ position: { x: 300, y: 10 } });
  await keyboard.press("Control+End");
  await keyboard.type("[processes.spare");
  await tab.sees(".status", "invalid TOML");
  await keyboard.type(']\nmodel = "queueing.Sink"');
  await tab.block("spare").click();
  await keyboard.press("Delete");
  await tab.holds("spare", false);
  await tab.sees(".status", "3 processes");
});

scene("a closed tab, a second tab and the disk lose nothing", {}, async (first, site) => {
  await first.press("mm1.toml");
  await first.sees(".status", "ready to run");
  await first.pace("1 s a second");
  await first.press("run");
  await first.sees(".reading", "running");
  await first.page.goto("about:blank");
  await first.page.close();

  const tab = await site.open();
  await tab.sees(".toast", "An earlier tab left unsaved changes and a run under way");
  const other = await site.open();
  await other.sees(".banner", "open in 2 tabs");
  await other.fill("vars.service", "700ms");
  await tab.holds("700ms");
  site.write("t.toml", "# Another editor's\n");
  await tab.sees(".banner", "has changed on disk");
  await tab.page.keyboard.press("Control+s");
  await tab.sees(".toast", "Not saved");
  await tab.press("load the file");
  await other.holds("Another editor's");
  await tab.press("undo");
  await other.holds("700ms");
});

const HOSTILE = "<img src=x onerror=alert(1)>";
const CRASHING = `simulation.end = "1d"
processes.crash = { model = "fixtures.Crash", params = { how = "segfault", after = "1h" } }
[processes."${HOSTILE}"]
model = "fixtures.Diarist"
params = { text = "${HOSTILE}", labels = 1.0, fails = 0.0 }
`;

scene(
  "a half-built plugin and a crash lose nothing, and text stays text",
  { "t.toml": CRASHING, "plugins/libfixtures.so": fixtures() },
  async (tab, site) => {
    await tab.press("step");
    await tab.sees(".reading", "paused");
    await tab.page.locator('[data-tab="Log"]').click();
    await tab.sees(".results td", HOSTILE);
    await tab.sees(".block .name", "<img");
    assert.equal(await tab.page.locator("img").count(), 0);

    site.write("plugins/libfixtures.so", fixtures().subarray(0, 100_000));
    await tab.sees(".banner", /does not load.*The run keeps the build that it has/s);
    site.write("plugins/libfixtures.so", Buffer.concat([fixtures(), Buffer.from("rebuilt")]));
    await tab.sees(".banner", "There is a new build of fixtures");
    await tab.pace("10 s a second");
    await tab.press("go on with it");
    await tab.sees(".reading", /(?<![\d,])([2-9]|\d\d+) events/);
    await tab.pace("Full speed");
    await tab.sees(".banner", /Run 1 failed.*`?crash`?.*segmentation fault/s);
    await tab.page.locator('[data-tab="Commands"]').click();
    await tab.sees(".run pre", /--plugins .*\nparsimony resume .* --use fixtures@/);
    const commands = await tab.page.locator(".run pre").textContent();
    assert.throws(() => site.shell(commands), /segmentation fault/);
    assert.equal(await tab.holds("crash"), CRASHING);
  },
);

const FAT_TREE = fs.readFileSync(path.join(root, "tests/bench/fat-tree.toml"), "utf8");

scene(
  "a fat tree of 1,344 processes is edited and watched",
  { "t.toml": FAT_TREE },
  async (tab) => {
    await tab.fill("vars.k", "16");
    await tab.sees(".status", "1,344 processes");
    await tab.pace("Full speed");
    await tab.press("run");
    await plotted(tab, 1);
    await tab.press("unfold");
    await tab.sees(".overview .box", "host ×1,024");
    await tab.press("stop");
    await tab.sees(".reading", "stopped");
  },
);
