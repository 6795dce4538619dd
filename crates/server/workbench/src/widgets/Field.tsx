import { useId } from "preact/hooks";
import { Icon } from "./Icon";

interface Props {
  label: string;
  value: string;
  onInput: (value: string) => void;
  placeholder?: string;
}

interface FieldProps extends Props {
  help?: string;
  required?: boolean;
  autofocus?: boolean;
  disabled?: boolean;
  autocomplete?: "username" | "current-password";
}

export const VERBATIM = { spellcheck: false, autocapitalize: "off", autocomplete: "off" } as const;

export function Field({ label, help, onInput, autocomplete, ...input }: FieldProps) {
  const id = useId();
  const kind =
    autocomplete === "current-password" ? ({ type: "password" } as const) : ({ type: "text" } as const);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...VERBATIM}
        {...input}
        {...kind}
        id={id}
        autocomplete={autocomplete ?? "off"}
        aria-describedby={help && `${id}-help`}
        onInput={(event: Event) => onInput((event.target as HTMLInputElement).value)}
      />
      {help && <small id={`${id}-help`}>{help}</small>}
    </div>
  );
}

export function SearchBox({ label, onInput, ...input }: Props) {
  return (
    <div class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        {...VERBATIM}
        {...input}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
    </div>
  );
}
