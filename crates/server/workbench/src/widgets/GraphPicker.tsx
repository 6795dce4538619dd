import { ALL, describeSet } from "../rdf/sets";
import { GraphBox } from "./GraphBox";
import { IconButton } from "./Icon";
import { SetName } from "./TermView";

interface Props {
  label: string;
  /** Shown while nothing is chosen. */
  placeholder: string;
  offersSets?: boolean;
  chosen: readonly string[];
  onChange: (chosen: string[]) => void;
}

/** Chooses any number of graphs. */
export function GraphPicker({ placeholder, chosen, onChange, ...box }: Props) {
  // Beside "All graphs", another choice would change nothing.
  const add = (iri: string) =>
    onChange(iri === ALL ? [ALL] : [...chosen.filter((other) => other !== ALL && other !== iri), iri]);
  return (
    <div class="picker">
      {chosen.map((iri) => (
        <span class="chip" key={iri}>
          <SetName iri={iri} />
          <IconButton
            icon="close"
            label={`Remove ${describeSet(iri).name}`}
            onClick={() => onChange(chosen.filter((other) => other !== iri))}
          />
        </span>
      ))}
      <GraphBox
        {...box}
        placeholder={chosen.length > 0 ? "Choose…" : placeholder}
        chosen={chosen}
        onChoose={add}
      />
    </div>
  );
}
