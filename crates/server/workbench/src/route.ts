// The address after `#` holds the view and its parameters, so that every view has a link.

import { signal } from "@preact/signals";

export type View = "query" | "graphs" | "groups" | "explore" | "resource" | "diff";

export type Parameters = Record<string, string | number | readonly string[] | undefined>;

export function encode(parameters: Parameters): URLSearchParams {
  const pairs = Object.entries(parameters).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, String(value)]),
  );
  return new URLSearchParams(pairs);
}

function current() {
  const [, view = "", query] = /^#\/(\w*)\??(.*)$/.exec(location.hash) ?? [];
  return { view: view || "query", parameters: new URLSearchParams(query) };
}

export const route = signal(current());
addEventListener("hashchange", () => (route.value = current()));

export function href(view: View, parameters: Parameters = {}): string {
  const query = encode(parameters).toString();
  return `#/${view}${query && "?"}${query}`;
}

export function go(view: View, parameters?: Parameters): void {
  location.hash = href(view, parameters);
}

/** Changes the address without a step in the browser's history. */
export function amend(view: View, parameters?: Parameters): void {
  history.replaceState(null, "", href(view, parameters));
  route.value = current();
}
