// From a schedule's data file to the rows of its charts and cards.

// Hues lie evenly round the wheel, and neighbours differ in lightness too.
const lineColour = (index, count) => `oklch(${count > 4 ? [0.42, 0.6, 0.51][index % 3] : 0.45} 0.13 ${(255 + (360 * index) / count) % 360})`;

const percent = (share, decimals = 1) => `${number(100 * share, decimals)}%`;
const fragility = ([, after, waitsFor, share]) => phrase(words.waits_for[waitsFor], { share: percent(share), trip: after });

// Gives each trip its line's colour, and a direction. A way is [north, east], along which most of
// the line runs one way or the other. Without coordinates, it is the order of the terminals' ids.
function markLines(trips) {
  const lines = [...groupBy(trips, ({ line }) => line)].sort(([one], [other]) => (one < other ? -1 : 1));
  lines.forEach(([, ofLine], index) => {
    const [north, east] = [0, 1].map((axis) => sum(ofLine.map(({ way }) => Math.abs(way[axis]))));
    for (const trip of ofLine) Object.assign(trip, { colour: lineColour(index, lines.length), isOnlyLine: lines.length === 1, isBack: trip.way[north >= east ? 0 : 1] < 0 });
  });
}

function unpack(schedule, data) {
  const names = new Map([...data.places, ...data.other_places].map(([id, name]) => [id, name || id]));
  const trips = new Map(data.trips.map(([id, line, start, end, block, headsign, way, origin, destination, pattern]) =>
    [id, { id, line, start, end, block, headsign, way, from: names.get(origin), to: names.get(destination), timepoints: data.timepoints[pattern] }]));
  const depots = new Set(data.other_places.filter(([, , depot]) => depot).map(([id]) => id));
  markLines([...trips.values()]);
  const splits = new Map(data.splits);
  const about = new Map(data.duties.map(([id, type, paid, driving]) => [id, { type, paid, driving, splits: splits.get(id) }]));
  const buses = new Map(data.buses.map(([block, bus, type]) => [block, [bus ?? block, type].filter(Boolean).join(" ")]));
  const fragile = new Map(data.fragile.map((row) => [row[0], fragility(row)]));
  const levels = groupBy((data.battery ?? []).map(([block, ...level]) => ({ ...levelOf([...level.slice(0, -1), names.get(level.at(-1))]), block })), ({ block }) => buses.get(block));
  const events = data.events.map(([alternative, duty, kind, tripId, start, end, origin, destination, paid, block, relieves, relievedBy, piece]) => {
    const [from, to, trip, published] = [names.get(origin), names.get(destination), trips.get(tripId), alternative === 1];
    const bus = published && buses.get(block ?? trip?.block);
    return {
      alternative, duty, kind, trip, bus, start, end, from, to, paid, relieves, piece, block: block ?? trip?.block, endsAtDepot: depots.has(destination),
      late: published && start === trip?.start && fragile.get(tripId),
      takesOver: relieves && phrase(words.takes_over, { duty: relieves, bus, place: from }),
      handsOver: relievedBy && phrase(words.hands_over, { duty: relievedBy, bus, place: to }),
    };
  });
  const alternatives = data.alternatives.map((figures) => {
    const duties = groupBy(events.filter((event) => event.alternative === figures.number), (event) => event.duty);
    const rows = [...duties].map(([label, ofDuty]) => dutyRow(schedule, label, ofDuty, figures.number === 1 && about.get(label)));
    return { ...figures, rows: rows.sort((one, other) => one.start - other.start) };
  });
  const duties = alternatives[0].rows;
  const left = data.unassigned.map(([id, , start, end]) => uncrewed(trips.get(id), start, end, buses));
  return {
    trips: [...trips.values()], alternatives, duties, day: wholeHours([...events, ...trips.values()]),
    buses: busRows(schedule, duties, left.filter(({ bus }) => bus), levels), withoutBus: rowsWithoutBus(left.filter(({ bus }) => !bus)),
  };
}

const withBlock = ({ bus, block }) => (bus.split(" ")[0] === block ? bus : phrase(words.with_block, { bus, block }));

// A trip with no crew, or the part of one between these times.
function uncrewed(trip, since, until, buses) {
  const [start, end] = [since ?? trip.start, until ?? trip.end];
  const [from, to] = [start === trip.start ? trip.from : "…", end === trip.end ? trip.to : "…"];
  const event = { kind: "uncrewed", trip, start, end, from, to, paid: true, block: trip.block, bus: buses.get(trip.block) };
  describe(event);
  return event;
}

function rowsWithoutBus(events) {
  const rows = [];
  for (const event of events.sort((one, other) => one.start - other.start)) {
    const row = rows.find(({ events }) => events.at(-1).end <= event.start);
    if (row) row.events.push(event);
    else rows.push({ label: words.no_bus, events: [event] });
  }
  return rows;
}

function dutyRow(schedule, label, events, about) {
  for (const position of about.splits ?? []) events[position].kind = "split";
  const driven = events.filter(({ bus }) => bus);
  if (schedule?.blocks !== "free") driven.slice(1).forEach((event, index) => (event.changes = event.bus !== driven[index].bus));
  for (const event of events) describe(event, about.type);
  const [start, end] = [events[0].start, events.at(-1).end];
  return {
    label, events, start, end, type: about.type, paid: about.paid, driving: about.driving,
    note: about && [about.type, hours((end - start) / 60), hours(60 * about.paid)].filter(Boolean).join(" · "),
    link: schedule && about && `#cards/${schedule.schedule_id}/${encodeURIComponent(label)}`,
    work: events.filter(({ trip }) => trip).map(({ trip, start }) => `${trip.id} ${start}`).join(),
  };
}

function describe(event, type) {
  const { duty, kind, paid, trip, bus, start, end, from, to } = event;
  event.name = words.kinds[kind] + (paid ? "" : ` (${words.unpaid})`);
  event.tip = [
    [duty, type, `${event.name} ${trip?.id ?? ""}`].filter(Boolean).join(" · "),
    `${clock(start)}–${clock(end)} (${number((end - start) / 60)} min)`,
    from === to ? from : `${from} → ${to}`,
    [trip && `${words.columns.line} ${trip.line}`, trip?.headsign, bus && `${words.bus} ${withBlock(event)}`].filter(Boolean).join(" · "),
    event.takesOver, event.handsOver, event.late,
  ].filter(Boolean).join("\n") + batteryLine(event);
}

function busRows(schedule, duties, others, levelsOf) {
  const driven = duties.flatMap(({ events }) => events.filter(({ bus }) => bus).map((event) => ({ ...event, changes: false })));
  return [...groupBy([...driven, ...others].sort((a, b) => a.start - b.start), ({ bus }) => bus)].map(([label, events]) => {
    const levels = levelsOf.get(label) ?? [];
    if (levels.length) for (const event of withShares(events, levels)) event.tip += batteryLine(event);
    return { label, events, levels, start: events[0].start, end: events.at(-1).end, link: `#boards/${schedule.schedule_id}/${encodeURIComponent(label)}` };
  });
}

// What a battery holds at the end of a move or a charge. A charge can be drawn and listed as an event.
function levelOf([kind, start, end, share, kwh, place]) {
  const level = { kind, start, end, share, from: place, to: place, paid: true };
  if (kind !== "charge") return level;
  describe(level);
  return { ...level, name: `${level.name} +${number(kwh)} kWh`, tip: `${level.tip}\n+${number(kwh)} kWh` };
}

const chargesOf = ({ levels }) => (levels ?? []).filter(({ kind }) => kind === "charge");
const batteryLine = ({ share }) => (share === undefined ? "" : `\n${words.battery} ${percent(share, 0)}`);

function withShares(events, levels) {
  const shares = new Map(levels.filter(({ kind }) => kind !== "charge").map(({ end, share }) => [end, share]));
  return events.map((event) => Object.assign(event, { share: shares.get(event.end) }));
}

// A duty by a part of its id or type, or by a whole line, block or bus.
function matches({ label, type, events }, typed) {
  const wanted = typed.trim().toLowerCase();
  const names = events.flatMap(({ trip, bus, block }) => [trip?.line, block, bus && bus.split(" ")[0]]);
  return [label, type].some((name) => name?.toLowerCase().includes(wanted)) || names.some((name) => name && name.toLowerCase() === wanted);
}
