import { useEffect, useRef, useState } from "preact/hooks";
import { count, plural, size } from "../format";
import type { Written } from "../server/http";
import { Problem } from "../server/problem";
import { upload } from "../server/upload";
import { Dialog } from "../widgets/Dialog";
import { Field } from "../widgets/Field";
import { Icon } from "../widgets/Icon";
import { ProblemNotice, Warnings } from "../widgets/Notice";

interface Job {
  graph: string;
  /** The share of the file that has been sent, while it is under way. */
  sent?: number;
  written?: Written;
  problem?: Problem;
}

function namesGraphs({ name }: File): boolean {
  return /\.(trig|nq|jsonld|json)(\.(gz|bz2|zst))?$/i.test(name);
}

function newJob(file: File): Job {
  return { graph: namesGraphs(file) ? "" : `file:${encodeURIComponent(file.name)}` };
}

/** Uploads the files in turn, each in a transaction of its own. */
export function UploadDialog({ files, onClose }: { files: File[]; onClose: () => void }) {
  const [jobs, setJobs] = useState(new Map<File, Job>());
  const [options, setOptions] = useState({ replace: false, lenient: false });
  const [isBusy, setBusy] = useState(false);
  const request = useRef<AbortController>(null);
  useEffect(() => () => request.current?.abort(), []);
  const job = (file: File) => jobs.get(file) ?? newJob(file);
  const setJob = (file: File, job: Job) => setJobs((jobs) => new Map(jobs).set(file, job));
  const waiting = files.filter((file) => !job(file).written);

  const start = async () => {
    const { signal } = (request.current = new AbortController());
    setBusy(true);
    // Several files may fill one graph, and only the first of them replaces it.
    const filled = new Set(files.filter((file) => job(file).written).map((file) => job(file).graph));
    for (const file of waiting) {
      if (signal.aborted) break;
      const graph = job(file).graph.trim();
      const replace = options.replace && !(graph && filled.has(graph));
      const onProgress = (sent: number) => setJob(file, { graph, sent });
      onProgress(0);
      try {
        setJob(file, {
          graph,
          written: await upload({ ...options, file, graph, replace }, onProgress, signal),
        });
        filled.add(graph);
      } catch (error) {
        setJob(file, { graph, problem: Problem.from(error) });
      }
    }
    setBusy(false);
  };
  const submit = (event: Event) => {
    event.preventDefault();
    if (waiting.length === 0) onClose();
    else if (!isBusy) void start();
  };
  const option = (name: keyof typeof options, label: string) => (
    <label class="row">
      <input
        type="checkbox"
        disabled={isBusy}
        checked={options[name]}
        onChange={(event) => setOptions({ ...options, [name]: event.currentTarget.checked })}
      />
      {label}
    </label>
  );

  return (
    <Dialog title={`Upload ${plural(files.length, "file")}`} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <ul class="uploads">
          {files.map((file) => (
            <JobView
              file={file}
              job={job(file)}
              isLocked={isBusy}
              onGraph={(graph) => setJob(file, { graph })}
            />
          ))}
        </ul>
        {waiting.length > 0 && (
          <div>
            {option("replace", "Replace what the graphs hold now")}
            {option("lenient", "Skip statements that have errors")}
          </div>
        )}
        <footer>
          {waiting.length > 0 && (
            <button type="button" onClick={isBusy ? () => request.current?.abort() : onClose}>
              {isBusy ? "Stop" : "Cancel"}
            </button>
          )}
          <button key="submit" class="primary" autofocus aria-disabled={isBusy}>
            {waiting.length > 0 ? "Upload" : "Done"}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}

interface JobProps {
  file: File;
  job: Job;
  isLocked: boolean;
  onGraph: (graph: string) => void;
}

function JobView({ file, job: { graph, sent, written, problem }, isLocked, onGraph }: JobProps) {
  return (
    <li>
      <p>
        <strong>{file.name}</strong> <span class="muted">{size(file.size)}</span>
      </p>
      {written ? (
        <p class="success" role="status">
          <Icon name="check" /> Added {plural(written.inserted, "triple")}
          {written.deleted > 0 && ` and removed ${count(written.deleted)}`}
          {graph && ` in ${graph}`}
        </p>
      ) : (
        <Field
          label="Into the graph"
          value={graph}
          disabled={isLocked}
          onInput={onGraph}
          placeholder={
            namesGraphs(file) ? "The graphs that the file names" : "A new graph with a generated name"
          }
        />
      )}
      {sent !== undefined && (
        <label class="progress">
          {sent < 1 ? <progress key="sending" value={sent} /> : <progress key="storing" />}
          <small>{sent < 1 ? `${Math.floor(sent * 100)}% sent` : "Storing…"}</small>
        </label>
      )}
      <Warnings warnings={written?.warnings} />
      <ProblemNotice problem={problem} />
    </li>
  );
}
