import { select } from "d3-selection";
import { zoom, zoomIdentity, type D3ZoomEvent } from "d3-zoom";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Prefixes } from "../../rdf/prefixes";
import type { Triple } from "../../rdf/term";
import { href } from "../../route";
import { IconButton } from "../../widgets/Icon";
import { course, layOut, MOST_TRIPLES, type Edge, type Node } from "./layout";

/** A picture opens no smaller than this, even if it then does not fit. */
const LEGIBLE_SCALE = 0.6;
const PAN_KEYS: Record<string, [number, number]> = {
  ArrowLeft: [80, 0],
  ArrowRight: [-80, 0],
  ArrowUp: [0, 80],
  ArrowDown: [0, -80],
};

export function Picture({ triples, prefixes }: { triples: Triple[]; prefixes: Prefixes }) {
  const { nodes, edges, width, height } = useMemo(() => layOut(triples, prefixes), [triples, prefixes]);
  const svg = useRef<SVGSVGElement>(null);
  const scene = useRef<SVGGElement>(null);

  const camera = useMemo(
    () =>
      zoom<SVGSVGElement, unknown>()
        .scaleExtent([0.05, 4])
        .on("zoom", ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) =>
          scene.current?.setAttribute("transform", transform.toString()),
        ),
    [],
  );
  const canvas = () => select(svg.current as SVGSVGElement);

  const fit = (smallest: number) => {
    const { clientWidth = 0, clientHeight = 0 } = svg.current ?? {};
    const scale = Math.max(smallest, Math.min(1, clientWidth / width, clientHeight / height));
    const centered = zoomIdentity.translate(clientWidth / 2, clientHeight / 2).scale(scale);
    camera.transform(canvas(), centered.translate(-width / 2, -height / 2));
  };
  useLayoutEffect(() => {
    canvas().call(camera);
    fit(LEGIBLE_SCALE);
  }, [nodes]);
  const pan = (event: KeyboardEvent) => {
    const step = PAN_KEYS[event.key];
    if (!step) return;
    event.preventDefault();
    camera.translateBy(canvas(), ...step);
  };

  return (
    <div class="picture" style={{ "--height": `${height}px` }}>
      <svg ref={svg} tabindex={0} role="group" aria-label="The triples as nodes and links" onKeyDown={pan}>
        <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto">
          <path d="M0 0L8 4L0 8z" />
        </marker>
        <g ref={scene}>
          <g class="edge">
            {edges.map((edge) => (
              <path d={course(edge)} marker-end="url(#arrow)" />
            ))}
            {edges.map(predicateTexts)}
          </g>
          {nodes.map((node) => (
            <NodeShape {...node} />
          ))}
        </g>
      </svg>
      <div class="controls">
        <IconButton icon="plus" label="Zoom in" onClick={() => camera.scaleBy(canvas(), 1.4)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => camera.scaleBy(canvas(), 1 / 1.4)} />
        <IconButton icon="fit" label="Fit" onClick={() => fit(0)} />
      </div>
      {triples.length > MOST_TRIPLES && <small>The picture shows the first {MOST_TRIPLES} triples.</small>}
    </div>
  );
}

function predicateTexts({ x, y, predicates }: Edge) {
  return predicates.map((predicate, index) => (
    <text x={x} y={y} dy={`${1.25 * (index - (predicates.length - 1) / 2)}em`}>
      {predicate}
    </text>
  ));
}

function NodeShape({ term, text, width, height, x = 0, y = 0 }: Node) {
  const shape = (
    <>
      <title>{term.value}</title>
      <rect
        x={-width / 2}
        y={-height / 2}
        width={width}
        height={height}
        rx={term.type === "literal" ? 3 : height / 2}
      />
      <text>{text}</text>
    </>
  );
  return (
    <g class={`node ${term.type}`} transform={`translate(${x} ${y})`}>
      {term.type === "uri" ? <a href={href("resource", { iri: term.value })}>{shape}</a> : shape}
    </g>
  );
}
