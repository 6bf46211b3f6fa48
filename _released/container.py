"""From when runs went through FMPy's container."""

from contextlib import ExitStack

from ..fmu.flavours import Flavour
from ..scenarios.loading.system import System
from ..scenarios.running.master import Master


def container_can_run(system: System, flavour: Flavour) -> bool:
    """Whether the native loop runs it. That takes any system, but only the native flavour has a compiler."""
    return flavour == Flavour.native


class ContainerMaster(Master):
    """A master with the native loop."""

    def __init__(self, system: System, flavour: Flavour, step: float, stack: ExitStack) -> None:
        super().__init__(system, flavour, step, stack, native_loop=True)
