"""Builds a wheel that holds every library it needs, with the licence and source location of each, in FOLDER.

usage: python packaging/bundled_wheel.py FOLDER
"""

import hashlib
import importlib.metadata
import platform
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
DOCUMENTS = Path("/usr/share/doc")
COMMON_LICENCES = Path("/usr/share/common-licenses")

NOTICE = """\
Libraries bundled in this wheel
===============================

e04shim is under the MIT licence. The libraries in e04shim.libs are not: each keeps its own licence, whose text is in
the folder named below. They are the binaries of {system}, changed only in their names and search paths.

If you pass this wheel on, keep this folder in it. The Eclipse Public License (Ipopt), CeCILL-C (MUMPS, SCOTCH) and the
GNU licences (libgfortran and others) also oblige you to make those libraries' source available to whoever receives
it, and to let them replace the LGPL ones. Each command below fetches the exact source on {system}; keep a copy, since
a distribution drops old versions. None of this applies to your own code merely because it imports e04shim.

The extension also holds f2py's support code from NumPy {numpy} (https://numpy.org); its licence is in numpy/.
"""

ENTRY = """
{library}
  Package: {origin.package}
  Licence: {origin.package}/
  Source: apt-get source {origin.source}={origin.version}
  Upstream: {origin.homepage}
"""


class UnknownTerms(Exception):
    """A library cannot be passed on, because its origin or its licence was not found."""


@dataclass(frozen=True)
class Origin:
    package: str
    source: str
    version: str
    homepage: str


def run(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}\n{' '.join(map(str, command))} failed")
    return done.stdout


def run_module(*command: object) -> None:
    run(sys.executable, "-m", *command)


def unpack(wheel_folder: Path) -> Path:
    run_module("wheel", "unpack", *wheel_folder.glob("*.whl"), "-d", wheel_folder / "unpacked")
    (tree,) = (wheel_folder / "unpacked").iterdir()
    return tree


def originals(plain_tree: Path) -> dict[str, Path]:
    """The libraries that the extension loads, by the digest that auditwheel puts in the name of a bundled copy."""
    listing = run("ldd", *plain_tree.glob("e04shim/*.so"))
    paths = [Path(path).resolve() for path in re.findall(r"=> (/.*) \(0x", listing)]
    return {hashlib.sha256(path.read_bytes()).hexdigest()[:8]: path for path in paths}


def origin_of(library: Path) -> Origin:
    # /lib leads to /usr/lib, and a package may have registered either name.
    names = [str(library), str(library).removeprefix("/usr")]
    owners = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True).stdout
    owner = re.search(r"^(\S+): /", owners, re.MULTILINE)
    if not owner:
        raise UnknownTerms(f"{library} belongs to no installed package")
    fields = "${Package}\t${source:Package}\t${source:Version}\t${Homepage}"
    package, source, version, homepage = run("dpkg-query", "--show", f"--showformat={fields}", owner[1]).split("\t")
    return Origin(package, source, version, homepage or "see the copyright file")


def licence_texts(origin: Origin, documents: Path = DOCUMENTS) -> dict[str, bytes]:
    """The package's copyright file, and the licences that it cites without quoting."""
    copyright_file = documents / origin.package / "copyright"
    if not copyright_file.is_file():
        raise UnknownTerms(f"{copyright_file} is missing")
    texts = {"copyright": copyright_file.read_bytes()}
    for name in re.findall(r"common-licenses/([\w.+-]*\w)", texts["copyright"].decode(errors="replace")):
        if not (COMMON_LICENCES / name).is_file():
            raise UnknownTerms(f"{copyright_file} cites {COMMON_LICENCES / name}, which is missing")
        texts[name] = (COMMON_LICENCES / name).read_bytes()
    # Debian's copyright file for this version quotes the licence of an older one.
    if origin.source == "coinor-ipopt" and origin.version.startswith("3.11."):
        texts["EPL-1.0"] = (HERE / "licences" / "EPL-1.0.txt").read_bytes()
    return texts


def add_cecill(texts: dict[str, dict[str, bytes]]) -> None:
    """SCOTCH's copyright file only names CeCILL-C. MUMPS's quotes all of it."""
    whole = re.compile(rb"This Agreement is a Free Software license agreement.*?Version 1\.0 dated [\d-]+", re.DOTALL)
    quoted = [found[0] for files in texts.values() if (found := whole.search(files["copyright"]))]
    for package, files in texts.items():
        if b"License: CeCILL-C" in files["copyright"] and not whole.search(files["copyright"]):
            if not quoted:
                raise UnknownTerms(f"{package} is under CeCILL-C, whose text is missing")
            files["CeCILL-C"] = quoted[0] + b"\n"


def notices(tree: Path, known: dict[str, Path]) -> dict[str, bytes]:
    """Every file that must travel with the libraries in `tree`, by its path."""
    numpy = importlib.metadata.distribution("numpy")
    numpy_licence = numpy.read_text("licenses/LICENSE.txt") or numpy.read_text("LICENSE.txt")
    if not numpy_licence:
        raise UnknownTerms("NumPy's licence is missing")
    index = NOTICE.format(system=platform.freedesktop_os_release()["PRETTY_NAME"], numpy=numpy.version)
    texts = {}
    for library in sorted((tree / "e04shim.libs").iterdir()):
        digests = [digest for digest in re.findall(r"-([0-9a-f]{8})\b", library.name) if digest in known]
        if not digests:
            raise UnknownTerms(f"{library.name} is a copy of no library that the extension loads")
        origin = origin_of(known[digests[0]])
        index += ENTRY.format(library=library.name, origin=origin)
        texts[origin.package] = licence_texts(origin)
    add_cecill(texts)
    files = {f"{package}/{name}": text for package in texts for name, text in texts[package].items()}
    return {"README.txt": index.encode(), "numpy/LICENSE.txt": numpy_licence.encode(), **files}


def add_notices(tree: Path, files: dict[str, bytes]) -> None:
    (information,) = tree.glob("*.dist-info")
    for name, text in files.items():
        path = information / "licenses" / "bundled" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
    fields = "License-Expression: MIT AND LicenseRef-bundled-libraries\n"
    fields += "".join(f"License-File: bundled/{name}\n" for name in files)
    metadata = information / "METADATA"
    metadata.write_bytes(metadata.read_bytes().replace(b"License-Expression: MIT\n", fields.encode(), 1))


def build(destination: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        plain, repaired, packed = (Path(scratch) / name for name in ("plain", "repaired", "packed"))
        run_module("build", "--wheel", "--no-isolation", "--skip-dependency-check", "--outdir", plain, HERE.parent)
        run_module("auditwheel", "repair", "--wheel-dir", repaired, *plain.glob("*.whl"))
        tree = unpack(repaired)
        add_notices(tree, notices(tree, originals(unpack(plain))))
        packed.mkdir()
        run_module("wheel", "pack", tree, "-d", packed)
        (wheel,) = packed.iterdir()
        destination.mkdir(parents=True, exist_ok=True)
        (destination / wheel.name).write_bytes(wheel.read_bytes())
        return destination / wheel.name


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if not Path("/var/lib/dpkg/status").exists():
        sys.exit("The bundled libraries' licences come from dpkg, so this needs Debian or a system derived from it.")
    try:
        print(f"Built {build(Path(sys.argv[1]))}. Before you pass it on, read licenses/bundled/README.txt in it.")
    except UnknownTerms as error:
        sys.exit(f"No wheel was made: {error}.")
