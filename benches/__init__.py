"""Benchmarks. Each module's `main` prints its figures; `docs/performance.md` has the method and the results."""
