export const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
export const RDFS = "http://www.w3.org/2000/01/rdf-schema#";
export const XSD = "http://www.w3.org/2001/XMLSchema#";

/** As in SPARQL JSON results. */
export interface Term {
  type: "uri" | "bnode" | "literal";
  value: string;
  datatype?: string;
  "xml:lang"?: string;
}

export type Triple = [subject: Term, predicate: Term, object: Term];

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

function unescaped(text: string): string {
  return text.replace(/\\(u\w{4}|U\w{8}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

/** Reads a term as the server writes it in N-Triples and TSV. */
export function parseTerm(text: string): Term {
  if (text.startsWith("<")) return { type: "uri", value: unescaped(text.slice(1, -1)) };
  if (text.startsWith("_:")) return { type: "bnode", value: text.slice(2) };
  if (!text.startsWith('"')) return { type: "literal", value: text, datatype: XSD + bareType(text) };
  const end = text.lastIndexOf('"');
  const literal: Term = { type: "literal", value: unescaped(text.slice(1, end)) };
  if (text[end + 1] === "@") literal["xml:lang"] = text.slice(end + 2);
  if (text[end + 1] === "^") literal.datatype = unescaped(text.slice(end + 4, -1));
  return literal;
}

function bareType(text: string): string {
  if (text === "true" || text === "false") return "boolean";
  if (/e/i.test(text)) return "double";
  return text.includes(".") ? "decimal" : "integer";
}

export function parseTriple(line: string): Triple {
  const [subject = "", predicate = ""] = line.split(" ", 2);
  const object = line.slice(subject.length + predicate.length + 2, -" .".length);
  return [parseTerm(subject), parseTerm(predicate), parseTerm(object)];
}

/** The same for equal terms, and only for them. */
export function termKey(term: Term): string {
  return `${term.type} ${term.datatype ?? ""} ${term["xml:lang"] ?? ""} ${term.value}`;
}

export function isNumber(term: Term): boolean {
  const type = term.datatype ?? "";
  return type.startsWith(XSD) && /(integer|decimal|double|float|int|long|short|byte)$/i.test(type);
}

export function isIri(text: string): boolean {
  return /^[a-z][a-z\d+.-]*:[^\0- <>"{}|^`\\]*$/i.test(text);
}

/** An IRI as SPARQL text. Addresses come from links, so nothing in one may end the brackets. */
export function iriText(iri: string): string {
  if (!isIri(iri)) throw new Error(`“${iri}” is not an absolute IRI`);
  return `<${iri}>`;
}

/** A string as SPARQL text. */
export function stringText(text: string): string {
  return JSON.stringify(text);
}
