"""Every contender on the same splits: `make bench` writes book/results/benchmark/."""
