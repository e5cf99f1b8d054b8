"""Work in a process that may crash or hang: a `worker` starts a `keeper`, which starts and outlives the `runner`."""
