"""Mutation testing of the checker: `make mutation`, or `python -m benchmarks.mutation --help`.

A mutant is killed if it changes the verdict on one of the stored cases, which the test suite holds fixed. Each
survivor then faces fresh certificates: true, tampered and forged ones. It fails if under 95% are killed, or if a
survivor differs from the checker on one of those.
"""

import argparse
import gc
import json
import signal
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from random import Random
from types import FrameType
from typing import Any

from benchmarks.mutants import FOLDER, Mutant, loaded, mutants
from benchmarks.verdicts import Case, observe, store, stored_cases
from dagcert.certify.pipeline import solve_instance
from dagcert.fuzz.campaign import explore, own_batches
from dagcert.fuzz.forgery import Forger, can_forge
from dagcert.fuzz.premises import Witness
from dagcert.fuzz.properties import EFFORT
from dagcert.fuzz.schedules import crowded
from dagcert.fuzz.space import Space
from dagcert.fuzz.tampering import restated, tampered
from dagcert.fuzz.trials import Example, Trial
from dagcert.solver.budget import Budget

GOAL = 0.95
CASE_SECONDS = 1.0  # of processor time; a stored case takes milliseconds


class Cases:
    """Cases with their verdicts, and for each line of the checker those that run it."""

    def __init__(self, cases: Iterable[Case]) -> None:
        self.cases: list[Case] = []
        self.through: dict[tuple[str, int], set[int]] = defaultdict(set)
        self.killers: dict[int, int] = {}  # how recently each case killed a mutant
        self.kills = 0
        unchanged = Mutant(FOLDER, range(0), "")
        with loaded(unchanged) as checker:
            for case in cases:
                sys.modules[f"{checker.__name__}.document"]._parse.cache_clear()
                sys.settrace(self._trace)
                try:
                    verdict = observe(checker, case)
                finally:
                    sys.settrace(None)
                if case.get("verdict", verdict) != verdict:
                    raise SystemExit("a stored verdict differs from the checker's; make the tests pass first")
                self.cases.append(case | {"verdict": verdict})

    def _trace(self, frame: FrameType, event: str, argument: object) -> Any:
        if not frame.f_code.co_filename.startswith(str(FOLDER)):
            return None
        self.through[frame.f_code.co_filename, frame.f_lineno].add(len(self.cases))
        return self._trace

    def _reaching(self, mutant: Mutant) -> list[int]:
        """The cases that run the changed lines, or else the line before them, where a long statement may begin."""
        for first in range(mutant.lines.start, max(0, mutant.lines.start - 4), -1):
            sets = (self.through[str(mutant.file), line] for line in range(first, mutant.lines.stop))
            if reaching := set().union(*sets):
                return sorted(reaching, key=lambda index: (-self.killers.get(index, 0), index))
        return list(range(len(self.cases)))  # such as a field's default, which is run on import

    def killer(self, mutant: Mutant, most: int | None = None) -> tuple[Case, bool] | None:
        """A case on which the mutant differs, crashes or hangs, and whether it accepts what should be rejected."""
        reaching = self._reaching(mutant)
        if most is not None and len(reaching) > most:
            reaching = reaching[: most // 4] + Random(mutant.source).sample(reaching[most // 4 :], most - most // 4)
        index, said = reaching[0] if reaching else 0, None
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 10 * CASE_SECONDS)
            with loaded(mutant) as checker:
                for index in reaching:
                    signal.setitimer(signal.ITIMER_VIRTUAL, CASE_SECONDS)
                    if (verdict := observe(checker, self.cases[index])) != self.cases[index]["verdict"]:
                        said = verdict
                        break
                else:
                    return None
        except SyntaxError:
            raise
        except Exception:
            pass
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        self.kills = self.killers[index] = self.kills + 1
        return self.cases[index], said is not None and said["status"] == 0 != self.cases[index]["verdict"]["status"]


def fresh_cases(examples: int, seed: int) -> Iterator[Case]:
    """Certificates of the solver's, each with tampered and forged versions. The shortest come first."""
    rng, certificates = Random(seed), []

    def judge(example: Example) -> Trial:
        honest = solve_instance(example.instance, Budget(EFFORT), duplication=example.duplication).certificate
        changed = [tampered(honest, rng) for _ in range(10)]
        for certificate in changed:
            restated(certificate)
        changed += [crowded(honest, rng)[0] for _ in range(3 if example.instance.limits else 0)]
        if can_forge(honest):
            forger = Forger(honest, rng)
            changed += [*forger.bounds(), *forger.heads(), *forger.cases(), *Witness(honest, rng).forgeries(1)]
        certificates.extend([honest, *changed])
        return Trial()

    for batch in own_batches(Space(7, 4, exact=True), examples, seed, None):
        explore(judge, batch)
    return ({"certificate": json.loads(text)} for text in sorted(map(json.dumps, certificates), key=len))


def _hang(*_: object) -> None:
    raise RuntimeError("the mutant hangs")


def main() -> int:
    """Print the survivors and the score."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mutation", description=__doc__)
    parser.add_argument("--examples", type=int, default=120, help="instances behind the fresh certificates")
    parser.add_argument("--tries", type=int, default=200, help="fresh certificates per survivor")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", action="store_true", help="store each fresh case that tells a survivor apart")
    parser.add_argument("--only", default="", help="mutate the files whose paths hold this text")
    options = parser.parse_args()
    if not (files := sorted(file for file in FOLDER.rglob("*.py") if options.only in str(file.relative_to(FOLDER)))):
        parser.error(f"no path in {FOLDER.name} holds {options.only!r}")
    signal.signal(signal.SIGVTALRM, _hang)
    stored, total = Cases(stored_cases()), 0
    survivors: list[Mutant] = []
    gc.freeze()  # so that no long collection passes for a hang
    for file in files:
        own = list(mutants(file))
        alive = [mutant for mutant in own if stored.killer(mutant) is None]
        print(f"{file.relative_to(FOLDER)}: {len(own) - len(alive)} of {len(own)} killed", flush=True)
        total, survivors = total + len(own), survivors + alive
    fresh, kept, exposed = Cases(fresh_cases(options.examples, options.seed)), stored.cases, 0
    gc.freeze()
    for mutant in survivors:
        case, accepts = fresh.killer(mutant, options.tries) or (None, False)
        print(f"{'ACCEPTS A FALSE CLAIM' if accepts else 'differs' if case else 'survives'}: {mutant}", flush=True)
        exposed += case is not None
        if case and case not in kept:
            kept = [*kept, case]
    if options.keep:
        store(kept)
    score = 1 - len(survivors) / total
    print(f"{total - len(survivors)} of {total} killed ({score:.1%}); {exposed} survivors differ on fresh cases")
    return int(score < GOAL or exposed > 0)


if __name__ == "__main__":
    sys.exit(main())
