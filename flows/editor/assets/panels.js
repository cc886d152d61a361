// What stands round the charts: the figures, the breaches, a running job, and what publishing changes.

const MOST_BREACHES_LISTED = 60;

const money = (value) => (plan.unit === "h" ? `${number(value, 2)} h` : `${plan.unit} ${number(value, 2)}`.trim());
const signed = (value, write) => (Math.abs(value) < 0.005 ? "±" : value < 0 ? "−" : "+") + write(Math.abs(value));
const times = ([start, end]) => `${clock(start)}–${clock(end)}`;
const asMoved = ({ start, shift }) => `${clock(start)} (${signed(shift / 60, number)} min)`;

function tell(text, isBad = false) {
  byId("status").textContent = text;
  byId("status").className = isBad ? "bad" : "";
}

function showFigures() {
  const { figures, bounds, breaches, quotas } = draft;
  const tile = (tone, title, ...notes) => html("div", { class: tone || "" }, html("p", {}, title), html("p", {}, notes.filter(Boolean).join(" · ")));
  const compared = (name, write, tone, ...notes) => {
    const change = figures[name] - plan.published[name];
    const value = [html("b", {}, write(figures[name])), Math.abs(change) >= 0.005 && html("small", { class: change < 0 ? "cheaper" : "dearer" }, signed(change, write))];
    const node = tile(tone, [words.columns[name], value], phrase(say.published, { value: write(plan.published[name]) }), ...notes);
    node.dataset.figure = name;
    return node;
  };
  const bound = (value, write, holds = bounds.hold) => value > 0 && phrase(holds ? say.bound : say.old_bound, { value: write(value) });
  const isWages = plan.objective === "pay" && Math.abs(plan.published.cost - plan.published.wage_cost) < 0.005 && Math.abs(figures.cost - figures.wage_cost) < 0.005;
  const cost = (value) => number(value, 1);
  const limits = ({ least: fewest, most: largest }) => [fewest > 0 && phrase(say.at_least, { value: fewest }), largest < figures.duties && phrase(say.at_most, { value: largest })];
  const isCapped = plan.max_duties !== null;
  byId("figures").replaceChildren(...[
    tile(breaches.length ? "verdict bad" : "verdict good", html("b", {}, breaches.length ? phrase(say.breaches, { number: number(breaches.length) }) : say.legal), draft.has_edits ? say.draft : say.as_published, figures.unassigned > 0 && phrase(words.left, figures)),
    compared("duties", number, isCapped && figures.duties > plan.max_duties && "bad", bound(bounds.duties_lower_bound, number), isCapped && phrase(say.at_most, { value: plan.max_duties })),
    compared("vehicles", number, false, bound(bounds.vehicles_lower_bound, number, figures.unassigned <= plan.published.unassigned)),
    compared("wage_cost", money, false, isWages && bound(bounds.cost_lower_bound, money)),
    !isWages && compared("cost", cost, false, bound(bounds.cost_lower_bound, cost)),
    ...quotas.map((quota) => tile((quota.number < quota.least || quota.number > quota.most) && "bad", [quota.name ?? words.columns.split_duties, html("b", {}, number(quota.number))], ...limits(quota))),
  ].filter(Boolean));
}

function showBreaches() {
  const loose = draft.breaches.filter(({ in_tray }) => in_tray);
  const items = [...draft.breaches.filter(({ in_tray }) => !in_tray).slice(0, MOST_BREACHES_LISTED), ...loose.slice(0, 2)].map((breach) => {
    const button = html("button", {}, breach.duty && html("b", {}, `${breach.duty} `), breach.text);
    button.addEventListener("click", () => goTo(breach));
    return html("li", {}, button);
  });
  const more = draft.breaches.length - items.length;
  byId("breaches").replaceChildren(html("ul", {}, items, more > 0 && html("li", {}, phrase(say.more, { number: number(more) }))));
}

function showPicked() {
  const isFixed = isOfBuses() && !plan.has_blocks;
  byId("actions").hidden = !pick || isFixed;
  if (!pick || isFixed) return byId("about").replaceChildren(html("p", { class: "quiet" }, isFixed ? say.no_blocks : say.pick_hint));
  const { row, work } = pick;
  const [first, last] = [work[0], work.at(-1)].map((at) => plan.tasks[at]);
  const trips = [...new Set(work.map((at) => plan.tasks[at].trip))];
  const distinct = (values) => [...new Set(values.filter(Boolean))].join(", ");
  byId("about").replaceChildren(...[
    html("h3", {}, [row.label || say.tray, times(spanOf(work))].join(" · ")),
    html("p", {}, `${first.from} → ${isOfBuses() ? plan.tasks[last.trip.tasks.at(-1)].to : last.to}`),
    html("p", { class: "quiet" }, [[words.columns.trips, trips.length], [words.columns.line, distinct(trips.map(({ line }) => line))], [words.bus, distinct(trips.map(({ block }) => block?.bus))]]
      .filter(([, value]) => value).map((pair) => pair.join(" ")).join(" · ")),
    trips.some(({ shift }) => shift) && html("p", {}, `${words.moves.title}: ${trips.filter(({ shift }) => shift).map(asMoved).join(", ")}`),
    row.id === null && html("p", {}, plan.reasons.find(([at]) => plan.trips[at] === first.trip)?.[1]),
    row.isDuty && html("p", { class: "quiet" }, [`${words.duty} ${times(dutySpan(row))}`, row.type, money(row.wage)].filter(Boolean).join(" · ")),
  ].filter(Boolean));
  byId("make").textContent = say[isOfBuses() ? "new_block" : "new_duty"];
  byId("pin").textContent = say.buttons[row.isPinned ? "unpin" : "pin"];
  for (const id of ["drop", "dissolve", "pin"]) byId(id).hidden = !row.isDuty;
  for (const id of ["earlier", "later"]) byId(id).hidden = !plan.may_retime;
}

const dutySpan = ({ id }) => [draft.duties.get(id).events[0].start, draft.duties.get(id).events.at(-1).end];

function showButtons() {
  const isBusy = Boolean(job && !job.outcome);
  const able = {
    undo: draft.undo, redo: draft.redo, discard: draft.has_edits, solve: true, mend: draft.breaches.length,
    publish: draft.has_edits && !draft.breaches.length && byId("overtaken").hidden,
  };
  for (const [id, isAble] of Object.entries(able)) byId(id).disabled = isBusy || !isAble;
  byId("undo").title = `${draft.undo ?? ""} (Ctrl+Z)`;
  byId("redo").title = `${draft.redo ?? ""} (Ctrl+Y)`;
  byId("publish").title = draft.breaches.length ? say.illegal : "";
  byId("solve").textContent = view.selected.size ? phrase(say.solve_selected, { number: view.selected.size }) : say.buttons.solve;
  byId("show_duties").setAttribute("aria-pressed", !isOfBuses());
  byId("show_buses").setAttribute("aria-pressed", isOfBuses());
}

function showJob(now, isOvertaken) {
  const isNews = now?.outcome && job !== null && (job?.number !== now.number || !job.outcome);
  if (isNews) tell(now.outcome.join(" "), now.has_failed);
  job = now;
  byId("overtaken").hidden = !isOvertaken;
  byId("job").hidden = !job || Boolean(job.outcome);
  if (job && !job.outcome) {
    const { standing } = job;
    const best = standing && phrase(standing.unassigned ? say.standing_short : say.standing, { ...standing, cost: number(standing.cost, 2) });
    byId("progress").textContent = [say.jobs[job.kind], `${number(job.seconds)} s`, best || (job.kind !== "publish" && job.seconds > 15 && say.compiling)].filter(Boolean).join(" · ");
    byId("stop").hidden = job.kind === "publish";
  }
  showButtons();
}

function showChanges({ duties, blocks, retimed, pinned, unpinned, uncrewed: lost }) {
  const side = (duty) => (duty ? [times([duty.start, duty.end]), duty.type, `${words.columns.trips} ${duty.trips}`].filter(Boolean).join(" · ") : "—");
  const rows = duties.map(([id, before, after, rosters]) => html("tr", {},
    [id, side(before), side(after), signed((after?.wage ?? 0) - (before?.wage ?? 0), money), rosters.join(", ")].map((cell) => html("td", {}, cell))));
  const listed = (label, names) => names.length > 0 && html("p", {}, html("b", {}, `${label}: `), names.join(", "));
  const figure = (name, write) => `${words.columns[name]} ${write(plan.published[name])} → ${write(draft.figures[name])}`;
  byId("changes").replaceChildren(html("div", {},
    html("h2", {}, say.will_change),
    html("p", {}, [figure("duties", number), figure("vehicles", number), figure("wage_cost", money)].join(" · ")),
    listed(words.unassigned, lost.map((at) => `${clock(plan.tasks[at].start)} ${plan.tasks[at].from}`)),
    rows.length > 0 && table({}, [words.duty, words.chosen, say.draft, words.columns.wage_cost, words.rosters], rows),
    listed(words.moves.title, retimed.map((at) => asMoved(plan.trips[at]))),
    listed(say.changed_blocks, blocks), listed(say.only.pinned, pinned), listed(say.unpinned, unpinned),
    html("p", { class: "quiet" }, say.publishing_hint)));
  byId("publishing").returnValue = "";
  byId("publishing").showModal();
}
