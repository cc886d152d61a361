// Elements and formats. Text is only ever appended as text, so no name can become markup.

const language = document.documentElement.lang;
const svgSpace = document.querySelector("svg").namespaceURI;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS(svgSpace, tag), attributes, children);

const numberFormats = []; // making one takes much longer than using it
const number = (value, decimals = 0) =>
  (numberFormats[decimals] ??= new Intl.NumberFormat(language, { minimumFractionDigits: decimals, maximumFractionDigits: decimals })).format(value);
const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");
const clock = (s) => `${s < 0 ? "-" : ""}${twoDigits(Math.abs(s) / 3600)}:${twoDigits((Math.abs(s) / 60) % 60)}`;
const hours = (minutes) => `${number(Math.floor(Math.round(minutes) / 60))}:${twoDigits(Math.round(minutes) % 60)}`;
const date = (iso) => (language === "en" ? iso : iso.split("-").reverse().join("/"));
const phrase = (text, values) => text.replace(/{(\w+)}/g, (_, name) => values[name]);
const dayName = (name) => name.replace(/(?<=^|, )\w+(?=, |( \d{4}-\d\d-\d\d)?$)/g,
  (day) => (Object.hasOwn(words.day_types, day) ? words.day_types[day] : day));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

const tiles = (...pairs) =>
  html("div", { class: "tiles" }, pairs.filter(Boolean).map(([value, label]) => html("div", {}, html("b", {}, value), label)));

// A narrow screen stacks a row's cells, each under the heading that it carries.
function table(attributes, headings, rows) {
  const body = html("tbody", {}, rows);
  if (attributes.class?.includes("stacked")) for (const row of body.rows) headings.forEach((heading, at) => (row.cells[at].dataset.label = heading));
  return html("table", attributes, html("thead", {}, html("tr", {}, headings.map((heading) => html("th", {}, heading)))), body);
}
