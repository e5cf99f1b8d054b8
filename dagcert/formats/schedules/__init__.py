"""The readers of what an audit is given. Each returns one of the `records`: a plan, a run or a total."""
