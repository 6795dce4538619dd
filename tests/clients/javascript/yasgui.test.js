// YASGUI in Chromium, on a page of another origin than the server's.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { after, before, beforeEach, test } from "node:test";
import { chromium } from "playwright-core";
import { current, endpoint, prefixes, resetStore, stored } from "./server.js";

const files = {
  "/": "yasgui.html",
  "/yasgui.min.js": "node_modules/@zazuko/yasgui/build/yasgui.min.js",
  "/yasgui.min.css": "node_modules/@zazuko/yasgui/build/yasgui.min.css",
};
const site = createServer(async (request, response) => {
  const file = files[request.url.split("?")[0]];
  response.writeHead(file ? 200 : 404).end(file && (await readFile(new URL(file, import.meta.url))));
});
let browser;

before(async () => {
  await once(site.listen(0, "127.0.0.1"), "listening");
  // No name but the page's resolves, so nothing can leave this machine.
  const hosts = `MAP *.test 127.0.0.1:${site.address().port}, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`;
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: [`--host-resolver-rules=${hosts}`],
  });
});

after(async () => {
  await browser?.close();
  site.close();
});

beforeEach(resetStore);

/** Returns what YASGUI shows for a request, once that matches `ready`. */
async function run(text, ready, origin = "http://yasgui.test") {
  const page = await browser.newPage();
  await page.goto(`${origin}/?${new URLSearchParams({ endpoint })}`);
  await page.evaluate((text) => globalThis.yasgui.getTab().setQuery(text), prefixes + text);
  await page.locator(".yasqe_queryButton").click();
  await page.locator(`.yasr ${ready}`).first().waitFor();
  const shown = await page.locator(".yasr_results").innerText();
  await page.close();
  return shown;
}

test("select", async () => {
  const query = `SELECT ?moon FROM ${current} { ?moon space:orbits space:Neptune }`;
  assert.match(await run(query, "td a"), /space:Triton/);
});

test("construct", async () => {
  const query = "CONSTRUCT FROM VIRTUAL GRAPH graph:current WHERE { space:Io space:orbits ?planet }";
  assert.match(await run(query, ":is(td a, .CodeMirror-line)"), /Io.*orbits.*Jupiter/s);
});

test("ask", async () => {
  assert.match(await run("ASK { GRAPH ?g { space:Io ?p ?o } }", ".booleanResult"), /True/);
});

test("update", async () => {
  await run("INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> <urn:o> } }", ".yasr_response_chip:not(.empty)");
  assert.deepEqual(await stored("urn:g"), ["<urn:s> <urn:p> <urn:o> ."]);
});

test("an error is shown", async () => {
  assert.match(await run("SELECT * { ?s nope:p ?o }", ".errorResult"), /undeclared-prefix/);
});

test("a page of an origin that is not allowed changes nothing", async () => {
  await run("CLEAR ALL", ".errorResult", "http://other.test");
  assert.notDeepEqual(await stored("http://example.org/graph/moons"), []);
});
