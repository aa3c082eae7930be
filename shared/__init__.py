"""Code that every service uses."""
