"""Benchmarks. Each module's `measure(quick)` gives rows of measure, value and target, from one run."""
