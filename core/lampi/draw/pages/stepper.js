// Steps through the frames that page.py packed into this page.

const PLAY_DELAY = 900; // milliseconds
const element = (id) => document.getElementById(id);

async function unpack(id) {
  const bytes = Uint8Array.from(atob(element(id).textContent), (each) => each.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return (await new Response(stream).text()).trimEnd().split("\n").map((line) => JSON.parse(line));
}

const packs = ["steps-pack", "plain-pack", "annotated-pack"];
const [steps, plain, annotated] = await Promise.all(packs.map(unpack));
const last = steps.length - 1;
let number = 0;
let player = null;
let zoom = 1;

function show(wanted) {
  number = Math.max(0, Math.min(last, wanted));
  const step = steps[number];
  element("view").innerHTML = (element("annotations").checked ? annotated : plain)[number];
  element("rule").textContent = step.rule;
  element("explanation").textContent = step.explanation;
  element("printed").textContent = steps.slice(0, number + 1).map((each) => each.printed).join("");
  element("counter").textContent = `step ${number} of ${last}`;
  element("slider").value = number;
  markPlot(step);
  if (number === last && player) togglePlay();
}

function markPlot(step) {
  const plot = element("plot");
  const area = plot.querySelector("[data-area]").dataset.area;
  const [left, bottom, perStep, perContext] = area.split(" ").map(Number);
  plot.querySelector("circle").setAttribute("cx", left + perStep * step.position);
  plot.querySelector("circle").setAttribute("cy", bottom - perContext * step.contexts);
  plot.querySelector("text").textContent = `contexts: ${step.contexts}`;
}

function runTo(arrived) {
  const found = steps.findIndex((step, place) => place > number && arrived(step));
  show(found < 0 ? last : found);
}

function stepOut() {
  const { depth, focus } = steps[number];
  runTo((step) => step.depth < depth || (step.depth === depth && step.focus !== focus));
}

function stepOver() {
  if (steps[number + 1]?.calls) stepOut();
  else runTo((step) => step.depth <= steps[number].depth);
}

function togglePlay() {
  if (!player && number === last) show(0);
  player = player ? clearInterval(player) : setInterval(() => show(number + 1), PLAY_DELAY);
  element("play").textContent = player ? "Pause" : "Play";
}

function scale(factor) {
  zoom = Math.max(0.4, Math.min(3, zoom * factor));
  element("view").style.zoom = zoom;
}

const buttons = {
  first: () => show(0),
  back: () => show(number - 1),
  next: () => show(number + 1),
  over: stepOver,
  out: stepOut,
  last: () => show(last),
  play: togglePlay,
};

const keys = {
  Home: buttons.first,
  ArrowLeft: buttons.back,
  PageUp: buttons.back, // what a presenter's remote sends
  ArrowRight: buttons.next,
  PageDown: buttons.next,
  ArrowDown: buttons.over,
  ArrowUp: buttons.out,
  End: buttons.last,
  " ": buttons.play,
  a: () => element("annotations").click(),
  e: () => element("ends").click(),
  r: () => element("references").click(),
  "+": () => scale(1.2),
  "=": () => scale(1.2),
  "-": () => scale(1 / 1.2),
};

for (const [id, action] of Object.entries(buttons)) element(id).onclick = action;
element("annotations").onchange = () => show(number);
element("slider").max = last;
element("slider").oninput = (event) => show(Number(event.target.value));
document.onkeydown = (event) => {
  const action = keys[event.key] ?? keys[event.key.toLowerCase()];
  if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    action();
  }
};
show(0);
