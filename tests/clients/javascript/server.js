// The server that `run` started, and a way to see its store without the client under test.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

export const url = process.env.SERVER_URL;
export const endpoint = `${url}/sparql`;
export const guardedEndpoint = `${process.env.GUARDED_SERVER_URL}/sparql`;

export const space = "http://example.org/space/";
export const prefixes = `PREFIX space: <${space}> PREFIX graph: <http://example.org/graph/>\n`;
export const current = "<urn:quadrille:virtual:http://example.org/graph/current>";

export async function resetStore() {
  const body = await readFile(new URL("../../../examples/data.trig", import.meta.url));
  const response = await fetch(`${url}/store?all`, { method: "PUT", body });
  assert.ok(response.ok, await response.text());
}

/** A graph's triples, as sorted lines of N-Triples. */
export async function stored(graph) {
  const response = await fetch(`${url}/store?${new URLSearchParams({ graph, format: "ntriples" })}`);
  assert.equal(response.status, 200);
  return (await response.text()).split("\n").filter(Boolean).sort();
}

export async function collect(stream) {
  const items = [];
  for await (const item of await stream) items.push(item);
  return items;
}
