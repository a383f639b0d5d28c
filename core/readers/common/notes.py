"""What a reader tells the caller beside the signal."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Our own words and numbers only: text from a file's header can name a person."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assume(self, assumption: str) -> None:
        self.assumptions.append(assumption)

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
