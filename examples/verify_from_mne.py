"""Enroll people from MNE objects, verify them on another day, and plot the scores.

The people are simulated, and far easier to tell apart than real ones. For your own recordings,
put `eegauth.read(path)`, or any `mne.io.Raw` or `mne.Epochs`, where `simulate` stands.
"""

import matplotlib.pyplot as plt

from eegauth import Recognizer, simulate

people = [f"sim-{number}" for number in range(8)]
recordings = [simulate(number, seconds=40) for number in range(8)]
recognizer = Recognizer(max_far=0.05).fit(recordings, people)
print(recognizer.verdict_)

# A newcomer needs no retrain. What MNE marks as bad is left out.
ann = simulate(8, seconds=40)
ann.annotations.append(onset=10, duration=2, description="BAD_movement")
recognizer.enroll("ann", ann)

own = [recognizer.verify("ann", simulate(8, 5, take, day=1)) for take in range(20)]
others = [recognizer.verify("ann", simulate(stranger, 5)) for stranger in range(20, 60)]
print(f"Accepted as ann: {sum(map(bool, own))} of her {len(own)} probes,", end=" ")
print(f"and {sum(map(bool, others))} of {len(others)} strangers.")

plt.hist([answer.score for answer in others], alpha=0.7, label="strangers")
plt.hist([answer.score for answer in own], alpha=0.7, label="ann, on another day")
plt.axvline(own[0].threshold, color="black", linestyle="dashed", label="her threshold")
plt.gca().set(xlabel="Score", ylabel="Probes", title="Simulated EEG")
plt.legend()
plt.show()
