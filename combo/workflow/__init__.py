"""`combo run`: from a pipeline file to tasks, each of which is done once for the same inputs and settings."""
