// JupyterLab marks a document as clean when a save ends, even if it was edited meanwhile. Autosave
// then passes it by, and the edit would be lost with the page.
function createNew(_widget, context) {
  let edited = false;
  context.model.contentChanged.connect(() => (edited = true));
  context.saveState.connect((_, state) => {
    if (state === "started") edited = false;
    if (state === "completed" && edited) context.model.dirty = true;
  });
}

export function saveLateEdits(registry) {
  for (const kind of ["Notebook", "Editor"]) registry.addWidgetExtension(kind, { createNew });
}
