"""Results on disk. docs/results.md defines the format."""
