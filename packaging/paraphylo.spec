# PyInstaller recipe for all three systems. build.py runs it, after drawing the icons and compiling the kernels.
import platform
import sys
from pathlib import Path

import pulp
from PyInstaller.utils.hooks import collect_all, collect_data_files, collect_submodules, copy_metadata

from paraphylo.version import __version__

HERE = Path(SPECPATH)
ROOT = HERE.parent
ICON = {"win32": "paraphylo.ico", "darwin": "paraphylo.icns"}.get(sys.platform)
ICON = ICON and str(ROOT / "build" / "icons" / ICON)

datas = [(str(ROOT / "resources"), "paraphylo/_resources")]
datas += [(str(ROOT / "build" / "kernels" / "*.kernel"), "paraphylo/_resources/kernels")]
datas += copy_metadata("paraphylo", recursive=True)
binaries = []
hiddenimports = collect_submodules("paraphylo") + collect_submodules("paraphylo_gui")

# These choose a compiled module for the processor, or read data files, at run time.
for package in ("pyrodigal", "pyfamsa", "scoring_matrices", "archspec", "toytree", "toyplot"):
    found = collect_all(package, filter_submodules=lambda name: ".tests" not in name, exclude_datas=["tests"])
    datas += found[0]
    binaries += found[1]
    hiddenimports += found[2]
datas += collect_data_files("reportlab") + collect_data_files("Bio.Align")

# PuLP carries CBC for every system; take only this one's. Its CBC for every Mac is Intel's, which would
# make the app for Apple Silicon need Rosetta, so that one uses HiGHS.
cbc = Path(pulp.PULP_CBC_CMD.pulp_cbc_path).resolve()
if cbc.is_file() and (sys.platform, platform.machine()) != ("darwin", "arm64"):
    binaries.append((str(cbc), str(cbc.parent.relative_to(Path(pulp.__file__).resolve().parents[1]))))

analysis = Analysis(
    [str(HERE / "launcher.py")],
    pathex=[str(ROOT / "solver"), str(ROOT)],
    binaries=binaries,
    datas=datas,
    hiddenimports=hiddenimports,
    # A cluster needs the same Python everywhere, so that back end is for pip installs.
    excludes=["dask", "distributed", "matplotlib", "tkinter", "pytest", "IPython", "mypy", "hypothesis"],
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, [("X utf8", None, "OPTION")], exclude_binaries=True, name=name,
        console=console, icon=ICON)
    for name, console in (("paraphylo", True), ("paraphylo-gui", False))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="ParaPhylo")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="ParaPhylo.app",
        icon=ICON,
        version=__version__,
        bundle_identifier="org.paraphylo.ParaPhylo",
        info_plist={
            "CFBundleExecutable": "paraphylo-gui",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "ParaPhylo project",
                    "CFBundleTypeExtensions": ["paraphylo"],
                    "CFBundleTypeRole": "Editor",
                    "CFBundleTypeIconFile": "paraphylo.icns",
                }
            ],
        },
    )
