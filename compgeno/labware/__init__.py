"""Wells, plates, and the manifest that says which specimen is where."""
