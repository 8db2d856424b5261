from plant.models.calendars import Closure, Shift
from plant.models.floor import Obstacle
from plant.models.history import Change
from plant.models.imports import ImportProgress, LastImport
from plant.models.orders import Order
from plant.models.people import Operator, Skill
from plant.models.plants import CodedRecord, Plant, PlantRecord, Topic
from plant.models.production import Feature, Machine, Part, RoutingStep
from plant.models.results import Result
from plant.models.runs import Run, RunState, Snapshot, WorkerReport
from plant.models.uploads import Upload, UploadedFile
from plant.models.users import ApiToken, Role, User

__all__ = [
    "ApiToken",
    "Change",
    "Closure",
    "CodedRecord",
    "Feature",
    "ImportProgress",
    "LastImport",
    "Machine",
    "Obstacle",
    "Operator",
    "Order",
    "Part",
    "Plant",
    "PlantRecord",
    "Result",
    "Role",
    "RoutingStep",
    "Run",
    "RunState",
    "Shift",
    "Skill",
    "Snapshot",
    "Topic",
    "Upload",
    "UploadedFile",
    "User",
    "WorkerReport",
]
