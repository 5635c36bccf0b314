// The bar above the page that opens links. Its kernel is in a sandbox until the visitor allows more.

const KEY = "lampi-allowed";
const opened = location.href;
const STYLE = `
  #lampi-bar {
    position: fixed; inset: 0 0 auto; height: 32px; padding: 0 8px; gap: 8px;
    display: flex; align-items: center; background: var(--jp-layout-color2);
    color: var(--jp-ui-font-color1); font: var(--jp-ui-font-size1) var(--jp-ui-font-family);
  }
  #lampi-bar span { flex: 1; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
  #main { top: 32px !important; }`;
const QUESTION =
  "Run this page's code again, with your rights?\n\n" +
  "It can then read, change and send away all the work that you have saved on this site.";

// Leave is given for one address and one load.
export function isAllowed() {
  const allowed = sessionStorage.getItem(KEY);
  sessionStorage.removeItem(KEY);
  return allowed === opened;
}

function allow() {
  if (!confirm(QUESTION)) return;
  sessionStorage.setItem(KEY, opened);
  location.reload();
}

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export function showBar(sandboxed, stop) {
  add(document.head, "style", { textContent: STYLE });
  const bar = add(document.body, "div", { id: "lampi-bar" });
  const rights = sandboxed ? "cannot call Python or touch" : "can call Python and use";
  add(bar, "span", { textContent: `Code on this page ${rights} your saved work.` });
  if (sandboxed) add(bar, "button", { textContent: "Allow", onclick: allow });
  add(bar, "button", { textContent: "Stop", title: "Interrupt the kernel", onclick: stop });
}
