"""The search on the critical path, among schedules with one copy per job. Start at population.py."""
