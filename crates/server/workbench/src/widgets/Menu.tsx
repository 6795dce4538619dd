import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { Dialog } from "./Dialog";
import { useAction } from "./hooks";
import { Icon, type IconName } from "./Icon";
import { ProblemNotice } from "./Notice";

export interface Item {
  content: ComponentChildren;
  action: () => Promise<unknown> | undefined;
}

interface Props {
  label: string;
  icon: IconName;
  isCompact?: boolean;
  items: Item[];
}

/** A button with a list of actions. It spins while one runs, and reports a failure. */
export function Menu({ label, icon, isCompact, items }: Props) {
  const [isOpen, setOpen] = useState(false);
  const { run, isBusy, problem } = useAction();
  const [dismissed, setDismissed] = useState(problem);
  const button = useRef<HTMLButtonElement>(null);
  const close = () => {
    button.current?.focus();
    setOpen(false);
  };
  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLElement }) => {
    if (event.key === "Escape") close();
    if (!isOpen || (event.key !== "ArrowDown" && event.key !== "ArrowUp")) return;
    event.preventDefault();
    const choices = [...event.currentTarget.querySelectorAll<HTMLElement>("[role=menuitem]")];
    const index = choices.findIndex((choice) => choice === event.target);
    choices.at(event.key === "ArrowDown" ? (index + 1) % choices.length : Math.max(index, 0) - 1)?.focus();
  };
  return (
    <div
      class="anchor"
      onKeyDown={onKeyDown}
      onFocusOut={(event) =>
        setOpen(isOpen && event.currentTarget.contains(event.relatedTarget as Node | null))
      }
    >
      <button
        ref={button}
        class={isCompact ? "quiet square" : "quiet"}
        title={isCompact ? label : undefined}
        aria-label={label}
        aria-haspopup="menu"
        aria-expanded={isOpen}
        disabled={items.length === 0}
        onClick={() => {
          // Safari does not focus a clicked button.
          button.current?.focus();
          setOpen(!isOpen && !isBusy);
        }}
      >
        {isBusy ? <span class="spinner" /> : <Icon name={icon} />}
        {!isCompact && <span class="wide-only">{label}</span>}
      </button>
      {isOpen && (
        <div class="popup menu" role="menu" onMouseDown={(event) => event.preventDefault()}>
          {items.map(({ content, action }) => (
            <button
              role="menuitem"
              onClick={() => {
                close();
                run(async () => action());
              }}
            >
              {content}
            </button>
          ))}
        </div>
      )}
      {problem && problem !== dismissed && (
        <Dialog title={label} onClose={() => setDismissed(problem)}>
          <ProblemNotice problem={problem} />
        </Dialog>
      )}
    </div>
  );
}
