"""Telling a webhook of a failed or partial run."""

import logging
import os
from collections.abc import Iterable

import httpx

from upandgo.schemas.study import Study
from upandgo.warehouse.runs import Outcome

TIMEOUT_S = 15

log = logging.getLogger("upandgo")


def notify(study: Study, outcome: Outcome, unreached: Iterable[str] = ()) -> None:
    """Post a short JSON message. A webhook that fails does not change the run's outcome."""
    if not study.webhook_env:
        return
    if not (url := os.environ.get(study.webhook_env)):
        log.warning("The webhook was not told: %s is not set.", study.webhook_env)
        return
    sites = sorted(unreached)
    detail = f"Not reached: {', '.join(sites)}." if sites else "See `upandgo status`."
    message = {
        # Slack, Mattermost and Teams all show `text`.
        "text": f"upandgo, {study.name}: the run's outcome is {outcome}. {detail}",
        "study": study.name,
        "outcome": outcome,
        "unreached_sites": sites,
    }
    try:
        httpx.post(url, json=message, timeout=TIMEOUT_S).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # Not the error's text: a webhook's address is its secret.
        log.warning("The webhook was not told (%s). Check its address.", type(error).__name__)
