// The page of the rosters: a table for each depot's full-time crews, and one for its part-time crews.

function rostersPage(data) {
  const shifts = data.map(([roster, day, id, duty, start, end, paid, depot, partTime, next]) => ({ roster, day, id, duty, start, end, paid, depot, partTime, next }));
  const weeks = [...groupBy(shifts, ({ roster }) => roster).values()];
  const keptToDepots = weeks.every((week) => week.every(({ depot }) => depot === week[0].depot));
  const teams = groupBy(weeks, ([{ depot, partTime }]) => [keptToDepots && depot, partTime && words.part_time].filter(Boolean).join(" · "));
  // Copied from the overview, so that what the bound claims is worded once.
  const crewTiles = [...document.querySelectorAll("#overview .crews")].map((tile) => [...tile.childNodes].map((part) => part.textContent));
  return [
    html("h1", {}, words.rosters),
    tiles(
      ...crewTiles,
      [number(headcount.duties), words.week_duties],
      [`${number(headcount.least_paid_hours, 1)}–${number(headcount.most_paid_hours, 1)}`, words.week_hours],
    ),
    [...teams].map(([name, team]) => [name && html("h2", {}, name), team[0][0].next && rotationNote(team), rosterTable(team)]),
  ];
}

function rotationNote(weeks) {
  const off = (...days) => number(weeks.filter((week) => !week.some(({ day }) => days.includes(day))).length);
  return html("p", { class: "quiet" }, phrase(words.rotation, { weeks: number(weeks.length), sundays: off(6), weekends: off(5, 6) }));
}

function rosterTable(weeks) {
  const lines = new Map(schedules.map(({ schedule_id, line, lines }) => [schedule_id, lines.length > 1 && line === "all" ? "" : `${line} · `]));
  const dayNames = Object.values(words.day_types).slice(1);
  const cell = ({ id, duty, start, end }) => html("td", {},
    html("a", { href: `#cards/${id}/${encodeURIComponent(duty)}` }, lines.get(id), duty), html("small", {}, `${clock(start)}–${clock(end)}`));
  const rows = weeks.map((week) => html("tr", {},
    html("td", {}, html("b", {}, week[0].roster)),
    dayNames.map((_, index) => week.filter(({ day }) => day === index).map(cell)[0] ?? html("td", { class: "off" }, words.off)),
    html("td", {}, number(sum(week.map(({ paid }) => paid)), 1))));
  return table({ class: "roster" }, ["", ...dayNames, words.columns.paid_hours], rows);
}
