"""The program of a Prefect server on loopback that ends when the process that started it does.

Prefect's own launcher leaves its server running when a run is killed.
"""

import gc
import os
import sys
import threading


def main() -> None:
    port, is_temporary = int(sys.argv[1]), sys.argv[2] == "temporary"
    threading.Thread(target=_end_with_parent, daemon=True).start()

    # Starting creates many objects that all stay, so collecting garbage meanwhile only costs time.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=is_temporary, final=True)
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host="127.0.0.1", port=port, log_level="error", lifespan="on")


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


if __name__ == "__main__":
    main()
