"""What the hypoid model takes for granted. The values are read from the model itself."""

from dataclasses import asdict
from math import degrees

from ...models.hypoid import drag, friction, oil, strength, stress, wear
from ...models.hypoid.gear_set import Hypoid, derive
from .. import mixed, rough_film
from . import axles

_HOUSING = "{heat_capacity:g} J/K; {still_air_cooling:g} and {airflow_cooling:g} W/K"


def _preset(sheet: oil.DataSheet) -> str:
    return (
        f"{sheet.viscosity_40 * 1e6:g} and {sheet.viscosity_100 * 1e6:g} mm²/s at 40 and 100 °C, "
        f"{sheet.density:g} kg/m³, {sheet.pressure_viscosity * 1e9:g} /GPa"
    )


def assumptions() -> list[tuple[str, str, str]]:
    """Each one's subject, value and origin."""
    default = Hypoid()
    teeth, losses = default.geometry, default.drag
    rating, plain, standard = default.rating, derive(default).oil, "ISO 6336, parts 2 and 5"
    usual, chosen, fitted = "usual in practice", "our choice", "calibrated"
    return [
        *((name, _preset(sheet), usual) for name, sheet in oil.PRESETS.items()),
        (
            "Fall of the pressure coefficient",
            f"{100 * oil.PRESSURE_VISCOSITY_FALL:g} % for each kelvin",
            usual,
        ),
        ("Additive's effect between fractions", "a parabola from 0 with its top at 0.7 %", chosen),
        ("Additive's thickening between fractions", "linear", chosen),
        ("Additive's cut in boundary friction", f"{100 * friction.ADDITIVE_FRICTION_CUT:g} %", chosen),
        ("Additive's cut in wear intensity", f"{100 * wear.ADDITIVE_WEAR_CUT:g} %", fitted),
        (
            "Spiral angles",
            f"{degrees(teeth.pinion_spiral_angle):.0f}° and {degrees(teeth.ring_spiral_angle):.0f}°",
            usual,
        ),
        (
            "Pinion teeth, and contact ratio when new",
            f"{teeth.pinion_teeth}, and {teeth.contact_ratio:g}",
            usual,
        ),
        ("Contact ratio with wear", "falls linearly to 1 at the allowed wear", chosen),
        ("δ_H", f"{stress.GEAR_TYPE_FACTOR:g}", usual),
        ("g0, new and worn out", f"{stress.NEW_PITCH_ERROR:g} and {stress.WORN_PITCH_ERROR:g}", usual),
        ("Z_ε", "√((4 − ε)/3), of spur teeth like the paper's Z_H", standard),
        (
            "Endurance limit σ_Hlim",
            f"{rating.endurance_limit / 1e6:g} MPa, for case-hardened steel",
            standard,
        ),
        ("Modulus that the limits presume", f"{rating.youngs_modulus / 1e9:g} GPa", standard),
        ("Lubricant factor Z_L", f"{strength.lubricant_factor(rating, plain):.3f} for TM-5-18", standard),
        ("Factors of speed, roughness, size and safety", "1", chosen),
        (
            "Static limit, for short peaks",
            f"{rating.static_life_factor:g}·σ_Hlim = {strength.static_limit(rating) / 1e6:g} MPa",
            standard,
        ),
        (
            "Load cycles above the allowable stress",
            f"{strength.ENDURANCE_CYCLES / 1e6:g} million at it, falling as about the 13th power",
            standard,
        ),
        ("Boundary friction", f"{default.surfaces.boundary_friction:g}", usual),
        ("Combined roughness", f"{default.surfaces.roughness * 1e6:g} µm", usual),
        ("Asperities' share of the load", "fitted to the solver of `contact`", fitted),
        (
            "Summits, in `contact`",
            f"density·radius·roughness {mixed.SUMMIT_DENSITY:g}, roughness/radius "
            f"{mixed.SUMMIT_SHARPNESS:g}, {rough_film.SUMMIT_HEIGHT:g} roughnesses above the mean",
            usual,
        ),
        (
            "Wall slip",
            f"a slip length of {default.surfaces.wall_slip:g} film thicknesses, as we read the paper's k",
            chosen,
        ),
        (
            "Eyring stress, and limiting friction",
            f"{friction.EYRING_STRESS / 1e6:g} MPa, and {friction.LIMITING_FRICTION:g}",
            usual,
        ),
        (
            "Oil's conductivity, free and compressed",
            f"{friction.OIL_CONDUCTIVITY:g} and {friction.COMPRESSED_OIL_CONDUCTIVITY:g} W/(m·K)",
            usual,
        ),
        (
            "Seal, bearing and churning torques",
            f"{losses.seal_torque:g}, {losses.bearing_torque:g} and {losses.churning_torque:g} N·m",
            chosen,
        ),
        ("Growth of those with `sized_drag`", "as size³, size³ and size⁵, by similarity", chosen),
        ("Efficiency of the bearings", f"{losses.bearing_efficiency:g}", usual),
        ("Viscosity at which drag levels off", f"{drag.CHANNELLING_VISCOSITY:g} Pa·s", chosen),
        (
            "Heat capacity; cooling at rest and by airflow",
            _HOUSING.format(**asdict(default.housing)),
            chosen,
        ),
        ("Wear intensity in boundary lubrication", f"{default.wear.wear_intensity * 1e9:g} nm/m", fitted),
        ("Wear under a full film, against that", f"{100 * wear.FILM_WEAR:g} %", chosen),
        ("Allowed wear", f"{default.wear.allowed_wear * 1e3:g} mm of backlash", fitted),
        (
            "The buses' duty",
            f"{axles.BUS_TORQUE:g} N·m at {axles.BUS_ROAD_SPEED * 3.6:.0f} km/h "
            f"on wheels of {axles.BUS_WHEEL_RADIUS:g} m, in air of 20 °C",
            chosen,
        ),
        (
            "The buses' housing",
            _HOUSING.format(**axles.BUS_HOUSING),
            chosen,
        ),
    ]
