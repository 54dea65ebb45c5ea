"""The benchmarks of `tools/bench`. Each module but `harness` has a `measure` function."""
