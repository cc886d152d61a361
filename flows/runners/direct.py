"""A run without Prefect."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial

from connectors.outputs.report.rendering import load_templates
from connectors.outputs.report.words import language_of
from connectors.store.codec import relabelled
from crewsched import Standing
from crewsched.compiled.threads import usable_cores
from flows.runners.failures import cause_of
from flows.runners.workers import Workers
from flows.settings import Settings
from flows.steps.plan.planning import Run, plan_run
from flows.steps.publish.publishing import Outcome, publish_run
from flows.steps.solve import Job, Tables


class Watcher:
    """Told how a run is getting on. This one ignores it."""

    def stage(self, description: str, jobs: list[Job] | None = None) -> None: ...

    def stands(self, name: str, standing: Standing) -> None:
        """Called for each long search, from a thread of its own."""

    def warn(self, message: str) -> None: ...

    def finished(self, job: Job) -> None: ...


def run_directly(settings: Settings, watcher: Watcher) -> Outcome:
    watcher.stage("Reading")
    run = plan_run(settings)
    watcher.stage("Solving", run.jobs)
    # The workers close first, which frees the threads if the run is interrupted.
    with (
        ThreadPoolExecutor(settings.workers or usable_cores()) as threads,
        workers_for(run, watcher) as workers,
    ):
        for jobs in run.waves():
            futures = {
                threads.submit(workers.solve, job, partial(watcher.stands, job.name)): job
                for job in jobs
            }
            load_templates(settings.chosen_lang or language_of(run.store.out))
            for future in as_completed(futures):
                collect(run, futures.pop(future), future.result, watcher)
    watcher.stage("Publishing")
    return publish_run(run)


def workers_for(run: Run, watcher: Watcher) -> Workers:
    def keep(job: Job, tables: Tables) -> None:
        run.store.save_unfinished(job.schedule_id, tables)
        watcher.warn(
            f"The best schedule so far of {job.name} is kept. The same run goes on from it."
        )

    return Workers(keep)


def collect(run: Run, job: Job, result: Callable[[], Tables], watcher: Watcher) -> None:
    """Store a schedule as soon as it is solved, so that a killed run resumes from there."""
    copies = run.copies.get(job.schedule_id, {})
    try:
        tables = result()
    except Exception as error:  # whatever went wrong with one line, the others go on
        run.errors |= dict.fromkeys([job.schedule_id, *copies], cause_of(error))
    else:
        run.store.save_schedule(job.schedule_id, tables)
        for schedule_id, trip_ids in copies.items():
            run.store.save_schedule(schedule_id, relabelled(tables, schedule_id, trip_ids))
    watcher.finished(job)
