// The request and its outcome live outside the view, so they are still there after a visit to another.

import { signal } from "@preact/signals";
import { isUpdate, namesDataset, withDeclarations } from "../rdf/requestText";
import { ALL } from "../rdf/sets";
import { href } from "../route";
import type { Written } from "../server/http";
import { Problem } from "../server/problem";
import {
  ask,
  explainQuery,
  explainUpdate,
  update,
  type Answer,
  type Explanation,
  type Query,
} from "../server/sparql";
import { stored } from "../storage";

const FIRST_TEXT = "SELECT * WHERE {\n  ?subject ?predicate ?object\n}\nLIMIT 100\n";
const HISTORY_LENGTH = 20;

export type Mode = "run" | "plan" | "analyze";

type Result =
  | { kind: "answer"; answer: Answer }
  | { kind: "written"; written: Written }
  | { kind: "explanation"; explanation: Explanation }
  | { kind: "problem"; problem: Problem }
  | { kind: "cancelled" };

export type Outcome = Result & { query: Query; milliseconds: number };

export const text = stored("localStorage", "text", FIRST_TEXT);
export const graphs = stored<readonly string[]>("localStorage", "graphs", [ALL]);
export const recent = stored<Query[]>("localStorage", "history", []);
export const running = signal<{ request: AbortController; started: number } | undefined>(undefined);
export const outcome = signal<Outcome | undefined>(undefined);

/** A link to the editor with this query in it. Following one runs nothing. */
export function queryLink(query: Query): string {
  return href("query", { text: withDeclarations(query.text), in: query.graphs });
}

export function browseLink(graphs: readonly string[]): string {
  return queryLink({ text: FIRST_TEXT, graphs });
}

export function open(query: Query): void {
  if (query.text !== text.value) remember({ text: text.value, graphs: graphs.value });
  text.value = query.text;
  graphs.value = query.graphs;
  outcome.value = undefined;
}

export function declarePrefixes(): void {
  text.value = withDeclarations(text.value);
  outcome.value = undefined;
}

function remember(query: Query): void {
  const others = recent.value.filter((other) => other.text !== query.text);
  if (query.text.trim()) recent.value = [query, ...others].slice(0, HISTORY_LENGTH);
}

export function forgetQueries(): void {
  text.value = FIRST_TEXT;
  graphs.value = [ALL];
  recent.value = [];
}

/** Closing the connection stops the work in the database. */
export function cancel(): void {
  running.value?.request.abort();
}

export async function submit(mode: Mode): Promise<void> {
  if (running.value) return;
  remember({ text: text.value, graphs: graphs.value });
  const query = { text: text.value, graphs: namesDataset(text.value) ? [] : graphs.value };
  const [request, started] = [new AbortController(), performance.now()];
  running.value = { request, started };
  const result = await perform(query, mode, request.signal).catch((error: unknown): Result =>
    request.signal.aborted ? { kind: "cancelled" } : { kind: "problem", problem: Problem.from(error) },
  );
  outcome.value = { ...result, query, milliseconds: performance.now() - started };
  running.value = undefined;
}

async function perform(query: Query, mode: Mode, signal: AbortSignal): Promise<Result> {
  if (isUpdate(query.text)) {
    return mode === "run"
      ? { kind: "written", written: await update(query.text, signal) }
      : { kind: "explanation", explanation: await explainUpdate(query.text, signal) };
  }
  return mode === "run"
    ? { kind: "answer", answer: await ask(query, signal) }
    : { kind: "explanation", explanation: await explainQuery(query, mode, signal) };
}
