"""The options of an S3 client, from a group's `connection` and its credentials."""

import os
from collections.abc import Mapping
from typing import Any

from botocore.config import Config

from upandgo.gathering.sources.backend import SiteUnreachable
from upandgo.schemas.connection import Connection

# The names in Prefect's `aws-credentials` and `minio-credentials` blocks.
_BLOCK_FIELDS = {
    "aws_access_key_id": "key",
    "aws_secret_access_key": "secret",
    "aws_session_token": "token",
    "minio_root_user": "key",
    "minio_root_password": "secret",
}
_CLIENT_PARAMETERS = {
    "api_version",
    "config",
    "endpoint_url",
    "use_ssl",
    "verify",
    "verify_cert_path",
}
_ENDPOINT_VARIABLES = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL")


def s3_options(connection: Connection, credentials: Mapping[str, Any]) -> dict[str, Any]:
    """Build the arguments of `S3FileSystem`. The settings overrule a block's parameters.

    Raises `SiteUnreachable` for a block that cannot be followed in full, because its credentials
    could then go to another server, or be used as another identity, than its owner meant.
    """
    given = {_BLOCK_FIELDS.get(name, name): value for name, value in credentials.items()}
    client = {
        name: value
        for name, value in given.get("aws_client_parameters", {}).items()
        if value is not None
    }
    config = client.get("config", {})
    unsupported = (client.keys() - _CLIENT_PARAMETERS) | (config.keys() - Config.OPTION_DEFAULTS)
    if unsupported := unsupported | (given.keys() & {"assume_role_arn"}):
        raise SiteUnreachable(
            f"Its credentials block sets {', '.join(sorted(unsupported))}, which upandgo cannot "
            "apply. Use a block without that."
        )
    has_keys = {"key", "secret"} <= given.keys()
    if given and not has_keys and ("profile_name" not in given or given.keys() & {"key", "secret"}):
        raise SiteUnreachable("Its credentials must have both `key` and `secret`.")

    endpoint = connection.endpoint_url or client.get("endpoint_url") or given.get("endpoint_url")
    is_minio = "minio_root_user" in credentials
    if is_minio and not endpoint and not any(map(os.environ.get, _ENDPOINT_VARIABLES)):
        raise SiteUnreachable(
            "Its MinIO block names no server, so the credentials would go to AWS. Set "
            "endpoint_url in the block's client parameters, or under connection."
        )
    verify = client.get("verify", True)
    if verify is True:
        # None, unlike True, lets AWS_CA_BUNDLE name the trusted certificates.
        verify = client.get("verify_cert_path")
    return {
        "anon": connection.anonymous,
        "key": given.get("key"),
        "secret": given.get("secret"),
        "token": given.get("token"),
        "profile": None if has_keys else given.get("profile_name"),
        "endpoint_url": endpoint,
        "use_ssl": client.get("use_ssl", True),
        "client_kwargs": {
            "region_name": connection.region or given.get("region_name"),
            "api_version": client.get("api_version"),
            "verify": verify,
        },
        "config_kwargs": config
        | {
            "connect_timeout": connection.timeout_s,
            "read_timeout": connection.timeout_s,
            "retries": {"total_max_attempts": 1},
        },
    }
