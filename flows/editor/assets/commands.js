// What the mouse, the keyboard and the buttons do.

const DRAG_PIXELS = 5;
const REACH_PIXELS = 40; // from a piece, within which a press picks it
const MOST_ZOOM = 16;

async function change(action, details) {
  tell("");
  const answer = await ask(action, details);
  if (answer.draft && !answer.refusal && !answer.notes) tell(action === "undo" ? phrase(say.undone, { step: draft.redo }) : draft.undo ?? "");
  return answer;
}

async function move(to, back = []) {
  if (!pick || (isOfBuses() && to === null)) return;
  chart.element.focus();
  await change(isOfBuses() ? "move_trips" : "hand_over", { work: pick.work, to, back });
  if (pick) for (const pane of [chart, tray]) pane.reveal(pick.row);
}

const accept = ({ to, back }) => move(to, back);

// To a duty that is lit, on its best terms. To any other as it is, legal or not.
async function moveTo(id) {
  const picked = pick;
  await picked.offered;
  const offer = offers.byTarget.get(id)?.[0];
  if (picked === pick) await (offer ? accept(offer) : move(id));
}

// The selected duties if the given one is among them, and otherwise that one.
const withSelection = (row) => (view.selected.has(row.id) ? [...view.selected] : [row.id]);
const togglePin = (row) => row?.isDuty && change(row.isPinned ? "unpin" : "pin", { duties: withSelection(row) });

function toggleSelected(row, isToAll = false) {
  if (!row?.isDuty) return;
  const isSelected = !view.selected.has(row.id);
  for (const { id } of isToAll ? chart.rows : [row]) view.selected[isSelected ? "add" : "delete"](id);
  chart.markAgain();
  showButtons();
}

function zoom(factor) {
  layOutTime(chart, Math.min(MOST_ZOOM, Math.max(1, timeline.zoom * factor)));
  if (pick) revealTime(chart, spanOf(pick.work));
  for (const pane of [tray, chart, dock]) pane.drawAgain();
}

async function start(kind, details) {
  const { job: begun, refusal } = await change(kind, details);
  if (begun?.outcome && !refusal) tell(begun.outcome.join(" "), begun.has_failed);
  else setTimeout(() => ask("state"), 200);
}

const BUTTONS = {
  undo: () => change("undo"),
  redo: () => change("redo"),
  discard: () => change("discard"),
  carry_over: () => change("carry_over"),
  abandon: () => change("abandon"),
  solve: () => start("solve", { duties: [...view.selected] }),
  mend: () => start("mend"),
  stop: () => ask("stop"),
  publish: () => ask("changes").then(({ changes, revision }) => changes && ((byId("publishing").dataset.revision = revision), showChanges(changes))),
  show_duties: () => showChart("duties"),
  show_buses: () => showChart("buses"),
  zoom_in: () => zoom(1.5),
  zoom_out: () => zoom(1 / 1.5),
  make: () => move(""),
  drop: () => move(null),
  earlier: () => pick && change("earlier", { work: pick.work }),
  later: () => pick && change("later", { work: pick.work }),
  dissolve: () => pick?.row.isDuty && change("dissolve", { duties: withSelection(pick.row) }),
  pin: () => togglePin(pick?.row),
};

// The mouse

function press(pane, event) {
  const row = event.button === 0 && pane.rowAt(event);
  if (!row || !event.target.closest(".chart")) return;
  const cut = event.target.dataset.cut;
  const place = pieceAt(row, timeAt(pane, event));
  event.preventDefault();
  chart.element.focus();
  if (cut) {
    view.parted[view.parted.has(row.work[cut]) ? "delete" : "add"](row.work[cut]);
    return setPick(pieceAt(row, plan.tasks[row.work[cut]].start + 1), { reveal: false });
  }
  const [left, right] = spanOf(row.work.slice(place.first, place.last)).map((time) => timeline.x(time) - timeline.x(timeAt(pane, event)));
  if (Math.max(left, -right) > REACH_PIXELS) return setPick(null);
  const isWithin = pick?.row === row && place.first < pick.last && pick.first < place.last;
  if (event.shiftKey && pick?.row === row) setPick({ row, first: Math.min(pick.first, place.first), last: Math.max(pick.last, place.last) }, { reveal: false });
  else if (!isWithin) setPick(place, { reveal: false });
  drag(event, () => isWithin && !event.shiftKey && (place.first !== pick.first || place.last !== pick.last) && setPick(place, { reveal: false }));
}

function drag(from, onClick) {
  const [label, listening] = [byId("dragged"), new AbortController()];
  const end = () => {
    listening.abort();
    label.hidden = true;
    document.body.classList.remove("dragging");
    document.querySelector("#chart .target")?.classList.remove("target");
  };
  const listen = (kind, listener) => addEventListener(kind, listener, { signal: listening.signal, capture: true });
  listen("pointermove", (event) => {
    if (label.hidden && Math.hypot(event.clientX - from.clientX, event.clientY - from.clientY) < DRAG_PIXELS) return;
    const row = chart.rowAt(event);
    const offer = offers.byTarget.get(row?.id)?.[0];
    const isOther = row && row !== pick?.row;
    label.replaceChildren(`${times(spanOf(pick.work))}${isOther ? ` → ${row.label} · ${offer ? signed(offer.wage_cost, money) : say.not_lit}` : ""}`);
    Object.assign(label.style, { left: `${event.clientX + 14}px`, top: `${event.clientY + 12}px` });
    label.hidden = false;
    document.body.classList.add("dragging");
    for (const [one, node] of chart.drawn) node.classList.toggle("target", Boolean(isOther) && one === row);
  });
  listen("pointerup", (event) => {
    const [wasDragged, row, choice] = [!label.hidden, chart.rowAt(event), dock.rowAt(event)];
    end();
    if (!wasDragged) onClick();
    else if (choice) accept(choice.offers[choice.shown]);
    else if (tray.holds(event)) move(null);
    else if (row && row !== pick.row) moveTo(row.id);
  });
  listen("pointercancel", end);
  listen("keydown", (event) => event.key === "Escape" && end());
}

function showOther(choice, step) {
  choice.shown = (choice.shown + step + choice.offers.length) % choice.offers.length;
  dock.markAgain();
}

for (const pane of [chart, tray]) pane.element.addEventListener("pointerdown", (event) => press(pane, event));
chart.element.addEventListener("click", (event) => {
  const row = chart.rowAt(event);
  if (event.target.closest(".label input")) toggleSelected(row);
  else if (event.target.closest(".label button")) togglePin(row);
});
dock.element.addEventListener("click", (event) => {
  const choice = dock.rowAt(event);
  if (choice && event.target.closest(".other")) showOther(choice, 1);
  else if (choice && event.detail < 2) accept(choice.offers[choice.shown]);
});
chart.element.addEventListener("scroll", () => [tray, dock].forEach((pane) => (pane.element.scrollLeft = chart.element.scrollLeft)));
chart.element.addEventListener("wheel", (event) => event.ctrlKey && (event.preventDefault(), zoom(event.deltaY < 0 ? 1.25 : 0.8)), { passive: false });

// The keyboard

function stepRow(step) {
  const rows = [...chart.rows, ...tray.rows];
  const at = pick ? rows.indexOf(pick.row) : -1;
  const row = at < 0 ? rows[0] : rows[Math.min(rows.length - 1, Math.max(0, at + step))];
  if (row) setPick(pieceAt(row, pick ? sum(spanOf(pick.work)) / 2 : timeline.day[0]));
}

function stepPiece(step, extend) {
  if (!pick) return stepRow(0);
  const { row, first, last } = pick;
  const edge = step > 0 ? edgesOf(row).find((at) => at > last) : edgesOf(row).findLast((at) => at < first);
  if (edge === undefined) return;
  setPick(step > 0 ? { row, first: extend ? first : last, last: edge } : { row, first: edge, last: extend ? last : first });
}

// Moves one end of the pick inwards to the next relief, and from the last back to the piece's edge.
function trim(isStart) {
  if (!pick) return;
  const { row, first, last } = pick;
  const inner = row.cuts.filter((at) => first < at && at < last);
  if (isStart) setPick({ row, first: inner[0] ?? row.edges.findLast((at) => at <= first), last });
  else setPick({ row, first, last: inner.at(-1) ?? row.edges.find((at) => at >= last) });
}

function stepChoice(step) {
  offers.cursor = Math.min(offers.choices.length - 1, Math.max(0, offers.cursor + step));
  const choice = offers.choices[offers.cursor];
  dock.reveal(choice);
  dock.markAgain();
  if (choice) dock.element.setAttribute("aria-description", dock.drawn.get(choice)?.innerText ?? "");
}

async function enterOffers() {
  await pick?.offered;
  if (offers.choices.length) dock.element.focus();
}

const chosen = () => offers.choices[offers.cursor];
const IN_THE_CHART = {
  ArrowUp: () => stepRow(-1),
  ArrowDown: () => stepRow(1),
  PageUp: () => stepRow(-10),
  PageDown: () => stepRow(10),
  Home: () => stepRow(-Infinity),
  End: () => stepRow(Infinity),
  ArrowLeft: ({ shiftKey }) => stepPiece(-1, shiftKey),
  ArrowRight: ({ shiftKey }) => stepPiece(1, shiftKey),
  "[": () => trim(true),
  "]": () => trim(false),
  Enter: enterOffers,
  Escape: () => setPick(null),
  Delete: BUTTONS.drop,
  Backspace: BUTTONS.drop,
  " ": () => toggleSelected(pick?.row),
  a: () => toggleSelected(chart.rows.find(({ id }) => !view.selected.has(id)) ?? chart.rows[0], true),
  b: () => showChart(isOfBuses() ? "duties" : "buses"),
  d: BUTTONS.dissolve,
  m: () => byId("target").focus(),
  n: BUTTONS.make,
  p: BUTTONS.pin,
  ",": BUTTONS.earlier,
  ".": BUTTONS.later,
  "+": BUTTONS.zoom_in,
  "=": BUTTONS.zoom_in,
  "-": BUTTONS.zoom_out,
  "/": () => byId("filter").focus(),
};
const IN_THE_OFFERS = {
  ArrowUp: () => stepChoice(-1),
  ArrowDown: () => stepChoice(1),
  ArrowLeft: () => chosen() && showOther(chosen(), -1),
  ArrowRight: () => chosen() && showOther(chosen(), 1),
  Enter: () => chosen() && accept(chosen().offers[chosen().shown]),
  Escape: () => chart.element.focus(),
};

addEventListener("keydown", (event) => {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isTyping = event.target.matches("input:not([type=checkbox]), select");
  const hasControl = (event.ctrlKey || event.metaKey) && !event.altKey;
  const keys = hasControl ? { z: event.shiftKey ? BUTTONS.redo : BUTTONS.undo, y: BUTTONS.redo } : event.target === dock.element ? IN_THE_OFFERS : IN_THE_CHART;
  const isForButton = !hasControl && event.target.matches("button, summary, input") && ["Enter", " "].includes(key);
  if (byId("publishing").open || !plan) return;
  if (isTyping && (key === "Escape" || (key === "Enter" && event.target === byId("filter")))) {
    chart.element.focus();
    if (key === "Enter") setPick(chart.rows[0] && pieceAt(chart.rows[0], timeline.day[0]));
  } else if (!isTyping && !isForButton && Object.hasOwn(keys, key)) {
    event.preventDefault();
    keys[key](event);
  }
});
dock.element.addEventListener("focus", () => dock.element.matches(":focus-visible") && offers.choices.length && stepChoice(0));

// The rest

for (const [id, act] of Object.entries(BUTTONS)) byId(id).addEventListener("click", () => plan && act());
for (const id of ["filter", "only"]) byId(id).addEventListener("input", () => ((chart.element.scrollTop = 0), showDraft()));
byId("target").addEventListener("focus", () => byId("targets").replaceChildren(...[...rowsById.values()].map(({ id, label }) => html("option", { value: id }, label))));
byId("give").addEventListener("submit", (event) => {
  const typed = byId("target").value.trim();
  const isCalled = (name) => name.toLowerCase() === typed.toLowerCase();
  const row = rowsById.get(typed) ?? [...rowsById.values()].find(({ id, label }) => isCalled(id) || isCalled(label));
  event.preventDefault();
  byId("target").value = "";
  if (row) moveTo(row.id);
  else tell(phrase(say.unknown, { name: typed }), true);
});
byId("schedule").addEventListener("change", ({ target }) => tell("") || ask("state", { key: plan.keys[target.value], revision: null }));
byId("publishing").addEventListener("close", ({ target }) => target.returnValue && start("publish", { revision: target.dataset.revision }));
addEventListener("resize", () => plan && zoom(1));
removeEventListener("click", pickDuty);
watchServer();
chart.element.focus();
