// A scrolling list of rows on the shared time scale. Only the rows in view are drawn.

const ROW_HEIGHT = 26;
const MARGIN = 14;
const timeline = { day: [0, 1], zoom: 1, width: 0, x: (time) => time };

class Pane {
  // `mark` adds what depends on the pick to a row that `draw` has made.
  constructor(id, draw, mark, { hours = false } = {}) {
    this.element = byId(id);
    Object.assign(this, { draw, mark });
    this.rows = [];
    this.drawn = new Map();
    this.hours = hours && this.element.appendChild(html("div", { class: "hours" }));
    this.body = this.element.appendChild(html("div", { class: "rows" }));
    this.element.addEventListener("scroll", () => this.measure());
    new ResizeObserver(() => this.measure()).observe(this.element);
    this.measure();
  }

  show(rows) {
    this.rows = rows;
    this.body.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.paint();
  }

  markAgain() {
    for (const [row, node] of this.drawn) this.mark(node, row);
  }

  paint() {
    const first = Math.floor(this.scrolled / ROW_HEIGHT);
    const wanted = this.rows.slice(first, Math.ceil((this.scrolled + this.height) / ROW_HEIGHT) + 1);
    for (const [row, node] of this.drawn) if (!wanted.includes(row)) node.remove();
    this.drawn = new Map(wanted.map((row) => [row, this.drawn.get(row) ?? this.mark(this.draw(row), row)]));
    [...this.drawn.values()].forEach((node, at) => {
      node.style.top = `${(first + at) * ROW_HEIGHT}px`;
      if (this.body.children[at] !== node) this.body.insertBefore(node, this.body.children[at] ?? null);
    });
  }

  // Reading these makes the browser lay the page out, so they are read only when they change.
  measure() {
    [this.scrolled, this.height] = [this.element.scrollTop, this.element.clientHeight];
    this.paint();
  }

  drawAgain() {
    this.body.replaceChildren();
    this.drawn.clear();
    this.paint();
  }

  reveal(row) {
    const top = this.rows.indexOf(row) * ROW_HEIGHT;
    const room = this.element.clientHeight - this.body.offsetTop - ROW_HEIGHT;
    if (top >= 0) this.element.scrollTop = Math.min(top, Math.max(this.element.scrollTop, top - room));
    this.measure();
  }

  holds({ clientX, clientY }) {
    const { left, top, bottom } = this.element.getBoundingClientRect();
    return left <= clientX && clientX < left + this.element.clientWidth && top + this.body.offsetTop <= clientY && clientY < bottom;
  }

  rowAt(point) {
    return this.holds(point) ? this.rows[Math.floor((point.clientY - this.body.getBoundingClientRect().top) / ROW_HEIGHT)] : undefined;
  }
}

function rowElement(id, label, bars) {
  return html("div", { class: "row", ...(id !== null && { "data-id": id }) },
    html("div", { class: "label" }, label), svg("svg", { class: "chart" }, bars, svg("g", {})), html("div", { class: "note" }));
}

function marked(node, classes, marks, note) {
  const [, { lastChild: overlay }, noted] = node.children;
  node.className = ["row", ...classes].filter(Boolean).join(" ");
  for (const [part, children] of [[overlay, marks], [noted, [note]]]) {
    part.replaceChildren();
    fill(part, {}, children);
  }
  return node;
}

function timeAt(pane, { clientX }) {
  const { left } = pane.body.querySelector(".chart").getBoundingClientRect();
  return scale([MARGIN, timeline.width - MARGIN], timeline.day)(clientX - left);
}

// The moment in the middle of the view stays there.
function layOutTime(pane, zoom = timeline.zoom) {
  const style = getComputedStyle(document.documentElement);
  const room = Math.max(300, pane.element.clientWidth - sum(["--label", "--note"].map((name) => parseFloat(style.getPropertyValue(name)))));
  const middle = timeline.width ? (pane.element.scrollLeft + room / 2) / timeline.width : 0.5;
  const width = Math.floor(room * zoom);
  const x = scale(timeline.day, [MARGIN, width - MARGIN]);
  Object.assign(timeline, { zoom, width, room, x });
  for (const [name, pixels] of [["width", width], ["hour", x(3600) - x(0)], ["margin", MARGIN]]) byId("charts").style.setProperty(`--${name}`, `${pixels}px`);
  const labels = hourTicks(timeline.day, width).filter((time) => 20 < x(time) && x(time) < width - 20).map((time) => svg("text", { x: x(time), y: 14, "text-anchor": "middle" }, clock(time)));
  pane.hours.replaceChildren(html("div", { class: "label" }), svg("svg", { class: "chart" }, labels), html("div", { class: "note" }));
  pane.element.scrollLeft = middle * width - room / 2;
}

function revealTime(pane, [start, end]) {
  const { x, room } = timeline;
  pane.element.scrollLeft = Math.min(x(start) - MARGIN, Math.max(pane.element.scrollLeft, x(end) + MARGIN - room));
}
