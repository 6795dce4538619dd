import { useState } from "preact/hooks";
import { count } from "../format";
import type { Paged } from "../server/catalog";
import { useLoad } from "./hooks";
import { IconButton } from "./Icon";

interface Props {
  label: string;
  onPrevious?: () => void;
  onNext?: () => void;
}

function Pager({ label, onPrevious, onNext }: Props) {
  if (!onPrevious && !onNext) return null;
  return (
    <div class="pager">
      <span>{label}</span>
      <IconButton icon="left" label="Previous page" disabled={!onPrevious} onClick={() => onPrevious?.()} />
      <IconButton icon="right" label="Next page" disabled={!onNext} onClick={() => onNext?.()} />
    </div>
  );
}

/** Pages through a list of the server's, by its cursors. New inputs start at the first page. */
export function useServerPages<T extends Paged>(
  load: (paging: { after?: string; signal: AbortSignal }) => Promise<T>,
  inputs: unknown[],
) {
  const key = JSON.stringify(inputs);
  const [trail, setTrail] = useState({ key, cursors: [] as string[] });
  const cursors = trail.key === key ? trail.cursors : [];
  const after = cursors.at(-1);
  const loaded = useLoad((signal) => load({ after, signal }), [key, after]);
  const next = loaded.value?.next;
  const turn = (cursors: string[]) => () => {
    if (!loaded.isLoading) setTrail({ key, cursors });
  };
  const pager = (
    <Pager
      label={`Page ${cursors.length + 1}`}
      onPrevious={after === undefined ? undefined : turn(cursors.slice(0, -1))}
      onNext={next ? turn([...cursors, next]) : undefined}
    />
  );
  return { loaded, pager };
}

/** Pages through a list that is at hand. Another list starts at the first page. */
export function usePages<T>(items: T[], size: number) {
  const [place, setPlace] = useState({ items, start: 0 });
  const start = place.items === items ? place.start : 0;
  const end = Math.min(start + size, items.length);
  const pager = (
    <Pager
      label={`${count(start + 1)}–${count(end)} of ${count(items.length)}`}
      onPrevious={start > 0 ? () => setPlace({ items, start: start - size }) : undefined}
      onNext={end < items.length ? () => setPlace({ items, start: end }) : undefined}
    />
  );
  return { shown: items.slice(start, end), start, pager };
}
