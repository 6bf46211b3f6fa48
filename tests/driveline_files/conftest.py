import pytest

AXLE = """format = 1
engine = { part = "drive", shafts = ["propeller"] }
hypoid = { part = "final_drive", shafts = ["propeller", "case"], ratio = 4.1 }
rear_left = { part = "wheel", shafts = ["a"] }
rear_right = { part = "wheel", shafts = ["b"] }

[rear]
part = "differential"
shafts = ["case", "a", "b"]
differential = "torsen"
torsen.helix_angle = "40 deg"
"""
CHAIN = """format = 1
first = { part = "inertia", shafts = ["a"], inertia = 0.2 }
soft = { part = "shaft", shafts = ["a", "b"], stiffness = 800, damping = 0.08 }
second = { part = "inertia", shafts = ["b"], inertia = 0.05 }
stiff = { part = "shaft", shafts = ["b", "c"], stiffness = 20000, damping = 2 }
third = { part = "inertia", shafts = ["c"], inertia = 3 }
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with `axle.toml` and `chain.toml`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "axle.toml").write_text(AXLE)
    (tmp_path / "chain.toml").write_text(CHAIN)
    return tmp_path
