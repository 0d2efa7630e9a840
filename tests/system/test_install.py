"""What `make install` puts down serves users on its own."""

import os
import re
import shutil
import tarfile
from pathlib import Path

from support import BUILD, ROOT, Case, read, write


class Install(Case):
    def make(self, *arguments):
        # The objects stand as they were built, whatever settings that took.
        self.call("make", "-C", ROOT, f"BUILD={BUILD}", "-o", "all", *arguments)

    def link_example(self, static):
        prefix = Path("prefix").resolve()
        self.make("install", f"PREFIX={prefix}")
        environment = {**os.environ, "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig",
                       "LD_LIBRARY_PATH": f"{prefix}/lib"}
        flags = self.call("pkg-config", "--cflags", "--libs", *["--static"] * static, "msstab",
                          env=environment).stdout
        self.call("gcc", "-std=c11", "-Wall", "-Wextra", "-Werror", "-pedantic",
                  *["-static"] * static, ROOT / "docs/example.c", *flags.split(), "-o", "example")
        self.assertIn("platen-dsl 1.393426 unstable",
                      self.call("./example", env=environment).stdout)

    def test_the_c_example_and_the_program_run(self):
        self.link_example(static=False)
        self.call("prefix/bin/msstab", "radius", "prefix/share/msstab/regions/heat.yaml")

    def test_the_c_example_links_statically(self):
        if not self.call("gcc", "-print-file-name=libgfortran.a").stdout.startswith("/"):
            self.skipTest("no static Fortran runtime")
        self.link_example(static=True)
        symbols = self.call("nm", "example").stdout
        for name in re.findall(r"weak\)\) .*?(openblas_\w+)", read(ROOT / "src/base/blas.c")):
            self.assertIn(f" T {name}\n", symbols)

    def test_the_header_is_clean_cplusplus(self):
        compilers = list(filter(shutil.which, ["g++", "clang++"]))
        if not compilers:
            self.skipTest("no C++ compiler")
        write("use.cpp", "#include <msstab/msstab.h>\nint main() { mss_options o = MSS_OPTIONS; "
              "return o.size != sizeof o || o.threads || o.outputs; }\n")
        for compiler in compilers:
            for standard in ("c++11", "c++20"):
                self.call(compiler, f"-std={standard}", "-Wall", "-Wextra", "-pedantic", "-Werror",
                          "-Wold-style-cast", f"-I{ROOT}/include", "use.cpp", "-o", "use")
                self.call("./use")

    def test_destdir_and_uninstall(self):
        places = [f"DESTDIR={os.getcwd()}/stage", "PREFIX=/usr"]
        self.make("install", *places)
        for name in ("bin/msstab", "lib/libmsstab.so.1", "share/man/man1/msstab.1",
                     "share/bash-completion/completions/msstab", "share/msstab/matlab/msstab.m"):
            self.assertTrue(Path("stage/usr", name).exists(), name)
        self.assertIn("prefix=/usr\n", read("stage/usr/lib/pkgconfig/msstab.pc"))
        self.make("uninstall", *places)
        self.assertEqual([path for path in Path("stage").rglob("*") if not path.is_dir()], [])

    def test_only_the_headers_names_are_exported(self):
        declared = re.findall(r"MSS_API [^(;]*?(mss_\w+)[(;]",
                              read(ROOT / "include/msstab/msstab.h"))
        for flag, library in ("-D", "libmsstab.so"), ("-g", "libmsstab.a"):
            listing = self.call("nm", flag, "--defined-only", BUILD / library).stdout
            self.assertEqual(sorted(re.findall(r" [A-Z] (\S+)", listing)), sorted(declared))
        self.assertIn("[libmsstab.so.1]", self.call("readelf", "-d", BUILD / "libmsstab.so").stdout)

    def test_the_tarball_holds_the_sources(self):
        self.make("dist")
        with tarfile.open(next(BUILD.glob("msstab-*.tar.gz"))) as archive:
            names = {name.partition("/")[2] for name in archive.getnames()}
        self.assertLessEqual({"Makefile", "src/cli/main.c", "tools/embed.sh", "plots/style.gp",
                              "pyproject.toml", "bindings/matlab/msstab.m"}, names)
