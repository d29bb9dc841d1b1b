"""Drafting a study.yaml from the folders of its sites."""
