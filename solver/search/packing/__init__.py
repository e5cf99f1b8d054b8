"""The search for instances whose jobs compete for capacities: resources, and the cores of a host."""
