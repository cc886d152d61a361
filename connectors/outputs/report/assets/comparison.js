// The duties of two sides, for each piece of work in which they differ.

const MOST_OPEN_PAIRS = 3;

function comparedRows(side, index, trips) {
  return side.duties.map(({ label, events, changed, breaches, ...about }) => {
    const unpacked = events.map(([kind, trip, start, end, from, to, paid]) => ({ duty: label, kind, start, end, from, to, paid, trip: trips.get(trip) }));
    const row = dutyRow(null, label, unpacked, about);
    for (const event of unpacked) event.duty = `${index} ${label}`; // both sides may have this id
    return { ...row, breaches, dim: !changed && !breaches.length };
  }).sort((one, other) => one.start - other.start);
}

function pairCharts(names, { sides }) {
  const trips = sides.map((side) => new Map(side.trips.map(([key, id, line, way]) => [key, { id, line, way }])));
  markLines(trips.flatMap((byKey) => [...byKey.values()]));
  const rows = sides.map((side, index) => comparedRows(side, index, trips[index]));
  const day = wholeHours(rows.flat());
  const margins = marginsOf(rows.flat());
  return rows.map((ofSide, index) => html("section", {},
    html("h3", {}, `${names[index]} · ${words.columns.duties}: ${number(ofSide.length)}`),
    kindsLegend(ofSide), gantt(ofSide, day, { margins })));
}

// A city has hundreds of pairs, so each is drawn when it is opened.
function showPairs(names, pairs) {
  const panels = pairs.map((pair, index) => {
    const duties = pair.sides.at(-1).duties;
    const differing = phrase(words.differing, { part: number(duties.filter(({ changed }) => changed).length), whole: number(duties.length) });
    const panel = html("details", { class: "pair" }, html("summary", {}, html("b", {}, `${pair.name === "all" ? words.every_line : pair.name} · ${dayName(pair.day_type)}`), names.length > 1 && ` ${differing}`));
    const draw = () => panel.open && panel.children.length === 1 && panel.append(...pairCharts(names, pair));
    panel.addEventListener("toggle", draw);
    if (pair.sides[0].duties.some(({ breaches }) => breaches.length)) addEventListener("beforeprint", () => (panel.open = true) && draw());
    panel.open = index < MOST_OPEN_PAIRS;
    draw();
    return panel;
  });
  const hint = names.length < 2 ? "" : pairs.length ? words.comparison_hint : words.same_duties;
  document.getElementById("page").append(html("div", {}, html("h2", {}, words.gantt), html("p", { class: "quiet" }, hint), panels));
}
