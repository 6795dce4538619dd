// Marks the place of the server's syntax error, until the text changes.

import { setDiagnostics } from "@codemirror/lint";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import type { Problem } from "../../server/problem";

const markLine = StateEffect.define<number>();

export const faultyLine = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    const start = effects.find((effect) => effect.is(markLine))?.value;
    if (start !== undefined) return Decoration.set(Decoration.line({ class: "cm-faultyLine" }).range(start));
    return docChanged ? Decoration.none : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});

export function showFault(view: EditorView, { details }: Problem): void {
  if (!details.line || details.line > view.state.doc.lines) return;
  const line = view.state.doc.line(details.line);
  // The server counts characters, and the editor UTF-16 units.
  const offset = Array.from(line.text)
    .slice(0, (details.column ?? 1) - 1)
    .join("").length;
  const from = line.from + offset;
  const to = from + (/^\S*/.exec(line.text.slice(offset))?.[0].length ?? 0);
  view.dispatch(setDiagnostics(view.state, [{ from, to, severity: "error", message: details.detail }]), {
    effects: markLine.of(line.from),
    selection: { anchor: from },
    scrollIntoView: true,
  });
  view.focus();
}

export function clearFault(view: EditorView): void {
  view.dispatch(setDiagnostics(view.state, []));
}
