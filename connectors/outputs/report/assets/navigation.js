// Which page is shown, and how the overview answers the reader.

const report = {
  data: new Map(),

  receive(name, data) {
    this.data.set(name, data);
  },

  async load(name) {
    if (!this.data.has(name)) {
      await new Promise((settled) => {
        const script = html("script", { src: `data/${name}.js` });
        script.onload = script.onerror = settled;
        document.head.append(script);
      });
    }
    return this.data.get(name);
  },

  async show() {
    const asked = location.hash;
    const [kind, id, duty] = asked.slice(1).split("/").map(decoded);
    const schedule = schedules.find((row) => row.schedule_id === id);
    const pages = {
      schedule: schedule && ((data) => schedulePage(schedule, data)),
      cards: schedule && ((data) => cardsPage(schedule, data, duty)),
      boards: schedule && ((data) => boardsPage(schedule, data, duty)),
      rosters: headcount && rostersPage,
      drivers: document.querySelector('nav a[href="#drivers"]') && driversPage,
    };
    const draw = Object.hasOwn(pages, kind) && pages[kind];
    const data = draw && (await this.load(["rosters", "drivers"].includes(kind) ? kind : id));
    if (asked !== location.hash) return;
    const page = document.getElementById("page");
    const isOwnPage = !["", "notices"].includes(kind);
    page.replaceChildren(html("div", {}, isOwnPage && (!draw ? nowhere() : data ? draw(data) : words.missing)));
    page.hidden = !isOwnPage;
    document.getElementById("notices").hidden = kind !== "notices";
    document.getElementById("overview").hidden = kind !== "";
    document.getElementById("tip").hidden = true;
    if (draw) scrollTo(0, 0);
  },
};

function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function sortBy(heading) {
  const rising = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const byName = new Intl.Collator(language, { numeric: true }).compare;
  const body = heading.closest("table").tBodies[0];
  const rows = [...body.rows].sort((one, other) => {
    const [a, b] = (rising ? [one, other] : [other, one]).map((row) => row.cells[heading.cellIndex]);
    return a.dataset.sort ? a.dataset.sort - b.dataset.sort : byName(a.textContent, b.textContent);
  });
  body.replaceChildren(...rows);
}

function filterSchedules({ target }) {
  const wanted = target.value.trim().toLowerCase();
  for (const row of document.getElementById("schedules").tBodies[0].rows) {
    row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
  }
}

addEventListener("hashchange", () => report.show());
document.getElementById("filter").addEventListener("input", filterSchedules);
for (const heading of document.querySelectorAll(".sortable th")) heading.addEventListener("click", () => sortBy(heading));
