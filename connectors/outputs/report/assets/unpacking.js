// From a schedule's data file to the rows of its charts and cards.

const LINE_HUES = [212, 172, 268, 196, 322, 238, 150, 292];

const percent = (share, decimals = 1) => `${number(100 * share, decimals)}%`;
const fragility = ([, after, waitsFor, share]) => phrase(words.waits_for[waitsFor], { share: percent(share), trip: after });

function unpack(schedule, data) {
  const names = new Map([...data.places, ...data.other_places].map(([id, name]) => [id, name || id]));
  const lines = [...new Set(data.trips.map(([, line]) => line))].sort();
  const trips = new Map(data.trips.map(([id, line, start, end, block, headsign]) =>
    [id, { id, line, start, end, block, headsign, hue: LINE_HUES[lines.indexOf(line) % LINE_HUES.length] }]));
  const about = new Map(data.types.map(([id, type, split, paid]) => [id, { type, split, paid }]));
  const buses = new Map(data.buses.map(([block, bus, type]) => [block, [bus ?? block, type].filter(Boolean).join(" ")]));
  const fragile = new Map(data.fragile.map((row) => [row[0], fragility(row)]));
  const events = data.events.map(([alternative, duty, kind, tripId, start, end, origin, destination, paid, block, relieves, relievedBy]) => {
    const [from, to, trip, published] = [names.get(origin), names.get(destination), trips.get(tripId), alternative === 1];
    const bus = published && buses.get(block ?? trip?.block);
    return {
      alternative, duty, kind, trip, bus, start, end, from, to, paid, relieves,
      isBack: from > to,
      late: published && start === trip?.start && fragile.get(tripId),
      takesOver: relieves && phrase(words.takes_over, { duty: relieves, bus, place: from }),
      handsOver: relievedBy && phrase(words.hands_over, { duty: relievedBy, bus, place: to }),
    };
  });
  const alternatives = data.alternatives.map((figures) => {
    const duties = groupBy(events.filter((event) => event.alternative === figures.number), (event) => event.duty);
    const rows = [...duties].map(([label, own]) => dutyRow(schedule, label, own, figures.number === 1 && about.get(label), data.rules));
    return { ...figures, rows: rows.sort((one, other) => one.start - other.start) };
  });
  const duties = alternatives[0].rows;
  return { trips: [...trips.values()], alternatives, duties, buses: busRows(schedule, trips, duties, buses), day: wholeHours([...events, ...trips.values()]) };
}

function dutyRow(schedule, label, events, about, rules) {
  if (about.split) markSplits(events, rules.split_minutes);
  const driven = events.filter(({ bus }) => bus);
  if (schedule?.blocks !== "free") driven.slice(1).forEach((event, index) => (event.changes = event.bus !== driven[index].bus));
  for (const event of events) describe(event, about.type);
  const [start, end] = [events[0].start, events.at(-1).end];
  return {
    label, events, start, end, type: about.type, paid: about.paid,
    note: about && [about.type, hours((end - start) / 60), hours(60 * about.paid)].filter(Boolean).join(" · "),
    link: schedule && about && `#cards/${schedule.schedule_id}/${encodeURIComponent(label)}`,
    work: events.filter(({ trip }) => trip).map(({ trip, start }) => `${trip.id} ${start}`).join(),
  };
}

// The longest pause of a split duty is a split, as is any other that is long enough.
function markSplits(events, leastMinutes) {
  const pauses = [[]];
  for (const event of events) event.kind === "break" ? pauses.at(-1).push(event) : pauses.push([]);
  const length = (pause) => sum(pause.map(({ start, end }) => end - start));
  const enough = Math.min(most(pauses.map(length)), 60 * (leastMinutes ?? Infinity));
  for (const event of pauses.filter((pause) => length(pause) >= enough).flat()) event.kind = "split";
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
