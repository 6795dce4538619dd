import { browseLink, queryLink } from "../query/state";
import { prefixedName, knownPrefixes } from "../rdf/prefixes";
import { ALL } from "../rdf/sets";
import { amend } from "../route";
import { SearchBox } from "../widgets/Field";
import { GraphPicker } from "../widgets/GraphPicker";
import { useSettled } from "../widgets/hooks";
import { IriLink, SetLink } from "../widgets/TermView";
import { Finds } from "./Finds";
import { Tally } from "./Tally";

export function ExploreView({ parameters }: { parameters: URLSearchParams }) {
  const chosen = parameters.getAll("in");
  const graphs = chosen.length > 0 ? chosen : [ALL];
  const typed = parameters.get("find") ?? "";
  const sought = useSettled(typed.trim());
  const name = (iri: string) => prefixedName(iri, knownPrefixes.value) ?? `<${iri}>`;
  const listing = (pattern: string) =>
    queryLink({ text: `SELECT * WHERE {\n  ${pattern}\n}\nLIMIT 100\n`, graphs });
  return (
    <>
      <div class="heading">
        <h1>Explore</h1>
        <a class="button" href={browseLink(graphs)}>
          Query these graphs
        </a>
      </div>
      <section class="card">
        <div class="bar dataset">
          <span class="caption wide-only">Graphs</span>
          <GraphPicker
            label="Graphs to explore"
            placeholder="All graphs. Choose others…"
            offersSets
            chosen={chosen}
            onChange={(chosen) => amend("explore", { in: chosen, find: typed || undefined })}
          />
        </div>
        <div class="bar">
          <SearchBox
            label="Find things by label, or enter an IRI"
            value={typed}
            onInput={(text) => amend("explore", { in: chosen, find: text || undefined })}
          />
        </div>
        {sought && <Finds text={sought} graphs={graphs} />}
      </section>
      <div class="tallies" hidden={Boolean(sought)}>
        <Tally
          title="Classes"
          unit="Instances"
          pattern="?s a ?item"
          graphs={graphs}
          show={(iri) => <IriLink iri={iri} />}
          link={(iri) => listing(`?instance a ${name(iri)}`)}
        />
        <Tally
          title="Predicates"
          unit="Triples"
          pattern="?s ?item ?o"
          graphs={graphs}
          show={(iri) => <IriLink iri={iri} />}
          link={(iri) => listing(`?subject ${name(iri)} ?object`)}
        />
        <Tally
          title="Named graphs"
          unit="Triples"
          pattern="GRAPH ?item { ?s ?p ?o }"
          graphs={graphs}
          show={(iri) => <SetLink iri={iri} />}
          link={(iri) => browseLink([iri])}
        />
      </div>
    </>
  );
}
