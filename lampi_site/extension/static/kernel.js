// The page's end of a kernel: it hands requests to the worker one at a time, and replaces a worker
// that has crashed or will not stop.
//
// A busy worker reads no messages, and shared memory needs headers that a plain server does not
// send. So the worker keeps fetching a blob's URL, the flag, and to interrupt it we revoke that.

const SECONDS_TO_STOP = 10;
const GATHERING_MS = 100; // a page slows down if printed text comes line by line
const RESTARTED = "The kernel restarted, and its definitions are gone: run their cells again.";

const newFlag = () => URL.createObjectURL(new Blob());
const isCell = (request) => request.header.msg_type === "execute_request";

export class Kernel {
  ready = Promise.resolve(); // requests wait in our own queue
  isDisposed = false;
  #options;
  #worker;
  #started; // a promise of null, or of why the worker could not start
  #flag;
  #waiting = [];
  #serving = false;
  #request; // the latest that the worker was given
  #finish; // takes the outcome of that request
  #answer; // takes the line for an open input box
  #stopTimer;
  #printed;

  constructor(options) {
    this.#options = options;
    this.id = options.id;
    this.name = options.name;
    this.location = options.location;
    this.disposed = new options.Signal(this);
    this.#start();
  }

  async handleMessage(message) {
    if (message.header.msg_type === "input_reply") return this.#answer?.(message.content.value);
    this.#waiting.push(message);
    if (!this.#serving) this.#serve();
  }

  interrupt() {
    this.#abortCells();
    this.#answer?.(true);
    URL.revokeObjectURL(this.#flag);
    this.#flag = newFlag();
    this.#worker.postMessage({ kind: "interrupt", flag: this.#flag });
    if (this.#finish) {
      const giveUp = () => this.#restart("This work could not be interrupted.");
      this.#stopTimer ??= setTimeout(giveUp, SECONDS_TO_STOP * 1000);
    }
  }

  ask() {
    this.#flush();
    this.#send("stdin", "input_request", { prompt: "", password: false }, this.#request.header);
    return new Promise((resolve) => (this.#answer = resolve));
  }

  dispose() {
    if (this.isDisposed) return;
    this.isDisposed = true;
    this.#waiting = [];
    this.#worker.terminate();
    clearTimeout(this.#stopTimer);
    this.disposed.emit();
  }

  #start() {
    const { id, location, drive, tab } = this.#options;
    drive?.forget();
    this.#flag = newFlag();
    this.#worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const options = { id, tab, folder: location, sandboxed: !drive };
    this.#worker.postMessage({ kind: "start", flag: this.#flag, ...options });
    this.#started = new Promise((started) => {
      this.#worker.onerror = (event) => started(event.message ?? "its script did not load");
      this.#worker.onmessage = ({ data }) => {
        const message = JSON.parse(data);
        if (message.kind === "started") started(message.problem);
        else this.#receive(message);
      };
    });
  }

  #receive(message) {
    if (message.kind === "publish") this.#publish(message);
    if (message.kind === "done") this.#finish(message);
    if (message.kind === "crashed") this.#restart(message.problem);
    if (message.kind === "copy") navigator.clipboard?.writeText(message.text).catch(console.warn);
  }

  #restart(problem) {
    this.#worker.terminate();
    this.#start();
    if (this.#finish) this.#finish({ reply: this.#fail(problem, RESTARTED), restarted: true });
    else this.#status("restarting");
  }

  async #serve() {
    this.#serving = true;
    while (this.#waiting.length) {
      const request = (this.#request = this.#waiting[0]);
      this.#status("busy");
      const { reply, restarted } = await this.#outcome(request).catch((error) => ({
        reply: this.#fail(`The browser's storage failed: ${error.message}`),
      }));
      this.#waiting.shift();
      this.#flush();
      const { header, content } = request;
      if (reply && header.msg_type.endsWith("_request")) {
        this.#send("shell", header.msg_type.replace("_request", "_reply"), reply, header);
      }
      if (isCell(request) && reply.status === "error" && content.stop_on_error) this.#abortCells();
      this.#status("idle");
      if (restarted) this.#status("restarting");
    }
    this.#serving = false;
  }

  async #outcome(request) {
    const { drive } = this.#options;
    const problem = await this.#started;
    if (problem) return { reply: this.#fail(`lampi did not start: ${problem}`, "Try a reload.") };
    const files = drive && isCell(request) && !request.aborted ? await drive.changes() : {};
    const outcome = await new Promise((finish) => {
      this.#finish = finish;
      this.#worker.postMessage({ kind: "request", json: JSON.stringify({ request, files }) });
    });
    clearTimeout(this.#stopTimer);
    this.#finish = this.#answer = this.#stopTimer = undefined;
    await drive?.update(outcome.files ?? {});
    return outcome;
  }

  #abortCells() {
    for (const request of this.#waiting.filter(isCell)) request.aborted = true;
  }

  #fail(...lines) {
    const content = { ename: "kernel error", evalue: lines[0], traceback: lines };
    this.#publish({ type: "error", content, parent: this.#request.header });
    return { status: "error", execution_count: null, ...content };
  }

  #status(state) {
    this.#send("iopub", "status", { execution_state: state }, this.#request.header);
  }

  #publish({ type, content, parent, metadata }) {
    if (type === "stream" && this.#printed?.content.name === content.name) {
      this.#printed.content.text += content.text;
      return;
    }
    this.#flush();
    if (type !== "stream") return this.#send("iopub", type, content, parent, metadata);
    this.#printed = { content, parent };
    setTimeout(() => this.#flush(), GATHERING_MS);
  }

  #flush() {
    if (this.#printed) this.#send("iopub", "stream", this.#printed.content, this.#printed.parent);
    this.#printed = undefined;
  }

  #send(channel, msgType, content, parentHeader, metadata) {
    const { KernelMessage, sendMessage } = this.#options;
    const parts = { channel, msgType, content, parentHeader, metadata };
    sendMessage(KernelMessage.createMessage({ session: parentHeader.session, ...parts }));
  }
}
