"""Replay, releases and the QA dashboard."""
