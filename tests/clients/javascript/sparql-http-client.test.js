import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { beforeEach, test } from "node:test";
import { DataFactory } from "rdf-data-factory";
import { ParsingClient, StreamClient } from "sparql-http-client";
import { collect, endpoint, guardedEndpoint, prefixes, resetStore, space, stored, url } from "./server.js";

const rdf = new DataFactory();
const client = new StreamClient({ endpointUrl: endpoint, updateUrl: `${url}/update`, storeUrl: `${url}/store` });
const select = `${prefixes}SELECT ?moon FROM VIRTUAL GRAPH graph:current { ?moon space:orbits space:Neptune }`;

function numbered(count) {
  const triple = (_, n) => rdf.quad(rdf.namedNode(`urn:s${n}`), rdf.namedNode("urn:p"), rdf.literal(`é\n${n}`));
  return Array.from({ length: count }, triple);
}

beforeEach(resetStore);

for (const operation of ["get", "postUrlencoded", "postDirect"]) {
  test(`select by ${operation}`, async () => {
    const rows = await collect(client.query.select(select, { operation }));
    assert.deepEqual(rows.map((row) => row.moon.value), [`${space}Triton`]);
  });
}

for (const operation of ["postUrlencoded", "postDirect"]) {
  test(`update by ${operation}`, async () => {
    await client.query.update("INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> <urn:o> } }", { operation });
    assert.deepEqual(await stored("urn:g"), ["<urn:s> <urn:p> <urn:o> ."]);
  });
}

test("ask", async () => {
  assert.equal(await client.query.ask(`${prefixes}ASK { GRAPH ?g { space:Io ?p ?o } }`), true);
});

test("construct", async () => {
  const query = `${prefixes}CONSTRUCT FROM graph:moons WHERE { ?moon space:orbits space:Mars }`;
  const quads = await collect(client.query.construct(query));
  assert.deepEqual(quads.map((quad) => quad.subject.value).sort(), [`${space}Deimos`, `${space}Phobos`]);
});

for (const graph of [rdf.namedNode("urn:ex:target#"), rdf.defaultGraph()]) {
  test(`chunked uploads to a ${graph.termType}`, async () => {
    const objects = (quads) => quads.map((quad) => quad.object.value).sort();
    await client.store.post(Readable.from(numbered(2000)), { graph });
    assert.deepEqual(objects(await collect(client.store.get(graph))), objects(numbered(2000)));
    await client.store.put(Readable.from(numbered(2)), { graph });
    assert.deepEqual(objects(await collect(client.store.get(graph))), objects(numbered(2)));
  });
}

test("a syntax error reaches the caller", async () => {
  await assert.rejects(client.query.ask("ASK { ?s ?p }"), /syntax-error/);
});

test("a password", async () => {
  const reader = new ParsingClient({ endpointUrl: guardedEndpoint, user: "reader", password: "sesame" });
  const rows = await reader.query.select("SELECT ?g { GRAPH ?g {} }");
  assert.deepEqual(rows.map((row) => row.g.value), ["http://example.org/graph/moons"]);
});
