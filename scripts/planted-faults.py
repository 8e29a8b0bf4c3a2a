"""Print the table of docs/planted-faults.md.

Usage: planted-faults.py MOTECHECK
"""

import json
import subprocess
import sys
import tempfile
import time


def run(*command: str) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE).stdout


def row(program: str, model: str, fault: str) -> str:
    with tempfile.TemporaryDirectory() as out:
        start = time.monotonic()
        result = json.loads(run(
            program, "conform", model, "--json", "--out", out, "--",
            program, "node", model, "--set", f"fault={fault}"))
        seconds = time.monotonic() - start
    if result["verdict"] != "fail":
        sys.exit(f"{model}'s fault {fault} is not caught")
    finding = result["findings"][0]
    return f"`{finding['rule']}` | {len(finding['steps'])} | {seconds:.1f}"


def main(program: str) -> None:
    print("| Model | Fault | Claim that search finds broken "
          "| Rule that `conform` finds broken | Steps | Seconds |")
    print("|---|---|---|---|---|---|")
    for model in json.loads(run(program, "list", "--json"))["models"]:
        name = model["name"]
        for fault in model["faults"]:
            live = "| |"
            if model["live"]:
                live = row(program, name, fault["name"])
            print(f"| {name} | `{fault['name']}` | `{fault['caughtBy']}` "
                  f"| {live} |")


if __name__ == "__main__":
    main(sys.argv[1])
