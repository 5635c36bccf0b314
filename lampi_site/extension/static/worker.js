// The web worker: starts Python, and gives lampi_site/worker/kernel.py its link to the page.
import { loadPyodide } from "./pyodide.js";
import { instance as loadGraphviz } from "./viz.js";

const SITE = new URL("../../../", import.meta.url).href;
const [SIGINT, SIGALRM] = [2, 14];
const LOOK_MS = 100; // between looks at the flag
const ALARM_MS = 500;

let kernel;
let flag; // null once it has been found revoked

const post = (kind, parts) => postMessage(JSON.stringify({ kind, ...parts }));

// Python cannot wait for a promise, so these requests block. Null if one fails.
function fetchNow(method, url, body) {
  const request = new XMLHttpRequest();
  try {
    request.open(method, url, false);
    request.send(body);
  } catch {
    return null;
  }
  return request.status === 200 ? request.responseText : null;
}

// Pyodide reads element 0 very often, and raises the signal that it finds there.
let reads = 0;
let nextLook = 0;
let nextAlarm = 0;
const signals = {
  set 0(_) {},
  get 0() {
    if (++reads % 32 || performance.now() < nextLook) return 0;
    const revoked = flag && fetchNow("GET", flag) === null;
    nextLook = performance.now() + LOOK_MS;
    if (revoked) {
      flag = null;
      return SIGINT;
    }
    if (nextLook < nextAlarm) return 0;
    nextAlarm = nextLook + ALARM_MS;
    return SIGALRM;
  },
};

async function download(name) {
  const response = await fetch(new URL(name, import.meta.url), { cache: "no-cache" });
  if (!response.ok) throw new Error(`${name} did not load`);
  return response.arrayBuffer();
}

async function start({ id, tab, folder, sandboxed }) {
  const [pyodide, graphviz, packages, published] = await Promise.all([
    loadPyodide({ indexURL: new URL(".", import.meta.url).href }),
    loadGraphviz(),
    download("lampi.zip"),
    sandboxed && download("published.zip"),
  ]);
  pyodide.unpackArchive(packages, "zip", { extractDir: "/" });
  if (published) pyodide.unpackArchive(published, "zip", { extractDir: "/drive" });
  pyodide.registerJsModule("viz", {
    dot: (source, format) => graphviz.renderString(source, { format }),
  });
  // JupyterLite's service worker holds this request until the page has the line.
  const question = JSON.stringify({ browsingContextId: tab, data: id });
  const ask = () => JSON.parse(fetchNow("POST", `${SITE}api/stdin/lampi`, question) ?? "false");
  const page = { site: SITE, folder, sandboxed, ask, post: (json) => postMessage(json) };
  kernel = pyodide.pyimport("lampi_site.worker.kernel").WorkerKernel(page);
  pyodide.setInterruptBuffer(signals);
  pyodide._api.on_fatal = crashed;
}

function crashed(error) {
  console.error(error);
  const deep = error instanceof RangeError || error.name === "InternalError";
  const problem = deep ? "limit error: This is nested too deeply for a browser." : "lampi crashed.";
  post("crashed", { problem });
  close();
}

onmessage = ({ data }) => {
  try {
    if (data.kind === "start") {
      const started = (error) => post("started", { problem: error?.message });
      start(data).then(started, started);
    }
    if (data.kind === "request") kernel.handle(data.json);
    const unnoticed = data.kind === "interrupt" && flag;
    flag = data.flag ?? flag;
    if (unnoticed) kernel?.interrupt();
  } catch (error) {
    if (!error.pyodide_fatal_error) crashed(error);
  }
};
