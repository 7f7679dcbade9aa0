"""The answer of `run`, `demo` and `solve`, and its JSON form."""

from dataclasses import asdict, dataclass, field
from typing import Any

RESULT_FORMAT = 1


@dataclass(frozen=True)
class VerdictCounts:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    unknown: int = 0
    without_profile: int = 0  # of the passed and failed ones


@dataclass(frozen=True)
class Estimates:
    """One figure by each method; None where the inputs cannot give it."""

    observed: float | None = None
    composite: float | None = None
    hierarchical: float | None = None
    second_order: float | None = None
    coverage: float | None = None

    def complement(self) -> "Estimates":
        return Estimates(**{name: None if p is None else 1 - p for name, p in asdict(self).items()})


@dataclass(frozen=True)
class ComponentResult:
    name: str
    visits: float | None = None  # expected, per run
    visits_variance: float | None = None
    failures: float | None = None
    failure_probability: float | None = None  # per visit
    sensitivity: float | None = None  # of the system's reliability to this component's
    seconds: float | None = None  # expected, per run


@dataclass(frozen=True)
class ProblemCounts:
    errors: int = 0
    warnings: int = 0


@dataclass(frozen=True)
class Result:
    failure_probability: Estimates
    components: list[ComponentResult]
    tests: VerdictCounts | None = None
    expected_seconds: float | None = None
    expected_penalty: float | None = None
    problems: ProblemCounts = field(default_factory=ProblemCounts)

    @property
    def reliability(self) -> Estimates:
        return self.failure_probability.complement()

    def to_json(self) -> dict[str, Any]:
        return {"format": RESULT_FORMAT, "reliability": asdict(self.reliability), **asdict(self)}
