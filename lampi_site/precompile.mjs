// Runs precompile.py in the Python that visitors get: node precompile.mjs PACKAGES STATIC
import { loadPyodide } from "pyodide";

const [packages, output] = process.argv.slice(2);
const pyodide = await loadPyodide();
pyodide.mountNodeFS("/packages", packages);
pyodide.mountNodeFS("/static", output);
pyodide.pyimport("runpy").run_path("/packages/lampi_site/precompile.py", undefined, "__main__");
