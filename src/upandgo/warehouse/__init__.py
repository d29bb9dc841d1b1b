"""The DuckDB warehouse: its format, loading, checks and publishing."""

from upandgo.core.usage_reporting import switch_off_usage_reporting

switch_off_usage_reporting()
