// The pages that are drawn from a data file: a schedule, its duty cards, and the rosters.

function unpack(schedule, data) {
  const names = new Map([...data.places, ...data.other_places].map(([id, name]) => [id, name || id]));
  const trips = new Map(data.trips.map(([id, line, start, end, bus]) => [id, { id, line, start, end, bus }]));
  const types = new Map(data.types);
  const fragile = new Map((data.fragile ?? []).map((row) => [row[0], fragility(row)]));
  const events = data.events.map(([alternative, duty, kind, tripId, start, end, origin, destination, paid, block, relieves, relievedBy]) => {
    const [from, to, trip] = [names.get(origin), names.get(destination), trips.get(tripId)];
    const name = words.kinds[kind] + (paid ? "" : ` (${words.unpaid})`);
    const bus = alternative === 1 && (block ?? trip?.bus);
    const takesOver = relieves && phrase(words.takes_over, { duty: relieves, bus, place: from });
    const handsOver = relievedBy && phrase(words.hands_over, { duty: relievedBy, bus, place: to });
    const late = alternative === 1 && start === trip?.start && fragile.get(tripId);
    const tip = [
      [duty, alternative === 1 && types.get(duty), `${name} ${tripId ?? ""}`].filter(Boolean).join(" · "),
      `${clock(start)}–${clock(end)} (${number((end - start) / 60)} min)`,
      from === to ? from : `${from} → ${to}`,
      [trip && `${words.columns.line} ${trip.line}`, bus && `${words.bus} ${bus}`].filter(Boolean).join(" · "),
      takesOver,
      handsOver,
      late,
    ].filter(Boolean).join("\n");
    return { alternative, duty, kind, name, trip, bus, start, end, from, to, tip, relieves, takesOver, handsOver, late };
  });
  const alternatives = data.alternatives.map((figures) => {
    const duties = groupBy(events.filter((event) => event.alternative === figures.number), (event) => event.duty);
    const rows = [...duties].map(([label, own]) => ({
      label,
      type: figures.number === 1 && types.get(label),
      link: figures.number === 1 && `#cards/${schedule.schedule_id}/${encodeURIComponent(label)}`,
      events: own,
      start: own[0].start,
      end: own.at(-1).end,
    }));
    return { ...figures, rows };
  });
  return { trips: [...trips.values()], alternatives, duties: alternatives[0].rows, day: wholeHours([...events, ...trips.values()]) };
}

const percent = (share) => `${number(100 * share, 1)}%`;
const fragility = ([, after, waitsFor, share]) => phrase(words.waits_for[waitsFor], { share: percent(share), trip: after });
const heading = (schedule) => `${words.columns.line} ${schedule.line_name} · ${dayName(schedule.day_type)}`;
const dates = (schedule) => schedule.dates.map(date).join(", ");
const section = (title, ...content) => html("section", {}, html("h2", {}, title), content);
const proof = (found, bound) => (found === bound ? words.proven : phrase(words.at_least, { bound: number(bound) }));

function schedulePage(schedule, data) {
  const { trips, alternatives, duties, day } = unpack(schedule, data);
  const buses = busRows(trips, duties, data.buses ?? []);
  const cards = html("a", { href: `#cards/${schedule.schedule_id}` }, words.cards);
  return [
    html("h1", {}, heading(schedule)),
    html("p", { class: "quiet" }, [dates(schedule), words.results[schedule.stop_reason], schedule.kept_duties && phrase(words.kept, schedule)].filter(Boolean).join(" · ")),
    tiles(
      [number(schedule.duties), `${words.columns.duties}, ${proof(schedule.duties, schedule.duties_lower_bound)}`],
      [number(schedule.trips), words.columns.trips],
      [number(schedule.vehicles), [words.columns.vehicles, schedule.vehicles_lower_bound && proof(schedule.vehicles, schedule.vehicles_lower_bound)].filter(Boolean).join(", ")],
      [hours(schedule.idle_minutes), words.columns.idle_minutes],
      schedule.paid_to_driving && [number(schedule.paid_to_driving, 2), words.columns.paid_to_driving],
      schedule.currency && [`${schedule.currency} ${number(schedule.wage_cost)}`, words.columns.wage_cost],
      [number(schedule.cost), `${words.columns.cost} (≥ ${number(Math.floor(schedule.cost_lower_bound))})`],
    ),
    typeCounts(duties),
    schedule.stale && html("details", { class: "serious" }, html("summary", {}, words.stale)),
    data.unassigned.length > 0 && html("details", { class: "serious", open: "" },
      html("summary", {}, `${words.unassigned} `, html("b", {}, number(data.unassigned.length))),
      html("ul", {}, data.unassigned.map(([id, reason]) => html("li", {}, html("b", {}, id), ` ${reason}`)))),
    section([words.gantt, cards], kindsLegend(duties), gantt(duties, day)),
    html("div", { class: "side-by-side" },
      section(words.load, loadChart(duties, trips, day)),
      data.progress.length > 0 && section(words.convergence, convergenceChart(schedule, data.progress))),
    section(words.blocks, kindsLegend(buses), gantt(buses, day)),
    schedule.late_starts !== null && lateRunning(schedule, data.fragile ?? []),
    schedule.blocks === "joint" ? fleetSizes(schedule, alternatives) : section(words.alternatives, alternatives.length > 1
      ? html("div", { class: "side-by-side" }, alternatives.map((own) => alternativePanel(own, day)))
      : html("p", { class: "quiet" }, words.no_alternatives)),
  ];
}

function lateRunning(schedule, fragile) {
  return section(words.late_running,
    tiles(...["late_starts", "lost_breaks", "overruns"].map((name) => [percent(schedule[name]), words[name]])),
    fragile.length > 0 && html("details", { class: "warning" },
      html("summary", {}, `${words.fragile} `, html("b", {}, number(fragile.length))),
      html("ul", {}, fragile.map((row) => html("li", {}, html("b", {}, row[0]), ` ${fragility(row)}`)))));
}

function fleetSizes(schedule, alternatives) {
  const total = (own) => own.cost + own.bus_cost;
  const isMoney = schedule.objective === "pay";
  const rows = [...alternatives].sort((a, b) => a.vehicles - b.vehicles).map((own) => html("tr", {}, [
    number(own.vehicles), number(own.duties), number(own.unassigned), number(own.cost, 1), number(own.bus_cost, 1),
    own.number === 1 ? words.chosen : isMoney && `+${number(total(own) - total(alternatives[0]), 1)}`,
  ].map((cell) => html("td", {}, cell))));
  const { vehicles, duties, cost, bus_cost } = words.columns;
  return alternatives.length > 1 && section(words.fleet_sizes,
    table({}, [vehicles, duties, words.unassigned, cost, bus_cost, ""], rows),
    schedule.vehicles === schedule.vehicles_lower_bound && html("p", { class: "quiet" }, words.no_bus_fewer));
}

function typeCounts(duties) {
  const counts = [...groupBy(duties.filter(({ type }) => type), ({ type }) => type)].map(([type, own]) => `${number(own.length)} ${type}`);
  return counts.length > 0 && html("p", { class: "quiet" }, `${words.duty_types}: ${counts.join(" · ")}`);
}

function loadChart(duties, trips, day) {
  const series = [
    { label: words.buses_in_service, style: "area", points: underWay(trips) },
    { label: words.crews_on_duty, style: "solid", points: underWay(duties) },
  ];
  return stepChart(series, day, hourTicks(day, 480), clock);
}

function convergenceChart(schedule, progress) {
  const across = [progress[0][0], progress.at(-1)[0] + 1];
  // The thesis's algorithm counts its peak term in every cost that it reports.
  const bound = schedule.cost_lower_bound + (schedule.solver === "ace" ? schedule.peak_cost : 0);
  const series = [
    { label: words.total_cost, style: "solid", points: progress.map(([at, current, goal]) => [at, current + goal]) },
    { label: words.current_cost, style: "dashed", points: progress.map(([at, current]) => [at, current]) },
    { label: words.goal_cost, style: "dotted", points: progress.map(([at, , goal]) => [at, goal]) },
    { label: words.cost_bound, style: "bound", points: [[across[0], bound]] },
  ];
  return [
    stepChart(series, across, ticks(across, roundStep(across[1] - across[0], 7)), number),
    html("p", { class: "quiet number" }, words.iteration),
  ];
}

function busRows(trips, duties, blocks) {
  const names = new Map(blocks.map(([block, bus, type]) => [block, [bus ?? block, type].filter(Boolean).join(" ")]));
  const driven = duties.flatMap(({ events }) => events.filter(({ bus }) => bus));
  const crewed = new Set(driven.map(({ trip }) => trip));
  const others = trips.filter((trip) => trip.bus && !crewed.has(trip)).map((trip) => ({ ...trip, kind: "trip", tip: trip.id }));
  return [...groupBy([...driven, ...others].sort((a, b) => a.start - b.start), ({ bus }) => names.get(bus) ?? bus)].map(([label, events]) => ({ label, events }));
}

function alternativePanel(own, day) {
  const figures = [
    `${words.columns.duties} ${number(own.duties)}`,
    `${words.columns.cost} ${number(own.cost, 1)}`,
    `${words.columns.idle_minutes} ${hours(own.idle_minutes)}`,
    `${words.columns.deadhead_minutes} ${hours(own.deadhead_minutes)}`,
  ];
  return html("div", {},
    html("h3", {}, own.number === 1 ? words.chosen : phrase(words.alternative, own)),
    html("p", { class: "quiet" }, figures.join(" · ")),
    gantt(own.rows, day, { width: 380, rowHeight: Math.min(10, 400 / own.rows.length), labelled: false }));
}

function cardsPage(schedule, data, onlyDuty) {
  const duties = unpack(schedule, data).duties.filter((duty) => !onlyDuty || duty.label === onlyDuty);
  const back = html("a", { href: `#schedule/${schedule.schedule_id}` }, `← ${heading(schedule)}`);
  return [
    html("p", { class: "screen-only quiet" }, back, ` · ${words.card_hint}`),
    html("div", {}, duties.map((duty) => card(schedule, duty))),
  ];
}

function card(schedule, duty) {
  const minutesOf = (...kinds) => sum(duty.events.filter(({ kind }) => kinds.includes(kind)).map(({ start, end }) => end - start)) / 60;
  const shown = duty.events.filter(({ kind }) => kind !== "idle");
  const relief = (at, text) => text && html("tr", { class: "relief" }, html("td", {}, clock(at)), html("td", { colspan: 7 }, text));
  const rows = shown.flatMap(({ kind, name, trip, bus, start, end, from, to, takesOver, handsOver }) => {
    const cells = [clock(start), clock(end), name, trip?.line, from, (bus || kind === "travel" || kind === "deadhead") && to, bus, trip?.id];
    const row = html("tr", { class: kind }, cells.map((cell) => html("td", {}, cell)));
    return [relief(start, takesOver), row, relief(end, handsOver)].filter(Boolean);
  });
  const headings = [words.start, words.end, words.activity, words.columns.line, words.from, words.to, words.bus, words.trip];
  return html("article", { class: "card", style: `--rows: ${rows.length * 1.6}` },
    html("h1", {}, `${words.duty} ${duty.label}`),
    html("p", { class: "quiet" }, [heading(schedule), dates(schedule), duty.type].filter(Boolean).join(" · ")),
    tiles(
      [clock(duty.start), words.kinds.sign_on],
      [clock(duty.end), words.kinds.sign_off],
      [hours((duty.end - duty.start) / 60), words.spread],
      [hours(minutesOf("trip", "deadhead", "pull_out", "pull_in")), words.driving],
    ),
    gantt([{ ...duty, link: false }], wholeHours([duty]), { width: 760, rowHeight: 26, labelled: false }),
    table({}, headings, rows));
}

function rostersPage(data) {
  const byId = new Map(schedules.map((schedule) => [schedule.schedule_id, schedule]));
  const dayNames = Object.values(words.day_types).slice(1);
  const rows = [...groupBy(data, ([roster]) => roster)].map(([roster, week]) => {
    const days = dayNames.map((_, index) => {
      const today = week.find(([, day]) => day === index);
      if (!today) return html("td", { class: "off" }, words.off);
      const [, , id, duty, start, end] = today;
      const link = html("a", { href: `#cards/${id}/${encodeURIComponent(duty)}` }, `${byId.get(id).line} · ${duty}`);
      return html("td", {}, link, html("small", {}, `${clock(start)}–${clock(end)}`));
    });
    return html("tr", {}, html("td", {}, html("b", {}, roster)), days, html("td", {}, number(sum(week.map((duty) => duty[6])), 1)));
  });
  return [
    html("h1", {}, words.rosters),
    tiles(
      [number(headcount.crews), `${words.crews}, ${proof(headcount.crews, headcount.crews_lower_bound)}`],
      [number(headcount.duties), words.week_duties],
      [`${number(headcount.least_paid_hours, 1)}–${number(headcount.most_paid_hours, 1)}`, words.week_hours],
    ),
    table({ class: "roster" }, ["", ...dayNames, words.columns.paid_hours], rows),
  ];
}
