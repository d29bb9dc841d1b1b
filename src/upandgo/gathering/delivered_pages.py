"""The name under which a site's page is delivered, so that gathering can tell it from data."""

import re


def delivered_page_name(site: str) -> str:
    return f"upandgo-report-{site}.html"


def is_delivered_page(path: str) -> bool:
    """Tell whether a file at a site is named as a delivered page, or as a copy of one."""
    return re.fullmatch(r"(.*/)?upandgo-report-[^/]+\.html", path) is not None
