"""The machines, product lines and features from which the demo plant is drawn."""

from dataclasses import dataclass

from plant.data import Feature, FeatureKind


@dataclass(frozen=True)
class DemoMachine:
    name: str
    department: str
    run_minutes: float
    setup_minutes: int


MACHINES = {
    "Band saw": DemoMachine("Automatic band saw", "Cutting", 1.5, 10),
    "Plate saw": DemoMachine("Plate saw", "Cutting", 2.5, 15),
    "Laser": DemoMachine("Fibre laser, 4 kW", "Cutting", 1.2, 15),
    "Lathe 1": DemoMachine("CNC lathe with tailstock", "Turning", 7, 50),
    "Lathe 2": DemoMachine("CNC chucker", "Turning", 5, 45),
    "Lathe 3": DemoMachine("CNC chucker, large", "Turning", 6, 45),
    "Swiss lathe": DemoMachine("Sliding-head lathe", "Turning", 2, 80),
    "Keyway mill": DemoMachine("Keyway milling machine", "Milling", 3, 25),
    "VMC 1": DemoMachine("Vertical machining centre", "Milling", 9, 60),
    "VMC 2": DemoMachine("Vertical machining centre", "Milling", 9, 60),
    "HMC": DemoMachine("Horizontal machining centre", "Milling", 12, 90),
    "Jig borer": DemoMachine("Jig boring machine", "Milling", 7, 40),
    "Radial drill": DemoMachine("Radial arm drill", "Drilling", 4, 20),
    "Cross drill": DemoMachine("Multi-spindle drill", "Drilling", 1, 30),
    "Thread roller": DemoMachine("Thread rolling machine", "Turning", 0.6, 35),
    "Hobber": DemoMachine("Gear hobbing machine", "Gear cutting", 8, 70),
    "Broach": DemoMachine("Vertical broach", "Gear cutting", 1.5, 30),
    "Gear grinder": DemoMachine("Profile grinder", "Grinding", 9, 60),
    "OD grinder": DemoMachine("Cylindrical grinder", "Grinding", 5, 35),
    "Centreless grinder": DemoMachine("Centreless grinder", "Grinding", 0.8, 40),
    "Press brake": DemoMachine("Press brake, 100 t", "Fabrication", 2, 30),
    "Welder": DemoMachine("MIG welding bay", "Fabrication", 6, 20),
    "Deburr": DemoMachine("Deburring bench", "Finishing", 1.5, 5),
    "Furnace": DemoMachine("Hardening furnace", "Heat treatment", 0.5, 90),
    "Inspection": DemoMachine("Measuring machine", "Quality", 0.7, 15),
}
SHARED = ("Furnace", "Inspection")
COPIES = {"Deburr": 2, "Inspection": 2}
# Automatic machines need only this share of a person while they run.
ATTENDANCE = {
    "Band saw": 0.5,
    "Laser": 0.5,
    "Lathe 2": 0.75,
    "Lathe 3": 0.75,
    "Swiss lathe": 0.25,
    "VMC 1": 0.75,
    "VMC 2": 0.75,
    "HMC": 0.5,
    "Hobber": 0.75,
    "Gear grinder": 0.75,
    "Furnace": 0.25,
}
ALTERNATIVES = {"VMC 1": "VMC 2", "VMC 2": "VMC 1", "Lathe 2": "Lathe 3", "Lathe 3": "Lathe 2"}


@dataclass(frozen=True)
class ProductLine:
    prefix: str
    names: tuple[str, ...]
    # Each machine with the share of the line's parts that visit it.
    route: dict[str, float]
    materials: tuple[str, ...]
    # The least and the most, in millimetres.
    length: tuple[int, int]
    width: tuple[int, int]
    round: bool


LINES = (
    ProductLine(
        prefix="SH",
        names=("Drive shaft", "Spindle", "Axle"),
        route={"Band saw": 1, "Lathe 1": 1, "Keyway mill": 0.8, "Furnace": 0.6, "OD grinder": 0.9},
        materials=("Alloy steel", "Stainless steel"),
        length=(250, 900),
        width=(20, 70),
        round=True,
    ),
    ProductLine(
        prefix="GR",
        names=("Spur gear", "Helical gear", "Sprocket"),
        route={
            "Lathe 2": 0.9,
            "Lathe 3": 0.7,
            "Hobber": 1,
            "Broach": 0.8,
            "Furnace": 0.8,
            "Gear grinder": 0.7,
        },
        materials=("Alloy steel",),
        length=(15, 70),
        width=(80, 260),
        round=True,
    ),
    ProductLine(
        prefix="HS",
        names=("Gearbox housing", "Bearing block", "Valve body"),
        route={
            "Plate saw": 0.6,
            "VMC 1": 0.9,
            "HMC": 0.8,
            "VMC 2": 0.6,
            "Jig borer": 0.7,
            "Deburr": 0.8,
        },
        materials=("Cast iron", "Aluminium"),
        length=(150, 450),
        width=(120, 320),
        round=False,
    ),
    ProductLine(
        prefix="BR",
        names=("Bracket", "Guard", "Mounting plate"),
        route={"Laser": 1, "Deburr": 0.7, "Press brake": 0.9, "Welder": 0.7, "Radial drill": 0.7},
        materials=("Mild steel", "Stainless steel"),
        length=(100, 600),
        width=(60, 300),
        round=False,
    ),
    ProductLine(
        prefix="PN",
        names=("Pin", "Stud", "Bush"),
        route={
            "Swiss lathe": 1,
            "Cross drill": 0.7,
            "Thread roller": 0.7,
            "Centreless grinder": 0.8,
        },
        materials=("Brass", "Stainless steel"),
        length=(15, 90),
        width=(5, 24),
        round=True,
    ),
)
FEATURES = (
    Feature("Length", FeatureKind.NUMBER, "mm"),
    Feature("Width", FeatureKind.NUMBER, "mm"),
    Feature("Material", FeatureKind.CATEGORY),
    Feature("Round", FeatureKind.YES_NO),
    Feature("Hardened", FeatureKind.YES_NO),
    Feature("Toothed", FeatureKind.YES_NO),
)
