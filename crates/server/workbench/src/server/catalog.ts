// Graphs, groups, virtual graphs and differences.

import { uploadedPrefixes } from "../rdf/prefixes";
import type { Term } from "../rdf/term";
import { download, read, write, type Call } from "./http";

export const PAGE_SIZE = 50;

export interface Graph {
  id: number;
  /** `null` for the unnamed graph. */
  iri: string | null;
  triples: number;
  modified: string;
}

export interface Group {
  iri: string;
  member_pattern: string | null;
  comment: string | null;
}

export interface Change {
  change: "added" | "removed";
  subject: Term;
  predicate: Term;
  object: Term;
}

export interface Paged {
  next: string | null;
}

interface Paging {
  after?: string;
  limit?: number;
  signal?: AbortSignal;
}

function page<T>(path: string, parameters: Call["parameters"], { after, limit = PAGE_SIZE, signal }: Paging) {
  return read<T & Paged>(path, { parameters: { ...parameters, after, limit }, signal });
}

/** The graphs that start with the text, which an index finds. If there are none, those that hold it. */
export async function searchGraphs(text: string, paging: Paging) {
  const found = await page<{ graphs: Graph[] }>("graphs", { prefix: text }, paging);
  const isPrefix = found.graphs.length > 0 || !text;
  return isPrefix ? found : page<{ graphs: Graph[] }>("graphs", { contains: text }, paging);
}

export async function unnamedGraph(signal?: AbortSignal): Promise<Graph | undefined> {
  return (await page<{ graphs: Graph[] }>("graphs", { id: 0 }, { signal })).graphs[0];
}

export async function isStoreEmpty(signal: AbortSignal): Promise<boolean> {
  const [named, unnamed] = await Promise.all([searchGraphs("", { limit: 1, signal }), unnamedGraph(signal)]);
  return named.graphs.length === 0 && !unnamed?.triples;
}

const target = (iri: string | null) => (iri === null ? { default: "" } : { graph: iri });

export function deleteGraph(iri: string | null) {
  return write("store", { method: "DELETE", parameters: target(iri) });
}

export function downloadGraph(iri: string | null, format: string, extension: string) {
  const name = iri?.match(/[\w.-]+(?=\W*$)/)?.[0].replace(/\.[a-z]+$/, "") ?? "graph";
  return download(`${name}.${extension}`, "store", { parameters: { ...target(iri), format } });
}

export function listGroups(paging: Paging) {
  return page<{ groups: Group[] }>("groups", {}, paging);
}

export function readGroup(group: string, paging: Paging) {
  return page<Group & { members: string[] }>("groups", { group }, paging);
}

const json = (value: object) => ({
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(value),
});

export function createGroup(group: Group & { members: readonly string[] }) {
  return write("groups", { method: "POST", ...json(group) });
}

export function patchGroup(group: string, patch: Partial<Group> & { add?: string[]; remove?: string[] }) {
  return write("groups", { method: "PATCH", parameters: { group }, ...json(patch) });
}

export function deleteGroup(group: string) {
  return write("groups", { method: "DELETE", parameters: { group } });
}

export function listVirtualGraphs(paging: Paging) {
  return page<{ virtual_graphs: { iri: string }[] }>("virtual-graphs", {}, paging);
}

export function compare(from: string, to: string, paging: Paging) {
  return page<{ added: number; removed: number; changes: Change[] }>("diff", { from, to }, paging);
}

export function downloadDifference(from: string, to: string) {
  const headers = { Accept: "application/sparql-update" };
  return download("difference.ru", "diff", { parameters: { from, to }, headers });
}

export async function refreshPrefixes(signal: AbortSignal): Promise<void> {
  uploadedPrefixes.value = (
    await read<{ prefixes: Record<string, string> }>("prefixes", { signal })
  ).prefixes;
}
