// Keeps a worker's copy of the visitor's files in step with the browser's storage.
//
// Changes go both ways as an object: for each path its format and content, or null if it is gone.
// A folder's path ends in "/". Notebooks are left out: they are large, and change all the time.

const isNotebook = (path) => path.toLowerCase().endsWith(".ipynb");

export class Drive {
  #contents;
  #sent = new Map(); // for each path, when the version that the worker has was saved

  constructor(contents) {
    this.#contents = contents;
  }

  forget() {
    this.#sent = new Map();
  }

  async changes() {
    const present = new Map(await this.#list(""));
    const changes = {};
    for (const path of this.#sent.keys()) if (!present.has(path)) changes[path] = null;
    for (const [path, saved] of present) {
      if (this.#sent.get(path) === saved) continue;
      changes[path] = path.endsWith("/") ? {} : await this.#read(path);
    }
    this.#sent = present;
    return changes;
  }

  async update(changes) {
    for (const [path, model] of Object.entries(changes)) {
      if (isNotebook(path)) continue;
      if (model === null) {
        await this.#contents.delete(escaped(path));
        this.#sent.delete(path);
      } else {
        await this.#makeFolders(path);
        const saved = await this.#contents.save(escaped(path), { type: "file", ...model });
        this.#sent.set(path, saved.last_modified);
      }
    }
  }

  async #list(folder) {
    const found = [];
    const { content } = await this.#contents.get(escaped(folder), { content: true });
    for (const { path, type, last_modified } of content) {
      if (type === "directory") found.push([`${path}/`, ""], ...(await this.#list(path)));
      else if (!isNotebook(path)) found.push([path, last_modified]);
    }
    return found;
  }

  async #makeFolders(path) {
    for (const { index } of path.matchAll("/")) {
      const folder = path.slice(0, index);
      if (this.#sent.has(`${folder}/`)) continue;
      await this.#contents.save(escaped(folder), { type: "directory", format: "json" });
      this.#sent.set(`${folder}/`, "");
    }
  }

  // By its URL, since `get` would parse and rewrite whatever looks like JSON.
  async #read(path) {
    const url = await this.#contents.getDownloadUrl(escaped(path));
    const response = await fetch(url, { cache: "no-cache" });
    URL.revokeObjectURL(url);
    if (!response.ok) return null;
    const bytes = new Uint8Array(await response.arrayBuffer());
    const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    return { format: "base64", content };
  }
}

// JupyterLite decodes a path as if it were part of a URL.
const escaped = (path) => path.replaceAll("%", "%25");
