"""How often the warning about a probe's scale is given, on 5 s probes.

python -m benchmarks.amplitude DATA_DIR [--only REGEX]
"""

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.recognition.amplitude import UsualAmplitude, amplitude_of

DEFAULT = "muse|one-day|eegmmidb-14|arithmetic|alcoholism"
GAINS = {"as recorded": 1, "4.55 times larger": 4.55, "4.55 times smaller": 1 / 4.55}


def main() -> None:
    columns = {bench.name: _measure(bench) for bench in benches(__doc__, default=DEFAULT)}
    print_table("Probes warned about", columns)


def _measure(bench: Bench) -> dict[str, str]:
    enrolled = filter(None, (cleaned(own[0]) for own in bench.enrollments.values()))
    usual = UsualAmplitude.of([*map(amplitude_of, enrolled)])
    assert usual is not None
    probes = (cleaned(probe) for own in bench.probes().values() for probe in own)
    amplitudes = [*map(amplitude_of, filter(None, probes))]
    return {
        label: share([usual.warning(gain * amplitude) is not None for amplitude in amplitudes])
        for label, gain in GAINS.items()
    }


if __name__ == "__main__":
    main()
