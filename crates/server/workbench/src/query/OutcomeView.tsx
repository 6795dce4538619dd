import { signal } from "@preact/signals";
import { useEffect, useMemo, useState } from "preact/hooks";
import { count, duration, plural } from "../format";
import { isUpdate, missingDeclarations, prefixesFor } from "../rdf/requestText";
import { downloadAnswer, type Answer, type Query } from "../server/sparql";
import { DownloadMenu, GRAPH_FORMATS, TABLE_FORMATS } from "../widgets/DownloadMenu";
import { Blank, ProblemNotice, Warnings } from "../widgets/Notice";
import { Toggle } from "../widgets/Toggle";
import { AnswerTable } from "./AnswerTable";
import { ExplanationView } from "./ExplanationView";
import { Picture } from "./picture/Picture";
import { declarePrefixes, outcome, running, text, type Outcome } from "./state";

const PRESENTATIONS = ["Table", "Picture"] as const;
const presentation = signal<(typeof PRESENTATIONS)[number]>("Table");

export function OutcomeView() {
  return (
    <section class="card outcome" aria-label="Result" aria-busy={Boolean(running.value)}>
      {running.value ? (
        <Stopwatch started={running.value.started} />
      ) : outcome.value ? (
        <Finished outcome={outcome.value} />
      ) : (
        <Blank>Run the query to see its answer here.</Blank>
      )}
    </section>
  );
}

function Stopwatch({ started }: { started: number }) {
  const [now, setNow] = useState(started);
  useEffect(() => {
    const timer = setInterval(() => setNow(performance.now()), 100);
    return () => clearInterval(timer);
  }, []);
  return (
    <Blank>
      <span class="spinner" /> Running for {((now - started) / 1000).toFixed(1)} s
    </Blank>
  );
}

function Finished({ outcome }: { outcome: Outcome }) {
  const time = duration(outcome.milliseconds);
  switch (outcome.kind) {
    case "answer":
      return <AnswerView answer={outcome.answer} query={outcome.query} time={time} />;
    case "explanation":
      return <ExplanationView explanation={outcome.explanation} />;
    case "written": {
      const { inserted, deleted, warnings } = outcome.written;
      return (
        <>
          <Warnings warnings={warnings} />
          <Blank>
            <span role="status">
              Inserted {plural(inserted, "triple")} and deleted {count(deleted)}, in {time}.
            </span>
          </Blank>
        </>
      );
    }
    case "cancelled":
      return (
        <Blank>
          Cancelled after {time}.
          {isUpdate(outcome.query.text) && " The update was applied either whole or not at all."}
        </Blank>
      );
    case "problem": {
      const { code, line, column = 1 } = outcome.problem.details;
      return (
        <ProblemNotice problem={outcome.problem}>
          {line && (
            <p>
              At line {line}, column {column}.
            </p>
          )}
          {code === "undeclared-prefix" && missingDeclarations(text.value) && (
            <button onClick={declarePrefixes}>Add the missing prefixes</button>
          )}
        </ProblemNotice>
      );
    }
  }
}

function AnswerView({ answer, query, time }: { answer: Answer; query: Query; time: string }) {
  const prefixes = useMemo(() => prefixesFor(query.text), [query]);
  const isGraph = answer.form === "triples";
  const amount =
    answer.form === "boolean" ? "Answered" : plural(answer.rows.length, isGraph ? "triple" : "row");
  return (
    <>
      <div class="bar">
        <p role="status">
          <strong>
            {answer.isCut && "The first "}
            {amount}
          </strong>{" "}
          <span class="muted">
            in {time}
            {answer.isCut && ". A download has them all."}
          </span>
        </p>
        <span class="spacer" />
        {isGraph && (
          <Toggle
            label="Show as"
            choices={PRESENTATIONS}
            chosen={presentation.value}
            onChoose={(choice) => (presentation.value = choice)}
          />
        )}
        <DownloadMenu
          formats={isGraph ? GRAPH_FORMATS : TABLE_FORMATS}
          save={(format, extension) => downloadAnswer(query, format, extension)}
        />
      </div>
      <Warnings warnings={answer.warnings} />
      {answer.form === "boolean" ? (
        <p class="verdict">{String(answer.value)}</p>
      ) : answer.rows.length === 0 ? (
        <Blank>Nothing matches.</Blank>
      ) : isGraph && presentation.value === "Picture" ? (
        <Picture triples={answer.rows} prefixes={prefixes} />
      ) : (
        <AnswerTable variables={answer.variables} rows={answer.rows} prefixes={prefixes} />
      )}
    </>
  );
}
