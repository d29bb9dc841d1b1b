"""Telling the data manager how a run went: an alert if it went wrong, a heartbeat if it did not."""

import logging
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import httpx

from upandgo.config.study_file import find_study_file, load_study
from upandgo.flows.summary import RunSummary
from upandgo.operations.run_context import RunUnderWay
from upandgo.schemas.errors import UpandgoError, UsageError
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.access import open_warehouse, select

TIMEOUT_S = 15
KILLED = "The run was stopped before it ended, for example because the machine ran out of memory."
# The setting is also found in a file that is not valid YAML.
_WEBHOOK_SETTING = re.compile(r"""^[^#\n]*?\bwebhook_env["']?\s*:\s*["']?(\w+)""", re.MULTILINE)

log = logging.getLogger("upandgo")


@dataclass(frozen=True)
class Alerts:
    """A study's name, and the variables with the addresses to tell. Sending never raises."""

    study: str
    webhook_env: str | None
    heartbeat_env: str | None = None

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(study.name, study.webhook_env, study.heartbeat_env)

    @classmethod
    def find(cls, study_path: Path, output: Path | None) -> Self:
        """Find the webhook, from the last run's settings if the file's cannot be read at all."""
        with suppress(UpandgoError):
            return cls.of(load_study(study_path, output))
        folder = study_path.parent if study_path.suffix in (".yaml", ".yml") else study_path
        with suppress(UpandgoError, OSError):
            text = find_study_file(study_path).read_text("utf-8", errors="replace")
            if setting := _WEBHOOK_SETTING.search(text):
                return cls(folder.absolute().name, setting[1])
        warehouse = OutputFolder(output or folder / Study.model_fields["output"].default).warehouse
        with suppress(UpandgoError), open_warehouse(warehouse) as connection:
            last = "SELECT name AS study, settings ->> 'webhook_env' AS webhook_env FROM study"
            return cls(**select(connection, last)[0])
        return cls(folder.name, None)

    def report_run(self, summary: RunSummary, *, asked_the_sites: bool) -> None:
        message = self._message(summary.outcome, summary.sentence(), summary)
        if summary.problems():
            _post(self.webhook_env, message)
        if summary.outcome == "complete" and asked_the_sites:
            _post(self.heartbeat_env, message)

    def report_failure(self, cause: str) -> None:
        _post(self.webhook_env, self._message("failed", cause, None))

    def _message(self, outcome: str, text: str, summary: RunSummary | None) -> dict[str, Any]:
        faults = summary.measuring_faults if summary else []
        return {
            "text": f"upandgo, {self.study}: {text}",
            "study": self.study,
            "outcome": outcome,
            "unreached_sites": sorted(summary.unreached if summary else ()),
            "held_back_sites": sorted(summary.held_back if summary else ()),
            "undelivered_sites": sorted(summary.undelivered if summary else ()),
            "unmeasured_recordings": sum(fault.count for fault in faults),
        }


def public_cause(error: Exception) -> str:
    """Describe a failure without the error's own text, which can name a participant's file."""
    if isinstance(error, UsageError):
        return "The run failed because of a mistake in the settings. `upandgo check` shows it."
    if isinstance(error, RunUnderWay):
        return "The run did not start, because another run is under way."
    return "The run failed. `upandgo status` says why."


def format_for(url: httpx.URL, message: dict[str, Any]) -> dict[str, Any]:
    """Add what the service at an address needs to show a message.

    Slack and Mattermost show `text`, and give `type` and `attachments` meanings of their own.
    Teams shows only a card. Its hosts change often, so every other address gets the card too.
    """
    if url.host in ("hooks.slack.com", "hooks.slack-gov.com"):
        text = message["text"].replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return message | {"text": text}
    if re.search(r"/hooks/\w+/?$", url.path):
        return message
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "TextBlock", "text": message["text"], "wrap": True}],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return message | {"type": "message", "attachments": [attachment]}


def _post(variable: str | None, message: dict[str, Any]) -> None:
    if not variable:
        return
    if not (address := os.environ.get(variable)):
        log.warning("No message was sent, because the variable %s is not set.", variable)
        return
    try:
        url = httpx.URL(address)
        httpx.post(url, json=format_for(url, message), timeout=TIMEOUT_S).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # The error's text is left out, because a webhook's address is its secret.
        cause = type(error).__name__
        log.warning("No message was sent (%s). Check the address in %s.", cause, variable)
