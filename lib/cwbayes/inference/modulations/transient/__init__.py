"""The transient model."""
