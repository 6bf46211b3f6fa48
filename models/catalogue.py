"""Every model that is exported as an FMU."""

from ._sprung.vehicle import SPRUNG_VEHICLES
from .car.anti_lock import ANTI_LOCK
from .car.coupling_control import COUPLING_CONTROL
from .car.driver import DRIVER
from .car.electric_motor import ELECTRIC_MOTOR
from .car.powertrain import POWERTRAIN
from .car.traction_control import TRACTION_CONTROL
from .car.vehicle import VEHICLE
from .car.yaw_control import YAW_CONTROL
from .contract import AnyModel
from .differentials.kinds import KINDS
from .differentials.standalone import differential_model
from .driveline._all_wheel_drive import ALL_WHEEL_DRIVE
from .driveline._axle import AXLE
from .hypoid.drive import HYPOID_DRIVE

_ALL: tuple[AnyModel, ...] = (
    *map(differential_model, KINDS),
    HYPOID_DRIVE,
    AXLE,
    ALL_WHEEL_DRIVE,
    POWERTRAIN,
    ELECTRIC_MOTOR,
    VEHICLE,
    *SPRUNG_VEHICLES,
    DRIVER,
    TRACTION_CONTROL,
    ANTI_LOCK,
    COUPLING_CONTROL,
    YAW_CONTROL,
)
MODELS = {model.name: model for model in _ALL}
