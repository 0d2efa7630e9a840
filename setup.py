"""Has make build the library, and puts that and the example studies into the Python package."""

import os
import re
import runpy
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

LIBRARY = "build/libmsstab.so"


def check_system() -> None:
    def has(header: str) -> bool:
        return subprocess.run(["make", "find-header", f"HEADER={header}"],
                              capture_output=True).returncode == 0

    if not shutil.which("make") or not has("stdio.h"):
        raise SystemExit("error: msstab needs make and a C compiler; on Debian or Ubuntu: "
                         "apt install make gcc libc6-dev pkg-config")
    system = runpy.run_path("bindings/python/msstab/_system.py")
    missing = [need for need in system["NEEDS"] if not has(need.header)]
    if missing:
        raise SystemExit("error: " + system["advice"](missing))


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        check_system()
        if subprocess.run(["make", f"-j{os.cpu_count() or 1}", "BUILD=build", LIBRARY]).returncode:
            raise SystemExit("error: the library did not build; make's message is above")
        super().run()
        if self.editable_mode:  # the package then finds both in the checkout
            return
        package = Path(self.build_lib, "msstab")
        subprocess.run(["strip", "-S", "-o", package / "libmsstab.so", LIBRARY], check=True)
        (package / "examples").mkdir(exist_ok=True)
        for study in Path("regions").glob("*.yaml"):
            shutil.copy(study, package / "examples")


class WithMachineCode(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForEveryPython(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


HEADER = Path("include/msstab/msstab.h").read_text(encoding="utf-8")
setup(version=re.findall(r'#define MSS_VERSION "(.*)"', HEADER)[0], distclass=WithMachineCode,
      cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForEveryPython})
