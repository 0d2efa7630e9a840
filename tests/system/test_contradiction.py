"""verify's verdict when the simulation and the radius disagree.

Both are right, so the disagreement comes from a checkpoint that holds another equation's paths.
"""

import csv
import struct
from pathlib import Path

from support import Case, write

HEADER = len("msstab checkpoint\n") + 32  # with version, fingerprint and the empty first batch
TIME = 16
RADIUS, OTHER_RADIUS = 0.5**2 + 0.5**2, 0.25**2 + 0.5**2  # Euler's (1 + a)^2 + b^2


def with_checksum(body):
    """FNV-1a."""
    checksum = 0xCBF29CE484222325
    for byte in body:
        checksum = (checksum ^ byte) * 0x100000001B3 % 2**64
    return body + struct.pack("<Q", checksum)


class Contradiction(Case):
    def verify(self, drift, time, checkpoint, status=0):
        study = write("study.yaml", f"drift: {drift}\nnoise: 0.5\nschemes: [em]\n")
        return self.msstab("verify", study, "--paths", "4096", "--time", str(time),
                           "--checkpoint", checkpoint, status=status)

    def verify_with_foreign_runs(self, count, status):
        """Each run that verify adds is four times as long as the one before."""
        self.verify(-0.5, TIME, "own")
        body = Path("own").read_bytes()[:HEADER]
        for k in range(count):
            self.verify(-0.75, TIME * 4**k, f"other{k}")
            body += Path(f"other{k}").read_bytes()[HEADER:-8]
        Path("own").write_bytes(with_checksum(body))
        done = self.verify(-0.5, TIME, "own", status)
        (row,) = csv.DictReader(done.stdout.splitlines())
        self.assertAlmostEqual(float(row["radius"]), RADIUS, places=14)
        return row, done.stderr

    def test_a_difference_that_outlasts_longer_runs_exits_3(self):
        row, said = self.verify_with_foreign_runs(3, status=3)
        self.assertEqual(row["verdict"], "contradicted")
        self.assertAlmostEqual(float(row["estimate"]), OTHER_RADIUS, delta=0.005)
        self.assertIn("simulation contradicts the radius in 1 of 1 checks", said)

    def test_a_difference_that_a_longer_run_removes_is_no_contradiction(self):
        row, said = self.verify_with_foreign_runs(2, status=0)
        self.assertEqual(row["verdict"], "confirmed")
        self.assertAlmostEqual(float(row["estimate"]), RADIUS, delta=0.005)
        self.assertNotIn("contradicts", said)
