import re
from dataclasses import fields
from pathlib import Path

import pytest

from axlefmu._settings.settings import checked_record
from axlefmu._settings.tyre import read_tyre
from axlefmu.files.errors import InputError
from axlefmu.models.car.road import Surface
from axlefmu.models.car.tyre import Tyre, forces, grip, holding_slip
from axlefmu.models.variables import with_values

EXAMPLE = Path(__file__).parents[2] / "examples/tyres/winter.tir"


@pytest.fixture
def edited(tmp_path):
    """Reads the example with some entries changed or added, or removed where None."""

    def read(**changes):
        text = EXAMPLE.read_text()
        for key, value in changes.items():
            line = "" if value is None else f"{key} = {value}"
            text, count = re.subn(rf"^{key} .*", line, text, flags=re.MULTILINE)
            text += "" if count else f"{line}\n"
        (tmp_path / "edited.tir").write_text(text)
        return read_tyre(tmp_path / "edited.tir")

    return read


def force(file, ratio, angle, left=True):
    tyre = with_values(Tyre, file.parameters)
    return forces(tyre, grip(tyre, 5000, Surface()), ratio, angle, 20.0, left)


def test_nothing_of_the_default_tyre_leaks_into_a_file_s(edited):
    parameters = edited(PDX2=None, LMUX=None).parameters
    assert parameters.keys() == {field.name for field in fields(Tyre)}
    assert (parameters["PDX2"], parameters["LMUX"]) == (0, 1)


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace("LFZO", "LFZ0"),
        lambda text: "".join(f'"{line} $ a, b",,\n' for line in text.splitlines()),
        lambda text: text.replace("\n", ";\n").replace("[MODEL]", "MODEL"),
        lambda text: text.replace("\n", "  $ Maß = 3\r\n"),
        lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text),
        lambda text: re.sub(r" += ", "\t=\t", text).replace("'", '"'),
        lambda text: (
            text.replace("4400", "4.4D+003") + "[INERTIA]\nMASS = 9\n[SHAPE]\n{radial width}\n1.0 0.4\n"
        ),
        lambda text: text.replace("PROPERTY_FILE_FORMAT = 'PAC2002'", "FITTYP = 6"),
    ],
)
def test_a_tyre_is_the_same_however_it_was_typed(tmp_path, change):
    (tmp_path / "a.tir").write_bytes(change(EXAMPLE.read_text()).encode("cp1252"))
    assert read_tyre(tmp_path / "a.tir") == read_tyre(EXAMPLE)


@pytest.mark.parametrize(
    ("length", "metres", "force_unit", "newtons"),
    [("mm", 1e-3, "knewton", 1e3), ("inch", 0.0254, "pound_force", 4.4482216152605), ("meters", 1, "N", 1)],
)
def test_a_tyre_is_the_same_in_any_units(edited, length, metres, force_unit, newtons):
    lengths = {"UNLOADED_RADIUS": 0.335 / metres, "VXLOW": 1.5 / metres / 1000}
    loads = {"FNOMIN": 4400 / newtons, "FZMIN": 200 / newtons, "FZMAX": 9500 / newtons}
    file = edited(LENGTH=f"'{length}'", FORCE=f"'{force_unit}'", TIME="'millisecond'", **lengths, **loads)
    assert file.parameters == pytest.approx(read_tyre(EXAMPLE).parameters)
    assert file.load_range == pytest.approx((200, 9500))


@pytest.mark.parametrize("changes", [{"TYRESIDE": "'RIGHT'"}, {"USE_MODE": -14}])
def test_a_right_tyre_s_file_describes_the_right_wheels(edited, changes):
    assert force(edited(**changes), 0.05, 0.03, left=False) == force(edited(), 0.05, 0.03)
    assert force(edited(**changes), 0.05, 0.03) != force(edited(), 0.05, 0.03)


def test_a_fit_to_the_opposite_slip_angle_gives_the_same_forces(edited):
    opposite = edited(PKY1=18, PHY1=-0.002, PHY2=-0.001, PEY3=-0.15, RBY3=-0.01, RHX1=-0.002)
    assert force(opposite, 0.05, 0.03) == force(edited(), 0.05, 0.03)
    assert "opposite to ISO" in opposite.notes[0]


def test_inflation_scales_the_peak_as_pac2002_says(edited):
    soft = edited(IP=180e3, IP_NOM=240e3, PPX3=-0.2, PPX4=0.4)
    assert soft.parameters["PDX1"] == pytest.approx(1.05 * (1 + 0.2 / 4 + 0.4 / 16))


@pytest.mark.parametrize("changes", [{"RBY1": None}, {"FE_METHOD": "'YES'"}])
def test_without_combined_coefficients_the_force_keeps_within_the_ellipse(edited, changes):
    file = edited(**changes, LVX=0, LVY=0)
    slips = [i / 50 for i in range(-25, 26)]
    most_x, most_y = max(force(file, s, 0)[0] for s in slips), max(force(file, 0, s)[1] for s in slips)
    reach = [(x / most_x) ** 2 + (y / most_y) ** 2 for s in slips for x, y in [force(file, s, 0.1)]]
    assert 0.95 < max(reach) < 1.02


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"RBX1": None}, "ellipse"),
        ({"PTX1": 0}, "0.2 m"),
        ({"USE_MODE": 3}, "USE_MODE 3"),
        ({"ANGLE": "deg"}, "radian"),
        ({"PDX2": None, "PXD2": -0.1}, "PXD2 on line"),
        ({"LMUX": None, "LMUEX": 0.8}, "did you mean LMUX"),
        ({"VXLOW": None, "VX_LOW": 0.8}, "did you mean VXLOW"),
        ({"tyre.LXAL": 0.8}, "is not understood"),
        ({"LMUV": 0.1}, "LMUV is not used"),
        ({"INFLPRES": 2e5, "NOMPRES": 2.4e5}, "INFLPRES has no effect without FITTYP 61"),
        ({"FITTYP": 61}, "lacks PKY4"),
        ({"FITTYP": 61, "PKY4": 2, "INFLPRES": 2e5}, "lacks NOMPRES"),
        ({"FITTYP": 61, "PKY4": 2, "INFLPRES": 1e5, "NOMPRES": 2e5, "PRESMIN": 15e4}, "outside PRESMIN"),
    ],
)
def test_what_is_not_as_the_file_asks_is_noted(edited, changes, note):
    (only,) = edited(**changes).notes
    assert note in only


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"FITTYP": 60}, r"FITTYP 60 \(MF 6.0\) is not supported"),
        ({"LFZ0": 0.8}, "LFZO has another value"),
        ({"FITTYP": 61, "NOMPRES": 220e3, "INFLPRES": 2.2}, "INFLPRES = 2.2 Pa is too far"),
        ({"PROPERTY_FILE_FORMAT": "'FTIRE'"}, "line 13: the format 'FTIRE' is not supported"),
        ({"PROPERTY_FILE_FORMAT": "'PAC89'"}, "'PAC89' is not supported"),
        ({"PROPERTY_FILE_FORMAT": "'USER'"}, "names no Magic Formula"),
        ({"PKY4": 1.6}, "PKY4 is not supported"),
        ({"PKX1": None, "FNOMIN": None}, "lacks FNOMIN, PKX1"),
        ({"PDX1": "high"}, r"line \d+: PDX1: 'HIGH' is not a number"),
        ({"PDX2": ""}, "PDX2: '' is not a number"),
        ({"PDX2": "0.1\nPDX2 = 0.2"}, "PDX2 has another value on line"),
        ({"PDX2": None, "PEX1": "0.3\nPDX2 -0.09"}, "PDX2 needs an equals sign"),
        ({"PDY1": 0}, "PDY1"),
        ({"FNOMIN": "4,400"}, "ambiguous"),
        ({"UNLOADED_RADIUS": 335}, "UNLOADED_RADIUS = 335 .*check LENGTH"),
        ({"LENGTH": "'newton'"}, "LENGTH: the unit 'newton'"),
        ({"TYRESIDE": "'FRONT'"}, "TYRESIDE must be"),
        ({"FZMAX": 100}, "FZMAX must be above"),
    ],
)
def test_an_unusable_file_is_refused_by_name(edited, changes, message):
    with pytest.raises(InputError, match=f"edited.tir.*{message}"):
        edited(**changes)


def test_an_older_formula_takes_nothing_of_mf_6(edited):
    assert edited(LONGITUDINAL_STIFFNESS=3e5, PCFX1=0.2, NOMPRES=2e5, INFLPRES=2e5) == edited()


def test_mf_6_is_the_same_in_any_units_and_with_blank_entries(edited):
    common = {"FITTYP": 62, "PKY4": 1.8, "PPX1": -0.4, "PCFX1": "", "FZMIN": ""}
    si = edited(**common, NOMPRES=220e3, INFLPRES="", LATERAL_STIFFNESS=15e4)
    lengths = {"LENGTH": "mm", "UNLOADED_RADIUS": 335, "VXLOW": 1500, "LATERAL_STIFFNESS": 150}
    for pressure in ({"NOMPRES": 0.22}, {"NOMPRES": 220, "TIME": "s\nPRESSURE = 'kPa'"}):
        assert edited(**common, **lengths, **pressure).parameters == pytest.approx(si.parameters)
    assert si.parameters["INFLPRES"] == 220e3


def test_a_pressure_is_refused_for_a_tyre_without_pressure_terms():
    with pytest.raises(InputError, match=r"INFLPRES.*needs a tyre that was fitted over pressure"):
        checked_record(Tyre, {"INFLPRES": 2e5})


def test_a_surface_s_lateral_factors_act_on_the_side_force_alone():
    class Ridged(Surface):
        def across(self):
            return Surface(friction=0.5, stiffness=0.3, fall=0.2)

    def pull(surface, ratio, angle):
        return forces(Tyre(), grip(Tyre(), 4000, surface), ratio, angle, 20.0, True)

    assert pull(Ridged(), 0.1, 0) == pull(Surface(), 0.1, 0)
    assert pull(Ridged(), 0, 0.1) == pull(Ridged().across(), 0, 0.1) != pull(Surface(), 0, 0.1)


@pytest.mark.parametrize("surface", [Surface(), Surface(0.1, 0.5, 0)], ids=["asphalt", "ice"])
@pytest.mark.parametrize("changes", [{}, {"PEX1": -3}, {"PEX1": 0.8, "RBX1": 0}])
def test_a_parked_tyre_at_its_holding_slip_gives_the_force(edited, changes, surface):
    tyre = with_values(Tyre, edited(**changes).parameters)
    held = grip(tyre, 3000, surface)
    for share in (-0.99, -0.5, 0, 0.01, 0.9, 0.99):
        wanted = share * 3000 * held.along.peak
        slip = holding_slip(tyre, held, wanted)
        assert forces(tyre, held, slip, 0, 0, True)[0] == pytest.approx(wanted, abs=1e-6)
        assert abs(forces(tyre, held, 0.999 * slip, 0, 0, True)[0]) <= abs(wanted)
