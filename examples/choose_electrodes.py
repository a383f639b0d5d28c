"""Which electrodes should a new headset have? Try layouts on recordings from a full cap.

    python choose_electrodes.py protocol.csv Fp1,Fp2 O1,O2 TP7,AF7,AF8,TP8

Without arguments it uses simulated people, whose error rates say nothing about real ones. The best
of many layouts is partly lucky: confirm it on other people before you quote its figure.
"""

import sys

import matplotlib.pyplot as plt

from eegauth import evaluate, simulate


def simulated_protocol() -> list[tuple]:
    """Rows of (recording, person, session, role)."""
    roles = [(person, 0, "background" if person < 8 else "enroll") for person in range(16)]
    roles += [(person, 1, "probe") for person in range(8, 16)]
    return [(simulate(n, 30, day=day), n, day, role) for n, day, role in roles]


protocol = sys.argv[1] if sys.argv[1:] else simulated_protocol()
layouts = sys.argv[2:] or ["O1", "O1,O2", "F3,F4,O1,O2"]

for layout in layouts:
    result = evaluate(protocol, channels=layout)
    low, high = result.summary["eer_interval"]
    print(f"{layout}: EER {result.eer:.1%}, 95% interval {low:.1%} to {high:.1%}")
    plt.barh(layout, 100 * result.eer, color="tab:blue")
    plt.hlines(layout, 100 * low, 100 * high, color="black")

plt.title(sys.argv[1] if sys.argv[1:] else "Simulated EEG")
plt.xlabel("Equal error rate (%), with its 95% interval")
plt.tight_layout()
plt.show()
