"""All compiled code, with the constants that it reads."""
