import { signal } from "@preact/signals";

const message = signal("");
let timer: number | undefined;

/** Confirms an action for a few seconds. */
export function toast(text: string): void {
  message.value = text;
  clearTimeout(timer);
  timer = setTimeout(() => (message.value = ""), 4000);
}

export function Toast() {
  return (
    <div class="toast" role="status">
      {message.value && <p>{message.value}</p>}
    </div>
  );
}
