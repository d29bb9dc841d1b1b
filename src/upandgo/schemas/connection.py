"""How a site's source is reached. These settings name credentials and never hold one."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

# A colon before an @, unless it only starts a port.
_PASSWORD = re.compile(r"://[^/:]*:(?![0-9]+/).*@")
_SECRET_QUERY = re.compile(r"[?&][^=&]*(pass|pwd|secret|token|sig|key|credential)[^=&]*=", re.I)


def is_url(source: str) -> bool:
    return "://" in source


def without_credentials(url: str) -> str:
    """A source as it may be shown: with no user, password or query."""
    if not is_url(url):
        return url
    user = r"://.*@" if _PASSWORD.search(url) else r"://[^/]*@"
    return re.sub(user, "://", url).partition("?")[0]


def _refuse_credentials(url: str) -> str:
    if is_url(url) and (_PASSWORD.search(url) or _SECRET_QUERY.search(url)):
        raise ValueError(
            "The address holds a password or a token, and settings are copied into the warehouse. "
            "Take it out, and use connection.credentials_env or connection.credentials_block."
        )
    return url


def _check_variable_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise ValueError(
            "Give the name of an environment variable, such as NORTH_SECRET, with no $, "
            "and not the value itself."
        )
    return name


def _check_block_name(name: str) -> str:
    if not re.fullmatch(r"([a-z0-9-]+/)?[a-z0-9-]+", name):
        raise ValueError("Name a Prefect block as TYPE/NAME, such as secret/north-sftp.")
    return name


Address = Annotated[str, Field(min_length=1), AfterValidator(_refuse_credentials)]
VariableName = Annotated[str, AfterValidator(_check_variable_name)]
BlockName = Annotated[str, AfterValidator(_check_block_name)]


class Connection(BaseModel):
    """The credentials, time limit and retries for one source."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    credentials_env: dict[str, VariableName] = Field(
        default={}, description="The environment variable of each credential, such as `password`."
    )
    credentials_block: BlockName | None = Field(
        default=None, description="The Prefect block that holds the credentials, as TYPE/NAME."
    )
    key_file: Path | None = Field(default=None, description="SFTP: the private key.")
    known_hosts: Path | None = Field(
        default=None, description="SFTP: the trusted host keys; by default, `~/.ssh/known_hosts`."
    )
    endpoint_url: Address | None = Field(
        default=None, description="S3: the server, if it is not AWS."
    )
    region: str | None = Field(default=None, description="S3: the bucket's region.")
    anonymous: bool = Field(
        default=False, description="S3: read a public bucket with no credentials."
    )
    timeout_s: float = Field(default=30, gt=0, le=3600, description="How long one call may take.")
    retries: int = Field(
        default=3, ge=0, le=10, description="How often a failed call is tried again."
    )
    retry_delay_s: float = Field(
        default=2,
        ge=0,
        le=3600,
        description="The wait before the first retry; it doubles each time.",
    )
