"""Feed the readers damaged files: python -m benchmarks.fuzz_readers [CASES] [SEED]

Each file must be refused with a QPError that names it, or give a problem that survives a round
trip. A file with a decimal comma or with its end cut off must be refused, with a line number.
"""

import gzip
import random
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from qpedu import QPError
from qpedu.model.formats import FormatWarning, read, write
from tests.model.formats.samples import DIET, MPS, NUMBERS, QPS, differences

WORDS = (
    """nan inf -inf 1e308 -1e308 1e-320 1e999 1e20 -1e30 0 -0 1D3 1e-99999999999999999999 . -
    $ * {} é ٣ N E RA FR MI UP FX BV MAX NAME OBJSENSE OBJNAME ROWS RHS RANGES BOUNDS QMATRIX
    QSECTION VARIABLES CVECTOR ENDATA 'MARKER'""".split()
    + ["", "\n", "\t", "\f", "a b"]
)


def mutate(text: str, rng: random.Random) -> str:
    lines = text.split("\n")
    i, j = rng.randrange(len(lines)), rng.randrange(len(lines))
    at, word = rng.randrange(len(lines[i]) + 1), rng.choice(WORDS + text.split()[-40:])
    match rng.randrange(7):
        case 0:
            del lines[i]
        case 1:
            lines.insert(i, rng.choice([lines[j], word]))
        case 2:
            lines[i], lines[j] = lines[j], lines[i]
        case 3:
            lines[i] = lines[i][:at] + rng.choice(["", word]) + lines[i][at + rng.randrange(3) :]
        case 4:
            lines[i] = re.sub(" +", " ", lines[i])
        case _:
            old = rng.choice(lines[i].split() or [""])
            lines[i] = lines[i].replace(old, word.rjust(len(old)), 1)
    return "\n".join(lines)


def damaged(rng: random.Random) -> tuple[bytes, bool]:
    """A file, and whether it has to be refused."""
    text = rng.choice([MPS, QPS, DIET[DIET.index("NAME") :]])
    text = re.sub(" +", " ", text) if rng.random() < 0.3 else text
    if (chance := rng.random()) < 0.03:
        return text[: rng.randrange(1, len(text) - 1)].encode(), True
    if chance < 0.06:
        at = rng.choice([point.start() for point in re.finditer(r"\.\d", text)])
        return f"{text[:at]},{text[at + 1 :]}".encode(), True
    for _ in range(rng.choice([1, 1, 2, 4])):
        text = mutate(text, rng)
    raw = text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
    raw = bytearray(gzip.compress(raw, mtime=0) if rng.random() < 0.1 else raw)
    if rng.random() < 0.15:
        raw[rng.randrange(len(raw))] = rng.randrange(256)
    return bytes(raw), False


def outcome(path: Path, hopeless: bool) -> str:
    try:
        qp = read(path)
    except QPError as error:
        located = str(error).startswith(f"{path}{', line' * hopeless}")
        return "refused" if located else f"FAULT: not located: {error}"
    if hopeless:
        return "FAULT: accepted"
    write(qp, path, "ponceleon")
    read(path)
    write(qp, path, "qps")
    return "FAULT: round trip" if differences(read(path), qp, NUMBERS) else "read"


def main(cases: int = 20_000, seed: int = 0) -> int:
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", FormatWarning)
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case"
        for case in range(cases):
            raw, hopeless = damaged(random.Random(f"{seed} {case}"))
            path.write_bytes(raw)
            try:
                result = outcome(path, hopeless)
            except Exception as error:
                result = f"FAULT: {error!r}"
            if result.startswith("FAULT") and result not in tally:
                print(f"case {case}: {result}")
            tally[result] += 1
    print(dict(tally))
    return any(result.startswith("FAULT") for result in tally)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
