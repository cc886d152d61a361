// Charts in SVG. Every mark differs from the others in shape or texture as well as in colour.

const BAR_HEIGHT = {
  sign_on: 0.6, pull_out: 0.36, trip: 0.76, uncrewed: 0.76, deadhead: 0.36, pull_in: 0.36, travel: 0.24, break: 0.76, split: 0.3, idle: 0.08, sign_off: 0.6,
  charge: 0.94,
};
const ROWS_PER_CHART = 20; // so that the hours repeat, and two charts fill a page
const MOST_LINES_IN_A_LEGEND = 60;

const scale = ([from, to], [start, end]) => (value) => start + ((value - from) / (to - from || 1)) * (end - start);
const wholeHours = (spans) => [
  Math.floor(least(spans.map((span) => span.start)) / 3600) * 3600,
  Math.ceil(most(spans.map((span) => span.end)) / 3600) * 3600,
];

function ticks([from, to], step) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

function roundStep(range, count) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, range / count)));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= range / count);
}

const hourTicks = (day, width) => ticks(day, 3600 * Math.ceil((day[1] - day[0]) / 3600 / (width / 48)));

function bar(kind, x, width, middle, rowHeight, attributes = {}) {
  const height = BAR_HEIGHT[kind] * rowHeight;
  return svg("rect", { class: kind, x, y: middle - height / 2, width: Math.max(width, 0.5), height, ...attributes });
}

const reliefMark = (x, middle, attributes = {}) =>
  svg("path", { class: "relief", d: `M${x},${middle - 6}l4,6l-4,6l-4,-6z`, ...attributes });

const fragileMark = (x, middle, attributes = {}) =>
  svg("path", { class: "fragile", d: `M${x - 5},${middle - 8}h10l-5,9z`, ...attributes });

const changeMark = (x, middle, attributes = {}) => svg("circle", { class: "change", cx: x, cy: middle, r: 3.6, ...attributes });

// A frame round what breaks a rule: a trip, or else the whole duty.
const breachMark = (x, width, middle, attributes = {}) =>
  svg("g", { class: "breach" },
    svg("rect", { x: x - 1.5, y: middle - 7.5, width: width + 3, height: 15, rx: 2 }),
    svg("circle", { cx: x - 4, cy: middle, r: 6, ...attributes }),
    svg("text", { x: x - 4, y: middle + 3.5 }, "!"));

const legend = (entries) =>
  html("div", { class: "legend" }, entries.map(([mark, label]) => html("span", {}, svg("svg", { width: 28, height: 16 }, mark), label)));

function kindsLegend(rows) {
  const events = rows.flatMap((row) => [...row.events, ...chargesOf(row)]);
  const kinds = Object.keys(BAR_HEIGHT).filter((kind) => events.some((event) => event.kind === kind));
  const marks = [["relieves", reliefMark(14, 8), words.relief], ["changes", changeMark(14, 8), words.change], ["late", fragileMark(14, 12), words.fragile]];
  const used = marks.filter(([flag]) => events.some((event) => event[flag])).map(([, ...entry]) => entry);
  if (rows.some((row) => row.breaches?.length)) used.push([breachMark(11, 14, 8), words.breach]);
  if (rows.some((row) => row.levels?.length)) used.push([svg("path", { class: "battery", d: "M1,2L16,12L20,4L27,9" }), words.battery]);
  const colours = [...new Map(events.filter(({ kind }) => kind === "trip").map(({ trip }) => [trip?.line, trip?.colour]))].sort();
  const lines = colours.length > 1 && colours.length <= MOST_LINES_IN_A_LEGEND ? colours : [];
  return legend([
    ...lines.map(([line, colour]) => [bar("trip", 1, 26, 8, 18, { style: `--line: ${colour}` }), line]),
    ...kinds.filter((kind) => kind !== "trip" || !lines.length).map((kind) => [bar(kind, 1, 26, 8, 18), words.kinds[kind]]),
    ...used,
  ]);
}

// A trip has its line's colour, and its line and direction too where they fit.
function eventMarks(event, x, middle, rowHeight, labelled) {
  const { kind, start, end, tip, duty, trip } = event;
  const isBack = trip?.isBack;
  const [left, width, about] = [x(start), x(end) - x(start), { "data-tip": tip }];
  const shade = trip ? { style: `--line: ${trip.colour}`, "data-pale": Boolean(isBack && trip.isOnlyLine) } : {};
  const named = trip && [`${trip.line}${isBack ? "‹" : "›"}`, trip.line].find((text) => 5.6 * text.length + 3 < width);
  return [
    bar(kind, left, width, middle, rowHeight, { ...about, ...shade, "data-duty": duty ?? "" }),
    labelled && trip && kind === "trip" && svg("text", { class: "on-bar", x: left + width / 2, y: middle + 3 }, named ?? (width > 8 && (isBack ? "‹" : "›"))),
  ];
}

// The top of its row is a full battery, and the bottom an empty one.
function batteryMark(levels, x, middle, rowHeight) {
  const y = scale([0, 1], [middle + rowHeight * 0.47, middle - rowHeight * 0.47]);
  const steps = levels.map(({ start, end, share }) => `H${x(start)}L${x(end)},${y(Math.max(0, share))}`).join("");
  const d = `M${x(levels[0].start)},${y(levels[0].share)}${steps}`;
  return [svg("path", { class: "battery halo", d }), svg("path", { class: "battery", d })];
}

function rowMarks(row, x, middle, rowHeight, labelled) {
  const marks = (flag, mark) => row.events.filter((event) => event[flag]).map(({ start, tip }) => mark(x(start), middle, { "data-tip": tip }));
  return [
    [...chargesOf(row), ...row.events].map((event) => eventMarks(event, x, middle, rowHeight, labelled && !row.levels?.length)),
    row.levels?.length > 0 && batteryMark(row.levels, x, middle, rowHeight),
    labelled && [marks("relieves", reliefMark), marks("changes", changeMark), marks("late", fragileMark)],
    (row.breaches ?? []).map(([start, end, tip]) => breachMark(x(start), x(end) - x(start), middle, { "data-tip": tip })),
  ];
}

// Room at the left and the right for labels, in the size in which they print. Charts that have the same share a time scale.
function marginsOf(rows) {
  const longest = (texts) => Math.min(26, most([0, ...texts.map((text) => text?.length ?? 0)]));
  return [22 + 8.6 * longest(rows.map((row) => row.label)), 22 + 7.2 * longest(rows.map((row) => row.note))];
}

// Rows are {label, link, note, dim, events, breaches}, events {kind, start, end, tip}, and breaches [start, end, tip].
function gantt(rows, day, { width = 1130, rowHeight = 17, labelled = true, margins = labelled ? marginsOf(rows) : [22, 22] } = {}) {
  const x = scale(day, [margins[0], width - margins[1]]);
  const perChart = labelled ? ROWS_PER_CHART : rows.length;
  const charts = [];
  for (let first = 0; first < rows.length; first += perChart) {
    const shown = rows.slice(first, first + perChart);
    const height = 22 + shown.length * rowHeight;
    const grid = hourTicks(day, width).map((time) => [
      svg("line", { class: "grid", x1: x(time), x2: x(time), y1: 16, y2: height }),
      svg("text", { x: x(time), y: 12, "text-anchor": "middle" }, clock(time)),
    ]);
    const bars = shown.map((row, index) => {
      const middle = 20 + (index + 0.5) * rowHeight;
      const label = svg("text", { x: 0, y: middle + 4 }, row.label.slice(-26));
      return svg("g", { class: row.dim ? "dim" : "" },
        labelled && (row.link ? svg("a", { href: row.link }, label) : label),
        labelled && row.note && svg("text", { x: width, y: middle + 4, "text-anchor": "end" }, row.note.slice(-26)),
        rowMarks(row, x, middle, rowHeight, labelled));
    });
    charts.push(svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}` }, grid, bars));
  }
  return html("div", { class: labelled ? "gantt scrolling" : "gantt" }, charts);
}

// Series are {label, style, points}. Each point's value holds until the next point.
function stepChart(series, across, marks, label, fromZero = true, height = 240) {
  const width = 550;
  const values = series.flatMap(({ points }) => points.map(([, value]) => value));
  const margin = 0.05 * (most(values) - (fromZero ? 0 : least(values))) || 1;
  const [bottom, top] = [fromZero ? 0 : least(values) - margin, most(values) + margin];
  const [x, y] = [scale(across, [22 + 8 * number(top).length, width - 22]), scale([bottom, top], [height - 22, 6])];
  const grid = ticks([bottom, top], roundStep(top - bottom, height / 40)).map((value) => [
    svg("line", { class: "grid", x1: x(across[0]), x2: x(across[1]), y1: y(value), y2: y(value) }),
    svg("text", { x: x(across[0]) - 6, y: y(value) + 4, "text-anchor": "end" }, number(value)),
  ]);
  const axis = marks.map((at) => svg("text", { x: x(at), y: height - 6, "text-anchor": "middle" }, label(at)));
  const paths = series.filter(({ points }) => points.length).map(({ style, points }) => {
    const steps = points.map(([at, value]) => `H${x(at)}V${y(value)}`).join("");
    const start = `M${x(points[0][0])},${y(style === "area" ? 0 : points[0][1])}`;
    return svg("path", { class: `series ${style}`, d: `${start}${steps}H${x(across[1])}` });
  });
  const slice = Math.max(1, Math.round((across[1] - across[0]) / 80));
  const probes = ticks(across, slice).map((at) => {
    const readings = series.map((curve) => `${curve.label}: ${number(curve.points.findLast(([when]) => when <= at)?.[1] ?? 0)}`);
    const tip = [label(at), ...readings].join("\n");
    return svg("rect", { class: "probe", x: x(at), y: 0, width: x(at + slice) - x(at), height: y(bottom), "data-tip": tip });
  });
  return [
    legend(series.map(({ style, label }) => [svg("path", { class: `series ${style}`, d: style === "area" ? "M1,14V3H27V14" : "M0,8H28" }), label])),
    svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}` }, grid, axis, paths, probes),
  ];
}

function underWay(spans) {
  const changes = spans.flatMap(({ start, end }) => [[start, 1], [end, -1]]).sort((a, b) => a[0] - b[0]);
  let count = 0;
  return [...new Map(changes.map(([time, step]) => [time, (count += step)]))];
}
