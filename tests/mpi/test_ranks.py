"""Several ranks on this machine, over shared memory. `make test-mpi` runs these."""

import os
import re

from support import NONNORMAL, OSCILLATOR, PROGRAM, ROOT, Case, read, write

LAUNCH = ["mpirun", "--oversubscribe", "--bind-to", "none", "--host", "localhost",
          "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
          "--mca", "btl_vader_single_copy_mechanism", "none",
          *["--allow-run-as-root"] * (os.geteuid() == 0)]
WELL = "drift: {function: [x1 - x1^3]}\nnoise: {function: [1]}\nschemes: [em, split-step]"


class Ranks(Case):
    def mpirun(self, ranks, *arguments, **options):
        return self.call(*LAUNCH, "-n", str(ranks), PROGRAM, *arguments, **options)

    def test_the_bytes_are_those_of_one_process(self):
        for arguments in (["grid", NONNORMAL, "--size=200x190", "--scheme=em", "--set=b=2"],
                          ["boundary", OSCILLATOR, "--scheme=em-fsl", "--resolution=8"],
                          ["moments", OSCILLATOR, "--paths=30000"],
                          ["moments", OSCILLATOR, "--paths=30001", "--estimator=plain"],
                          ["expect", OSCILLATOR, "--paths=30001"],
                          ["steps", write("well.yaml", WELL), "--by-paths", "--format=table"],
                          ["simulate", OSCILLATOR, "--paths=300", "--time=2"],
                          ["verify", OSCILLATOR, "--sample=2"]):
            alone = self.msstab(*arguments).stdout
            for ranks in (2, 3):
                self.assertEqual(self.mpirun(ranks, *arguments).stdout, alone, arguments)

    def test_convergence_and_its_checkpoint_are_shared(self):
        def without_seconds(text):
            return re.sub(r"[^,]*,([^,]*)$", r"\1", text, flags=re.M)

        arguments = ["converge", ROOT / "tests/stored/study.yaml", "--paths=3000"]
        alone = without_seconds(self.msstab(*arguments).stdout)
        for ranks in (3, 2):
            self.mpirun(ranks, *arguments, "--checkpoint=saved", "--output=out.csv")
            self.assertEqual(without_seconds(read("out.csv")), alone)

    def test_means_resume_on_other_ranks(self):
        arguments = ["expect", OSCILLATOR, "--paths=3000"]
        alone = self.msstab(*arguments).stdout
        for ranks in (3, 2):
            self.assertEqual(self.mpirun(ranks, *arguments, "--checkpoint=saved").stdout, alone)

    def in_two_folders(self, *arguments, **options):
        """As on machines that share no disk."""
        return self.call(*LAUNCH, "-n", "1", "--wdir", os.path.abspath("a"), PROGRAM, *arguments,
                         ":", "-n", "1", "--wdir", os.path.abspath("b"), PROGRAM, *arguments,
                         **options)

    def test_only_the_first_ranks_checkpoint_counts(self):
        os.mkdir("a")
        os.mkdir("b")
        # Every step is kept, so that the file takes several messages.
        arguments = ["moments", OSCILLATOR, "--paths=5000", "--estimator=plain", "--time=300"]
        alone = self.msstab(*arguments, "--checkpoint=b/saved").stdout
        self.assertGreater(os.path.getsize("b/saved"), 1 << 16)
        for _ in ("only the second has one", "only the first has one"):
            self.assertEqual(self.in_two_folders(*arguments, "--checkpoint=saved").stdout, alone)
            write("b/saved", "")
        self.assertEqual(self.msstab(*arguments, "--checkpoint=a/saved").stdout, alone)

    def test_ranks_that_see_different_studies_are_refused(self):
        for folder, drift in ("a", "-1"), ("b", "-2"):
            os.mkdir(folder)
            write(f"{folder}/s.yaml", "matrices: {A: A.csv}\ndrift: A\nnoise: 1")
            write(f"{folder}/A.csv", drift)
        done = self.in_two_folders("moments", "s.yaml", status=2)
        self.assertIn("the ranks see different", done.stderr)

    def test_an_error_on_one_rank_ends_the_job_with_its_message(self):
        study = write("s.yaml", "drift: -1\nnoise: 1")
        done = self.call(*LAUNCH, "-n", "1", PROGRAM, "moments", study, ":",
                         "-n", "1", PROGRAM, "moments", "missing.yaml", status=2)
        self.assertIn("cannot read missing.yaml", done.stderr)

    def test_a_common_error_is_reported_once(self):
        done = self.mpirun(3, "radius", write("s.yaml", "drift: oops"), status=2)
        self.assertEqual(done.stderr.count("unknown name 'oops'"), 1)
