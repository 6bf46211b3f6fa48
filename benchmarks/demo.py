"""`make demo` in a fresh clone, over the same in the last release. Needs git, make, 3 GB and five minutes.

The packages are in pip's cache, and nothing else is: not the FMUs, the compiler's libraries or the fonts.
It takes what is committed. The target is for the wall clock, so leave the machine idle.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from released import HERE, RELEASE

TARGET = 0.5
CACHES = ("AXLEFMU_CACHE", "ZIG_GLOBAL_CACHE_DIR", "MPLCONFIGDIR")


def clone(revision, folder):
    subprocess.check_call(["git", "clone", "--quiet", "--no-checkout", HERE.parent, folder])
    subprocess.check_call(["git", "checkout", "--quiet", "--detach", revision], cwd=folder)
    return folder


def run(command, folder, environment=os.environ):
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def demo(revision, extras):
    """The seconds on the wall clock and of the processors, and the files that it gave."""
    with tempfile.TemporaryDirectory() as name:
        first, folder = (clone(revision, Path(name, each)) for each in ("first", "timed"))
        run([sys.executable, "-m", "pip", "download", "--dest", "wheels", f".[{extras}]"], first)
        environment = os.environ | {each: str(Path(name, each)) for each in CACHES}
        started, used = time.perf_counter(), sum(os.times()[2:4])
        run(["make", "demo"], folder, environment)
        seconds = time.perf_counter() - started, sum(os.times()[2:4]) - used
        files = {
            path.relative_to(folder) for out in ("dist", "results") for path in (folder / out).rglob("*")
        }
    fmus = sum(path.suffix == ".fmu" for path in files)
    print(
        f"{revision:8}{seconds[0]:5.0f} s, and {seconds[1]:.0f} s of the processors, for {fmus} FMUs",
        flush=True,
    )
    return seconds[0], {path for path in files if path.suffix not in (".mo", ".order")}


def main():
    (before, gave), (now, gives) = demo(RELEASE, "native,sweep"), demo("HEAD", "compiler,sweep")
    print(f"make demo takes {now / before:.2f} of the time at {RELEASE} (at most {TARGET:g})")
    if lost := sorted(map(str, gave - gives)):
        print(f"It no longer gives {', '.join(lost)}")
    return bool(lost) or now / before > TARGET


if __name__ == "__main__":
    sys.exit(int(main()))
