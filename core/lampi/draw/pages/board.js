// What the stepper does in the browser alone: keys, focus, full screen, and keeping the next step
// in view. It works the same controls as a person does, so it serves the widget and the page alike.
//
// `tell(kind, ...details)` passes on what only the owner of the frames can act on.
function furnish(root, tell) {
  const BASE_FONT = 14; // pixels; at this size a diagram is as large as it was laid out
  const part = (name) => root.querySelector(`.lampi-stepper-${name}`);
  const press = (name) => () => part(name)?.click();
  const tick = (name) => () => part(name)?.querySelector("input").click();
  const fullScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen();
  const reveal = () => root.scrollIntoView({ block: "nearest" });

  // A presenter's remote sends one of these three pairs.
  const keys = {
    ArrowLeft: press("back"),
    ArrowRight: press("next"),
    ArrowUp: press("back"),
    ArrowDown: press("next"),
    PageUp: press("back"),
    PageDown: press("next"),
    "Shift ArrowUp": press("out"),
    "Shift ArrowDown": press("over"),
    Home: press("first"),
    End: press("last"),
    " ": press("play"),
    1: press("equations"),
    2: press("rules"),
    3: press("every-rule"),
    p: press("predict"),
    f: fullScreen,
    a: tick("show-annotations"),
    e: tick("show-ends"),
    r: tick("show-references"),
    "+": press("larger"),
    "=": press("larger"),
    "-": press("smaller"),
  };

  function onKey(event) {
    const { target, key } = event;
    if (!root.contains(target) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest("input[type=text], select")) return;
    if (key === " " && target.closest("button, input[type=checkbox], summary")) return;
    const action = (event.shiftKey && keys[`Shift ${key}`]) || keys[key] || keys[key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  // Nothing goes forward until the first question has an answer: a choice, or a click on a place.
  const FORWARD = ["next", "over", "out", "last", "play"].map((name) => `.lampi-stepper-${name}`);

  function onGuess(event) {
    const { target, clientX: x, clientY: y } = event;
    const choice = target.closest(".lampi-stepper-choice");
    const question = choice?.parentElement ?? part("question");
    if (!question?.checkVisibility() || question.dataset.verdict) return;
    const hit = (box) => box.left <= x && x <= box.right && box.top <= y && y <= box.bottom;
    const places = root.querySelectorAll(".lampi-stepper-now .lampi-next, svg .next");
    if (choice) {
      judge(question, "skip" in choice.dataset ? "shown" : "right" in choice.dataset);
    } else if (target.closest(".lampi-stepper-now, .lampi-stepper-diagram svg")) {
      judge(question, [...places].some((place) => [...place.getClientRects()].some(hit)));
    } else if (target.closest(FORWARD.join())) {
      question.animate({ opacity: [1, 0.2, 1] }, 400);
    } else return;
    event.stopPropagation();
  }

  function judge(question, verdict) {
    const where = question.querySelector("[data-right]") ? "It is:" : "It is marked in orange.";
    question.dataset.verdict = verdict;
    question.firstChild.textContent = { true: "✓ Right.", false: `✗ No. ${where}` }[verdict] ?? where;
    root.focus({ preventScroll: true });
  }

  let scrolled = [0, 0];
  let unfolding = false;

  function onClick({ target }) {
    const stub = target.closest("[data-stub]");
    unfolding = Boolean(stub);
    if (stub) tell("unfold", stub.dataset.stub);
    if (target.closest(".lampi-stepper-full-screen")) fullScreen();
    if (target.closest(".lampi-stepper-more")) root.toggleAttribute("data-more");
    if (target.closest(".lampi-stepper-toolbar")) requestAnimationFrame(reveal);
    describe();
  }

  // A diagram that could not be folded to fit scrolls, and no further than it must.
  function showNext() {
    const pane = part("diagram");
    if (!pane) return;
    pane.onscroll = () => (scrolled = [pane.scrollLeft, pane.scrollTop]);
    if (unfolding) return pane.scrollTo(...scrolled);
    const next = pane.querySelector(".next")?.getBoundingClientRect();
    if (!next) return;
    const { left, top } = pane.getBoundingClientRect();
    const across = Math.min(next.right + 8 - left - pane.clientWidth, next.left - left);
    pane.scrollBy(Math.max(across, 0), Math.max(next.bottom + 8 - top - pane.clientHeight, 0));
  }

  // A browser drops the focus of a control that is disabled or removed, and the keys with it.
  let focused = null;
  function keepFocus() {
    const lost = focused && (focused.disabled || !focused.isConnected);
    const free = [focused, document.body].includes(document.activeElement);
    if (lost && free) root.focus({ preventScroll: true });
  }

  function describe() {
    const set = (element, name, value) => element?.setAttribute(name, value);
    set(part("slider")?.querySelector("[role=slider]"), "aria-label", "Frame");
    set(part("name")?.querySelector("select"), "aria-label", "Definition");
    set(part("line")?.querySelector("input"), "aria-label", "A line for readLine");
    set(part("caption"), "aria-live", "polite");
    set(part("notice"), "role", "status");
    set(part("more"), "aria-expanded", root.hasAttribute("data-more"));
    for (const button of ["equations", "rules", "every-rule", "predict"].map(part)) {
      set(button, "aria-pressed", button?.matches(".lampi-stepper-chosen"));
    }
  }

  let room = "";
  function measure() {
    const picture = part("picture");
    if (!picture?.clientWidth) return;
    const scale = parseFloat(getComputedStyle(root).fontSize) / BASE_FONT;
    // What opens under the picture does so for a moment, and is no reason to fold the diagram.
    const heights = [picture, part("notices"), part("panel")].map(
      (each) => each?.getBoundingClientRect().height ?? 0,
    );
    const height = heights.reduce((sum, each) => sum + each);
    const size = [picture.clientWidth, height].map((each) => Math.round(each / scale));
    if (room !== String(size)) tell("room", ...size);
    room = String(size);
  }

  const sizes = new ResizeObserver(() => {
    measure();
    showNext();
  });

  function onChange(changes) {
    keepFocus();
    describe();
    if (changes.some((each) => each.addedNodes.length)) showNext();
    if (part("picture")) sizes.observe(part("picture"));
  }

  Object.assign(root, { tabIndex: 0, role: "group", ariaLabel: "Stepper" });
  root.addEventListener("click", onGuess, true);
  root.addEventListener("click", onClick);
  // Notebook 7 takes its shortcuts at the document, so the keys must be caught further out.
  root.addEventListener("focusin", (event) => {
    focused = event.target;
    window.addEventListener("keydown", onKey, true);
  });
  root.addEventListener("focusout", () => window.removeEventListener("keydown", onKey, true));
  const watched = { subtree: true, childList: true, attributeFilter: ["class", "disabled"] };
  new MutationObserver(onChange).observe(root, watched);
  onChange([]);

  // The cell has just been run, and the stepper starts on the screen.
  const { top } = root.getBoundingClientRect();
  if (navigator.userActivation?.isActive && top > 0 && top < innerHeight) reveal();
}
