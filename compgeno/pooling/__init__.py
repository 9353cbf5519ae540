"""The arithmetic of pooling designs."""
