"""The measures of benches/bench.py. Each module's `run` prints tables, and says if all was right."""
