"""The pipelines and their steps, which join the other packages."""
