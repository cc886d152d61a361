"""Random edits under random rules, held against the full check and against trying every move."""

from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from itertools import combinations
from random import Random

import pytest

from benchmarks.soak.bus_drawing import draw_bus_case
from benchmarks.soak.trial import draw_case
from crewsched import InputError, check, measure, solve
from crewsched.checking.allotting import vehicle_schedule_of
from crewsched.checking.layout import lay_out_tasks
from crewsched.deadline import Deadline
from crewsched.editing.bus_moves import move_trips
from crewsched.editing.bus_offers import bus_offers
from crewsched.editing.crew_moves import NEW, dissolve, hand_over, pin
from crewsched.editing.crew_offers import crew_offers
from crewsched.editing.draft import work_in
from crewsched.editing.history import History, Step
from crewsched.editing.judged import excess
from crewsched.editing.mending import mend
from crewsched.editing.result import Claims, result_of
from crewsched.editing.solving import solve_part
from crewsched.editing.time_moves import delay_trips
from crewsched.editing.verdict import verdict_on
from crewsched.solve import recut

SEEDS = range(24)


@cache
def published(seed):
    """Two in three have every key of the duties' rules drawn, and the others those of the buses."""
    while True:
        if seed % 3:
            case, mode = draw_case(seed, range(10, 20), 10**6)
            table, rules = case.vehicles.timetable, case.vehicles.rules
        else:
            (table, rules), mode = draw_bus_case(Random(seed), range(5, 7)), "build"
        with suppress(InputError):
            result = solve(table, rules, blocks=mode, effort=0.05)
            if result.kpis.duties > 1:
                claims = Claims.among(vars(result) | {"blocks": mode})
                return verdict_on(result.schedule, table, rules), claims
        seed += 3000


def some_work(rng, verdict):
    """Cut anywhere, at a relief or not."""
    held = [duty.work for duty in verdict.draft.duties.values()]
    work = rng.choice([*held, *[work_in(verdict.tray)[:2]] * bool(verdict.tray)])
    first, last = sorted(rng.sample(range(len(work) + 1), 2))
    return work[first:last]


def random_change(rng, verdict):
    names, blocks, kind = list(verdict.duties), list(verdict.draft.blocks), rng.random()
    if kind < 0.25 and blocks:
        trip = rng.choice(verdict.vehicles.timetable.trips)
        return move_trips(verdict, [trip.id], rng.choice([NEW, *blocks]))
    if kind < 0.33 and names:
        return dissolve(verdict, [rng.choice(names)])
    if kind < 0.38 and names:
        return pin(verdict, [rng.choice(names)], pinned=rng.random() < 0.5)
    work = some_work(rng, verdict)
    if kind < 0.7 and (offers := crew_offers(verdict, work)):
        return hand_over(verdict, work, *rng.choice(offers)[:2])
    return hand_over(verdict, work, rng.choice([None, NEW, *names]))


def edited(seed, steps):
    """The verdict after each edit, undo or redo."""
    rng, verdict = Random(seed), published(seed)[0]
    history = History(verdict.draft)
    for _ in range(steps):
        with suppress(InputError):  # a pinned duty, or no way to a depot
            if (kind := rng.random()) < 0.35:
                after = history.undo() if kind < 0.25 else history.redo()
            else:
                after = history.do(Step("", random_change(rng, verdict)))
            verdict, history = verdict.after(verdict.draft.change_to(after.draft)), after
        yield history, verdict


@pytest.mark.parametrize("seed", range(8))
def test_a_draft_with_moved_trips_is_judged_as_by_a_full_check_and_can_be_mended(seed):
    rng, (start, _) = Random(seed), published(3 * seed)
    rules = start.rules.changed({"retime": {"max_minutes": 2, "first_and_last": seed > 1}})
    table = start.vehicles.timetable
    verdict = start = verdict_on(start.schedule, table, rules)
    for step in range(20):
        with suppress(InputError):
            trip_ids, minutes = [rng.choice(table.trips).id], rng.choice([-3, -1, 1, 2])
            change = delay_trips(verdict, trip_ids, minutes)
            verdict = verdict.after(change if step % 3 or step < 4 else random_change(rng, verdict))
        assert Counter(verdict.breaches) == Counter(check(verdict.schedule, table, rules))
        assert verdict.figures.cost == pytest.approx(measure(verdict.schedule, table, rules).cost)
        if step == 3:
            assert verdict.draft.shifts
            assert verdict.after(mend(verdict, (), Deadline())).breaches == []
    assert verdict.after(verdict.draft.change_to(start.draft)).schedule == start.schedule


@pytest.mark.parametrize("seed", SEEDS)
def test_every_verdict_is_that_of_a_full_check(seed):
    for history, verdict in edited(seed, 40):
        schedule, table, rules = verdict.schedule, verdict.vehicles.timetable, verdict.rules
        afresh = vehicle_schedule_of(table, rules, schedule.blocks)
        assert verdict.draft == history.draft
        assert set(schedule.blocks) == set(history.draft.blocks.values())
        assert set(schedule.duties) == {
            lay_out_tasks(name, duty.duty_type, map(afresh.task, duty.work), afresh)
            for name, duty in history.draft.duties.items()
        }
        assert Counter(verdict.breaches) == Counter(check(schedule, table, rules))
        kpis, figures = asdict(measure(schedule, table, rules)), verdict.figures._asdict()
        assert figures == pytest.approx({name: kpis[name] for name in figures})
    while history.done:
        history = history.undo()
    assert history.draft == verdict.published.draft


def tried(verdict, work):
    """The change in wages of each legal hand-over and swap, found by making it."""
    source, over = verdict.holders.get(work[0]), excess(verdict.schedule.duties, verdict.rules)
    moves = [(NEW, ())] * (not source or len(work) < len(verdict.duties[source].tasks))
    for name in verdict.duties.keys() - {source}:
        own, slices = verdict.draft.duties[name].work, combinations(verdict.duties[name].cuts, 2)
        moves += [(name, ()), *((name, own[a:b]) for a, b in slices if source)]
    for to, back in moves:
        after = verdict.after(change := hand_over(verdict, work, to, back))
        works = [{duty.work for duty in v.draft.duties.values()} for v in (verdict, after)]
        is_legal = not any(after.duties[n].breaches for n in change.duties if n in after.duties)
        is_legal &= excess(after.schedule.duties, after.rules) <= over
        displaces_none = len(after.tray) == len(verdict.tray) - len(work) * (not source)
        if is_legal and displaces_none and works[0] != works[1]:
            yield (to, back), after.figures.wage_cost - verdict.figures.wage_cost


@pytest.mark.parametrize("seed", SEEDS)
def test_the_offers_are_every_legal_move_at_its_price(seed):
    rng, verdict = Random(seed), published(seed)[0]
    for _ in range(5):
        work = some_work(rng, verdict)
        if verdict.draft.blocks and not all(key[0] in verdict.vehicles.block_of for key in work):
            continue  # a trip with no bus is at fault in any duty, though not by a duty's own rules
        offers = {
            offer[:2]: offer.wage_cost for offer in crew_offers(verdict, work) if offer.is_legal
        }
        assert offers == pytest.approx(dict(tried(verdict, work)), abs=1e-4)
        assert list(offers.values()) == pytest.approx(sorted(offers.values()), abs=1e-5)


def test_offers_for_buses_say_what_the_move_does():
    seen = Counter()
    for verdict in (verdict for verdict, _ in map(published, SEEDS) if verdict.draft.blocks):
        for trip_id in list(verdict.vehicles.block_of)[:5]:
            for offer in bus_offers(verdict, [trip_id]):
                back = [other for other, _ in offer.back]
                after = verdict.after(move_trips(verdict, [trip_id], offer.to, back))
                changes = [b - a for a, b in zip(verdict.figures, after.figures, strict=True)]
                assert changes[:2] == [offer.duties, offer.vehicles]
                assert changes[3] == pytest.approx(offer.wage_cost, abs=1e-4)
                assert (after.bus_breaches, not after.breaches) == ([], offer.is_legal)
                assert after.vehicles.parted_journeys() == []
                seen[offer.is_legal] += 1
    assert min(seen[True], seen[False]) > 10


def test_mending_makes_drafts_legal_and_spares_the_pins():
    mended = Counter()
    for seed in SEEDS:
        *_, (_, verdict) = edited(seed, 4)
        with Deadline() as deadline:
            change = mend(verdict, (), deadline)
        after = verdict.after(change)
        assert bool(change) <= bool(verdict.breaches)
        for name, duty in verdict.draft.duties.items():
            assert not duty.pinned or after.draft.duties[name].work == duty.work
        if verdict.breaches:
            mended[not after.breaches] += 1
    assert mended[True] >= max(8, 3 * mended[False])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_what_is_published_has_true_bounds(seed):
    legal = [verdict for _, verdict in edited(seed, 12) if not verdict.breaches][-1:]
    for verdict in legal or published(seed)[:1]:
        result, table = result_of(verdict, published(seed)[1]), verdict.vehicles.timetable
        best = recut(result.schedule, table, verdict.rules, 60).kpis
        assert best.unassigned <= result.kpis.unassigned
        assert best.duties >= result.duties_lower_bound
        assert best.cost >= result.cost_lower_bound - 1e-5


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_solving_a_selection_touches_nothing_else(seed):
    start = published(seed)[0]
    first, *others = start.duties
    verdict = start.after(dissolve(start, [first]))
    verdict = verdict.after(pin(verdict, others[:1], pinned=True))
    with Deadline() as deadline:
        after = verdict.after(change := solve_part(verdict, others[:3], deadline))
    assert set(change.duties).isdisjoint([*others[:1], *others[3:]])
    assert (after.breaches, change.blocks) == ([], {})
