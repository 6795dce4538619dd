import { Menu } from "./Menu";

type Format = [title: string, name: string, extension: string];

export const TABLE_FORMATS: Format[] = [
  ["CSV for spreadsheets", "spreadsheet", "csv"],
  ["CSV for programs", "csv", "csv"],
  ["TSV", "tsv", "tsv"],
  ["JSON", "json", "srj"],
  ["XML", "xml", "srx"],
];

export const GRAPH_FORMATS: Format[] = [
  ["Turtle", "turtle", "ttl"],
  ["N-Triples", "ntriples", "nt"],
  ["JSON-LD", "jsonld", "jsonld"],
  ["RDF/XML", "rdfxml", "rdf"],
];

interface Props {
  formats: Format[];
  save: (format: string, extension: string) => Promise<void>;
  isCompact?: boolean;
}

export function DownloadMenu({ formats, save, isCompact }: Props) {
  const items = formats.map(([title, name, extension]) => ({
    content: (
      <>
        {title} <small>.{extension}</small>
      </>
    ),
    action: () => save(name, extension),
  }));
  return <Menu label="Download" icon="download" isCompact={isCompact} items={items} />;
}
