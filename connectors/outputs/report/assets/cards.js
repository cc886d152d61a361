// The pages that are handed out: a card for each duty, and a running board for each bus.

function handouts(schedule, rows, only, hint, draw) {
  const back = html("a", { href: `#schedule/${schedule.schedule_id}` }, `← ${heading(schedule)}`);
  const shown = rows.filter(({ label }) => !only || label === only);
  if (only && !shown.length) return nowhere();
  return [html("p", { class: "screen-only quiet" }, back, ` · ${hint}`), html("div", {}, shown.map(draw))];
}

function cardsPage(schedule, data, only) {
  const { duties, buses } = unpack(schedule, data);
  const busOf = new Map(buses.map((bus) => [bus.label, bus]));
  return handouts(schedule, duties, only, words.card_hint, (duty) => card(schedule, duty, busOf));
}

const boardsPage = (schedule, data, only) => handouts(schedule, unpack(schedule, data).buses, only, words.board_hint, (bus) => board(schedule, bus));

const minutesOf = (events, ...kinds) => sum(events.filter(({ kind }) => kinds.includes(kind)).map(({ start, end }) => end - start)) / 60;
const noticeRow = (at, text) => text && html("tr", { class: "relief" }, html("td", {}, clock(at)), html("td", { colspan: 5 }, text));

function eventRows({ kind, name, trip, start, end, from, to }, last) {
  const what = trip ? [html("b", {}, trip.line), ` ${trip.headsign ?? ""}`] : name;
  const cells = [clock(start), clock(end), what, from, from !== to || trip ? to : "", last];
  const passed = (trip?.timepoints ?? []).map(([stop, after]) => [stop, trip.start + after]).filter(([, at]) => start < at && at < end);
  return [
    html("tr", { class: kind, title: trip?.id ?? "" }, cells.map((cell) => html("td", {}, cell))),
    passed.length > 0 && html("tr", { class: "timepoints" },
      html("td", {}, words.via), html("td", { colspan: 5 }, passed.map(([stop, at]) => [html("span", {}, html("b", {}, clock(at)), ` ${stop}`), " "]))),
  ];
}

// The table's head repeats on each printed page, and so says whose page it is.
function handout(title, subtitle, figures, row, lastHeading, rows) {
  return html("article", { class: "card" },
    html("h1", {}, title),
    html("p", { class: "quiet" }, subtitle.filter(Boolean).join(" · ")),
    tiles(...figures),
    gantt([row], wholeHours([row, ...chargesOf(row)]), { width: 760, rowHeight: 26, labelled: false }),
    table({}, [words.start, words.end, title, words.from, words.to, lastHeading], rows));
}

function taking(event) {
  const about = { bus: withBlock(event), place: event.from, duty: event.relieves };
  return phrase(event.relieves ? words.takes_over : words.takes_bus, about);
}

function leaving(event, moves) {
  const next = moves.find(({ start, end }) => start >= event.end && end > event.end);
  const about = { bus: event.bus, place: event.to, duty: next?.duty, time: next && clock(next.start), next: next?.from };
  const fate = event.endsAtDepot ? "depot" : !next ? "finished" : !next.duty ? "no_crew" : next.duty === event.duty ? "parked" : "later";
  return event.handsOver || phrase(words.leaves[fate], about);
}

// Those between this move of a bus and its next.
function chargesAfter(event, bus) {
  const next = bus.events.find(({ end }) => end > event.end);
  return chargesOf(bus).filter(({ start }) => start >= event.end && !(start >= next?.end));
}

function card(schedule, duty, busOf) {
  const pieces = [...groupBy(duty.events.filter(({ bus }) => bus), ({ piece, block }) => `${piece} ${block}`).values()];
  const [firsts, lasts] = [0, -1].map((at) => new Set(pieces.map((piece) => piece.at(at))));
  const rows = duty.events.filter(({ kind }) => kind !== "idle").map((event) => [
    firsts.has(event) && noticeRow(event.start, taking(event)),
    eventRows(event, event.bus),
    event.bus && !event.endsAtDepot && chargesAfter(event, busOf.get(event.bus)).map(({ from, start, end }) =>
      noticeRow(event.end, phrase(words.charges, { bus: event.bus, place: from, start: clock(start), end: clock(end) }))),
    lasts.has(event) && noticeRow(event.end, leaving(event, busOf.get(event.bus).events)),
  ]);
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
  const hasBlocks = bus.events.some((event) => withBlock(event) !== event.bus);
  const noted = (event, text) => [text, event.share !== undefined && html("small", {}, ` ${percent(event.share, 0)}`)];
  const rows = bus.events.map((event, index) => [
    hasBlocks && event.block !== bus.events[index - 1]?.block && noticeRow(event.start, phrase(words.block, event)),
    noticeRow(event.start, event.relieves && phrase(words.crews_change, { ...event, place: event.from })),
    eventRows(event, noted(event, event.duty ?? words.no_crew)),
    event.duty && event.duty !== bus.events[index + 1]?.duty && !event.handsOver && noticeRow(event.end, leaving(event, bus.events)),
    chargesAfter(event, bus).map((charge) => eventRows(charge, noted(charge))),
  ]);
  const figures = [
    [clock(bus.start), words.start],
    [clock(bus.end), words.end],
    [hours(minutesOf(bus.events, "trip")), words.in_service],
    [hours(minutesOf(bus.events, "deadhead", "pull_out", "pull_in")), words.columns.deadhead_minutes],
  ];
  return handout(`${words.bus} ${bus.label}`, [heading(schedule), dates(schedule)], figures, bus, bus.levels.length ? `${words.duty}, ${words.battery.toLowerCase()}` : words.duty, rows);
}
