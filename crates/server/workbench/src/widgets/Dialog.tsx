import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction } from "./hooks";
import { IconButton } from "./Icon";
import { ProblemNotice } from "./Notice";

interface Props {
  title: string;
  onClose: () => void;
  /** Something is under way that closing would cut short. */
  isHeld?: boolean;
  children?: ComponentChildren;
}

/** Modal for as long as it is rendered. */
export function Dialog({ title, onClose, isHeld, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing, unlike removal, gives the focus back.
    return () => element?.close();
  }, []);
  useLayoutEffect(() => {
    if (!isHeld) return;
    // Browsers let a page refuse only the first `cancel`, but every key.
    const hold = (event: Event) => {
      if (!(event instanceof KeyboardEvent) || event.key === "Escape") event.preventDefault();
    };
    const holding = new AbortController();
    for (const type of ["keydown", "cancel", "beforeunload"]) {
      addEventListener(type, hold, { capture: true, signal: holding.signal });
    }
    return () => holding.abort();
  }, [isHeld]);
  // A removed dialog hears of its closing late, when its owner may be showing the next.
  const onClosed = () => dialog.current && onClose();
  return (
    <dialog ref={dialog} aria-labelledby={heading} onClose={onClosed}>
      <header>
        <h2 id={heading}>{title}</h2>
        <IconButton icon="close" label="Close" disabled={isHeld} onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

interface FormProps extends Props {
  verb: string;
  isDestructive?: boolean;
  /** What the action needs is still being read. */
  isWaiting?: boolean;
  action: () => Promise<unknown>;
}

/** Closes once its action has succeeded, and shows why if it has not. */
export function FormDialog({ verb, isDestructive, isWaiting, action, children, ...dialog }: FormProps) {
  const { run, isBusy, problem } = useAction();
  const submit = (event: Event) => {
    event.preventDefault();
    // It may stand within another dialog's form.
    event.stopPropagation();
    if (!isWaiting) run(() => action().then(dialog.onClose));
  };
  return (
    <Dialog {...dialog} isHeld={isBusy}>
      <form class="stack" onSubmit={submit}>
        {children}
        <ProblemNotice problem={problem} />
        <footer>
          <button type="button" autofocus={isDestructive} disabled={isBusy} onClick={dialog.onClose}>
            Cancel
          </button>
          <button class={isDestructive ? "danger" : "primary"} aria-disabled={isBusy || isWaiting}>
            {isBusy && <span class="spinner" />}
            {verb}
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
