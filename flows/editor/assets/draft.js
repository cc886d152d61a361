// The page's copy of the draft, and its talk with the server. Every verdict and price comes from there.

const byId = (id) => document.getElementById(id);
const draft = { revision: null, duties: new Map(), blocks: [] };
let plan = null;
let job = null; // until the first answer, which may tell of one that ended long ago
let queue = Promise.resolve();

// One request at a time, so that each is made to the revision that the one before left.
function ask(action, details = {}) {
  const { revision } = draft;
  const isChange = action !== "state" && !action.endsWith("_offers");
  const goesOn = ["undo", "redo", "earlier", "later"].includes(action);
  queue = queue.then(async () => {
    // A change is meant for the draft that the scheduler saw when asking for it.
    const request = { action, key: plan?.key ?? keyInAddress(), revision: isChange && !goesOn ? revision : draft.revision, ...details };
    try {
      const response = await fetch(location.search, { method: "POST", body: JSON.stringify(request) });
      if (!response.ok) throw new Error(response.status === 403 ? await response.text() : (await response.json()).error);
      return receive(await response.json());
    } catch (error) {
      tell(error instanceof TypeError ? say.no_server : error.message, true);
      return { refusal: error.message };
    }
  });
  return queue;
}

function keyInAddress() {
  const parts = new URLSearchParams(location.hash.slice(1));
  return parts.has("line") ? [parts.get("line"), parts.get("day") ?? ""] : null;
}

function receive(answer) {
  if (byId("status").textContent === say.no_server) tell("");
  if (answer.plan) receivePlan(answer.plan);
  if (answer.draft) receiveDraft(answer.draft);
  draft.revision = answer.revision;
  if (answer.draft) showDraft(Boolean(answer.plan));
  if (answer.refusal) tell(answer.refusal, true);
  if (answer.notes) tell(answer.notes.join(" "));
  showJob(answer.job, answer.overtaken);
  return answer;
}

function receivePlan({ trips, tasks, ...rest }) {
  plan = rest;
  plan.trips = trips.map(([id, line, start, end, headsign, way]) => ({ id, line, start, end, headsign, way, tasks: [], delay: 0 }));
  markLines(plan.trips);
  plan.tasks = tasks.map(([trip, start, end, from, to]) => ({ trip: plan.trips[trip], start, end, from, to }));
  plan.tasks.forEach((task, at) => task.trip.tasks.push(at));
  draft.duties.clear();
  history.replaceState(null, "", `#${new URLSearchParams({ line: plan.key[0], day: plan.key[1] })}`);
}

// A trip's `delay` is from its published time, and its `shift` from the timetable's.
function receiveShifts(shifts) {
  const moved = new Map(shifts.map(([at, ...seconds]) => [plan.trips[at], seconds]));
  for (const trip of plan.trips) {
    const [delay, shift] = moved.get(trip) ?? [0, 0];
    for (const part of [trip, ...trip.tasks.map((at) => plan.tasks[at])]) for (const edge of ["start", "end"]) part[edge] += delay - trip.delay;
    Object.assign(trip, { delay, shift });
  }
}

function receiveDraft({ duties, blocks, shifts, pinned, edited, edited_blocks, ...rest }) {
  receiveShifts(shifts);
  Object.assign(draft, rest, { pinned: new Set(pinned), edited: new Set(edited), editedBlocks: new Set(edited_blocks) });
  draft.duties = new Map(draft.order.map((id) => [id, draft.duties.get(id)]));
  for (const duty of duties) {
    duty.events = duty.events.map(([kind, at, start, end, from, to, paid]) => ({ kind, busOf: plan.trips[at], start, end, from, to, paid }));
    draft.duties.set(duty.id, duty);
  }
  if (!blocks) return;
  for (const trip of plan.trips) trip.block = null;
  draft.blocks = blocks.map(([id, bus, fleet, trips, levels]) => ({ id, bus, fleet, trips: trips.map((at) => plan.trips[at]), levels: levels.map(levelOf) }));
  for (const block of draft.blocks) for (const trip of block.trips) trip.block = block;
}

async function watchServer() {
  if (!document.hidden) await ask("state");
  setTimeout(watchServer, job && !job.outcome ? 300 : 1500);
}
