"""What reading a file has to say: faults, warnings, and questions that only the user can answer."""

from collections.abc import Callable
from dataclasses import dataclass, field

from plant.errors import InputError
from plant.files.options import CHOICES

MOST_FAULTS_LISTED = 200
# Is told, in words, how far an import has got.
Watcher = Callable[[str], None]


@dataclass(frozen=True)
class Place:
    source: str
    line: int | None = None
    column: str = ""

    def __str__(self) -> str:
        line = f", line {self.line}" if self.line else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.source}{line}{column}"


@dataclass(frozen=True)
class Fault:
    place: Place
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


@dataclass(frozen=True)
class Question:
    """`examples` has, for some answers, the first rows as that answer would read them, in words."""

    option: str
    place: Place
    text: str
    examples: dict[str, list[str]] = field(default_factory=dict, compare=False)

    @property
    def choices(self) -> dict[str, str]:
        choices = CHOICES[self.option]
        if self.option in ("shape", "matrix_numbers") and self.examples:
            # Of all the shapes, only those that fit the sheet are offered.
            return {answer: choices[answer] for answer in self.examples}
        return choices

    def __str__(self) -> str:
        flag = self.option.replace("_", "-")
        lines = [f"{self.place}: {self.text} Answer with --{flag} {'|'.join(self.choices)}."]
        for answer, examples in self.examples.items():
            if examples:
                lines.append(f"  With {answer}:")
                lines += [f"    {example}" for example in examples]
        return "\n".join(lines)


class Ambiguous(InputError):
    """A value can be read in two ways, and the option named here would settle it."""

    def __init__(
        self, option: str, text: str, examples: dict[str, list[str]] | None = None
    ) -> None:
        super().__init__(text)
        self.option = option
        self.examples = examples or {}


@dataclass
class Report:
    """What one reading has found. `faults` has the first few, and `questions` one for an option."""

    faults: list[Fault] = field(default_factory=list)
    fault_count: int = 0
    warnings: list[str] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    encoding_in_doubt: bool = False
    watcher: Watcher | None = None

    @property
    def ok(self) -> bool:
        return not (self.faults or self.questions)

    @property
    def faults_not_listed(self) -> int:
        return self.fault_count - len(self.faults)

    def progress(self, message: str) -> None:
        if self.watcher:
            self.watcher(message)

    def fault(self, place: Place, message: str) -> None:
        self.fault_count += 1
        if len(self.faults) < MOST_FAULTS_LISTED:
            self.faults.append(Fault(place, message))

    def record(self, place: Place, error: InputError) -> None:
        """Keep an error as a question if an answer would settle it, and otherwise as a fault."""
        if isinstance(error, Ambiguous):
            question = Question(error.option, place, str(error), error.examples)
            self.questions.setdefault(error.option, question)
        else:
            self.fault(place, str(error))

    def add(self, other: "Report") -> None:
        for fault in other.faults:
            self.fault(fault.place, fault.message)
        self.fault_count += other.faults_not_listed
        self.warnings += other.warnings
        for option, question in other.questions.items():
            self.questions.setdefault(option, question)

    def sorted_faults(self) -> list[Fault]:
        return sorted(self.faults, key=lambda fault: (fault.place.source, fault.place.line or 0))

    def raise_unless_ok(self) -> None:
        if not self.ok:
            raise ImportRefused(self)


class ImportRefused(InputError):
    def __init__(self, report: Report) -> None:
        lines = [str(item) for item in (*report.sorted_faults(), *report.questions.values())]
        if report.faults_not_listed:
            lines.append(f"And {report.faults_not_listed:,} more faults.")
        super().__init__("\n".join(["Nothing was imported.", *lines]))
        self.report = report
