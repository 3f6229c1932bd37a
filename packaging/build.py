"""Build this system's frozen app and its installer in `dist/`. Needs ``pip install ".[freeze]"``."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from trials import write_proteomes

from paraphylo.kernel import common_processor
from paraphylo.version import __version__

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
DIST, ICONS, KERNELS = ROOT / "dist", ROOT / "build" / "icons", ROOT / "build" / "kernels"
ICON = ROOT / "resources" / "icons" / "paraphylo.svg"
NAME = f"ParaPhylo-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"


def run(*command: object, **variables: str) -> None:
    subprocess.run(list(map(str, command)), check=True, cwd=ROOT, env=os.environ | variables)


def compile_kernels() -> None:
    """By using the program on each kind of input. What this does not reach compiles on first use."""
    cache = Path(os.environ.get("NUMBA_CACHE_DIR", KERNELS.with_name("compiled")))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        variables = {"NUMBA_CACHE_DIR": str(cache), "PARAPHYLO_HOME": name, "QT_QPA_PLATFORM": "offscreen"}
        variables |= common_processor()
        results, simulated = ("-o", folder / "results"), folder / "simulated"
        for arguments in (
            ("paraphylo", "run", "--example", "--bootstrap", 5, *results),
            ("paraphylo", "run", write_proteomes(folder / "proteomes"), *results),
            ("paraphylo", "simulate", "--species", 24, "--families", 60, "-o", simulated),
            ("paraphylo", "run", simulated / "truth" / "gene_trees.nhx", *results),
            ("paraphylo_gui", "--self-test", folder / "screenshots"),
        ):
            run(sys.executable, "-m", *arguments, **variables)
    shutil.rmtree(KERNELS, ignore_errors=True)
    shutil.copytree(cache, KERNELS)


def draw_icons() -> None:
    ICONS.mkdir(parents=True, exist_ok=True)
    image = QImage(1024, 1024, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(ICONS / "paraphylo.png"))
    for suffix in ("ico", "icns"):
        Image.open(ICONS / "paraphylo.png").save(ICONS / f"paraphylo.{suffix}")


def package_linux() -> None:
    for file in (*(HERE / "linux").iterdir(), ICON, ROOT / "LICENSE"):
        shutil.copy(file, DIST / "ParaPhylo")
    shutil.make_archive(str(DIST / NAME), "gztar", DIST, "ParaPhylo")


def package_windows() -> None:
    run("iscc", f"/DVersion={__version__}", f"/F{NAME}", HERE / "windows" / "paraphylo.iss")


def package_macos() -> None:
    run("sh", HERE / "macos" / "make-dmg.sh", DIST / "ParaPhylo.app", DIST / f"{NAME}.dmg")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-installer", action="store_true", help="stop at the app's folder")
    options = parser.parse_args()
    draw_icons()
    compile_kernels()
    run(sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", HERE / "paraphylo.spec")
    if not options.no_installer:
        {"linux": package_linux, "win32": package_windows, "darwin": package_macos}[sys.platform]()
