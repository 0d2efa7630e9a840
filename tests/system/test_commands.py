"""Columns, formats, exit statuses and the terminal."""

import json
import os
import resource
import signal
import struct
import subprocess
import time
from pathlib import Path

from support import NONNORMAL, OSCILLATOR, PROGRAM, Case, on_terminal, read, read_terminal, write


class Output(Case):
    def test_columns(self):
        study = write("s.yaml", read(OSCILLATOR) + "convergence: {weak: {steps: [1/2, 1/4]}}")
        for command, header in {
            "radius": "scheme,step,radius,rate,verdict",
            "grid --size 2x2": "scheme,omega2,lambda,sigma2,radius",
            "boundary": "scheme,omega2,curve,lambda,sigma2",
            "steps --range 0.1:2": "scheme,from,to,limited_by",
            "moments --every 2": "scheme,t,component,predicted,estimate,stderr",
            "verify": "scheme,radius,estimate,low,high,verdict",
            "verify --sample 1": "scheme,omega2,lambda,sigma2,radius,estimate,low,high,verdict",
            "simulate": "scheme,path,t,x1,x2",
            "converge --kind weak": "scheme,kind,step,error,stderr,seconds,order",
        }.items():
            lines = self.msstab(*command.split(), study, "--paths=200").stdout.splitlines()
            self.assertEqual(lines[0], header)
            self.assertEqual({line.count(",") for line in lines[1:]}, {header.count(",")})

    def test_formats_hold_the_same_numbers(self):
        grid = ["grid", NONNORMAL, "--size", "3x2", "--scheme", "em", "--scheme", "exact"]
        radii = [float(row["radius"]) for row in self.rows(*grid)]
        as_json = json.loads(self.msstab(*grid, "--format", "json").stdout)
        self.assertEqual([row["radius"] for row in as_json], radii)
        self.msstab(*grid, "--output", "grid.npy")
        data = Path("grid.npy").read_bytes()
        self.assertIn(b"'shape': (2, 4, 2, 3)", data[:128])
        self.assertEqual(list(struct.unpack("=48d", data[128:])), radii)

    def test_odd_values_stay_valid(self):
        study = write("s.yaml", "drift: 1000 + 2i\nschemes: ['theta-maruyama:theta=max(0, 1)']")
        self.assertEqual(self.rows("radius", study)[0]["scheme"], "theta-maruyama:theta=max(0, 1)")
        text = self.msstab("moments", study, "--scheme=exact", "--time=1", "--format=json").stdout
        self.assertEqual(json.loads(text, parse_constant=self.fail)[1]["estimate"], None)
        text = self.msstab("radius", study, "--scheme=exact", "--format=json").stdout
        self.assertEqual(json.loads(text, parse_constant=self.fail)[0]["radius"], "inf")
        paths = self.rows("simulate", study, "--scheme=em", "--time=1", "--paths=1")
        self.assertEqual(paths[1]["x1"], "1001+2i")

    def test_a_parameter_may_be_called_like_a_column(self):
        template = ("parameters: {X: -1, Y: 1, P: 0}\ndrift: X + P\nnoise: Y\nschemes: [exact]\n"
                    "region: {x: {parameter: X, range: [-2, -1]}, y: {parameter: Y, range: [0, 3]},"
                    " panels: {P: [0]}}")
        for command in "grid --size=2", "boundary --resolution=4", "verify --sample=1 --paths=200":
            plain = self.msstab(*command.split(), write("s.yaml", template)).stdout.splitlines()
            for name in set(plain[0].split(",")) - set("XYP"):
                for place in "XP":
                    study = write("s.yaml", template.replace(place, name))
                    done = self.msstab(*command.split(), study)
                    self.assertEqual(done.stdout.splitlines(),
                                     [plain[0].replace(place, f"parameter_{name}"), *plain[1:]])
                    self.assertIn(f"'parameter_{name}'", done.stderr)
        study = write("s.yaml", template.replace("X", "radius").replace("Y", "parameter_radius"))
        row = json.loads(self.msstab("grid", study, "--format=json").stdout)[0]
        self.assertEqual(list(row)[2:],
                         ["parameter_parameter_radius", "parameter_radius", "radius"])

    def test_a_printed_scheme_keeps_its_title(self):
        printed = self.msstab("schemes", "em").stdout
        self.assertIn('name: em\ntitle: "Euler–Maruyama"\n', printed)
        title = 'θ: "a" \\n # b\nc\x85'
        write("mine.yaml", printed.replace('"Euler–Maruyama"', json.dumps(title)))
        write("again.yaml", self.msstab("schemes", "em", "--scheme-file=mine.yaml").stdout)
        listed = self.msstab("schemes", "--scheme-file=again.yaml", "--format=json").stdout
        self.assertEqual(json.loads(listed)[-1]["title"], title)

    def test_a_rate_error_may_be_a_percentage(self):
        self.assertEqual(self.rows("steps", NONNORMAL, "--rate-error=50%"),
                         self.rows("steps", NONNORMAL, "--rate-error=0.5"))

    def test_a_terminal_gets_a_table_and_the_finding(self):
        process, terminal = on_terminal("radius", OSCILLATOR, "--set", "lambda=-0.1")
        text = read_terminal(terminal)
        self.assertEqual(process.wait(), 0)
        self.assertRegex(text, r"^scheme +step +radius")
        self.assertIn("implicit-platen damps an equation that grows", text)


class Failures(Case):
    def test_bad_input_exits_2_and_says_where(self):
        for text, message in {
            "drift: -1\nnoize: [1]": "s.yaml:2: unknown key 'noize'",
            "\ndrift: lambda": "s.yaml:2: unknown name 'lambda'",
            "drift:\n- [1, 2]\n- [3]": "s.yaml:3: the matrix is ragged",
        }.items():
            done = self.msstab("radius", write("s.yaml", text), status=2)
            self.assertIn(message, done.stderr)
            self.assertEqual(done.stdout, "")

    def test_bad_arguments_exit_2(self):
        for arguments, message in [
            ([], "command is missing"),
            (["radios", NONNORMAL], "did you mean 'radius'"),
            (["radius", "none.yaml"], "cannot read none.yaml"),
            (["radius", NONNORMAL, "--sheme", "em"], "did you mean '--scheme'"),
            (["radius", NONNORMAL, "--step"], "--step takes H"),
            (["radius", NONNORMAL, "--plot", "a.svg"], "does not take --plot"),
            (["radius", NONNORMAL, "--format", "npy"], "only 'grid'"),
            (["grid", NONNORMAL, "--size", "0x3"], "at least 1"),
            (["steps", NONNORMAL, "--range", "2:1"], "empty"),
            (["boundary", NONNORMAL, "--plot", "a.gif"], "svg, png, pdf"),
            (["run", NONNORMAL], "--out"),
            (["init", "nothing"], "starter"),
        ]:
            self.assertIn(message, self.msstab(*arguments, status=2).stderr)

    def test_copies_that_a_launcher_did_not_connect_are_refused(self):
        for name in ("SLURM_STEP_NUM_TASKS", "PMI_SIZE"):
            done = self.msstab("radius", NONNORMAL, status=2, env={name: "4"})
            self.assertIn("each of 4 ranks would do all the work", done.stderr)
        # A batch script, and a step of one task in it.
        self.msstab("radius", NONNORMAL, env={"SLURM_NTASKS": "4"})
        self.msstab("radius", NONNORMAL, env={"SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "1"})

    def test_the_kernels_can_be_chosen_by_name(self):
        def estimates(name):
            done = self.msstab("moments", NONNORMAL, "--scheme=platen-dsl", "--paths=1000",
                               env={"MSSTAB_KERNELS": name})
            return done.stdout
        self.assertEqual(estimates("avx2"), estimates("avx512"))
        done = self.msstab("radius", NONNORMAL, status=2, env={"MSSTAB_KERNELS": "sse"})
        self.assertIn("must be portable, avx2 or avx512", done.stderr)

    def test_a_full_disk_exits_1_and_keeps_the_old_result(self):
        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

        for flag, name in ("--output", "old.csv"), ("--plot", "old.svg"):
            self.msstab("boundary", NONNORMAL, flag, write(name, "old"), status=1,
                        preexec_fn=small_disk)
            self.assertEqual(read(name), "old")
        self.assertEqual(sorted(os.listdir()), ["old.csv", "old.svg"])
        with open("/dev/full", "w", encoding="utf-8") as full:
            self.assertIn("No space", self.msstab("schemes", stdout=full, status=1).stderr)

    def test_an_unwritable_folder_exits_1(self):
        self.msstab("radius", NONNORMAL, "--output", "missing/out.csv", status=1)
        self.msstab("run", NONNORMAL, "--out", write("file", "") + "/out", status=1)

    def test_limits_hold_under_a_memory_cap(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

        bomb = "a0: &a0 [1, 1, 1]\n" + "".join(
            f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 30))
        write("huge.mtx", "%%MatrixMarket matrix coordinate real general\n9999999 9999999 0\n")
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        for study in (write("bomb.yaml", bomb), write("deep.yaml", "drift: " + "[" * 10**6),
                      write("huge.yaml", "matrices: {A: huge.mtx}\ndrift: A"), "/dev/zero",
                      write("long.yaml", "drift: [" + "1," * 4_000_000 + "]")):
            done = self.msstab("radius", study, status=2, preexec_fn=cap, env=environment)
            self.assertIn("limit", done.stderr)


class LongRuns(Case):
    def test_progress_shows_and_ctrl_c_leaves_no_broken_file(self):
        process, terminal = on_terminal("moments", NONNORMAL, "--paths=1e10", "--output",
                                        write("old.csv", "old"))
        self.assertIn("left", read_terminal(terminal, until="left"))
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)
        self.assertEqual((os.listdir(), read("old.csv")), (["old.csv"], "old"))

    def test_a_killed_run_resumes_with_the_same_result(self):
        arguments = ["moments", OSCILLATOR, "--paths=1e6", "--estimator=plain"]
        with subprocess.Popen([PROGRAM, *arguments, "--checkpoint=saved", "--threads=1"],
                              stdout=subprocess.DEVNULL) as process:
            while not os.path.exists("saved") and process.poll() is None:
                time.sleep(0.001)
            process.kill()
        self.assertEqual(self.msstab(*arguments, "--checkpoint=saved").stdout,
                         self.msstab(*arguments).stdout)
