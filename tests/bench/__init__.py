"""Benchmarks, each beside its peer in one run: `python -m tests.bench`. They are not tests."""
