"""Package data: the labware catalogue and example inputs."""
