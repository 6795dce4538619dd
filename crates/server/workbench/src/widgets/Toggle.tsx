interface Props<T> {
  label: string;
  choices: readonly T[];
  chosen: T;
  onChoose: (choice: T) => void;
}

export function Toggle<T extends string>({ label, choices, chosen, onChoose }: Props<T>) {
  return (
    <div class="toggle" role="group" aria-label={label}>
      {choices.map((choice) => (
        <button aria-pressed={choice === chosen} onClick={() => onChoose(choice)}>
          {choice}
        </button>
      ))}
    </div>
  );
}
