import pytest
from pydantic import SecretStr

from upandgo.gathering.sources import SiteUnreachable

pytestmark = pytest.mark.slow


def test_credentials_come_from_blocks_on_a_real_server(prefect_api):
    from prefect.blocks.core import Block
    from prefect.blocks.system import Secret
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from upandgo.tasks.blocks import load_block

    class SiteLogin(Block):
        username: str
        password: SecretStr

    login = {"username": "coordinator", "password": "made-up"}
    with temporary_settings({PREFECT_API_URL: prefect_api}):
        Secret(value="made-up").save("plain")
        Secret(value=login).save("object")
        Secret(value='{"password": "made-up"}').save("text")
        SiteLogin(**login).save("north")

        assert load_block("plain") == load_block("secret/text") == {"password": "made-up"}
        assert load_block("secret/object") == load_block("sitelogin/north") == login
        with pytest.raises(SiteUnreachable, match="no block secret/south"):
            load_block("south")
