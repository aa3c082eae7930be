"""The QA dashboard: pages drawn from the last run and the cases as they stand now."""
