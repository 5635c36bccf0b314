// Registers the kernel with JupyterLite.
import { saveLateEdits } from "./autosave.js";
import { Drive } from "./drive.js";
import { Kernel } from "./kernel.js";
import { isAllowed, showBar } from "./link.js";

const logo = new URL("logo-svg.svg", import.meta.url).href;
const spec = {
  name: "lampi",
  display_name: "lampi",
  language: "lampi",
  argv: [],
  resources: { "logo-svg": logo, "logo-32x32": logo, "logo-64x64": logo },
};

export async function makePlugin(borrow) {
  const { IKernelClient, IKernelSpecs } = await borrow("@jupyterlite/services");
  const { IServiceWorkerManager } = await borrow("@jupyterlite/apputils");
  const { KernelMessage } = await borrow("@jupyterlab/services");
  const { Signal } = await borrow("@lumino/signaling");

  function activate(app, specs, client, serviceWorker) {
    saveLateEdits(app.docRegistry);
    const kernels = new Map();
    const opensLinks = document.body.dataset.notebook === "repl";
    const sandboxed = opensLinks && !isAllowed();
    if (opensLinks) showBar(sandboxed, () => kernels.forEach((each) => each.interrupt()));

    async function create(options) {
      const drive = sandboxed ? null : new Drive(app.serviceManager.contents);
      const tab = serviceWorker?.browsingContextId;
      const kernel = new Kernel({ ...options, drive, tab, KernelMessage, Signal });
      kernels.set(kernel.id, kernel);
      kernel.disposed.connect(() => kernels.delete(kernel.id));
      return kernel;
    }
    specs.register({ spec, create });
    serviceWorker?.registerStdinHandler("lampi", (id) => kernels.get(id).ask());
    // JupyterLite's own interrupt drops the cells that wait, and tells the kernel nothing.
    client.interrupt = async (id) => kernels.get(id)?.interrupt();
  }

  return {
    id: "jupyterlite-lampi:kernel",
    description: "Runs lampi in a web worker.",
    autoStart: true,
    requires: [IKernelSpecs, IKernelClient],
    optional: [IServiceWorkerManager],
    activate,
  };
}
