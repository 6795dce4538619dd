// The ways in for files: a button, and a drop anywhere on the page.

import { signal } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import { mayWrite } from "../server/session";
import { Icon } from "../widgets/Icon";
import { UploadDialog } from "./UploadDialog";

const offered = signal<File[]>([]);

function offer(files: FileList | null | undefined): void {
  offered.value = [...offered.value, ...(files ?? [])];
}

export function UploadButton({ isPrimary }: { isPrimary?: boolean }) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button class={isPrimary ? "primary" : undefined} onClick={() => input.current?.click()}>
        <Icon name="upload" /> Upload files
      </button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => {
          offer(currentTarget.files);
          currentTarget.value = "";
        }}
      />
    </>
  );
}

export function Uploads() {
  const [isHovering, setHovering] = useState(false);
  useEffect(() => {
    const onDrag = (event: DragEvent) => {
      if (!mayWrite.value || !event.dataTransfer?.types.includes("Files")) return;
      // Also keeps the editor from pasting the file.
      event.stopPropagation();
      event.preventDefault();
      setHovering(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
      if (event.type === "drop") offer(event.dataTransfer.files);
    };
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, onDrag, { capture: true, signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  return (
    <>
      {isHovering && <div class="drop-zone">Drop files to upload them</div>}
      {offered.value.length > 0 && (
        <UploadDialog files={offered.value} onClose={() => (offered.value = [])} />
      )}
    </>
  );
}
