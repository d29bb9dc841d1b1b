"""Runs `upandgo`, and lists in the file that is its first argument each path that Python opens."""

import sys
from pathlib import Path

from upandgo.cli.app import main

if __name__ == "__main__":
    log, opened = Path(sys.argv.pop(1)), set()
    sys.addaudithook(lambda event, details: event == "open" and opened.add(str(details[0])))
    try:
        main()
    finally:
        log.write_text("\n".join(sorted(opened)), "utf-8")
