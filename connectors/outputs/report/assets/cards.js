// The pages that are handed out: a card for each duty, and a running board for each bus.

function handouts(schedule, rows, only, hint, draw) {
  const back = html("a", { href: `#schedule/${schedule.schedule_id}` }, `← ${heading(schedule)}`);
  return [
    html("p", { class: "screen-only quiet" }, back, ` · ${hint}`),
    html("div", {}, rows.filter(({ label }) => !only || label === only).map(draw)),
  ];
}

const cardsPage = (schedule, data, only) => handouts(schedule, unpack(schedule, data).duties, only, words.card_hint, (duty) => card(schedule, duty));
const boardsPage = (schedule, data, only) => handouts(schedule, unpack(schedule, data).buses, only, words.board_hint, (bus) => board(schedule, bus));

const minutesOf = (events, ...kinds) => sum(events.filter(({ kind }) => kinds.includes(kind)).map(({ start, end }) => end - start)) / 60;
const noticeRow = (at, text) => text && html("tr", { class: "relief" }, html("td", {}, clock(at)), html("td", { colspan: 5 }, text));

function eventRow({ kind, name, trip, start, end, from, to }, last) {
  const what = trip ? [html("b", {}, trip.line), ` ${trip.headsign ?? ""}`] : name;
  const cells = [clock(start), clock(end), what, from, from !== to || trip ? to : "", last];
  return html("tr", { class: kind, title: trip?.id ?? "" }, cells.map((cell) => html("td", {}, cell)));
}

function handout(title, subtitle, figures, row, lastHeading, rows) {
  return html("article", { class: "card", style: `--rows: ${rows.length * 1.6}` },
    html("h1", {}, title),
    html("p", { class: "quiet" }, subtitle.filter(Boolean).join(" · ")),
    tiles(...figures),
    gantt([row], wholeHours([row]), { width: 760, rowHeight: 26, labelled: false }),
    table({}, [words.start, words.end, words.activity, words.from, words.to, lastHeading], rows));
}

function card(schedule, duty) {
  const rows = duty.events.filter(({ kind }) => kind !== "idle").flatMap((event) => [
    noticeRow(event.start, event.takesOver || (event.changes && phrase(words.takes_bus, { bus: event.bus, place: event.from }))),
    eventRow(event, event.bus),
    noticeRow(event.end, event.handsOver),
  ].filter(Boolean));
  const figures = [
    [clock(duty.start), words.kinds.sign_on],
    [clock(duty.end), words.kinds.sign_off],
    [hours((duty.end - duty.start) / 60), words.spread],
    [hours(duty.driving), words.driving],
    [hours(60 * duty.paid), words.columns.paid_hours],
  ];
  return handout(`${words.duty} ${duty.label}`, [heading(schedule), dates(schedule), duty.type], figures, duty, words.bus, rows);
}

function board(schedule, bus) {
  const rows = bus.events.flatMap((event) => [
    noticeRow(event.start, event.relieves && phrase(words.crews_change, { ...event, place: event.from })),
    eventRow(event, event.duty ?? words.no_crew),
  ].filter(Boolean));
  const figures = [
    [clock(bus.start), words.start],
    [clock(bus.end), words.end],
    [hours(minutesOf(bus.events, "trip")), words.in_service],
    [hours(minutesOf(bus.events, "deadhead", "pull_out", "pull_in")), words.columns.deadhead_minutes],
  ];
  return handout(`${words.bus} ${bus.label}`, [heading(schedule), dates(schedule)], figures, bus, words.duty, rows);
}
