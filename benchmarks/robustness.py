"""Runs random models with friction, and counts how they end.

    python benchmarks/robustness.py [COUNT] [motion | settle] [FIRST SEED]

The models are those of the property tests. The exit status is 1 if any stops, crashes or fails its audit.
"""

import sys
import warnings
from collections import Counter
from pathlib import Path

from scoreboard import setting

import simdyn

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from contact_models import at_rest, random_model

WARNED, EXCEPTIONAL = "passed, with a warning of a dead centre", "is exceptional"
SOUND = ("passed", WARNED, "refused as bad input", "has no rest", EXCEPTIONAL)


def ending(scenario: dict) -> tuple[str, str]:
    try:
        result = simdyn.run(scenario)
    except simdyn.ScenarioError as error:
        return "refused as bad input", str(error)
    except simdyn.SolveError as error:
        if "the system is exceptional" in str(error):  # no finite force carries its load, so there is no answer
            return EXCEPTIONAL, str(error)
        return "has no rest" if "there is no rest" in str(error) else "stopped", str(error)
    except Exception as error:
        return "crashed", repr(error)
    failed = [name for name, check in result.checks.items() if not check.passed]
    if failed:
        return "failed its audit", ", ".join(failed)
    return WARNED if any("at a dead centre" in warning for warning in result.warnings) else "passed", ""


def main(count: str = "2000", kind: str = "motion", first: str = "0") -> int:
    print(setting("simdyn"))
    warnings.simplefilter("ignore", simdyn.SimdynWarning)
    endings: Counter[str] = Counter()
    for seed in range(int(first), int(first) + int(count)):
        scenario = random_model(seed)
        end, cause = ending(scenario if kind == "motion" else at_rest(scenario, kind))
        endings[end] += 1
        if end not in SOUND or end == EXCEPTIONAL:
            print(f"seed {seed} {end}: {cause}", flush=True)
    print(*(f"{number:6} {end}" for end, number in endings.most_common()), sep="\n")
    return int(not set(endings) <= set(SOUND))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
