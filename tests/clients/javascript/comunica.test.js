import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { QueryEngine } from "@comunica/query-sparql";
import { current, endpoint, prefixes, resetStore, space, stored, url } from "./server.js";

const engine = new QueryEngine();

async function column(query, sources) {
  const rows = await (await engine.queryBindings(prefixes + query, { sources })).toArray();
  return rows.map((row) => row.get("it").value);
}

beforeEach(async () => {
  await resetStore();
  await engine.invalidateHttpCache();
});

// Only the service description can tell it that `/query` is an endpoint.
for (const source of [endpoint, `${url}/query`, { type: "sparql", value: endpoint }]) {
  test(`select from a set IRI at ${JSON.stringify(source)}`, async () => {
    const query = `SELECT ?it FROM ${current} { ?it space:orbits space:Neptune }`;
    assert.deepEqual(await column(query, [source]), [`${space}Triton`]);
  });
}

test("named graphs from a set IRI", async () => {
  const missions = "http://example.org/graph/missions/";
  const query = `SELECT ?it FROM NAMED <urn:quadrille:prefix:${missions}>
    { GRAPH ?it { space:BepiColombo a space:Mission } } ORDER BY ?it`;
  assert.deepEqual(await column(query, [endpoint]), [`${missions}esa`, `${missions}jaxa`]);
});

test("a join of the endpoint with another source", async () => {
  const local = { type: "serialized", mediaType: "text/turtle", value: `<urn:me> <urn:likes> <${space}Io> .` };
  const query = "SELECT ?it { <urn:me> <urn:likes> ?moon GRAPH graph:moons { ?moon space:orbits ?it } }";
  // It drops a pattern that has no match in the default graph, even one inside GRAPH.
  assert.deepEqual(await column(query, [`${endpoint}?union-default-graph`, local]), [`${space}Jupiter`]);
});

test("a graph's URL as a document", async () => {
  const source = `${url}/store?graph=http://example.org/graph/moons`;
  assert.deepEqual(await column("SELECT ?it { space:Io space:orbits ?it }", [source]), [`${space}Jupiter`]);
});

test("construct", async () => {
  const query = `${prefixes}CONSTRUCT FROM ${current} WHERE { space:Io space:orbits ?planet }`;
  const quads = await (await engine.queryQuads(query, { sources: [endpoint] })).toArray();
  assert.deepEqual(quads.map((quad) => quad.object.value), [`${space}Jupiter`]);
});

test("ask", async () => {
  const query = `${prefixes}ASK { GRAPH graph:moons { space:Io space:orbits space:Jupiter } }`;
  assert.equal(await engine.queryBoolean(query, { sources: [endpoint] }), true);
});

test("update", async () => {
  await engine.queryVoid("INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> <urn:o> } }", { sources: [endpoint] });
  assert.deepEqual(await stored("urn:g"), ["<urn:s> <urn:p> <urn:o> ."]);
});
