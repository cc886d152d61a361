// The page of a schedule.

function heading({ line, line_name, lines, day_type }) {
  const pool = line === "all" ? phrase(words.all_lines, { number: lines.length }) : `${words.columns.lines} ${line}`;
  return `${lines.length > 1 ? pool : `${words.columns.line} ${line_name}`} · ${dayName(day_type)}`;
}

const dates = (schedule) => schedule.dates.map(date).join(", ");
const section = (title, ...content) => html("section", {}, html("h2", {}, title), content);
const nowhere = () => [html("h1", {}, words.nowhere), html("p", {}, words.nowhere_hint, " ", html("a", { href: "#" }, words.overview))];
const proof = (found, bound) => (found === bound ? words.proven : phrase(words.at_least, { bound: number(bound) }));

function schedulePage(schedule, data) {
  const { trips, alternatives, duties, buses: driven, withoutBus, day: crewed } = unpack(schedule, data);
  const day = wholeHours([{ start: crewed[0], end: crewed[1] }, ...driven.flatMap(chargesOf)]);
  const buses = [...driven, ...withoutBus];
  const margins = marginsOf([...duties, ...buses]);
  const chart = (rows) => gantt(rows, day, { margins });
  const link = (kind) => html("a", { href: `#${kind}/${schedule.schedule_id}` }, words[kind]);
  const filter = html("input", { type: "search", placeholder: words.filter_duties, "aria-label": words.filter_duties });
  const [dutyChart, busChart] = [html("div", {}, chart(duties)), html("div", {}, chart(buses))];
  filter.addEventListener("input", () => {
    const shown = duties.filter((duty) => matches(duty, filter.value));
    const busy = new Set(shown.flatMap(({ events }) => events.map(({ bus }) => bus)));
    dutyChart.replaceChildren(chart(shown));
    busChart.replaceChildren(chart(buses.filter(({ label }) => !filter.value || busy.has(label))));
  });
  return [
    html("h1", {}, heading(schedule)),
    html("p", { class: "quiet" }, [dates(schedule), schedule.duties && schedule.unassigned && phrase(words.left, schedule), schedule.stop_reason === "edited" && words.results.edited, verdict(schedule), schedule.kept_duties && phrase(words.kept, schedule)].filter(Boolean).join(" · ")),
    figureTiles(schedule),
    typeCounts(duties),
    schedule.stale && html("details", { class: "serious" }, html("summary", {}, words.stale)),
    data.unassigned.length > 0 && html("details", { class: "serious", open: "" },
      html("summary", {}, `${words.unassigned} `, html("b", {}, number(data.unassigned.length))),
      html("ul", {}, data.unassigned.map(([id, reason]) => html("li", {}, html("b", {}, id), ` ${reason}`)))),
    movedTrips(data.shifts ?? [], schedule),
    section([words.gantt, html("span", {}, filter, " ", link("cards"))], kindsLegend(duties), dutyChart, html("p", { class: "quiet" }, words.chart_hint)),
    section([words.blocks, link("boards")], kindsLegend(buses), busChart),
    chargerCharts(data.chargers ?? [], day),
    batteryBlocks(data.battery_blocks ?? []),
    html("div", { class: "side-by-side" },
      section(words.load, loadChart(duties, trips, day)),
      data.progress.length > 0 && section(words.convergence, convergenceChart(schedule, data.progress))),
    schedule.late_starts !== null && lateRunning(schedule, data.fragile),
    schedule.blocks === "joint" ? fleetSizes(schedule, alternatives) : section(words.alternatives, alternatives.length > 1
      ? html("div", { class: "side-by-side" }, alternatives.slice(1).map((alternative) => alternativePanel(alternative, alternatives[0], day)))
      : html("p", { class: "quiet" }, words.no_alternatives)),
  ];
}

// As in the terminal: a bound further off than this is a mere count.
const WIDEST_GAP_SHOWN = 0.25;

function verdict({ stop_reason, objective, cost, cost_lower_bound, duties, duties_lower_bound }) {
  if (duties === 0) return words.results.nothing;
  if (stop_reason === "optimal") return words.results.optimal;
  const share = cost ? 1 - cost_lower_bound / cost : 0;
  const gap = share > WIDEST_GAP_SHOWN ? words.no_gap : phrase(words.cost_gap, { gap: percent(share, 2) });
  if (objective === "pay") return gap;
  return duties === duties_lower_bound ? `${words.results.fewest_duties} · ${gap}` : phrase(words.duty_gap, { gap: duties - duties_lower_bound });
}

const inWages = (value, { wage_unit, currency }, more = 0) => (wage_unit === "h" ? `${number(value, 1 + more)} h` : `${currency} ${number(value, 2 * more)}`);

function figureTiles(schedule) {
  const [isPay, inHours] = [schedule.objective === "pay", schedule.wage_unit === "h"];
  const withProof = (name, bound) => [number(schedule[name]), [words.columns[name], bound && proof(schedule[name], bound)].filter(Boolean).join(", ")];
  const cost = [number(schedule.cost), `${words.columns.cost} (≥ ${number(Math.floor(schedule.cost_lower_bound))})`];
  return tiles(
    [inWages(schedule.wage_cost, schedule), inHours ? `${words.columns.wage_cost}, ${words.at_basic_rate}` : words.columns.wage_cost],
    [`${number(schedule.paid_hours, 1)} h`, words.columns.paid_hours],
    withProof("duties", !isPay && schedule.duties_lower_bound),
    withProof("vehicles", schedule.vehicles_lower_bound),
    [number(schedule.trips), words.columns.trips],
    [hours(schedule.idle_minutes), words.columns.idle_minutes],
    schedule.paid_to_driving && [number(schedule.paid_to_driving, 2), words.columns.paid_to_driving],
    (!isPay || schedule.cost !== schedule.wage_cost) && cost,
  );
}

function lateRunning(schedule, fragile) {
  return section(words.late_running,
    tiles(...["late_starts", "lost_breaks", "overruns", "low_battery_days"].filter((name) => schedule[name] !== null).map((name) => [percent(schedule[name]), words[name]])),
    fragile.length > 0 && html("details", { class: "warning" },
      html("summary", {}, `${words.fragile} `, html("b", {}, number(fragile.length))),
      html("ul", {}, fragile.map((row) => html("li", {}, html("b", {}, row[0]), ` ${fragility(row)}`)))));
}

function movedTrips(shifts, schedule) {
  const { moves } = words;
  const groups = [...groupBy(shifts, ([group]) => group)].map(([group, rows]) => {
    const [, buses, duties, wages] = rows[0];
    const saved = [
      buses > 0 && (buses === 1 ? moves.one_bus : phrase(moves.buses, { number: buses })),
      duties > 0 && (duties === 1 ? moves.one_duty : phrase(moves.duties, { number: duties })),
      wages > 0 && phrase(moves.wages, { amount: inWages(wages, schedule, 1) }),
    ];
    const gain = group ? saved.filter(Boolean).join(", ") || moves.cheaper : moves.given;
    const listed = rows.map(([, , , , id, line, from, then, now, seconds]) =>
      html("tr", {}, [id, line, from, then, now, `${seconds < 0 ? "−" : "+"}${number(Math.abs(seconds) / 60)} min`].map((cell) => html("td", {}, cell))));
    return html("details", {},
      html("summary", {}, `${rows.length === 1 ? moves.one_trip : phrase(moves.trips, { number: rows.length })}: `, html("b", {}, gain), group > 1 && ` ${moves.after}`),
      table({ class: "stacked" }, [words.kinds.trip, words.columns.line, words.from, moves.then, moves.now, ""], listed));
  });
  return groups.length > 0 && section(moves.title, groups, html("p", { class: "quiet" }, moves.bounds));
}

function chargerCharts(uses, day) {
  const charts = [...groupBy(uses, ([place]) => place)].map(([place, rows]) => {
    const [chargers, peak] = [rows[0][1], (at) => number(most(rows.map((row) => row[at])))];
    const curve = (label, style, at) => ({ label, style, points: rows.map((row) => [row[2], row[at]]) });
    const limit = { label: words.chargers, style: "bound", points: [[day[0], chargers]] };
    const chart = (...series) => html("div", {}, stepChart(series, day, hourTicks(day, 480), clock, true, 130));
    return [
      html("h3", {}, phrase(words.charger_use, { place, chargers, buses: peak(3), kw: peak(4) })),
      html("div", { class: "side-by-side" }, chart(curve(words.buses_charging, "area", 3), limit), chart(curve("kW", "area", 4))),
    ];
  });
  return charts.length > 0 && section(words.chargers, charts);
}

function batteryBlocks(fits) {
  const rows = fits.map(([block, type, kwh, needsCharging, lowest, lacks, isPlanned]) => html("tr", {}, [
    block, type, number(kwh), lacks ? phrase(words.fits.lacks, { kwh: number(lacks, 1) }) : words.fits[needsCharging ? "charging" : "as_is"],
    percent(lowest, 0), isPlanned ? "✓" : "",
  ].map((cell) => html("td", {}, cell))));
  const { block, type, verdict, lowest, planned } = words.fits;
  return rows.length > 0 && section(words.fits.title, html("p", { class: "quiet" }, words.fits.hint), table({ class: "stacked" }, [block, type, "kWh", verdict, lowest, planned], rows));
}

function fleetSizes(schedule, alternatives) {
  const total = (alternative) => alternative.cost + alternative.bus_cost;
  const isMoney = schedule.objective === "pay";
  const rows = [...alternatives].sort((a, b) => a.vehicles - b.vehicles).map((alternative) => html("tr", {}, [
    number(alternative.vehicles), number(alternative.duties), number(alternative.unassigned), number(alternative.cost, 1), number(alternative.bus_cost, 1),
    alternative.number === 1 ? words.chosen : isMoney && `+${number(total(alternative) - total(alternatives[0]), 1)}`,
  ].map((cell) => html("td", {}, cell))));
  const { vehicles, duties, cost, bus_cost } = words.columns;
  return alternatives.length > 1 && section(words.fleet_sizes,
    table({ class: "stacked" }, [vehicles, duties, words.unassigned, cost, bus_cost, ""], rows),
    alternatives.every((alternative) => alternative.vehicles >= schedule.vehicles)
      && html("p", { class: "quiet" }, schedule.vehicles === schedule.vehicles_lower_bound ? words.no_bus_fewer : words.none_with_fewer));
}

function typeCounts(duties) {
  const counts = [...groupBy(duties.filter(({ type }) => type), ({ type }) => type)].map(([type, ofType]) => `${number(ofType.length)} ${type}`);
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
  const isAce = schedule.solver === "ace";
  // The hybrid solver's first schedules are partial or far off, and would flatten the rest.
  const near = progress.filter(([, cost, , stage]) => stage !== "evolution" && cost >= schedule.cost_lower_bound && cost < 1.25 * schedule.cost);
  const shown = isAce || !near.length ? progress : near;
  const across = [shown[0][0], shown.at(-1)[0] + 1];
  const series = [
    { label: words.total_cost, style: "solid", points: shown.map(([at, current, goal]) => [at, current + goal]) },
    isAce && { label: words.current_cost, style: "dashed", points: shown.map(([at, current]) => [at, current]) },
    isAce && { label: words.goal_cost, style: "dotted", points: shown.map(([at, , goal]) => [at, goal]) },
    // The thesis's algorithm counts its peak term in every cost that it reports.
    { label: words.cost_bound, style: "bound", points: [[across[0], schedule.cost_lower_bound + (isAce ? schedule.peak_cost : 0)]] },
  ];
  return [
    stepChart(series.filter(Boolean), across, ticks(across, roundStep(across[1] - across[0], 7)), number, isAce),
    html("p", { class: "quiet number" }, words.iteration),
  ];
}

function alternativePanel(alternative, published, day) {
  const known = new Set(published.rows.map(({ work }) => work));
  const rows = alternative.rows.map((row) => ({ ...row, dim: known.has(row.work) }));
  const change = (name, write) => `${words.columns[name]} ${alternative[name] < published[name] ? "−" : "+"}${write(Math.abs(alternative[name] - published[name]))}`;
  const figures = [
    phrase(words.differing, { part: rows.filter(({ dim }) => !dim).length, whole: rows.length }),
    change("cost", (value) => number(value, 2)), change("idle_minutes", hours), change("deadhead_minutes", hours),
  ];
  return html("div", {},
    html("h3", {}, phrase(words.alternative, alternative)),
    html("p", { class: "quiet" }, figures.join(" · ")),
    gantt(rows, day, { width: 550, rowHeight: Math.min(10, 400 / rows.length), labelled: false }));
}
