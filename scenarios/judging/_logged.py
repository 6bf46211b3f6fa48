"""What the FMUs logged during a run."""

from ...models._acting import MARK
from ..loading.switches import _ours
from ..loading.system import System
from ..running.trace import Trace


def logged_warnings(system: System, trace: Trace) -> tuple[str, ...]:
    """Without those of our FMUs' values. Loading has given them, and knew which values the user had set."""
    said = tuple(f"{component.name}: {MARK}" for component in _ours(system))
    return tuple(warning for warning in trace.warnings if not warning.startswith(said))
