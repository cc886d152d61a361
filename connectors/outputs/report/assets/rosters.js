// The page of the rosters: a table for each kind of roster at each depot.

const DAY_MS = 86_400_000;

function rostersPage(data) {
  const shifts = data.map(([roster, day, id, duty, start, end, paid, depot, partTime, next, on, kind, wage]) => ({ roster, day, id, duty, start, end, paid, depot, partTime, next, on, kind, wage }));
  const weeks = [...groupBy(shifts, ({ roster }) => roster).values()];
  const keptToDepots = weeks.every((week) => week.every(({ depot }) => depot === week[0].depot));
  const teams = groupBy(weeks, ([{ id, depot, partTime, kind }]) => [keptToDepots && depot, id ? kind ?? (partTime && words.part_time) : words.staff.spare].filter(Boolean).join(" · "));
  // Copied from the overview, so that what the bound claims is worded once.
  const crewTiles = [...document.querySelectorAll("#overview .crews")].map((tile) => [...tile.childNodes].map((part) => part.textContent));
  const monday = Date.parse(shifts[0].on) - shifts[0].day * DAY_MS;
  const week = Array.from({ length: 7 }, (_, day) => date(new Date(monday + day * DAY_MS).toISOString().slice(0, 10)));
  const tables = html("div", {}, [...teams].map(([name, team]) => [name && html("h2", {}, name), team[0][0].next && rotationNote(team), rosterTable(team, week)]));
  const search = html("input", { type: "search", placeholder: words.filter_rosters, "aria-label": words.filter_rosters });
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of tables.querySelectorAll("tbody tr")) row.hidden = ![...row.querySelectorAll("b, a")].some((name) => name.textContent.toLowerCase().includes(wanted));
  });
  return [
    html("h1", {}, words.rosters),
    html("p", { class: "quiet" }, phrase(words.week, { first: week[0], last: week[6] })),
    tiles(
      ...crewTiles,
      [number(headcount.duties), words.week_duties],
      [`${number(headcount.least_paid_hours, 1)}–${number(headcount.most_paid_hours, 1)}`, words.week_hours],
      headcount.wage_cost && [weekWages(headcount.wage_cost), `${words.week_wages} (≥ ${weekWages(headcount.wages_lower_bound)})`],
    ),
    search, tables,
  ];
}

const weekWages = (amount) => (weekUnit === "h" ? `${number(amount, 1)} h` : `${weekUnit ?? ""} ${number(amount)}`.trim());

function rotationNote(weeks) {
  const off = (...days) => number(weeks.filter((week) => !week.some(({ day }) => days.includes(day))).length);
  return html("p", { class: "quiet" }, phrase(words.rotation, { weeks: number(weeks.length), sundays: off(6), weekends: off(5, 6) }));
}

function rosterTable(weeks, dates) {
  const lines = new Map(schedules.map(({ schedule_id, line, lines }) => [schedule_id, lines.length > 1 && line === "all" ? "" : `${line} · `]));
  const dayNames = Object.values(words.day_types).slice(1).map((name, day) => `${name}\n${dates[day]}`);
  const cell = ({ id, duty, start, end }) => html("td", {}, !id ? words.staff.days.standby : [
    html("a", { href: `#cards/${id}/${encodeURIComponent(duty)}` }, lines.get(id), duty), html("small", {}, `${clock(start)}–${clock(end)}`)]);
  const rows = weeks.map((week) => html("tr", {},
    html("td", {}, html("b", {}, week[0].roster)),
    dayNames.map((_, index) => week.filter(({ day }) => day === index).map(cell)[0] ?? html("td", { class: "off" }, words.off)),
    html("td", {}, week[0].id && [number(sum(week.map(({ paid }) => paid)), 1), week[0].wage && html("small", {}, weekWages(week[0].wage))])));
  const pay = [words.columns.paid_hours, ...(weeks.some(([{ wage }]) => wage) ? [words.columns.wage_cost] : [])];
  return table({ class: "roster stacked" }, ["", ...dayNames, pay.join("\n")], rows);
}
