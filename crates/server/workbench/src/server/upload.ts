import { noteWrite, send, standingHeaders, url, write, type Written } from "./http";
import { Problem } from "./problem";

export interface Upload {
  file: File;
  /** Empty for the graphs that the file names. */
  graph: string;
  replace: boolean;
  lenient: boolean;
}

/** Uses XMLHttpRequest, since `fetch` does not tell how much it has sent. */
export function upload(
  { file, graph, replace, lenient }: Upload,
  onProgress: (fraction: number) => void,
  signal: AbortSignal,
): Promise<Written> {
  const flag = (isSet: boolean) => (isSet ? "" : undefined);
  const parameters = { graph: graph || undefined, replace: flag(replace), lenient: flag(lenient) };
  // As a part of a form, the file keeps its name, which tells its format.
  const form = new FormData();
  form.append("file", new Blob([file]), file.name);

  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", url("store", parameters));
    for (const [name, value] of Object.entries(standingHeaders())) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onload = () => {
      if (request.status < 300) resolve(noteWrite((name) => request.getResponseHeader(name)));
      else reject(Problem.fromResponse(request.status, request.responseText));
    };
    request.onerror = () => reject(new Problem({ detail: "the connection broke during the upload" }));
    request.onabort = () => reject(new Problem({ detail: "cancelled" }));
    signal.addEventListener("abort", () => request.abort());
    request.send(form);
  });
}

export async function loadExample(): Promise<Written> {
  const body = await (await send("workbench/example.trig")).blob();
  return write("store", { method: "POST", body });
}
