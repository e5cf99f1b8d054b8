"""The verdict on another tool's schedule."""
