"""Prefect flows: order, retries and fan-out."""

from upandgo.core.usage_reporting import switch_off_usage_reporting

switch_off_usage_reporting()
