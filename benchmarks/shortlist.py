"""Whether the identification index keeps the person whom exhaustive scoring would put first."""

import numpy as np

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.recognition.model import SHORTLIST


def measure(bench: Bench) -> dict[str, str]:
    model, templates = bench.model, bench.enroll(bench.enrollments)
    compare = model.against(templates)
    index = np.stack([model.index_vector(template) for template in templates.values()])
    places = []
    for probes in bench.probes().values():
        for signal in filter(None, map(cleaned, probes)):
            frames = model.frames(signal)
            closeness = index @ model.query_vector(frames)
            places.append(1 + int((closeness > closeness[compare(frames).argmax()]).sum()))
    within = {f"in the first {n}": share(np.array(places) <= n) for n in (1, 5, SHORTLIST)}
    return {**within, "worst place": f"{max(places)} of {len(templates)}"}


if __name__ == "__main__":
    columns = {bench.name: measure(bench) for bench in benches(__doc__)}
    print_table("The exhaustive top answer, in the index's order", columns)
