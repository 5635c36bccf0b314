// The entry of the extension. These files are the source: there is no build step.
//
// JupyterLite loads an extension as a module-federation container, an object with `init` and
// `get`. Ours borrows what it needs from the modules that JupyterLite shares.
(() => {
  "use strict";

  const here = document.currentScript.src;
  let shared;

  async function borrow(name) {
    const offers = Object.values(shared[name]);
    const offer = offers.find((each) => each.loaded) ?? offers[0];
    return (await offer.get())();
  }

  async function get() {
    const { makePlugin } = await import(new URL("plugin.js", here));
    const plugin = await makePlugin(borrow);
    return () => ({ __esModule: true, default: plugin });
  }

  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB["jupyterlite-lampi"] = { init: (scope) => void (shared = scope), get };
})();
