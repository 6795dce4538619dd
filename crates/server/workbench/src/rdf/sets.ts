// The IRIs that name sets of graphs.

export const ALL = "urn:quadrille:all";
export const NAMED = "urn:quadrille:named";
export const UNNAMED = "urn:quadrille:default";

export type SetKind = "group" | "virtual" | "prefix";

const BUILT_IN = new Map([
  [ALL, "All graphs"],
  [NAMED, "All named graphs"],
  [UNNAMED, "The unnamed graph"],
]);

export const builtInSets = [...BUILT_IN.keys()];

export function setIri(kind: SetKind, name: string): string {
  return `urn:quadrille:${kind}:${name}`;
}

export function describeSet(iri: string): { kind: SetKind | "graph" | "store"; name: string } {
  const builtIn = BUILT_IN.get(iri);
  if (builtIn) return { kind: "store", name: builtIn };
  const [, kind, name = iri] = /^urn:quadrille:(group|virtual|prefix):(.*)$/.exec(iri) ?? [];
  return { kind: (kind as SetKind | undefined) ?? "graph", name };
}
