"""The selection API, and its charts."""
