import pytest

from upandgo.schemas.connection import without_credentials


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("sftp://me:pa/ss@word@host:22/data", "sftp://host:22/data"),
        ("sftp://me@host:22/data@2026", "sftp://host:22/data@2026"),
        ("https://host/data?sig=abc", "https://host/data"),
        ("/data/me@site?", "/data/me@site?"),
    ],
)
def test_a_source_is_shown_without_user_password_or_query(source, shown):
    assert without_credentials(source) == shown
