"""All that a recognizer has learned. Inside it, a person goes by the text of their label."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eegauth._bundled.core.recognition.accounts import Accounts
from eegauth._bundled.core.recognition.impostors import SCREENED_SECONDS
from eegauth._bundled.core.recognition.validation import Take
from eegauth._bundled.core.signal.clean_signal import CleanSignal
from eegauth._bundled.core.signal.sampling import share_seconds


@dataclass
class Fitted:
    accounts: Accounts
    labels: dict[str, Any]
    takes: dict[str, list[Take]]
    """Kept so that another day can join a person's template."""
    left_out: list[str]
    mismatched: set[Take] = field(default_factory=set)
    """They may be someone else's, so they have no say in anyone's threshold."""

    def score(self, name: str, frames: Any) -> float:
        return float(self.accounts.model.against({name: self.accounts.templates[name]})(frames)[0])

    def enroll(self, label: Any, take: Take) -> bool:
        """Says whether the recording matches the person's earlier ones, if there are any."""
        name, model = str(label), self.accounts.model
        earlier = self.takes.get(name, [])
        # Running a notebook's cell again must not count a recording twice.
        if any(np.array_equal(take.signal.segments[0], t.signal.segments[0]) for t in earlier):
            return True
        frames = model.frames(share_seconds([take.signal], SCREENED_SECONDS)[0])
        if earlier and self.score(name, frames) < model.calibration.threshold:
            self.mismatched.add(take)
        self.takes[name] = [*earlier, take]
        self.labels.setdefault(name, label)
        self.accounts.join(name, [each.signal for each in self.takes[name]], self._matching_signals)
        return take not in self.mismatched

    def _matching_signals(self, name: str) -> list[CleanSignal]:
        return [take.signal for take in self.takes[name] if take not in self.mismatched]
