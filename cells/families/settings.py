"""What the user may choose about a grouping."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FamilySettings:
    """`fuzziness` is the paper's m, `tolerance` its ε and `threshold` its t."""

    method: str = "c-means"
    on: str | None = None
    alpha: float | None = None
    families: int | None = None
    fuzziness: float | None = None
    tolerance: float = 0.001
    threshold: float | None = None
    seconds: float | None = None
    seed: int = 0

    @property
    def as_published(self) -> bool:
        """α and m belong to the paper's formulas, so giving either asks for those unchanged."""
        return self.alpha is not None or self.fuzziness is not None
