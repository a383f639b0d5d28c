import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.performance import (
    captures,
    gallery_size,
    neighbours,
    retraining,
    start_up,
    throughput,
    verification,
    watches,
)

PARTS = {
    module.__name__.rpartition(".")[2]: module.measure
    for module in (
        verification,
        captures,
        watches,
        gallery_size,
        retraining,
        neighbours,
        throughput,
        start_up,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Print speed and memory ratios as a table.")
    parser.add_argument("data", type=Path, help="the folder that holds eegmmidb.csv")
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part; repeatable")
    options = parser.parse_args()
    threadpool_limits(1)
    print("| Ratio | Measured | Target | From |\n|---|---|---|---|")
    for part in options.only or PARTS:
        for ratio in PARTS[part](options.data):
            cells = (ratio.what, f"{ratio.value:.2f}", ratio.target, ratio.basis)
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
