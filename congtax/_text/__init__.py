"""Bytes on disk: reading them as text, JSON or rows, and writing them safely."""
