"""Write the baselines once, from this folder: axlefmu check launch.toml --update"""

from pathlib import Path

from axlefmu import assert_unchanged

HERE = Path(__file__).parent


def test_launch_is_unchanged_and_the_torsen_pulls_away():
    variants = assert_unchanged(HERE / "launch.toml", HERE / "baselines").variants
    assert variants["torsen"].metrics["distance"] > variants["open"].metrics["distance"]
