"""The entry point of the `distmhd` command."""

import argparse
import json
import sys

import distmhd
from distmhd.cli import submit


def main() -> int:
    parser = argparse.ArgumentParser(prog="distmhd")
    commands = parser.add_subparsers(dest="command", required=True)
    for name in ("solve", "plan", "count", "submit"):
        commands.add_parser(name)
    top, parser = parser, commands.choices.get(sys.argv[1] if sys.argv[1:] else "", parser)
    if sys.argv[1:2] == ["submit"]:
        submit.add_arguments(parser)
    else:
        parser.add_argument("file")
    parser.add_argument("--json", action="store_true")
    for name in ("method", "ray", "memory", "checkpoint", "over", "clauses", "format"):
        parser.add_argument(f"--{name}")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--tasks", type=int)
    parser.add_argument("--timeout", type=float)
    parsed = top.parse_args()
    args = {name: value for name, value in vars(parsed).items() if value is not None and name != "json"}
    try:
        if parsed.command == "submit":
            if result := submit.run(parsed):
                print(json.dumps(result.to_json()))
            return 0
        print(json.dumps(getattr(distmhd, args.pop("command"))(args.pop("file"), **args).to_json()))
    except distmhd.DistmhdError as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, distmhd.InputError) else 3
    except KeyboardInterrupt:
        return 130
    return 0
