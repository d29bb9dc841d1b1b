"""How upandgo's tasks are declared to Prefect."""

from functools import partial

from prefect import task
from prefect.cache_policies import NO_CACHE

# Results hold participants' data, so Prefect keeps none. The output folder is the cache.
run_task = partial(task, cache_policy=NO_CACHE, persist_result=False)
