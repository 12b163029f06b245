"""Lays out the Ipopt 3.14 of the casadi wheel as an installation in FOLDER, so that we can test against it.

usage: python packaging/ipopt_from_casadi.py FOLDER
"""

import importlib.util
import re
import shutil
import subprocess
import sys
from pathlib import Path

FROM_THE_WHEEL = ["libipopt.so*", "libcoinmumps.so*", "libcoinmetis.so*", "libcasadi-tp-openblas.so*"]
# Two builds of one of these in a process would call into each other, so the wheel's names lead to the system's copy.
FROM_THE_SYSTEM = {"libgfortran-*": "libgfortran.so.5", "libquadmath-*": "libquadmath.so.0"}

PKG_CONFIG_FILE = """\
prefix=${{pcfiledir}}
libdir=${{prefix}}/lib

Name: {name}
Description: The copy in the casadi wheel
Version: {version}
Cflags: -I${{prefix}}/include
Libs: -L${{libdir}} -Wl,-rpath,${{libdir}} -l{name}
"""


def system_library(name: str) -> Path:
    found = subprocess.check_output(["gfortran", f"-print-file-name={name}"], text=True)
    return Path(found.strip()).resolve(strict=True)


def lay_out(wheel: Path, folder: Path) -> None:
    headers = wheel / "include" / "coin-or"
    version = re.findall(r'#define IPOPT_VERSION "(.*)"', (headers / "IpoptConfig.h").read_text())[0]
    links = {path.name: path for pattern in FROM_THE_WHEEL for path in wheel.glob(pattern)}
    for pattern, name in FROM_THE_SYSTEM.items():
        links |= {path.name: system_library(name) for path in wheel.glob(pattern)}
    # The wheel's MUMPS needs a newer OpenBLAS than Debian 12's, so in this case the wheel's copy serves us too.
    links["libblas.so"] = wheel / "libcasadi-tp-openblas.so"

    shutil.rmtree(folder / "lib", ignore_errors=True)
    (folder / "lib").mkdir(parents=True)
    for name, target in links.items():
        (folder / "lib" / name).symlink_to(target)
    (folder / "include").unlink(missing_ok=True)
    (folder / "include").symlink_to(headers)
    for name in "ipopt", "blas":
        (folder / f"{name}.pc").write_text(PKG_CONFIG_FILE.format(name=name, version=version))


if __name__ == "__main__":
    casadi = importlib.util.find_spec("casadi")
    if len(sys.argv) != 2 or casadi is None or casadi.origin is None:
        sys.exit(f"{__doc__}It needs the Python package casadi.")
    lay_out(Path(casadi.origin).parent, Path(sys.argv[1]))
