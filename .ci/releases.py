"""Finishes each checkpoint that a release left unfinished: `python .ci/releases.py FOLDER`."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def finishes(checkpoint: Path, file: str, args: list[str], finished_tasks: int, polynomial: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(checkpoint, Path(folder, checkpoint.name))
        command = ["solve", str(checkpoint.parent / file), *args, "--checkpoint", str(copy), "--json"]
        answer = json.loads(subprocess.check_output([sys.executable, "-m", "distmhd", *command]))
    right = answer["polynomial"] == polynomial and answer["stats"]["resumed_tasks"] == finished_tasks
    print(f"{checkpoint.parent.name}/{checkpoint.name}: {'ok' if right else 'WRONG'}", flush=True)
    return right


if __name__ == "__main__":
    verdicts = [
        finishes(index.with_name(name), **entry)
        for index in sorted(Path(sys.argv[1]).glob("*/index.json"))
        for name, entry in json.loads(index.read_text()).items()
    ]
    sys.exit(not verdicts or not all(verdicts))
