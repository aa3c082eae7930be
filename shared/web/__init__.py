"""What the three web apps have in common: errors, health, guards and page furniture."""
