// Highlighting for lampi in JupyterLab. This file is the source: there is no build step.
//
// JupyterLab loads an extension as a module-federation container, an object with `init` and
// `get`. Ours borrows CodeMirror from the modules that JupyterLab shares.
(() => {
  "use strict";

  const MIME_TYPE = "text/x-lampi";
  const PART = String.raw`(?:(?![λΠ])[\p{L}\p{M}\p{N}_'′″‴₊₋₌₍₎])`;
  const NAME = String.raw`(?![0-9'])${PART}+`;
  const pattern = (source) => new RegExp(`^(?:${source})`, "u");
  const words = (list) => pattern(`(?:${list.replaceAll(" ", "|")})(?!${PART})`);

  const COMMENT_START = /^\{[-−]/;
  const COMMENT_END = /^[-−]\}/;
  const COMMAND = pattern(`%%?${PART}*|:t(?:ype)?(?!${PART})`);
  const DECLARATION = words("assume data foreign import mutual packed");
  const NEWER_DECLARATION = /^(?:(?:class|instance|newtype|type)(?= +\(?[A-Z])|infix[lr]?(?= +\d))/;
  const SIGNATURE = pattern(`${NAME}(?= +: )`);
  const SIGNS = "×¬±·÷\u2190-\u21ff\u2201-\u22c5\u22c7-\u22ff\u27c0-\u27ff\u2900-\u2aff";
  const INTRODUCES_NAME = /^(?:def|assume|data|foreign|packed)$/;
  const RULES = [
    [/^[-−]{2}.*/, "comment"],
    [/^"(?:[^"\\]|\\.)*"?/, "string"],
    [pattern(String.raw`'(?:[^'\\]|\\.[0-9a-fA-F\{\}]*)'(?!${PART})`), "string"],
    [/^[0-9]+(?:\.[0-9]+)?(?:[eE][-−+]?[0-9]+)?/, "number"],
    [words("def where let letrec in if then else match with nomatch do forall"), "keyword"],
    [/^(?:[λΠ∀]|\\(?![/\\])|[Rr]ecord(?=\s*\{)|deriving(?= +[(A-Z]))/, "keyword"],
    [/^rewrite(?= .*\bin\b)/, "keyword"],
    [pattern(String.raw`Type(?!${PART})|[★⋆]`), "variableName.standard"],
    [pattern(String.raw`\?${PART}*|'${NAME}`), "meta"],
    [pattern(NAME), "variableName"],
    [pattern(`/\\\\|\\\\\\\\|\\\\/|\\.\\.|[-!#$%&*+/:<=>@^|~${SIGNS}]|\`${NAME}\``), "operator"],
  ];

  function comment(stream, state) {
    do {
      if (stream.match(COMMENT_START)) state.comments += 1;
      else if (stream.match(COMMENT_END)) state.comments -= 1;
      else stream.next();
    } while (state.comments > 0 && !stream.eol());
    return "comment";
  }

  function code(stream, before) {
    const startsLine = stream.start === stream.string.search(/\S/);
    if (startsLine && stream.match(COMMAND)) return "meta";
    if (startsLine && stream.match(DECLARATION)) return "keyword";
    if (startsLine && stream.match(NEWER_DECLARATION)) return "keyword";
    if (startsLine && stream.match(SIGNATURE)) return "variableName.function.definition";
    if (before === "let" && stream.match(pattern(String.raw`rec(?=\s+${NAME})`))) return "keyword";
    if (stream.start && before !== "def" && stream.match(/^calc(?= +[\w([]| *$)/)) return "keyword";
    const style = RULES.find(([rule]) => stream.match(rule))?.[1];
    if (!style) stream.next();
    const isIntroduced = style === "variableName" && INTRODUCES_NAME.test(before);
    return isIntroduced ? "variableName.function.definition" : (style ?? null);
  }

  const mode = {
    name: "lampi",
    startState: () => ({ comments: 0, keyword: "" }),
    token(stream, state) {
      if (state.comments > 0 || stream.match(COMMENT_START, false)) return comment(stream, state);
      if (stream.eatSpace()) return null;
      const style = code(stream, state.keyword);
      state.keyword = style === "keyword" ? stream.current() : "";
      return style;
    },
    languageData: {
      commentTokens: { line: "--", block: { open: "{-", close: "-}" } },
      closeBrackets: { brackets: ["(", "[", "{", '"'] }, // a prime has no partner
    },
  };

  // The list of completions shows each note in lower case, but keeps it unchanged as a title. Ours
  // are types, after a colon, and the names of symbols, after a backslash.
  const SYMBOL = String.raw`.jp-Completer-item[title^="\\"]`;
  const OURS = `:is(.jp-Completer-item[title^=":"], ${SYMBOL})`;
  const LONE_SYMBOL = "lampi-lone-symbol";
  const STYLE = `
    ${OURS} .jp-Completer-typeExtended { display: none; }
    ${OURS} .jp-Completer-monogram { background: var(--jp-brand-color1) !important; }
    ${OURS} .jp-Completer-match { flex-grow: 0; }
    ${OURS}::after {
      content: attr(title);
      padding-right: 6px;
      font: var(--jp-code-font-size) / var(--jp-private-completer-item-height)
        var(--jp-code-font-family);
      white-space: nowrap;
      opacity: 0.75;
    }
    @keyframes ${LONE_SYMBOL} {}
    ${SYMBOL}:only-child { animation: ${LONE_SYMBOL} 1ms; }`;

  // JupyterLab waits for a second Tab even when it has one offer. If that is a symbol, and Tab
  // asked for it, we press the second. An empty animation tells us when such a list is shown.
  function acceptLoneSymbols() {
    let asked = false;
    const noteKey = (event) => (asked = event.isTrusted && event.key === "Tab");
    window.addEventListener("keydown", noteKey, true);
    document.addEventListener("animationstart", (event) => {
      if (!asked || event.animationName !== LONE_SYMBOL) return;
      const tab = { key: "Tab", keyCode: 9, bubbles: true, cancelable: true };
      document.activeElement.dispatchEvent(new KeyboardEvent("keydown", tab));
    });
  }

  let shared;

  async function borrow(name) {
    const offers = Object.values(shared[name]);
    const offer = offers.find((each) => each.loaded) ?? offers[0];
    return (await offer.get())();
  }

  async function get() {
    const { IEditorLanguageRegistry } = await borrow("@jupyterlab/codemirror");
    const { LanguageSupport, StreamLanguage } = await borrow("@codemirror/language");
    const plugin = {
      id: "jupyterlab-lampi:highlighting",
      description: "Highlights lampi cells and .lampi files.",
      autoStart: true,
      requires: [IEditorLanguageRegistry],
      activate(app, languages) {
        document.head.appendChild(document.createElement("style")).textContent = STYLE;
        acceptLoneSymbols();
        const support = new LanguageSupport(StreamLanguage.define(mode));
        languages.addLanguage({ name: "lampi", mime: MIME_TYPE, extensions: ["lampi"], support });
        app.docRegistry.addFileType({
          name: "lampi",
          displayName: "lampi file",
          extensions: [".lampi"],
          mimeTypes: [MIME_TYPE],
          icon: app.docRegistry.getFileType("text")?.icon,
        });
      },
    };
    return () => ({ __esModule: true, default: plugin });
  }

  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB["jupyterlab-lampi"] = { init: (scope) => void (shared = scope), get };
})();
