"""The paper's lemmas and theorems. No schedule's validity and no lower bound depends on this folder."""
