import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { SparqlEndpointFetcher } from "fetch-sparql-endpoint";
import { collect, current, endpoint, prefixes, resetStore, space, stored } from "./server.js";

const fetcher = new SparqlEndpointFetcher();

beforeEach(resetStore);

for (const options of [{ method: "GET" }, { method: "POST" }, { directPost: true }]) {
  test(`select from a set IRI with ${JSON.stringify(options)}`, async () => {
    const query = `${prefixes}SELECT ?moon FROM ${current} { ?moon space:orbits space:Neptune }`;
    assert.equal(fetcher.getQueryType(query), "SELECT");
    const rows = await collect(new SparqlEndpointFetcher(options).fetchBindings(endpoint, query));
    assert.deepEqual(rows.map((row) => row.moon.value), [`${space}Triton`]);
  });
}

test("ask", async () => {
  const query = `${prefixes}ASK FROM ${current} { space:Pluto a space:Planet }`;
  assert.equal(await fetcher.fetchAsk(endpoint, query), false);
});

test("construct", async () => {
  const query = `${prefixes}CONSTRUCT FROM ${current} WHERE { space:Io space:radiusKm ?radius }`;
  const [quad, ...others] = await collect(fetcher.fetchTriples(endpoint, query));
  assert.deepEqual([quad.object.value, others], ["1821.6", []]);
});

test("update", async () => {
  await fetcher.fetchUpdate(endpoint, "INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> <urn:o> } }");
  assert.deepEqual(await stored("urn:g"), ["<urn:s> <urn:p> <urn:o> ."]);
});

test("a syntax error reaches the caller", async () => {
  await assert.rejects(fetcher.fetchAsk(endpoint, "ASK { ?s ?p }"), /syntax-error/);
});
