"""Write `resources/kernels.jsonl` again: the kernels that the example uses, in the order of their first use.

A first run compiles them on spare cores. An outdated list only makes that run slower.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

LIST = Path(__file__).resolve().parents[1] / "resources" / "kernels.jsonl"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "kernels.jsonl")
        command = [sys.executable, "-m", "paraphylo", "run", "--example", "--threads", "1", "-o", folder]
        variables = os.environ | {"PARAPHYLO_KERNEL_LOG": str(log), "PARAPHYLO_HOME": folder}
        subprocess.run(command, check=True, env=variables, stdout=subprocess.DEVNULL)
        lines = dict.fromkeys(log.read_text(encoding="utf-8").splitlines())
    LIST.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
    print(f"{len(lines)} kernels in {LIST}")
