// The rows of the charts. A row has `work`, the things in it that can be picked; `edges`, the positions
// at which its pieces begin and end; and `cuts`, those at which it may be cut.

const view = { chart: "duties", selected: new Set(), parted: new Set() };
const byName = new Intl.Collator(language, { numeric: true }).compare;
const everyPosition = (work) => [...work.keys(), work.length];
const isOfBuses = () => view.chart === "buses";

function spanOf(work) {
  const parts = work.map((at) => (isOfBuses() ? plan.tasks[at].trip : plan.tasks[at]));
  return [least(parts.map(({ start }) => start)), most(parts.map(({ end }) => end))];
}

const eventsOf = (duty) => duty.events.map(({ busOf, ...event }) =>
  ({ ...event, duty: duty.id, trip: event.kind === "trip" ? busOf : undefined, bus: busOf?.block?.bus, block: busOf?.block?.id }));

function uncrewedEvent(at) {
  const task = plan.tasks[at];
  return { ...task, kind: "uncrewed", paid: true, bus: task.trip.block?.bus, block: task.trip.block?.id };
}

const described = (events) => events.map((event) => (describe(event), event));

// A row that shows the same as before stays the same object, and so is not drawn again.
function dutyRows() {
  const breachesOf = groupBy(draft.breaches, ({ duty }) => duty);
  return draft.order.map((id) => {
    const [duty, old] = [draft.duties.get(id), rowsById.get(id)];
    const state = { isEdited: draft.edited.has(id), isPinned: draft.pinned.has(id), breaches: breachesOf.get(id) ?? [] };
    const looks = JSON.stringify(state);
    return old?.duty === duty && old.looks === looks && old.blocks === draft.blocks ? old : {
      ...duty, ...state, duty, looks, blocks: draft.blocks, label: id, isDuty: true,
      events: () => dutyRow(plan.has_blocks ? null : { blocks: "free" }, id, eventsOf(duty), duty).events,
      names: () => eventsOf(duty),
      note: [duty.type, hours(60 * duty.paid)].filter(Boolean).join(" · "),
    };
  });
}

function blockRows() {
  const driven = [...draft.duties.values()].flatMap((duty) => [...new Set(duty.work.map((at) => plan.tasks[at].trip.block))].map((block) => ({ block, duty })));
  const crewsOf = groupBy(driven, ({ block }) => block);
  const loose = groupBy(draft.tray.flatMap(({ work }) => work), (at) => plan.tasks[at].trip.block);
  const order = (one, other) => byName(one.bus, other.bus) || one.trips[0].start - other.trips[0].start;
  return [...draft.blocks].sort(order).map(({ id, bus, fleet, trips, levels }) => {
    const [work, old, block] = [trips.map(({ tasks }) => tasks[0]), rowsById.get(id), trips[0].block];
    const crews = (crewsOf.get(block) ?? []).map(({ duty }) => duty);
    const state = { id, label: bus, type: fleet, work, levels, isEdited: draft.editedBlocks.has(id), breaches: draft.breaches.filter((breach) => breach.block === id) };
    const looks = JSON.stringify([state, crews.length, trips.map(({ start }) => start)]);
    if (old?.looks === looks && crews.every((duty) => old.crews.includes(duty))) return old;
    const names = () => [...crews.flatMap(eventsOf).filter((event) => event.block === id), ...(loose.get(block) ?? []).map(uncrewedEvent)];
    const events = () => described(withShares(names(), levels).sort((one, other) => one.start - other.start))
      .map((event, at, all) => Object.assign(event, { relieves: at > 0 && event.duty !== all[at - 1].duty }));
    return { ...state, looks, crews, names, events, edges: everyPosition(work), cuts: everyPosition(work), note: fleet };
  });
}

// Work with no crew, or on the bus chart the trips with no bus. Stretches that do not overlap share a row.
function trayRows() {
  const stretches = isOfBuses() ? plan.trips.filter(({ block }) => !block).map(({ tasks }) => ({ work: [tasks[0]], cuts: [0, 1] })) : draft.tray;
  const rows = [];
  for (const { work, cuts } of stretches) {
    let row = rows.find((other) => spanOf(other.work)[1] <= spanOf(work)[0]);
    if (!row) rows.push((row = { id: null, label: "", work: [], edges: [0], cuts: [0], breaches: [] }));
    row.cuts.push(...cuts.slice(1).map((at) => at + row.work.length));
    row.edges.push(row.work.push(...work));
  }
  const tasksOf = (row) => (isOfBuses() ? row.work.flatMap((at) => plan.tasks[at].trip.tasks) : row.work);
  return rows.map((row) => ({ ...row, events: () => described(tasksOf(row).map(uncrewedEvent)) }));
}

function isShown(row) {
  const typed = byId("filter").value;
  const tests = {
    all: true, edited: row.isEdited, illegal: row.breaches.length > 0, pinned: row.isPinned, selected: view.selected.has(row.id),
  };
  return tests[byId("only").value] && (!typed.trim() || matches({ label: row.label, type: row.type, events: row.names() }, typed));
}

function frame(kind, work) {
  const [left, right] = spanOf(work).map(timeline.x);
  return svg("rect", { class: kind, x: left - 1, y: 2, width: right - left + 2, height: ROW_HEIGHT - 4, rx: 3 });
}

function bars(row) {
  const events = row.events();
  const breaches = [...groupBy(row.breaches, ({ trip }) => trip)].map(([at, found]) => {
    const trip = events.find((event) => event.trip && event.trip === plan.trips[at]);
    return [trip?.start ?? events[0].start, trip?.end ?? most(events.map(({ end }) => end)), found.map(({ text }) => text).join("\n")];
  });
  return rowMarks({ events, breaches, levels: row.levels }, timeline.x, ROW_HEIGHT / 2, ROW_HEIGHT - 6, true);
}

function pickMarks(row) {
  const at = (position) => timeline.x((spanOf([row.work[position - 1]])[1] + spanOf([row.work[position]])[0]) / 2);
  const inner = isOfBuses() ? [] : row.cuts.filter((position) => !row.edges.includes(position));
  const parted = inner.filter((position) => view.parted.has(row.work[position]));
  const within = pick?.row === row ? inner.filter((position) => pick.first <= position && position <= pick.last) : [];
  return [
    parted.map((position) => svg("line", { class: "parted", x1: at(position), x2: at(position), y1: 1, y2: ROW_HEIGHT - 1 })),
    pick?.row === row && frame("pick", pick.work),
    within.map((position) => svg("path", {
      class: "cut", d: `M${at(position) - 5},0h10l-5,10z`, "data-cut": position,
      "data-tip": phrase(say.cut_here, { stop: plan.tasks[row.work[position]].from, time: clock(plan.tasks[row.work[position]].start) }),
    })),
  ];
}

const pinIcon = () => svg("svg", { width: 14, height: 14, viewBox: "0 0 14 14" },
  svg("path", { fill: "currentColor", d: "M4,1h6v1.5h-1v3.5l2.5,2v1.2h-3.8v4.3h-1.4v-4.3h-3.8v-1.2l2.5,-2v-3.5h-1z" }));

// A bus may have several blocks, and so several rows.
const nameOf = ({ id, label }) => html("b", { "data-tip": id ?? "" }, label, id !== null && id !== label && html("small", {}, ` ${id}`));

function drawRow(row) {
  return rowElement(row.id, [
    row.isDuty && html("input", { type: "checkbox", tabindex: -1, "aria-label": `${say.select} ${row.label}` }),
    row.isDuty && html("button", { tabindex: -1, "aria-label": `${say.buttons.pin} ${row.label}`, "aria-pressed": row.isPinned }, pinIcon()),
    nameOf(row),
    row.breaches.length > 0 && html("span", { class: "flag", "data-tip": row.breaches.map(({ text }) => text).join("\n") }, "!"),
  ], bars(row));
}

function markRow(node, row) {
  const offer = offers.byTarget.get(row.id)?.[0];
  const classes = [row.isEdited && "edited", pick?.row === row && "current", offer && (offer.is_legal ? "lit" : "half-lit")];
  if (row.isDuty) node.querySelector("input").checked = view.selected.has(row.id);
  return marked(node, classes, [offer?.back.length > 0 && frame("back", offer.back), pickMarks(row)], offer ? price(offer) : row.note);
}

// A choice is the offers of one duty or block, of which one is shown.
function drawChoice({ offers: [{ to }, ...others] }) {
  const row = rowsById.get(to);
  const more = others.length > 0 && html("button", { tabindex: -1, class: "other", "data-tip": say.other_way });
  return rowElement(to, [row && nameOf(row), html("span", {}), more], row && bars(row));
}

function markChoice(node, choice) {
  const offer = choice.offers[choice.shown];
  node.querySelector(".label span").textContent = offer.to ? say[offer.back.length ? "swaps" : "takes"] : say[isOfBuses() ? "new_block" : "new_duty"];
  node.querySelector(".other")?.replaceChildren(`${choice.shown + 1}/${choice.offers.length}`);
  const classes = [offer.is_legal ? "lit" : "half-lit", choice === offers.choices[offers.cursor] && "target"];
  return marked(node, classes, [offer.back.length > 0 && frame("back", offer.back), frame("coming", pick.work)], price(offer));
}

function price({ wage_cost, cost, duties, vehicles, is_legal }) {
  const counts = [[duties, say.duty], [vehicles, say.bus]].filter(([change]) => change).map(([change, noun]) => `${signed(change, number)} ${noun}`);
  if (!counts.length && Math.abs(cost - wage_cost) >= 0.005) counts.push(`${words.columns.cost.toLowerCase()} ${signed(cost, number)}`);
  const tone = Math.abs(wage_cost) < 0.005 ? "" : wage_cost < 0 ? "cheaper" : "dearer";
  return [!is_legal && html("span", { class: "flag", "data-tip": say.leaves_breach }, "!"), counts.join(" "), html("b", { class: tone }, signed(wage_cost, money))];
}
