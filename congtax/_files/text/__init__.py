"""Bytes on disk as text and rows, within limits."""
