"""The commands, and how their failures become a message and an exit code."""

import os
import signal
import sys
import traceback
from collections.abc import Callable, Sequence

from cyclopts import App, CycloptsError, Parameter

from crewsched import InputError, __version__
from flows.cli import editing, inspecting, judging, results, scheduling, weighing
from flows.cli.terminal import Exit, complain, escape_unprintable

app = App(
    name="crewsched",
    help="Turn a bus timetable into the fewest legal crew duties, and prove how good they are.",
    version=__version__,
    default_parameter=Parameter(negative=(), show_default=False),
    result_action="return_value",
)
COMMANDS: tuple[Callable[..., Exit | None], ...] = (
    scheduling.run,
    inspecting.inspect,
    judging.check,
    weighing.compare,
    weighing.explain,
    editing.edit,
    results.report,
    results.export,
    results.sql,
    scheduling.serve,
    judging.rules,
)
for position, command in enumerate(COMMANDS):
    app.command(command, sort_key=position)


def run_command(arguments: Sequence[str] | None) -> int:
    # Leave by an exception, so that servers and workers are stopped on the way.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    escape_unprintable()
    try:
        return int(app(arguments, exit_on_error=False, print_error=False) or Exit.DONE)
    except (InputError, CycloptsError) as error:
        complain(str(error))
        return Exit.REFUSED
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.DONE
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        complain(f"{error.strerror or error}{where}. What was published before is unharmed.")
        return Exit.FAULT
    except Exception:
        traceback.print_exc()
        complain("This is a fault in crewsched. What was published before is unharmed.")
        return Exit.FAULT
