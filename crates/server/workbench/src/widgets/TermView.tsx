// Terms only ever become text nodes, and an IRI links to its own page here, never to itself.

import { useState } from "preact/hooks";
import { shorten, type Prefixes } from "../rdf/prefixes";
import { describeSet } from "../rdf/sets";
import { isNumber, type Term } from "../rdf/term";
import { href } from "../route";

const LONG_TEXT = 300;

export function IriName({ iri, prefixes }: { iri: string; prefixes?: Prefixes }) {
  const name = shorten(iri, prefixes);
  if (name === iri) return <>{iri}</>;
  const local = name.indexOf(":") + 1;
  return (
    <>
      <span class="prefix">{name.slice(0, local)}</span>
      {name.slice(local)}
    </>
  );
}

export function IriLink({ iri, prefixes }: { iri: string; prefixes?: Prefixes }) {
  return (
    <a class="iri" href={href("resource", { iri })} title={iri}>
      <IriName iri={iri} prefixes={prefixes} />
    </a>
  );
}

/** The store's labels are long hashes, whose start tells them apart well enough. */
export function blankName(label: string): string {
  return `_:${label.slice(0, 8)}`;
}

export function TermView({ term, prefixes }: { term?: Term; prefixes?: Prefixes }) {
  if (!term) return null;
  if (term.type === "uri") return <IriLink iri={term.value} prefixes={prefixes} />;
  if (term.type === "bnode")
    return (
      <span class="bnode" title={`_:${term.value}`}>
        {blankName(term.value)}
      </span>
    );
  const datatype = term.datatype && shorten(term.datatype, prefixes);
  if (isNumber(term))
    return (
      <span class="number" title={datatype}>
        {term.value}
      </span>
    );
  const note = term["xml:lang"] ? `@${term["xml:lang"]}` : datatype;
  return (
    <>
      <LongText key={term.value} text={term.value} />
      {note && (
        <>
          &nbsp;<small class="note">{note}</small>
        </>
      )}
    </>
  );
}

function LongText({ text }: { text: string }) {
  const [isWhole, setWhole] = useState(text.length <= LONG_TEXT);
  if (text === "") return <small class="note">empty</small>;
  if (isWhole) return <span class="literal">{text}</span>;
  return (
    <span class="literal">
      {text.slice(0, LONG_TEXT - 60)}…{" "}
      <button class="link" onClick={() => setWhole(true)}>
        Show all
      </button>
    </span>
  );
}

const KIND_NAMES = { group: "group", virtual: "virtual", prefix: "prefix", graph: "", store: "" };

/** A graph or a set of graphs. */
export function SetName({ iri }: { iri: string }) {
  const { kind, name } = describeSet(iri);
  return (
    <span class="set-name" title={name}>
      {KIND_NAMES[kind] && (
        <>
          <span class={`badge ${kind}`}>{KIND_NAMES[kind]}</span>{" "}
        </>
      )}
      {name}
    </span>
  );
}

export function SetLink({ iri }: { iri: string }) {
  return (
    <a href={href("explore", { in: iri })}>
      <SetName iri={iri} />
    </a>
  );
}
