"""pyRiemann's tangent space against the default features, on the same probes.

    pip install pyriemann
    python compare_with_pyriemann.py protocol.csv

Without a protocol it uses simulated people, whose error rates say nothing about real ones.
"""

import sys

import matplotlib.pyplot as plt
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.metrics import DetCurveDisplay, det_curve
from sklearn.pipeline import make_pipeline

from eegauth import evaluate, simulate


def simulated_protocol() -> list[tuple]:
    """Rows of (recording, person, session, role)."""
    roles = [(person, 0, "background" if person < 8 else "enroll") for person in range(20)]
    roles += [(person, 1, "probe") for person in range(8, 20)]
    return [(simulate(n, 30, day=day, channels="O1,O2,C3"), n, day, role) for n, day, role in roles]


protocol = sys.argv[1] if sys.argv[1:] else simulated_protocol()

default = evaluate(protocol)
riemann = evaluate(protocol, features=make_pipeline(Covariances("oas"), TangentSpace()))
print(default, riemann, sep="\n")
default.report("comparison.html", riemann)

axes = plt.axes(title=sys.argv[1] if sys.argv[1:] else "Simulated EEG")
for name, result in {"default": default, "pyRiemann": riemann}.items():
    far, frr, _ = det_curve(result.scores.own.ravel(), result.scores.matrix.ravel())
    DetCurveDisplay(fpr=far, fnr=frr).plot(axes, name=f"{name}: EER {result.eer:.1%}")
axes.set(xlabel="False accepts", ylabel="False rejects")
plt.show()
