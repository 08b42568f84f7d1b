"""The entry point of the `distmhd` command."""

import argparse
import json
import sys

import distmhd


def main() -> int:
    parser = argparse.ArgumentParser(prog="distmhd")
    parser.add_argument("command", choices=["solve", "plan", "count"])
    parser.add_argument("file")
    parser.add_argument("--json", action="store_true")
    for name in ("method", "ray", "memory", "checkpoint", "over", "clauses", "format"):
        parser.add_argument(f"--{name}")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--tasks", type=int)
    parser.add_argument("--timeout", type=float)
    args = {name: value for name, value in vars(parser.parse_args()).items() if value is not None and name != "json"}
    try:
        print(json.dumps(getattr(distmhd, args.pop("command"))(args.pop("file"), **args).to_json()))
    except distmhd.DistmhdError as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, distmhd.InputError) else 3
    except KeyboardInterrupt:
        return 130
    return 0
