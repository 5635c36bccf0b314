// Steps through the frames that stepper.py packed into this page. `furnish` is from board.js.

const PLAY_DELAY = 1000; // milliseconds
const root = document.querySelector(".lampi-stepper-root");
const part = (name) => root.querySelector(`.lampi-stepper-${name}`);

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return (await new Response(stream).text()).trimEnd().split("\n").map((line) => JSON.parse(line));
}

const paces = JSON.parse(document.getElementById("packs").textContent);
for (const pace of Object.values(paces)) {
  [pace.plain, pace.annotated] = await Promise.all([pace.plain, pace.annotated].map(unpack));
}

let pace = Object.values(paces).find((each) => each.opens);
let number = 0;
let position = 0; // the reader's place in machine steps, which a change of pace leaves alone
let player = null;
let zoom = 1;

const frames = () => (part("show-annotations").firstChild.checked ? pace.annotated : pace.plain);

function paint() {
  const last = frames().length - 1;
  part("caption").innerHTML = frames()[number].caption;
  part("picture").innerHTML = frames()[number].picture;
  part("counter").textContent = `${number} of ${last}${pace.remark && "+"}`;
  part("notice").textContent = number === last ? pace.remark : "";
  Object.assign(part("slider"), { max: last, value: number });
  for (const name of ["first", "back"]) part(name).disabled = number === 0;
  for (const name of ["next", "over", "out", "last", "play"]) part(name).disabled = number === last;
  for (const [name, each] of Object.entries(paces)) {
    part(name).classList.toggle("lampi-stepper-chosen", each === pace);
  }
  if (number === last && player) playOrStop();
}

function show(wanted) {
  number = Math.max(0, Math.min(frames().length - 1, wanted));
  position = frames()[number].position;
  paint();
}

function find(arrived) {
  const found = frames().findIndex(arrived);
  return found < 0 ? frames().length - 1 : found;
}

function choose(chosen) {
  pace = chosen;
  number = find((frame) => frame.position >= position);
  paint();
}

const runTo = (arrived) => show(find((frame, place) => place > number && arrived(frame)));

function stepOut() {
  const { depth, focus } = frames()[number];
  runTo((frame) => frame.depth < depth || (frame.depth === depth && frame.focus !== focus));
}

function stepOver() {
  if (frames()[number + 1].calls) stepOut();
  else runTo((frame) => frame.depth <= frames()[number].depth);
}

function playOrStop() {
  player = player ? clearInterval(player) : setInterval(() => show(number + 1), PLAY_DELAY);
  part("play").textContent = player ? "Stop" : "Play";
}

function scale(by) {
  zoom = Math.max(1, Math.min(3, zoom + by));
  root.style.setProperty("--zoom", zoom);
}

const buttons = {
  first: () => show(0),
  back: () => show(number - 1),
  next: () => show(number + 1),
  over: stepOver,
  out: stepOut,
  last: () => show(Infinity),
  play: playOrStop,
  larger: () => scale(0.2),
  smaller: () => scale(-0.2),
};
for (const [name, action] of Object.entries(buttons)) part(name).onclick = action;
for (const [name, each] of Object.entries(paces)) part(name).onclick = () => choose(each);
part("predict").onclick = () => part("predict").classList.toggle("lampi-stepper-chosen");
part("show-annotations").onchange = paint;
part("slider").oninput = (event) => show(Number(event.target.value));

furnish(root, () => {});
paint();
root.focus();
