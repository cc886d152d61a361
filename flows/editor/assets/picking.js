// The picked work, the offers for it, and drawing the charts when either changes.

const NO_OFFERS = { byTarget: new Map(), choices: [], cursor: -1 };
const chart = new Pane("chart", drawRow, markRow, { hours: true });
const tray = new Pane("tray", drawRow, markRow);
const dock = new Pane("offers", drawChoice, markChoice);
chart.body.dataset.empty = say.no_rows;
let rowsById = new Map();
let pick = null; // {row, first, last, work}, and once they are asked for, `offered`
let offers = NO_OFFERS;

function showDraft(isNewPlan = false) {
  if (isNewPlan) showPlan();
  byId("tip").hidden = true;
  const rows = isOfBuses() ? blockRows() : dutyRows();
  rowsById = new Map(rows.map((row) => [row.id, row]));
  for (const id of view.selected) if (!draft.duties.has(id)) view.selected.delete(id);
  const work = pick?.work;
  [pick, offers] = [null, NO_OFFERS];
  tray.show(trayRows());
  chart.show(rows.filter(isShown));
  showFigures();
  showBreaches();
  showButtons();
  heading("tray_heading", isOfBuses() ? say.no_bus : say.tray, isOfBuses() ? "" : tray.rows.length ? phrase(words.left, draft.figures) : say.empty_tray);
  setPick(work && placeOf(work), { reveal: false });
}

function showPlan() {
  const isDrafted = (...key) => String(key) !== String(plan.key) && plan.drafted.some((other) => String(other) === String(key));
  const options = plan.keys.map(([line, day], at) => html("option", { value: at }, `${line === "all" ? words.every_line : line} · ${dayName(day)}${isDrafted(line, day) ? ` · ${say.draft}` : ""}`));
  byId("schedule").replaceChildren(...options);
  byId("schedule").value = plan.keys.findIndex(([line, day]) => line === plan.key[0] && day === plan.key[1]);
  [pick, view.selected, view.parted, rowsById] = [null, new Set(), new Set(), new Map()];
  const day = wholeHours([...plan.trips, ...draft.blocks.flatMap(chargesOf), ...[...draft.duties.values()].flatMap(({ events }) => [events[0], events.at(-1)])]);
  timeline.day = day;
  layOutTime(chart);
  const examples = [...draft.duties.values()].map((duty) => ({ events: eventsOf(duty).map((event, at) => (duty.splits.includes(at) ? { kind: "split" } : event)) }));
  byId("legend").replaceChildren(kindsLegend([...examples, ...draft.blocks.map(({ levels }) => ({ events: [], levels }))]));
}

const heading = (id, title, hint) => byId(id).replaceChildren(title, html("span", {}, hint));

function placeOf(work) {
  const row = [...tray.rows, ...rowsById.values()].find((one) => one.work.includes(work[0]));
  const positions = row && work.map((at) => row.work.indexOf(at)).filter((position) => position >= 0);
  return row && { row, first: least(positions), last: most(positions) + 1 };
}

// The positions at which a row's pieces, and the scheduler's own cuts, begin and end.
const edgesOf = (row) => row.cuts.filter((position) => row.edges.includes(position) || view.parted.has(row.work[position]));

function pieceAt(row, time) {
  const edges = edgesOf(row);
  const distance = ({ first, last }) => {
    const [start, end] = spanOf(row.work.slice(first, last));
    return Math.max(start - time, time - end, 0);
  };
  return edges.slice(1).map((last, at) => ({ row, first: edges[at], last })).reduce((one, other) => (distance(other) < distance(one) ? other : one));
}

function setPick(place, { reveal = true } = {}) {
  pick = place ? { row: place.row, first: place.first, last: place.last, work: place.row.work.slice(place.first, place.last) } : null;
  offers = NO_OFFERS;
  if (pick && reveal) {
    for (const pane of [chart, tray]) pane.reveal(pick.row);
    revealTime(chart, spanOf(pick.work));
  }
  showPicked();
  showOffers();
  if (pick && (plan.has_blocks || !isOfBuses())) pick.offered = fetchOffers(pick);
}

// It lets the page paint first, and asks nothing if the pick has moved on by then.
async function fetchOffers(picked) {
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  await queue;
  const answer = picked === pick && (await ask(isOfBuses() ? "bus_offers" : "crew_offers", { work: picked.work }));
  if (picked !== pick || !answer.offers) return;
  const byTarget = groupBy(answer.offers, ({ to }) => to);
  offers = { byTarget, choices: [...byTarget.values()].map((listed) => ({ offers: listed, shown: 0 })), cursor: -1 };
  dock.element.scrollTop = dock.scrolled = 0;
  showOffers();
}

function showOffers() {
  const legal = [...offers.byTarget.values()].flat().filter(({ is_legal }) => is_legal).length;
  const isListed = offers !== NO_OFFERS;
  const others = [...offers.byTarget.values()].flat().length - legal;
  const hint = pick?.row.isPinned ? say.is_pinned : !isListed ? "" : offers.choices.length ? say.offers_hint : say.no_offers;
  heading("offers_heading", isListed ? phrase(others ? say.offers_and_others : say.offers, { number: number(legal), others: number(others) }) : say.offers_title, hint);
  dock.element.dataset.state = isListed ? "listed" : "empty";
  for (const pane of [tray, chart]) pane.markAgain();
  dock.show(offers.choices);
  if (timeline.zoom > 1) for (const pane of [tray, dock]) pane.element.scrollLeft = chart.element.scrollLeft;
}

function goTo({ duty, block, trip, in_tray }) {
  if (!duty && !block && !in_tray) return;
  [view.chart, byId("filter").value, byId("only").value, pick] = [block ? "buses" : "duties", "", "all", null];
  showDraft();
  const isOfTrip = (at) => plan.tasks[at].trip === plan.trips[trip];
  const row = in_tray ? tray.rows.find(({ work }) => work.some(isOfTrip)) : rowsById.get(duty ?? block);
  if (row) setPick(pieceAt(row, spanOf([row.work.find(isOfTrip) ?? row.work[0]])[0] + 1));
  chart.element.focus();
}

function showChart(kind) {
  const task = pick && plan.tasks[pick.work[0]];
  [view.chart, pick] = [kind, null];
  tell("");
  showDraft();
  const place = task && placeOf([task.trip.tasks[0]]);
  if (place) setPick(pieceAt(place.row, task.trip.start + 1));
}
