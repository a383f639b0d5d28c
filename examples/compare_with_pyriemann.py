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

protocol = (
    sys.argv[1]
    if sys.argv[1:]
    else [
        (simulate(person, 30, day=day, channels="O1,O2,C3"), person, day, role)
        for people, day, role in [
            (range(8), 0, "background"),
            (range(8, 20), 0, "enroll"),
            (range(8, 20), 1, "probe"),
        ]
        for person in people
    ]
)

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
