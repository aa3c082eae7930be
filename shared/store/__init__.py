"""One small storage interface, SQLite and Firestore behind it, and the records kept there."""
