"""A time limit on any call, even one that no library can interrupt, such as on a dead mount."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Result = TypeVar("Result")


def call_with_timeout(timeout_s: float, call: Callable[[], Result]) -> Result:
    """Return the call's result, or raise `TimeoutError` and leave the call on its thread."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    # An executor's threads are joined at exit, so one hung call would keep the process alive.
    threading.Thread(target=run, name="upandgo-source", daemon=True).start()
    if not wait([outcome], timeout_s).done:
        raise TimeoutError(f"no answer within {timeout_s:g} s")
    return outcome.result()
