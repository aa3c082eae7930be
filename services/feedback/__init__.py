"""The case API and the testing app."""
