// From a schedule's data file to the rows of its charts and cards.

const LINE_HUES = [212, 152, 280, 326, 186, 92, 244, 18];

const percent = (share, decimals = 1) => `${number(100 * share, decimals)}%`;
const fragility = ([, after, waitsFor, share]) => phrase(words.waits_for[waitsFor], { share: percent(share), trip: after });

// Gives each trip its line's colour, and a direction. A way is [north, east], along which most of
// the line runs one way or the other. Without coordinates, it is the order of the terminals' ids.
function markLines(trips) {
  const lines = [...groupBy(trips, ({ line }) => line)].sort(([one], [other]) => (one < other ? -1 : 1));
  lines.forEach(([, ofLine], index) => {
    const [north, east] = [0, 1].map((axis) => sum(ofLine.map(({ way }) => Math.abs(way[axis]))));
    for (const trip of ofLine) Object.assign(trip, { hue: LINE_HUES[index % LINE_HUES.length], isBack: trip.way[north >= east ? 0 : 1] < 0 });
  });
}

function unpack(schedule, data) {
  const names = new Map([...data.places, ...data.other_places].map(([id, name]) => [id, name || id]));
  const trips = new Map(data.trips.map(([id, line, start, end, block, headsign, way]) => [id, { id, line, start, end, block, headsign, way }]));
  markLines([...trips.values()]);
  const splits = new Map(data.splits);
  const about = new Map(data.duties.map(([id, type, paid, driving]) => [id, { type, paid, driving, splits: splits.get(id) }]));
  const buses = new Map(data.buses.map(([block, bus, type]) => [block, [bus ?? block, type].filter(Boolean).join(" ")]));
  const fragile = new Map(data.fragile.map((row) => [row[0], fragility(row)]));
  const events = data.events.map(([alternative, duty, kind, tripId, start, end, origin, destination, paid, block, relieves, relievedBy]) => {
    const [from, to, trip, published] = [names.get(origin), names.get(destination), trips.get(tripId), alternative === 1];
    const bus = published && buses.get(block ?? trip?.block);
    return {
      alternative, duty, kind, trip, bus, start, end, from, to, paid, relieves,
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
  return { trips: [...trips.values()], alternatives, duties, buses: busRows(schedule, trips, duties, buses), day: wholeHours([...events, ...trips.values()]) };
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
    [trip && `${words.columns.line} ${trip.line}`, trip?.headsign, bus && `${words.bus} ${bus}`].filter(Boolean).join(" · "),
    event.takesOver, event.handsOver, event.late,
  ].filter(Boolean).join("\n");
}

function busRows(schedule, trips, duties, buses) {
  const driven = duties.flatMap(({ events }) => events.filter(({ bus }) => bus).map((event) => ({ ...event, changes: false })));
  const crewed = new Set(driven.map(({ trip }) => trip));
  const others = [...trips.values()].filter((trip) => trip.block && !crewed.has(trip))
    .map((trip) => ({ ...trip, trip, bus: buses.get(trip.block), kind: "trip", name: words.unassigned, tip: trip.id }));
  return [...groupBy([...driven, ...others].sort((a, b) => a.start - b.start), ({ bus }) => bus)].map(([label, events]) =>
    ({ label, events, start: events[0].start, end: events.at(-1).end, link: `#boards/${schedule.schedule_id}/${encodeURIComponent(label)}` }));
}
