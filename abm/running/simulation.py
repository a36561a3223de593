"""Running the replicates of a scenario on either engine."""

from collections.abc import Callable, Iterable

from abm.errors import InputError, warn_of
from abm.numerics import require_compiler
from abm.results import Batch, Gathered
from abm.running.parallel import Check, for_each, worker_count
from abm.running.tasks import Pause, Task, Workers, checked, computing, split
from abm.scenario import Scenario, ScenarioLike, as_scenario
from abm.stepping import report_patched_agents, require_memory
from abm.storage import Results, results_of

ENGINES = ("numba", "mesa")
_SITES_WORTH_A_THREAD = 200_000


def simulate(scenario: ScenarioLike, *, engine: str = "numba", workers: int | None = None) -> Results:
    """Run every replicate of a scenario. The result depends on neither the engine nor the workers.

    Args:
        scenario: A `Scenario`, a preset's name or a path.
        engine: "numba" or "mesa".
        workers: How many cores to use. The default is all.

    Raises:
        InputError: If an argument is bad, or the run does not fit in memory.
    """
    scenario = as_scenario(scenario)
    plan = plan_workers(scenario, engine, workers, kept=scenario.replicates)
    return results_of(scenario, engine, run_batches(scenario, engine, plan))


def check_engine(engine: str) -> None:
    """Refuse an engine that does not exist, or that cannot run."""
    if engine not in ENGINES:
        raise InputError(f'engine is "{engine}", but must be "numba" or "mesa".')
    require_compiler()


def plan_workers(scenario: Scenario, engine: str, workers: int | None, *, kept: int) -> Workers:
    """Check that a run can be done, and share out the cores."""
    check_engine(engine)
    scenario.this_run.require_ordinary()
    report_patched_agents()
    cores = worker_count(workers)
    at_once = min(cores, require_memory(scenario, engine, kept=kept), scenario.replicates)
    threads = min(cores // at_once, scenario.sites // _SITES_WORTH_A_THREAD)
    return Workers(at_once, max(1, threads))


def run_batches(scenario: Scenario, engine: str, workers: Workers, progress: Pause = lambda done: None) -> Gathered:
    """Run all replicates of a scenario, and keep them."""
    run = Gathered(scenario)
    run_tasks(split(scenario, engine), engine, workers, progress, run.add)
    return run


def run_tasks(
    tasks: Iterable[Task], engine: str, workers: Workers, progress: Pause, take: Callable[[Batch], None]
) -> None:
    """Hand over the batch of each task as it ends, on any thread, and then give their notes, each once."""
    notes: dict[int, tuple[str, ...]] = {}
    with computing(engine, workers) as compute:

        def handle(task: Task, check: Check) -> None:
            batch = compute(task, checked(progress, check))
            notes[task.replicates.start] = batch.notes
            take(batch)

        for_each(tasks, handle, workers.at_once)
    warn_of(dict.fromkeys(note for first in sorted(notes) for note in notes[first]))
