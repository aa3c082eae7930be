"""Explain failing cases and learn weights from them. No I/O; SciPy loads with the modules."""
