"""How upandgo's tasks are declared to Prefect."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from upandgo.operations.run_context import StageFailed

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def run_task(
    *, name: str, task_run_name: str | None = None
) -> Callable[[Callable[Arguments, Result]], Task[Arguments, Result]]:
    """Declare a task. Its results and errors can hold participants' data, so Prefect gets none."""

    def declare(function: Callable[Arguments, Result]) -> Task[Arguments, Result]:
        @wraps(function)
        def without_details(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            try:
                return function(*args, **kwargs)
            except Exception as error:
                raise StageFailed.hiding(error) from None

        return task(
            name=name, task_run_name=task_run_name, cache_policy=NO_CACHE, persist_result=False
        )(without_details)

    return declare
