"""How often, over 200 seeds, the 99% interval of `verify` holds the radius by default."""

import csv
import subprocess
import sys
from collections import Counter

POINTS = [("nonnormal", "lambda=-1"), ("oscillator", "lambda=-0.1"),
          ("nonnormal", "lambda=-0.5 b=5 sigma2=0.01")]
SCHEMES = ["em-dsl", "platen-dsl", "implicit-platen"]


def main() -> None:
    print(f"| point | {' | '.join(SCHEMES)} | contradicted |\n|---|---|---|---|---|")
    for study, settings in POINTS:
        counts: Counter[str] = Counter()
        for seed in range(1, 201):
            command = [sys.argv[1], "verify", f"regions/{study}.yaml", f"--seed={seed}", "--quiet",
                       *[f"--set={setting}" for setting in settings.split()]]
            output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
            for row in csv.DictReader(output.splitlines()):
                low, radius, high = (float(row[name]) for name in ("low", "radius", "high"))
                counts[row["scheme"]] += low <= radius <= high
                counts[row["verdict"]] += 1
        held = " | ".join(str(counts[scheme]) for scheme in SCHEMES)
        print(f"| {study}, {settings} | {held} | {counts['contradicted']} |", flush=True)


if __name__ == "__main__":
    main()
