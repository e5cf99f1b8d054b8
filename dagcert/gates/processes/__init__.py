"""Work in a process that may crash or hang: a `worker` starts a `supervisor`, which starts and outlives a `runner`."""
