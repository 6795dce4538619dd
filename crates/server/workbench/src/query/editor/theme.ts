import { EditorView } from "@codemirror/view";

/** The colours are the page's, which reach into the editor's shadow root as variables. */
export const theme = EditorView.theme({
  "&": { height: "100%", minHeight: "inherit", maxHeight: "inherit" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { flexGrow: 1, font: "var(--code)", lineHeight: 1.6, overflow: "auto" },
  ".cm-content": { minHeight: "10rem", padding: "10px 0", caretColor: "var(--text)" },
  ".cm-gutters": { border: "none", background: "var(--surface)", color: "var(--muted)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "40px", paddingRight: "10px" },

  "&.cm-focused .cm-matchingBracket, .cm-selectionMatch": { background: "var(--accent-tint)" },
  ".cm-lintRange-error": {
    // The default is a data: image, which the page's policy forbids.
    backgroundImage: "none",
    backgroundColor: "var(--danger-tint)",
    textDecoration: "underline wavy var(--danger)",
    textDecorationSkipInk: "none",
  },
  ".cm-faultyLine": { background: "var(--danger-tint)", boxShadow: "inset 2px 0 var(--danger)" },
  ".cm-tooltip": {
    overflow: "hidden",
    border: "1px solid var(--line)",
    borderRadius: "8px",
    background: "var(--surface)",
    boxShadow: "var(--shadow)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { maxHeight: "18em", font: "var(--code)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "4px 10px" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent-tint)", color: "inherit" },
  ".cm-completionMatchedText": { color: "var(--link)", fontWeight: 600, textDecoration: "none" },
  ".cm-completionDetail": { marginLeft: "1.5em", color: "var(--muted)", fontStyle: "normal" },
  ".cm-panels": { borderColor: "var(--line)", background: "var(--page)", color: "inherit" },
  ".cm-textfield, .cm-button": { border: "1px solid var(--line)", background: "var(--surface)" },
});
