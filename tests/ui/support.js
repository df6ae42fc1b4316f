// Starts `parsimony ui` in a folder of its own, and drives its page in Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";

import { chromium } from "playwright-core";

export const root = path.join(import.meta.dirname, "../..");
const parsimony = process.env.PARSIMONY ?? path.join(root, "target/debug/parsimony");

/** @param {string} name */
export const example = (name) => fs.readFileSync(path.join(root, `configs/${name}.toml`), "utf8");

export function launch() {
  const named = process.env.CHROMIUM ?? "chromium";
  const found = execFileSync("sh", ["-c", 'command -v "$0"', named], { encoding: "utf8" });
  const args = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: found.trim(), args });
}

/** A server with its folder, and the tabs that are open on it. */
export class Site {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), "parsimony-test-"));
  env = {
    ...process.env,
    PATH: `${path.dirname(parsimony)}:${process.env.PATH}`,
    XDG_DATA_HOME: this.folder,
    PARSIMONY_PLUGINS: "",
  };
  /** What the pages threw, and any request to another address. @type {string[]} */
  faults = [];

  /**
   * @param {import("playwright-core").Browser} browser
   * @param {Record<string, string | Buffer>} files
   */
  static async start(browser, files = {}) {
    const site = new Site();
    for (const [name, contents] of Object.entries(files)) site.write(name, contents);
    const options = { cwd: site.folder, env: site.env, stdio: ["ignore", "pipe", "ignore"] };
    site.server = spawn(parsimony, ["ui", "t.toml", "--no-open"], options);
    [site.address] = await once(readline.createInterface(site.server.stdout), "line");
    site.context = await browser.newContext({ viewport: { width: 1400, height: 860 } });
    site.context.setDefaultTimeout(60_000);
    site.context.on("weberror", (thrown) => site.faults.push(thrown.error().stack));
    site.context.on("request", (request) => {
      if (!request.url().startsWith(site.address)) site.faults.push(request.url());
    });
    return site;
  }

  async open() {
    const page = await this.context.newPage();
    await page.goto(this.address);
    await page.locator(".offer").first().waitFor();
    return new Tab(page);
  }

  /** @type {(name: string, contents: string | Buffer) => void} */
  write(name, contents) {
    fs.mkdirSync(path.dirname(path.join(this.folder, name)), { recursive: true });
    fs.writeFileSync(path.join(this.folder, name), contents);
  }

  /** @param {string} name */
  read(name) {
    return fs.readFileSync(path.join(this.folder, name), "utf8");
  }

  /** What a script prints. @param {string} script */
  shell(script) {
    const options = { cwd: this.folder, env: this.env, encoding: "utf8", stdio: "pipe" };
    return execFileSync("sh", ["-ec", script], options);
  }

  async close() {
    await this.context.close();
    if (this.server.kill()) await once(this.server, "exit");
    fs.rmSync(this.folder, { recursive: true });
    assert.deepEqual(this.faults, []);
  }
}

/** One page, used only through the mouse and the keys. */
export class Tab {
  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
  }

  /** @param {string} name */
  block(name) {
    return this.page.locator(`[data-key="process ${name}"] .box`);
  }

  /** @type {(name: string, port: string) => import("playwright-core").Locator} */
  port(name, port) {
    return this.page.locator(`[data-key="process ${name}"] [data-port="${port}"] .grip`);
  }

  /** @param {string} action */
  press(action) {
    return this.page.locator(`[data-action="${action}"]`).first().click();
  }

  /** @typedef {import("playwright-core").Locator | {x: number, y: number}} Spot */

  /** @type {(from: Spot, to: Spot) => Promise<void>} */
  async drag(from, to) {
    const { mouse } = this.page;
    for (const spot of [from, to]) {
      const { x, y, width = 0, height = 0 } = "x" in spot ? spot : await spot.boundingBox();
      await mouse.move(x + width / 2, y + height / 2, { steps: spot === to ? 3 : 1 });
      await (spot === from ? mouse.down() : mouse.up());
    }
  }

  /** Types over what a field of the form holds. @type {(key: string, text: string) => Promise<void>} */
  async fill(key, text) {
    await this.page.locator(`[data-field="${key}"]`).click({ clickCount: 3 });
    await this.page.keyboard.type(text);
    await this.page.keyboard.press("Enter");
  }

  /** Waits until an element holds a text. @type {(selector: string, text: string | RegExp) => Promise<void>} */
  sees(selector, text) {
    return this.page.locator(selector, { hasText: text }).first().waitFor({ state: "attached" });
  }

  /** Waits until the TOML holds a text, or no longer does, and gives all of it. */
  async holds(/** @type {string} */ part, isThere = true) {
    const test = ([text, wanted]) =>
      document.querySelector("textarea").value.includes(text) === wanted;
    await this.page.waitForFunction(test, [part, isThere]);
    return this.page.locator("textarea").inputValue();
  }

  async save() {
    await this.page.keyboard.press("Control+s");
    await this.sees(".state", /^saved/);
  }

  /** @param {string} label */
  pace(label) {
    return this.page.getByLabel("Pace", { exact: true }).selectOption({ label });
  }

  /** Waits for the latest run's end. */
  async result() {
    await this.page.locator('[data-tab="Commands"]').click();
    const run = this.page.locator(".run").first();
    return {
      digest: await run.locator(".digest").textContent(),
      commands: await run.locator("pre").textContent(),
    };
  }
}
