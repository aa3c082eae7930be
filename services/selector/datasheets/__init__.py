"""One-page PDF datasheets, and the same facts for the testing app."""
