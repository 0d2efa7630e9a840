"""What the library needs of the system. setup.py reads this file too."""

from typing import NamedTuple, Optional


class Need(NamedTuple):
    name: str
    header: str  # for the build
    files: tuple[str, ...]  # how those start that are loaded with ours
    package: str  # as Debian calls it


NEEDS = [
    Need("LAPACKE", "lapacke.h", ("liblapacke.", "libtmglib."), "liblapacke-dev"),
    Need("OpenBLAS", "cblas.h", ("libopenblas", "libblas.", "liblapack.", "libgfortran."),
         "libopenblas-dev"),
    Need("ARPACK", "arpack.h", ("libarpack.",), "libarpack2-dev"),
    Need("LibYAML", "yaml.h", ("libyaml",), "libyaml-dev"),
    Need("zlib", "zlib.h", (), "zlib1g-dev"),
    Need("matio", "matio.h", (), "libmatio-dev"),
    Need("KLU", "suitesparse/klu.h", (), "libsuitesparse-dev"),
    Need("Random123", "Random123/philox.h", (), "librandom123-dev"),
]


def advice(missing: list[Need]) -> str:
    return (f"msstab needs {', '.join(need.name for need in missing)}; on Debian or Ubuntu: "
            f"apt install {' '.join(need.package for need in missing)}")


def advice_on_loading(complaint: str) -> Optional[str]:
    """For the loader's complaint, which starts with the file that it lacks."""
    missing = [need for need in NEEDS if complaint.startswith(need.files)]
    return advice(missing) if missing else None
