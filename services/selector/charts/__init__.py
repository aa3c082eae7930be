"""Performance charts, drawn with matplotlib in a process of their own."""
